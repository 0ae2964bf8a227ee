"""An action judged by the indirect balance, with the flue gas before and after it in each band of load."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from boilerhouse.savings.spans import Spans
from boilerhouse.targets.probe_error import probe_errors
from config.calendar import Period
from config.plant import Plant
from engine.messages import Message, msg
from engine.period import ratio
from engine.savings.by_balance import LOAD_BAND, Running, in_bands, saved_at_like_load, shared_bands
from ingest.columns import Columns, take
from ingest.store import Store
from ingest.store.filters import balanced_hours, fit_for_gap, on_fuel

_COLUMNS = (
    *("fuel", "hours_ok", "hours_estimated", "hours_no_data", "hours_off", "hours_starting", "heat_covered_mwh"),
    *("heat_input_mwh", "fuel_covered_mwh", "fuel_by_meters_mwh", "load", "o2", "flue_temp", "air_temp"),
    *("water_in_temp", "feedwater_temp"),
)


class State(NamedTuple):
    """Means by heat."""

    hours: float
    o2: float
    flue_temp: float
    efficiency: float


class Band(NamedTuple):
    low: float  # % of the rating
    high: float
    before: State
    after: State


class Calculated(NamedTuple):
    """Amounts are MWh of fuel, scaled to all the time that the action answers for. NaN is unknown."""

    saved: float = math.nan
    fuel: float = math.nan  # that would have been burnt
    bands: Sequence[Band] = ()
    remarks: Sequence[Message] = ()


def by_the_balance(plant: Plant, store: Store, boiler: str, spans: Spans, heat: float) -> Calculated:
    """`heat` is all that the boiler made in the time that the action answers for."""
    fuel = plant.boiler(boiler, spans.after.start).table.fuel
    sides = [_steady(store, boiler, span, fuel) for span in (spans.before, spans.after)]
    if not any(len(side["time"]) for side in sides):
        return Calculated(remarks=[msg("There is no balance from the flue gas for this time.")])
    wrong = [probe_errors(plant, store, boiler, side["time"]) != 0 for side in sides]
    sides = [take(side, ~where) for side, where in zip(sides, wrong, strict=True)]
    remarks = [msg("Time in which the O2 probe was shown to be wrong is left out.")] * any(map(np.any, wrong))
    before, after = map(_running, sides)
    bands = [
        Band(low, low + LOAD_BAND, _state(sides[0], low), _state(sides[1], low)) for low in shared_bands(before, after)
    ]
    if any(one.kind == "probe_check" for one in spans.works):
        text = msg("A probe check changes what the probe reads, so the balance can't show what was saved.")
        return Calculated(bands=bands, remarks=[text])
    if (found := saved_at_like_load(before, after)) is None:
        text = msg("The balance needs a day of running at like load, both before and after the work.")
        return Calculated(bands=bands, remarks=[*remarks, text])
    saved, judged = found
    scale = heat / float(after.heat[judged].sum())
    return Calculated(scale * saved, scale * (saved + float(after.fuel[judged].sum())), bands, remarks)


def _steady(store: Store, boiler: str, span: Period, fuel: str | None) -> Columns:
    sums = store.sums.read(boiler, *span, _COLUMNS)
    by_flue_gas = (sums["fuel_covered_mwh"] > 0) & ~(sums["fuel_by_meters_mwh"] > 0)
    return take(sums, fit_for_gap(sums) & on_fuel(sums, fuel) & by_flue_gas & (sums["load"] > 0))


def _running(sums: Columns) -> Running:
    water = np.where(np.isnan(sums["water_in_temp"]), sums["feedwater_temp"], sums["water_in_temp"])
    amounts = (sums[name] for name in ("load", "heat_covered_mwh", "fuel_covered_mwh", "air_temp"))
    return Running(*(np.asarray(column, float) for column in (balanced_hours(sums), *amounts, water)))


def _state(sums: Columns, band: float) -> State:
    sums = take(sums, in_bands(_running(sums), [band]))
    heat = sums["heat_covered_mwh"].astype(float)

    def mean(name: str) -> float:
        return ratio(float(np.nansum(heat * sums[name])), float(heat[~np.isnan(sums[name])].sum()))

    efficiency = 100 * ratio(float(heat.sum()), float(sums["heat_input_mwh"].sum()))
    return State(float(balanced_hours(sums).sum()), mean("o2"), mean("flue_temp"), efficiency)
