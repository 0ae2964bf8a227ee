"""Volumes and enthalpies of flue gas: of a fuel alone, and along a boiler's gas path."""

import math
from typing import NamedTuple

import numpy as np

from boilerhouse.desk.evaluation import Desk
from boilerhouse.desk.points import Point, operating_point
from boilerhouse.desk.sheet import Sheet, figure, one
from boilerhouse.diagnostics.fouling import label_of
from boilerhouse.output.table import Cell, Column, Row, Table
from config.inside import gas_path_of
from engine.balance.boiler import Boiler
from engine.combustion import products as gas
from engine.combustion.dew_point import acid_dew_point, water_dew_point
from engine.combustion.enthalpy import air_enthalpy, gas_enthalpy, recirculated_temperature
from engine.combustion.fuel import Fuel
from engine.inside.radiation import Gas
from engine.messages import Amount, Message, msg
from engine.series import Millis
from ingest.pipeline.firing import chamber_of, recirculation

_DIAGRAM_TEMPS = np.arange(100.0, 2201, 100)


class _Place(NamedTuple):
    name: str
    label: Message
    alpha: float
    temp: float  # NaN where it is not known
    returning: bool  # the recirculated gas still passes here


def products(
    desk: Desk,
    fuel: Fuel,
    excess_air: float | None,
    o2: float | None,
    temp: float,
    recirculation: float | None,
    returned_temp: float | None,
    returned_excess_air: float | None,
) -> Sheet:
    alpha = excess_air or one(gas.alpha_from_o2(fuel, o2 or 0.0))
    ash, volume = Boiler.fly_ash_share, f"Nm3/{fuel.unit}"
    figures = [
        figure("excess_air", msg("Excess air α"), alpha, "", 3),
        figure("o2_dry", msg("O2, dry"), gas.o2_reading(fuel, alpha), "%", 2),
        figure("o2_wet", msg("O2, wet"), gas.o2_reading(fuel, alpha, True), "%", 2),
        figure("ro2_dry", msg("RO2, dry"), gas.ro2_reading(fuel, alpha), "%", 2),
        figure("v_gas", msg("Flue gas"), gas.gas_volume(fuel, alpha), volume, 3),
        figure("v_dry", msg("Dry gas"), gas.dry_volume(fuel, alpha), volume, 3),
        figure("v_h2o", msg("Water vapour"), gas.water_volume(fuel, alpha), volume, 3),
        figure("mass", msg("Mass of the gas"), gas.gas_mass(fuel, alpha), f"kg/{fuel.unit}", 2),
        figure("density", msg("Gas density"), gas.gas_density(fuel, alpha, temp, desk.barometric), "kg/m3", 3),
        figure("enthalpy", msg("Gas enthalpy"), gas_enthalpy(fuel, alpha, temp, ash), f"kJ/{fuel.unit}", 0),
        figure("water_dew_point", msg("Water dew point"), water_dew_point(fuel, alpha, desk.barometric), "degC"),
    ]
    notes = []
    if fuel.v_so2:
        figures.append(
            figure(
                "acid_dew_point",
                msg("Acid dew point"),
                acid_dew_point(fuel, alpha, Boiler.so3_share, desk.barometric),
                "degC",
                0,
            )
        )
        notes.append(
            msg("The acid dew point takes {share} of the sulphur as SO3.", share=Amount(Boiler.so3_share, "%", 0))
        )
    if recirculation is not None and returned_temp is not None:
        mixed = recirculated_temperature(
            fuel, alpha, temp, recirculation / 100, returned_excess_air or alpha, returned_temp
        )
        figures.insert(1, figure("mixed_temp", msg("After mixing with the returned gas"), mixed, "degC", 0))
    return Sheet(figures, [_diagram(fuel, ash, [_Place("gas", msg("Flue gas"), alpha, temp, False)])], notes)


def gas_path(desk: Desk, at: Millis | None, load: float | None, o2: float | None, hot_air_temp: float | None) -> Sheet:
    point = operating_point(desk, at, load, o2, hot_air_temp)
    fuel, now, ash = point.balance.fuel, point.balance.conditions, point.setup.model.fly_ash_share
    assert fuel is not None and now is not None
    share = one(recirculation(point.signals)) / 100
    returned = one(gas_path_of(point.setup).recirculated_alpha(now.probe_alpha, now.leakage))
    places, rows = _places(point), []
    for place in places:
        r = share if place.returning else 0.0
        alpha = gas.mixed_alpha(place.alpha, r, returned)
        mix, known = Gas.of_fuel(fuel, alpha, ash), not math.isnan(place.temp)
        row: list[Cell] = [place.label, place.alpha, one(gas.gas_volume(fuel, alpha)) * (1 + r), one(mix.water)]
        row += [one(mix.triatomic), *([one(mix.ash_load)] if fuel.kind == "solid" else [])]
        row += [place.temp, one(gas_enthalpy(fuel, alpha, place.temp, ash)) * (1 + r)] if known else [None, None]
        rows.append(Row(row, key=place.name))
    columns = [
        Column("place", msg("Behind")),
        Column("excess_air", "α", "", 3),
        Column("v_gas", msg("Flue gas"), f"Nm3/{fuel.unit}", 3),
        Column("r_h2o", "r H2O", "", 3),
        Column("r_n", "r H2O + RO2", "", 3),
        *([Column("ash_load", msg("Ash load μ"), "", 4)] if fuel.kind == "solid" else []),
        Column("temp", msg("Gas temperature"), "degC", 0),
        Column("enthalpy", msg("Gas enthalpy"), f"kJ/{fuel.unit}", 0),
    ]
    table = Table.of(columns, rows, msg("Volumes along the gas path"), key="volumes")
    notes = [point.origin, msg("Temperatures are measured, except at a furnace exit that has no thermometer.")]
    if share:
        notes.append(msg("The table counts the recirculated gas up to its take-off; the diagram leaves it out."))
    if not point.setup.table.surfaces:
        notes.append(msg("List the boiler's surfaces in the plant file to see each of them here."))
    distinct = {round(place.alpha, 3): place for place in reversed(places)}
    return Sheet([], [table, _diagram(fuel, ash, list(distinct.values())[::-1])], notes)


def _places(point: Point) -> list[_Place]:
    setup, signals, now = point.setup, point.signals, point.balance.conditions
    assert now is not None
    path, chamber = gas_path_of(setup), chamber_of(setup, signals, point.balance)

    def measured(*names: str) -> float:
        return next((one(signals[name]) for name in names if name in signals), math.nan)

    exit_temp = measured("furnace_exit_temp")
    exit_temp = one(chamber.exit().temp) if chamber and math.isnan(exit_temp) else exit_temp
    places = [_Place("furnace", label_of("furnace"), one(path.furnace_alpha(now.probe_alpha)), exit_temp, True)]
    kinds, returning = [surface.kind for surface in path.surfaces], True
    lone = [kind if kinds.count(kind) == 1 else "" for kind in kinds]
    for number, (surface, alpha) in enumerate(
        zip(path.surfaces, path.alphas(now.probe_alpha, now.leakage), strict=True)
    ):
        following = f"{lone[number + 1]}_gas_in_temp" if number + 1 < len(kinds) else "flue_temp"
        temp = measured(f"{lone[number]}_gas_out_temp", following)
        places.append(_Place(surface.name, label_of(surface.name), one(alpha), temp, returning))
        returning = returning and surface.name != path.recirculated_after
    return [*places, _Place("flue", msg("Flue thermometer"), one(now.excess_air), one(now.flue_temp), False)]


def _diagram(fuel: Fuel, ash: float, places: list[_Place]) -> Table:
    unit = f"kJ/{fuel.unit}"
    columns = [Column("temp", msg("Gas temperature"), "degC", 0), Column("air", msg("Air needed"), unit, 0)]
    columns += [
        Column(place.name, Message("α {alpha}", {"alpha": Amount(place.alpha, "", 3)}), unit, 0) for place in places
    ]
    lines = [air_enthalpy(fuel, _DIAGRAM_TEMPS), *(gas_enthalpy(fuel, p.alpha, _DIAGRAM_TEMPS, ash) for p in places)]
    rows = np.column_stack([_DIAGRAM_TEMPS, *lines]).tolist()
    title = msg("Enthalpy against temperature")
    return Table.of(columns, rows, title, key="diagram", chart="lines", listed_too=True, up=msg("Enthalpy"))
