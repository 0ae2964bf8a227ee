"""`boilerhouse plan`: which boilers to run, hour by hour, for a day or two."""

from __future__ import annotations

import json
import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from boilerhouse.caller import now
from boilerhouse.cli.common import JsonOption, PlantArgument, open_plant, show_table, with_its_store
from boilerhouse.cli.sharing_options import (
    FixOption,
    HeaderOption,
    ObjectiveOption,
    WithoutOption,
    chosen_header,
    from_plant_file,
    solver_kept_quiet,
    with_what_ifs,
)
from engine.errors import InputError
from engine.messages import Amount, number_text

if TYPE_CHECKING:
    from config.plant import Plant
    from engine.sharing.day_plan import DayPlan


def plan(
    plant_file: PlantArgument,
    file: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help="Times and demands; by default recent like days.")
    ] = None,
    hours: Annotated[int, typer.Option(min=1, max=48, help="How far to plan without a file.")] = 24,
    column: Annotated[str | None, typer.Option(help="The file's demand column, if it has several.")] = None,
    unit: Annotated[str | None, typer.Option(help="The demand's unit, if the file doesn't say.")] = None,
    header: HeaderOption = None,
    objective: ObjectiveOption = None,
    without: WithoutOption = None,
    fix: FixOption = None,
    as_json: JsonOption = False,
) -> None:
    """Plan starts, stops and loads for up to 48 hours."""
    from boilerhouse.output import Display

    plant = with_what_ifs(open_plant(plant_file), objective, without or [], fix or [])
    try:
        with solver_kept_quiet():
            planned, notes = (
                _for_file(plant, header, file, column, unit) if file else _for_like_days(plant, header, hours)
            )
    except InputError as error:
        place = Display.of(plant, "en")(error.place)  # so that a time is in the plant's zone
        raise InputError(place or str(file or plant.path), error.cause, error.cure) from None
    notes += ["The demand is too high at times to leave every boiler room to regulate."] * planned.cramped
    if as_json:
        print(json.dumps(_figures(plant, planned) | {"notes": notes}, indent=2))
        return
    _show(plant, planned)
    for note in notes:
        print(note)


def _for_file(
    plant: Plant, name: str | None, path: Path, column: str | None, unit: str | None
) -> tuple[DayPlan, list[str]]:
    from boilerhouse.sharing.demand_file import demand_from_file
    from engine.sharing.day_plan import plan_day
    from engine.sharing.room import Room

    profile, its_unit = demand_from_file(plant, path, column, unit)
    header, notes = from_plant_file(plant, name, profile.start, its_unit)
    planned = plan_day(header, profile, room=Room(plant.file.sharing.regulating_room / 100))
    return planned, ["Curves are the regime maps, and any boiler may run at the start.", *notes]


def _for_like_days(plant: Plant, name: str | None, hours: int) -> tuple[DayPlan, list[str]]:
    from boilerhouse.sharing.planning import plan_from_like_days
    from boilerhouse.sharing.situation import situation_of
    from ingest.store import Store

    if not Store.exists(plant):
        raise InputError(str(plant.path), "nothing is stored to draw the demand from", "Give a file with the demand")
    with with_its_store(plant) as (plant, store):
        time = now()
        situation = situation_of(plant, store, chosen_header(plant, name), time)
        planned = plan_from_like_days(plant, store, situation, time, hours)
    notes = ["The demand is drawn from recent like days.", *([str(situation.doubt)] if situation.doubt else [])]
    return planned, notes + [f"{each} has no fuel curve, and is held where it is." for each in situation.without_curve]


def _figures(plant: Plant, planned: DayPlan) -> dict[str, Any]:
    header, cost = planned.sharings[0].header, planned.total("cost")
    steps = [
        {
            "time": plant.calendar.local(time).isoformat(),
            "demand": demand,
            "loads": sharing.loads,
            "fuel_input_mw": sharing.fuel_mw,
            "fuels": {duty.boiler.name: duty.firing.fuel for duty in sharing.duties},
        }
        for time, demand, sharing in zip(planned.profile.times, planned.profile.demands, planned.sharings, strict=True)
    ]
    totals = {"fuel_input_mwh": planned.total("fuel"), "starts": len(planned.starts), "gap": 100 * planned.gap}
    about = {"header": header.name, "objective": header.objective, "unit": header.unit}
    return about | totals | ({} if math.isnan(cost) else {"cost": cost}) | {"steps": steps}


def _show(plant: Plant, planned: DayPlan) -> None:
    header = planned.sharings[0].header
    digits, rows = header.amount(0).digits, []
    for time, sharing in zip(planned.profile.times, planned.sharings, strict=True):
        told = (header.amount(load, name).value for name, load in sharing.loads.items())
        loads = (number_text(load, digits) if load else "-" for load in told)
        events = [f"start {b.name} {60 * b.start_h:.0f} min before" for when, b in planned.starts if when == time]
        events += [f"stop {boiler.name}" for when, boiler in planned.stops if when == time]
        events += [f"{d.boiler.name} on {d.firing.fuel}" for d in sharing.duties if d.firing is not d.boiler.usual]
        demand, fuel = number_text(header.amount(sharing.demand).value, digits), number_text(sharing.fuel_mw, 2)
        rows.append([plant.calendar.text(time), demand, *loads, fuel, ", ".join(events)])
    titles = ["From", "Demand", *planned.sharings[0].loads, "Fuel, MW", ""]
    show_table(titles, rows, f"{plant.name}, header {header.name}: loads in {header.told_in}\n")
    cost = planned.total("cost")
    money = "" if math.isnan(cost) else f", costing {Amount(cost, header.currency, 0)}"
    print(f"\nFuel with starts: {Amount(planned.total('fuel'), 'MWh')}{money}.")
    print(f"No plan is better by more than {number_text(100 * planned.gap, 2)}%.")
