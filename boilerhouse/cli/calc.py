"""`calc`: one subcommand for each topic of the engineer's desk, built from the topic's own fields."""

from __future__ import annotations

import json
from contextlib import ExitStack
from inspect import Parameter, Signature
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import typer

from boilerhouse.caller import now
from boilerhouse.cli.common import JsonOption, open_plant
from boilerhouse.desk.fields import Choice, Composition, Field, Number, Span, Time, Topic, example_text, is_required
from boilerhouse.desk.topics import TOPICS

if TYPE_CHECKING:
    from boilerhouse.desk.evaluation import Desk
    from boilerhouse.desk.sheet import Sheet
    from config.plant import Plant

app = typer.Typer(
    help='The engineer\'s calculations. Quantities carry their units, such as "350 degC".',
    no_args_is_help=True,
    rich_markup_mode=None,
)
Units = Literal["si", "ru", "us"]
_UNITS = "The units of the table; by default those that the plant file names, or si."


def _units_of(plant: Plant | None, asked: Units | None) -> Units:
    return asked or (plant.file.plant.units if plant else None) or "si"


def show_sheet(
    sheet: Sheet, plant: Plant | None, as_json: bool, units: Units | None = None, boiler: str = "", **more: object
) -> None:
    """`more` goes into the JSON only."""
    from boilerhouse.output.display import NO_BREAK, Display
    from boilerhouse.output.table import Table
    from boilerhouse.output.terminal import print_table

    units = _units_of(plant, units)
    display = Display.of(plant, "en", units) if plant else Display("en", units)
    if plant and boiler:
        display = display.about(plant.boiler(boiler, now()))
    if as_json:
        print(json.dumps(sheet.to_json(display.zone) | more, indent=2, ensure_ascii=False))
        return
    figures = [Table.of(("", ""), [(one.label, one.value) for one in sheet.figures])] if sheet.figures else []
    for table in (*figures, *sheet.tables):
        if table.listed_too or not table.chart:
            print_table(display, table, space=" ")
            print()
    for line in (*(f"Warning: {display(warning)}" for warning in sheet.warnings), *map(display, sheet.notes)):
        print(line.replace(NO_BREAK, " "))


def _run(
    topic: Topic, plant_file: Path | None, as_json: bool, units: Units | None, boiler: str = "", **typed: str | None
) -> None:
    from boilerhouse.desk.evaluation import Desk, answer
    from ingest.store import Store
    from ingest.store.changes import with_stored_changes

    plant, store = open_plant(plant_file) if plant_file else None, None
    with ExitStack() as opened:
        if plant and Store.exists(plant):
            store = opened.enter_context(Store.open(plant))
            plant = with_stored_changes(plant, store)
        desk = Desk(topic, now(), plant, store, boiler, _units_of(plant, units) == "us" and not as_json)
        sheet = answer(desk, {field.name: _read(desk, field, typed) for field in topic.fields})
    show_sheet(sheet, plant, as_json, units, boiler)


def _read(desk: Desk, field: Field, typed: dict[str, str | None]) -> Any:
    from boilerhouse.desk.evaluation import read_number

    if isinstance(field, Span):
        return desk.site.span(typed["start"], typed["end"]) if typed["start"] or typed["end"] else None
    text = typed[field.name]
    if text is not None and isinstance(field, Number):
        return read_number(desk, field, text, typed)
    return desk.site.time(text, field.option) if text is not None and isinstance(field, Time) else text


def _help(topic: Topic, field: Field) -> str:
    parts = [f"{field.label}."]
    if isinstance(field, Number):
        bare = field.unit in ("", "%")
        parts = [f"{field.label}, %." if field.unit == "%" else parts[0]]
        if field.default is not None:
            parts.append(f"Default: {f'{field.default:g}' if bare else example_text(field, field.unit)}.")
        elif not bare:
            parts.append(f'Like "{example_text(field, field.unit)}".')
    elif isinstance(field, Choice):
        parts.append(f"One of {', '.join(field.options)}; the first by default.")
    elif isinstance(field, Composition):
        solid = "" if field.name == "gas" else ' or "C=84 H=4.5 O=9 N=2 S=0.5"'
        parts.append(f'Like "{field.example}"{solid}.')
    if field.name in topic.one_of:
        parts += [f"Or give {topic.field(name).option}." for name in topic.one_of if name != field.name]
    elif field.unless:
        parts.append(f"Or give {' or '.join(topic.field(name).option for name in field.unless)}.")
    elif is_required(field):
        parts.append(f"Required with {topic.field(field.goes_with).option}." if field.goes_with else "Required.")
    elif field.goes_with:
        parts.append(f"Only with {topic.field(field.goes_with).option}.")
    return " ".join(parts)


def _parameters(topic: Topic) -> list[Parameter]:
    def parameter(name: str, kind: Any, how: Any) -> Parameter:
        return Parameter(name, Parameter.KEYWORD_ONLY, annotation=kind, default=how)

    def text(name: str, option: str, metavar: str, about: str) -> Parameter:
        return parameter(name, str | None, typer.Option(None, option, metavar=metavar, help=about))

    if topic.boilers:
        found = [
            parameter("plant_file", Path, typer.Argument(metavar="PLANT", help="The plant file.")),
            parameter("boiler", str, typer.Argument(metavar="BOILER", help="One of its boilers.")),
        ]
    else:
        about = "A plant file, for its own fuels and barometric pressure."
        found = [parameter("plant_file", Path | None, typer.Option(None, "--plant", metavar="PLANT", help=about))]
    for field in topic.fields:
        if isinstance(field, Span):
            found.append(text("start", "--from", "T", "The start of a stored span; by default the last 30 days."))
            found.append(text("end", "--to", "T", "Its end."))
        else:
            metavar = "T" if isinstance(field, Time) else "X" if isinstance(field, Number) else "TEXT"
            found.append(text(field.name, field.option, metavar, _help(topic, field)))
    found.append(parameter("units", Units | None, typer.Option(None, "--units", help=_UNITS)))
    return [*found, parameter("as_json", JsonOption, False)]


def _add(topic: Topic) -> None:
    def command(**given: Any) -> None:
        _run(topic, **given)

    command.__signature__ = Signature(_parameters(topic))  # type: ignore[attr-defined]
    app.command(topic.name, help=str(topic.about), short_help=str(topic.about))(command)


for _topic in TOPICS.values():
    _add(_topic)
