"""`boilerhouse allocate`: share one demand among the boilers, from the plant file or from their history."""

from __future__ import annotations

import json
import math
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from boilerhouse.caller import now
from boilerhouse.cli.common import JsonOption, PlantArgument, open_plant, show_table
from boilerhouse.cli.sharing_options import (
    FixOption,
    HeaderOption,
    ObjectiveOption,
    WithoutOption,
    from_history,
    from_plant_file,
    solver_kept_quiet,
    with_what_ifs,
)
from engine.errors import InputError
from engine.messages import number_text

if TYPE_CHECKING:
    from engine.sharing.header import Sharing
    from engine.sharing.methods import Comparison


Method = Literal["optimal", "incremental", "proportional", "merit"]


def allocate(
    plant_file: PlantArgument,
    demand: Annotated[str, typer.Option(help='Heat or steam, such as "120 MW", "80 Gcal/h" or "95 t/h".')],
    method: Annotated[Method, typer.Option(help="The optimum, or a hand method.")] = "optimal",
    header: HeaderOption = None,
    objective: ObjectiveOption = None,
    without: WithoutOption = None,
    fix: FixOption = None,
    as_json: JsonOption = False,
    learned: Annotated[bool, typer.Option("--learned", help="Use the curves fitted from stored history.")] = False,
) -> None:
    """Say which boilers should run, and at what load, to meet a demand."""
    from config.fields import read_output
    from config.mistakes import reported_in
    from config.units import parse_quantity
    from engine.sharing.methods import compare_methods

    what_ifs = partial(with_what_ifs, objective=objective, without=without or [], fixes=fix or [])
    as_written = open_plant(plant_file)
    plant = what_ifs(as_written)
    with reported_in("--demand"):
        read_output(demand)
        wanted, unit = parse_quantity(demand, "120 MW")
    if learned:
        chosen, notes = from_history(as_written, what_ifs, header, now(), unit)
    else:
        chosen, notes = from_plant_file(plant, header, now(), unit)
    try:
        with solver_kept_quiet():
            comparison = compare_methods(chosen, wanted)
    except InputError as refusal:
        raise InputError(f"{plant.path}: --demand", refusal.cause, refusal.cure) from None
    sharing, problem = comparison.outcomes[method]
    if sharing is None:
        raise InputError(f"--method {method}", f"it can't meet {demand}: {problem}", "Use --method optimal, which can")
    if as_json:
        figures = {
            name: _figures(one) if one else {"problem": str(why)} for name, (one, why) in comparison.outcomes.items()
        }
        about = {"header": chosen.name, "objective": chosen.objective, "methods": figures, "notes": notes}
        print(json.dumps({"method": method, "unit": unit.text} | _figures(sharing) | about, indent=2))
        return
    print(f"{plant.name}, header {chosen.name}: {chosen.amount(wanted)} by the {method} method\n")
    for note in notes:
        print(f"{note}\n")
    _show_boilers(sharing)
    print()
    _show_methods(comparison)


def _figures(sharing: Sharing) -> dict[str, Any]:
    optional = {
        "cost_per_h": sharing.total("cost") if _priced(sharing) else math.nan,
        "co2_t_h": sharing.total("co2") / 1000,
        "nox_kg_h": sharing.nox_kg_h if sharing.duties else math.nan,
        "efficiency": sharing.efficiency,
    }
    return {
        "loads": {name: float(f"{load:.10g}") for name, load in sharing.loads.items()},
        "fuel_input_mw": sharing.fuel_mw,
        **{name: value for name, value in optional.items() if not math.isnan(value)},
        "fuels": {duty.boiler.name: duty.firing.fuel for duty in sharing.duties},
    }


def _priced(sharing: Sharing) -> bool:
    return any(not math.isnan(boiler.usual.price_per_mwh) for boiler in sharing.header.boilers)


def _show_boilers(sharing: Sharing) -> None:
    header, rows = sharing.header, []
    duties, digits = {duty.boiler.name: duty for duty in sharing.duties}, header.amount(0).digits
    for boiler in header.boilers:
        if duty := duties.get(boiler.name):
            curve, load = duty.firing.curve, duty.load
            value, increment = float(curve.efficiency(load)), float(curve.increment(load))
            efficiency = f"{number_text(value, 2)} ± {number_text(curve.uncertainty(load)[0], 1)}"
            source = {"regime": "regime map", "history": "history", "meters": "meters"}[curve.source]
            span = f"{source}, {number_text(curve.least, digits, ',')} to {header.amount(curve.greatest)}"
            row = [number_text(load, digits, ","), number_text(100 * load / boiler.rating, 0), duty.firing.fuel]
            row += [efficiency, number_text(duty.fuel_mw, 2), number_text(increment, 3), span]
        else:
            standby = boiler.standby_burden("fuel")
            row = ["0", "", "kept hot", "", number_text(standby, 2), "", ""]
            row = row if standby else ["0", "", "stopped" if boiler.available else "out of service", "", "", "", ""]
        rows.append([boiler.name, *row])
    for name, load in header.must_take.items():
        rows.append([name, number_text(load, digits, ","), "", "waste heat" if load else "out of service", *[""] * 4])
    titles = ["Boiler", f"Load, {header.unit}", "% of rating", "Fuel", "Efficiency, % LHV", "Fuel, MW"]
    show_table([*titles, "Increment, MW/MW", "Curve"], rows)


def _show_methods(comparison: Comparison) -> None:
    best, header = comparison.best, comparison.best.header
    names, priced = list(best.loads), _priced(best)
    rows, failed = [], []
    for method, (sharing, problem) in comparison.outcomes.items():
        if sharing is None:
            failed.append(f"The {method} method can't meet this demand: {problem}.")
            continue
        loads = (number_text(sharing.loads[name], header.amount(0).digits, ",") for name in names)
        fuel, co2 = number_text(sharing.fuel_mw, 3), number_text(sharing.total("co2") / 1000, 3)
        cost = [number_text(sharing.total("cost"), 1, ",")] * priced
        rows.append([method, *loads, fuel, *cost, co2, number_text(comparison.extra(sharing), 2)])
    money = [f"Cost, {header.currency}/h" if header.currency else "Cost an hour"] * priced
    what = {"fuel": "fuel", "cost": "cost", "co2": "CO2"}[header.objective]
    show_table(["Method", *names, "Fuel, MW", *money, "CO2, t/h", f"Extra {what}, %"], rows)
    for line in failed:
        print(line)
