"""A boiler's regime map, and the rated conditions that it was measured at."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from config.fields import OutputField, Table, Temperature, Text
from config.mistakes import Mistake, under
from config.units import is_gauge, parse_quantity
from engine.balance.boiler import Boiler
from engine.balance.fired import USUAL_AIR_TEMP, losses_at
from engine.balance.output import heat_per_kg_of_steam
from engine.combustion.fuel import Fuel
from engine.messages import msg
from engine.series import floats


class RatedTable(Table):
    steam_pressure: Text | None = None
    feedwater_pressure: Text | None = None
    reheat_in_pressure: Text | None = None
    reheat_out_pressure: Text | None = None
    gauge: bool | None = None
    steam_temp: Temperature | None = None
    feedwater_temp: Temperature | None = None
    air_temp: Temperature | None = None
    reheat_in_temp: Temperature | None = None
    reheat_out_temp: Temperature | None = None
    water_in_temp: Temperature | None = None


_PRESSURES = [name for name in RatedTable.model_fields if name.endswith("_pressure")]
_TEMPERATURES = [name for name in RatedTable.model_fields if name.endswith("_temp")]


class RegimeRow(Table):
    load: OutputField
    efficiency: Annotated[float, Field(ge=20, le=112)] | None = None
    o2: Annotated[float, Field(gt=0, lt=18)] | None = None  # as the boiler's own analyser reads it
    flue_temp: Temperature | None = None


@dataclass(frozen=True)
class RegimePoint:
    load: float  # % of the rating
    efficiency: float  # as given, or else worked out from O2 and flue temperature at rated conditions
    o2: float | None
    flue_temp: float | None


def rated_conditions(table: RatedTable, constants: Mapping[str, float], barometric: float) -> dict[str, float]:
    """In engine units by signal name. A signal that is a constant in the plant file stands in for a missing key."""
    conditions = {name: constants[name] for name in (*_PRESSURES, *_TEMPERATURES) if name in constants}
    conditions |= {name: getattr(table, name) for name in _TEMPERATURES if getattr(table, name) is not None}
    for name in _PRESSURES:
        if text := getattr(table, name):
            with under(name):
                value, unit = parse_quantity(text, "3.9 MPa")
                pressure = unit.convert(value, "MPa")
            conditions[name] = pressure + (barometric if is_gauge(unit, table.gauge) else 0)
    return conditions


def rated_steam_heat(boiler: Boiler, table: RatedTable, conditions: Mapping[str, float]) -> float | None:
    """kJ of output per kg of steam, blowdown and reheat included; None where the conditions are not all known."""
    if boiler.kind == "hot_water" or not (table.steam_pressure or "steam_pressure" in conditions):
        return None
    heat, notes = heat_per_kg_of_steam(boiler, {name: floats(value) for name, value in conditions.items()})
    for note in notes:
        if getattr(table, note.subject, None) is not None:
            raise Mistake(
                msg("it is {reason}", reason=note.reason), msg("Check the pressure and the temperature"), note.subject
            )
    return None if notes else float(heat[0])


def regime_point(row: RegimeRow, load: float, boiler: Boiler, fuel: Fuel | None, air_temp: float | None) -> RegimePoint:
    if not 5 <= load <= 150:
        raise Mistake(
            msg("this is {load} % of rated_output", load=f"{load:.0f}"), msg("Check the number and its unit"), "load"
        )
    if row.efficiency is not None:
        return RegimePoint(load, row.efficiency, row.o2, row.flue_temp)
    if row.o2 is None or row.flue_temp is None or fuel is None:
        raise Mistake(
            msg("a point needs its efficiency, or both o2 and flue_temp"), msg("Add them from the tuning report")
        )
    air_temp = USUAL_AIR_TEMP if air_temp is None else air_temp
    efficiency = float(losses_at(boiler, fuel, load, row.o2, row.flue_temp, air_temp).efficiency)
    if not math.isfinite(efficiency) or efficiency < 20 or row.flue_temp <= air_temp:
        raise Mistake(msg("no working boiler has this O2 and flue temperature"), msg("Check both"))
    return RegimePoint(load, efficiency, row.o2, row.flue_temp)
