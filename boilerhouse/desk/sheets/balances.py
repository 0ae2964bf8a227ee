"""A whole boiler from figures given by hand, and the parts that every balance on the desk shows."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from boilerhouse.desk.evaluation import Desk
from boilerhouse.desk.sheet import Figure, Sheet, figure, one
from boilerhouse.output.table import Column, Row, Table
from config.fuels import check_composition
from config.mistakes import Mistake
from config.units import Unit
from engine import water
from engine.balance.boiler import Boiler
from engine.balance.result import Balance
from engine.balance.solve import heat_balance
from engine.balance.statement import LABELS, statement_of
from engine.combustion.fuel import Fuel
from engine.combustion.gas_table import ENTHALPY
from engine.combustion.products import o2_reading
from engine.errors import InputError
from engine.inside.surface import Surface, Tubes
from engine.inside.verification import InletConditions, verify
from engine.messages import Amount, msg
from engine.notes import told

NOT_A_CODE_TEST = msg("The losses on the higher value are laid out as in ASME PTC 4. This is not a test to that code.")
_LOSSES = {
    "q2": msg("Flue gas loss q2"),
    "q3": msg("Unburnt gas loss q3"),
    "q4": msg("Unburnt carbon loss q4"),
    "q5": msg("Casing loss q5"),
    "q6": msg("Slag heat loss q6"),
}
_TURBULENT = 10_000  # Re


def main_figures(desk: Desk, model: Boiler, balance: Balance) -> list[Figure]:
    """Efficiency on the reader's basis, and the output."""
    heat, statement = balance.output.heat, statement_of(model, balance)
    output = [figure("heat_output", msg("Heat output"), heat / 1000, "MW", 2)]
    if desk.higher_value:
        horsepower = Unit("kW", "kW").convert(one(heat), "bhp")
        output.append(figure("horsepower", msg("Boiler horsepower"), horsepower, "bhp", 0))
    if statement is None:
        return [figure("efficiency", msg("Efficiency"), balance.efficiency, "%", 2), *output]
    lower = [] if desk.higher_value else [figure("efficiency", msg("Efficiency"), balance.efficiency, "% LHV", 2)]
    return [*lower, figure("efficiency_fuel_hhv", msg("Fuel efficiency"), statement.efficiency, "% HHV", 2), *output]


def statement_tables(model: Boiler, balance: Balance) -> list[Table]:
    """None for waste heat."""
    statement = statement_of(model, balance)
    if statement is None:
        return []
    rows = [Row([LABELS[name], one(term)], key=name) for name, term in statement.terms.items()]
    rows.append(Row([msg("Fuel efficiency"), one(statement.efficiency)], "total", "efficiency"))
    columns = [Column("term", ""), Column("share", msg("Share of the heat"), "% HHV", 2)]
    return [Table.of(columns, rows, msg("Losses on the higher heating value"), key="statement")]


def by_hand(desk: Desk, fuel: Fuel, load: float, firing: str, blowdown: float, **given: Any) -> Sheet:
    losses = {name: given.pop(name) for name in ("q3", "q4", "q5_rated")}
    alpha, given["ro2"], heat = given.pop("excess_air"), given.pop("co2"), given["heat_output"]
    if alpha:
        given["o2"] = one(o2_reading(fuel, alpha))
    given["heat_output"] = heat and 1000 * heat
    signals = {name: np.full(1, float(value)) for name, value in given.items() if value is not None}
    if given["steam_flow"]:
        model = Boiler("steam", given["steam_flow"] * 100 / load, blowdown=blowdown)
    else:
        model = Boiler("hot_water", rated_heat=1.0)
        model = replace(model, rated_heat=max(one(heat_balance(model, fuel, signals).output.heat), 1) * 100 / load)
    model = replace(model, barometric=desk.barometric, grate=firing == "grate", **losses)
    balance = heat_balance(model, fuel, signals)
    remarks = [told(note) for note in balance.notes if note.subject != "q3"]
    if math.isnan(one(balance.efficiency)) or balance.conditions is None:
        cause = msg("These figures give no balance ({reason})", reason=next(iter(remarks), ""))
        raise InputError(
            desk.topic.title if desk.on_page else desk.topic.name, cause, msg("Check the number and its unit")
        )
    figures = [
        *main_figures(desk, model, balance),
        figure("fuel_flow", msg("Fuel flow"), balance.fuel_flow, f"{fuel.unit}/s", 4),
        figure("excess_air", msg("Excess air α"), balance.conditions.excess_air, "", 3),
    ]
    if given["fuel_flow"]:
        scale, unit = (one(balance.efficiency_hhv / balance.efficiency), "% HHV") if desk.higher_value else (1, "% LHV")
        figures.append(
            figure("efficiency_direct", msg("Direct efficiency"), balance.efficiency_direct * scale, unit, 2)
        )
    if not desk.higher_value:
        figures += [figure(name, label, getattr(balance.losses, name), "% LHV", 2) for name, label in _LOSSES.items()]
    notes = [msg("A loss that is not given takes its default for this fuel and size."), NOT_A_CODE_TEST]
    return Sheet(figures, statement_tables(model, balance), notes, remarks)


def fire_tube(desk: Desk, gas: dict[str, float], tubes: int, bore: float, length: float, **given: float) -> Sheet:
    gas = {next((known for known in ENTHALPY if known.upper() == name), name): share for name, share in gas.items()}
    try:
        check_composition(gas, ENTHALPY, sum(gas.values()))
    except Mistake as found:
        raise desk.refusal("gas", found.cause, found.cure) from None
    boiling = one(water.saturation_temp(given["steam_pressure"]))
    if given["feedwater_temp"] >= boiling:
        raise desk.refusal(
            "feedwater_temp", msg("This is steam, not water"), msg("Check the pressure and the temperature")
        )
    bore /= 1000
    area, passage = tubes * math.pi * bore * length, tubes * math.pi * bore**2 / 4
    surface = Surface("", "evaporator", area, Tubes(bore, 0, 0, passage, arrangement="inside"), 0, given["fouling"])
    model = Boiler("waste_heat", blowdown=given["blowdown"], gas_composition=gas, heat_retention=given["retention"])
    inlet = InletConditions(given["gas_flow"], given["gas_temp"], given["steam_pressure"], given["feedwater_temp"])
    result = verify(model, [surface], inlet)
    if not result.converged.all():
        cause = msg(
            "The gas must be clearly hotter than the water, which boils at {temp}", temp=Amount(boiling, "degC", 0)
        )
        raise desk.refusal("gas_temp", cause, msg("Check the pressure and the temperature"))
    bank = result.stages[0].transfer
    figures = [
        figure("steam", msg("Steam flow"), result.steam, "kg/s", 3),
        figure("flue_temp", msg("Flue temperature"), result.flue_temp, "degC", 0),
        figure("duty", msg("Duty"), result.heat / 1000, "MW", 2),
        figure("overall", msg("Heat transfer K"), bank.overall, "W/(m2 K)"),
        figure("area", msg("Area"), area, "m2"),
        figure("convection", msg("Convection"), bank.convection, "W/(m2 K)"),
        figure("radiation", msg("Radiation"), bank.radiation, "W/(m2 K)"),
        figure("speed", msg("Gas speed"), bank.speed, "m/s"),
        figure("reynolds", msg("Reynolds number"), bank.reynolds, "", 0),
    ]
    slow = msg("The Reynolds number is under 10,000: the flow is not fully turbulent, and the heat may be overstated.")
    notes = [msg("The tubes are plain, the steam is saturated, and no air leaks in.")]
    return Sheet(figures, notes=notes, warnings=[slow] if one(bank.reynolds) < _TURBULENT else [])
