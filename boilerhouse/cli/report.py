"""`boilerhouse report`"""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from boilerhouse.caller import now
from boilerhouse.cli.common import PlantArgument, open_plant, warn, with_its_store
from engine.errors import InputError

if TYPE_CHECKING:
    from boilerhouse.output.document import Document


def report(
    plant_file: PlantArgument,
    kind: Annotated[Literal["shift", "day", "ten-day", "month"], typer.Argument(metavar="shift|day|ten-day|month")],
    when: Annotated[str, typer.Argument(metavar="WHEN", help="2026-03, 2026-03-14 or 2026-03-14T09:00.")],
    out: Annotated[Path | None, typer.Option(help="A file ending in .xlsx, .pdf, .csv or .json.")] = None,
    language: Annotated[Literal["en", "ru"] | None, typer.Option(help="By default the plant's.")] = None,
    units: Annotated[Literal["si", "ru", "us"] | None, typer.Option(help="By default the plant's.")] = None,
) -> None:
    """The heat balance of the period that holds WHEN. With no --out, print a summary."""
    from boilerhouse.alarms import update_history
    from boilerhouse.output import Display
    from boilerhouse.reports.build import build_report
    from boilerhouse.reports.formats import MEDIA_TYPES, render
    from boilerhouse.reports.layout.content import describe
    from boilerhouse.reports.periods import period_holding, stored_span
    from ingest.safe_files import written_whole

    chosen = next((one for one in MEDIA_TYPES if out and out.suffix.lower() == f".{one}"), None)
    if out and not chosen:
        raise InputError(f"--out {out}", "its ending names no format", "End it in .xlsx, .pdf, .csv or .json")
    plant = open_plant(plant_file)
    plant.time(when, "WHEN")  # a mistyped time is told of before a missing store
    with with_its_store(plant) as (plant, store):
        period = period_holding(plant, kind, when, "WHEN")
        update_history(plant, store, now())  # in case no service has run since the readings were imported
        made = build_report(plant, store, kind, period, now())
        stored = stored_span(plant, store)
    if made.empty:
        held = f" The store runs from {' to '.join(map(plant.calendar.text, stored))}." if stored else ""
        warn(f"no results are stored for this period.{held}")
    display = Display.of(plant, language, units)
    if out and chosen:
        content = render(made, display, chosen)
        with written_whole(out) as draft:
            draft.write_bytes(content)
        print(f"Wrote {out}")
    else:
        _summarise(describe(made, display))


def _summarise(document: Document) -> None:
    from boilerhouse.output.document import Sentences
    from boilerhouse.output.terminal import print_table

    for line in (document.plant, document.title, document.subtitle, *document.cautions):
        print(line)
    for block in (block for section in document.sections if not section.appendix for block in section.blocks):
        if isinstance(block, Sentences):
            print("\n".join(["", block.title, *block.lines]))
        elif block.chart:  # what follows the charts is left to the files
            break
        else:
            print()
            print_table(document.display, block)
