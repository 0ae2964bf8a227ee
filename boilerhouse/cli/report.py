"""`boilerhouse report`"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal, NamedTuple

import typer

from boilerhouse.caller import now
from boilerhouse.cli.common import PlantArgument, open_plant, warn, with_its_store
from engine.errors import InputError

if TYPE_CHECKING:
    from boilerhouse.output import Display
    from boilerhouse.output.document import Document
    from config.calendar import PeriodKind
    from config.plant import Plant
    from config.reports import Format
    from ingest.store import Store


def report(
    plant_file: PlantArgument,
    kind: Annotated[
        Literal["shift", "day", "ten-day", "month", "year"], typer.Argument(metavar="shift|day|ten-day|month|year")
    ],
    when: Annotated[str, typer.Argument(metavar="WHEN", help="2026, 2026-03, 2026-03-14 or 2026-03-14T09:00.")],
    out: Annotated[Path | None, typer.Option(help="A file ending in .xlsx, .pdf, .csv or .json.")] = None,
    language: Annotated[Literal["en", "ru"] | None, typer.Option(help="By default the plant's.")] = None,
    units: Annotated[Literal["si", "ru", "us"] | None, typer.Option(help="By default the plant's.")] = None,
) -> None:
    """The heat balance of the period that holds WHEN, or a year's account. With no --out, print a summary."""
    from boilerhouse.output import Display
    from boilerhouse.reports.formats import MEDIA_TYPES
    from boilerhouse.reports.periods import stored_span
    from boilerhouse.savings.spans import as_a_time
    from ingest.safe_files import written_whole

    chosen = next((one for one in MEDIA_TYPES if out and out.suffix.lower() == f".{one}"), None)
    if out and not chosen:
        raise InputError(f"--out {out}", "its ending names no format", "End it in .xlsx, .pdf, .csv or .json")
    plant = open_plant(plant_file)
    when = as_a_time(when) if kind == "year" else when
    plant.time(when, "WHEN")  # a mistyped time is told of before a missing store
    with with_its_store(plant) as (plant, store):
        display = Display.of(plant, language, units)
        made = (
            _of_a_year(plant, store, when, display)
            if kind == "year"
            else _of_a_period(plant, store, kind, when, display)
        )
        stored = stored_span(plant, store)
    if made.empty:
        held = f" The store runs from {' to '.join(map(plant.calendar.text, stored))}." if stored else ""
        warn(f"no results are stored for this period.{held}")
    if out and chosen:
        content = made.file(chosen)
        with written_whole(out) as draft:
            draft.write_bytes(content)
        print(f"Wrote {out}")
    else:
        _summarise(made.document())


class _Made(NamedTuple):
    empty: bool
    document: Callable[[], Document]
    file: Callable[[Format], bytes]


def _of_a_period(plant: Plant, store: Store, kind: PeriodKind, when: str, display: Display) -> _Made:
    from boilerhouse.alarms import update_history
    from boilerhouse.reports.build import build_report
    from boilerhouse.reports.formats import render
    from boilerhouse.reports.layout.content import describe
    from boilerhouse.reports.periods import period_holding

    period = period_holding(plant, kind, when, "WHEN")
    update_history(plant, store, now())  # in case no service has run since the readings were imported
    made = build_report(plant, store, kind, period, now())
    return _Made(made.empty, partial(describe, made, display), partial(render, made, display))


def _of_a_year(plant: Plant, store: Store, when: str, display: Display) -> _Made:
    from boilerhouse.savings.year import build_year, year_holding
    from boilerhouse.savings.year_report import describe, render

    made = build_year(plant, store, year_holding(plant, when, "WHEN"), now())
    return _Made(not made.months, partial(describe, made, display), partial(render, made, display))


def _summarise(document: Document) -> None:
    from boilerhouse.output.document import Sentences
    from boilerhouse.output.terminal import print_table

    for line in (document.plant, document.title, document.subtitle, *document.cautions):
        print(line)
    if document.findings:
        print("\n".join(["", document.findings.title, *document.findings.lines]))
    for block in (block for section in document.sections if not section.appendix for block in section.blocks):
        if isinstance(block, Sentences):
            print("\n".join(["", block.title, *block.lines]))
        elif block.chart:  # what follows the charts is left to the files
            break
        else:
            print()
            print_table(document.display, block)
