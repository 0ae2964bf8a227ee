"""`lab`: dated laboratory results, prices and fuel switches."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from boilerhouse.caller import now, user
from boilerhouse.cli.common import PlantArgument, open_plant, progress_bar, show_table, warn
from engine.errors import BoilerhouseError, InputError

if TYPE_CHECKING:
    from config.dated import Change
    from config.plant import Plant


def lab(
    plant_file: PlantArgument,
    values: Annotated[
        list[str] | None,
        typer.Argument(metavar="[KEY=VALUE]...", help='As in the plant file, such as moisture=12.5 "lhv=21 MJ/kg".'),
    ] = None,
    fuel: Annotated[str | None, typer.Option(metavar="NAME", help="The fuel that the values are of.")] = None,
    boiler: Annotated[str | None, typer.Option(metavar="NAME", help="The boiler that the values are of.")] = None,
    start: Annotated[str | None, typer.Option("--from", metavar="T", help="When they begin to hold.")] = None,
    until: Annotated[
        str | None, typer.Option(metavar="T", help="When they stop; by default at the next entry.")
    ] = None,
    withdraw: Annotated[str | None, typer.Option(metavar="ID", help="Take an entry back.")] = None,
) -> None:
    """Enter, correct or list laboratory results, prices and fuel switches. Their span is recalculated."""
    from boilerhouse.jobs.publish import publish_now
    from boilerhouse.output.english import in_english
    from config.fuels import heating_value_warning
    from ingest.pipeline.entries import price_jump, take_effect
    from ingest.store import Store, changes

    plant = open_plant(plant_file)
    if not (values or withdraw):
        _show(changes.with_any_stored_changes(plant))
        return
    if values and withdraw:
        raise InputError("--withdraw", "it can't go with values", "Withdraw first, then enter them")
    entered = None if withdraw else _change(plant, values or [], fuel, boiler, start, until)
    with Store.open(plant) as store, progress_bar("Calculating") as progress:
        jump = entered and price_jump(changes.with_stored_changes(plant, store), entered)
        if entered:
            change = changes.enter(plant, store, entered, user(), now())
        else:
            change = changes.withdraw(plant, store, withdraw or "", user(), now())
        print(f"{'Entered' if entered else 'Withdrew'} {change.id}: {change.name}, {changes.describe(change)}")
        if entered and change.section == "fuels":
            dated = changes.with_stored_changes(plant, store).fuel(change.name, change.start)
            if warning := heating_value_warning(dated):
                warn(str(warning))
        if jump:
            warn(f"{in_english(plant)(jump)} If it is a slip, take it back with --withdraw {change.id}")
        steps, cautions = take_effect(plant, store, now(), progress)
        print(f"Calculated {steps:,} steps again.")
        for caution in cautions:
            warn(in_english(plant)(caution))
        try:
            publish_now(plant, store)
        except BoilerhouseError as error:
            warn(f"the service will publish the new results later: {error}")


def _change(
    plant: "Plant", pairs: list[str], fuel: str | None, boiler: str | None, start: str | None, until: str | None
) -> "Change":
    from config.dated import Change

    if bool(fuel) == bool(boiler) or start is None:
        raise InputError("lab", "an entry needs its subject and its date", "Give --fuel or --boiler, and --from")
    values = dict(map(_pair, pairs))
    end = plant.time(until, "--until") if until else None
    return Change("fuels" if fuel else "boilers", fuel or boiler or "", plant.time(start, "--from"), values, end)


def _pair(text: str) -> tuple[str, Any]:
    """The value is read as TOML, and is plain text if it is not that."""
    import tomllib

    key, _, value = (part.strip() for part in text.partition("="))
    try:
        parsed = tomllib.loads(f"value = {value}")["value"]
    except tomllib.TOMLDecodeError:
        return key, value
    return key, parsed if isinstance(parsed, int | float | str | dict) and key != "fuel" else value.strip("\"'")


def _show(plant: "Plant") -> None:
    from ingest.store.changes import describe

    text = plant.calendar.text
    rows = [
        (one.id or "plant file", one.name, text(one.start), text(one.end) if one.end else "", describe(one))
        for one in sorted(plant.changes, key=lambda change: change.start)
    ]
    nothing = "Nothing is dated yet. For example: boilerhouse lab PLANT --fuel coal --from 2026-03-14 moisture=12.5"
    show_table(("Id", "Of", "From", "Until", "Values"), rows, nothing=nothing)
