"""Which stored rows are steady and usable.

Each filter tests one thing, and gives a mask over the rows. Each `fit_for_*` rule joins the filters that one analysis
needs, and says why it needs no more and no fewer. `steps` are rows of results, and `sums` are quarters of an hour.
"""

import numpy as np
import pandas as pd

from config.boilers import BoilerSetup
from engine.series import EVER, HOUR, Floats, Mask, Millis
from engine.sharing.fit import steady
from ingest.columns import Columns, take
from ingest.store.store import QUARTER

Rows = Columns | pd.DataFrame

QUARTER_H = QUARTER / HOUR
NEARLY_ALL = 0.9  # of a quarter; a few lost steps don't spoil its mean
_ALL = 0.999  # short of 1 for rounding alone
_LEAST_OK_HOURS = 0.5  # in an hour
_SWING_IN_HOUR, _SWING_IN_QUARTER = 10.0, 15.0  # % of the rating: between quarters' means, and between steps

MAP_COLUMNS = ("fuel", "load", "co.max", "hours_ok", "hours_estimated", "hours_no_data", "hours_off")
RESPONSE_COLUMNS = ("fuel", "hours_ok", "hours_estimated", "hours_off", "hours_starting")
METER_COLUMNS = ("fuel", "heat_covered_mwh", "fuel_by_meters_mwh", "hours_estimated", "hours_off", "hours_starting")
CURVE_COLUMNS = ("fuel", "load.min", "load.max", "heat_output_mw", "hours_ok")


def has_balance(steps: Rows) -> Mask:
    return np.isin(steps["status"], ("ok", "estimated"))


def stopped_or_starting(steps: Rows) -> Mask:
    return np.asarray((steps["status"] == "off") | (steps["starting"] > 0))


def balanced_hours(sums: Rows) -> Floats:
    return np.asarray(sums["hours_ok"] + sums["hours_estimated"])


def settled(sums: Rows) -> Mask:
    """No step was stopped or starting."""
    return np.asarray(sums["hours_off"] + sums["hours_starting"] == 0)


def on_fuel(sums: Rows, fuel: str | None) -> Mask:
    """A waste-heat boiler's fuel is None."""
    return np.asarray(sums["fuel"] == (fuel or ""))


def ok_for(sums: Rows, share: float) -> Mask:
    """At least this share of the quarter had a balance with no reading replaced."""
    return np.asarray(sums["hours_ok"] >= share * QUARTER_H)


def fit_for_cross_checks(sums: Rows, setup: BoilerSetup) -> Mask:
    """Any status will do, since the faults that are looked for can cost a row its balance."""
    return settled(sums) & on_fuel(sums, setup.table.fuel)


def fit_for_gap(sums: Rows) -> Mask:
    """Losses are added up over a period, so estimated time and moving loads count, on whichever fuel.

    The means of the signals take in steps with no balance too, so at most half of the running may be such.
    """
    return settled(sums) & np.asarray(sums["hours_no_data"] <= balanced_hours(sums))


def fit_for_response(sums: Rows) -> Mask:
    """Moving loads and wrong air are just what shows how the flue gas responds, so only a balance is asked for."""
    known = np.asarray(sums["load"] + sums["flue_temp"] + sums["probe_alpha"] > 0)
    return settled(sums) & known & (balanced_hours(sums) >= NEARLY_ALL * QUARTER_H)


def fit_for_cycling(sums: Rows) -> Mask:
    """Quarters in which the burner cycled. The starts and hot standby of other times say nothing of its pauses."""
    return np.asarray(sums["hours_cycling"] > 0)


def fit_for_replay(sums: Rows) -> Mask:
    """The means go through the balance again as one state, and all quarters weigh the same, so each must be whole."""
    return ok_for(sums, _ALL)


def fit_for_what_if(sums: Rows) -> Mask:
    """A replay too, but of a period's cost: quarters weigh by their hours, so part and estimated ones count."""
    return (balanced_hours(sums) > 0) & np.asarray(sums["hours_no_data"] == 0)


def fit_for_curve(sums: Columns, setup: BoilerSetup, rating_mw: float) -> Mask:
    """A fuel curve is what the boiler really burns, so high CO counts.

    It goes by the medians of quarters, which a few lost steps don't move, and needs loads that were held only briefly.
    """
    calm = sums["load.max"] - sums["load.min"] <= _SWING_IN_QUARTER
    sound = ok_for(sums, NEARLY_ALL) & on_fuel(sums, setup.table.fuel)
    return steady(sums["time"], np.where(sound & calm, sums["heat_output_mw"], np.nan), QUARTER, rating_mw)


def metered_spells(sums: Columns, fuel: str | None, length: Millis) -> Columns:
    """Mean MW of heat and fuel in each span of this length that the boiler ran through on its meters alone."""
    rows = take(sums, (sums["fuel_by_meters_mwh"] > 0) & on_fuel(sums, fuel))
    spans, which = np.unique(rows["time"] // length, return_inverse=True)
    names = ("hours_estimated", "heat_covered_mwh", "fuel_by_meters_mwh")
    hours, heat, burnt = (np.bincount(which, rows[name], len(spans)) for name in names)
    broken = np.isin(spans, sums["time"][~settled(sums)] // length)
    whole = (hours >= NEARLY_ALL * length / HOUR) & ~broken
    hours = hours[whole]
    return {"time": spans[whole] * length, "hours": hours, "heat": heat[whole] / hours, "fuel": burnt[whole] / hours}


def fit_for_map(sums: Columns, setup: BoilerSetup, start: Millis) -> Mask:
    """A map is what the boiler should be run to, so one replaced reading or high CO rules out the whole hour.

    The flue temperature lags, so the load must have been at rest for the hour and the quarter before it. Rows
    before `start` serve only as that quarter.
    """
    own = sums["time"] >= start
    _, firsts, hour = np.unique(np.where(own, sums["time"] // HOUR, EVER), return_index=True, return_inverse=True)
    spoilt = ~own | (sums["hours_estimated"] + sums["hours_no_data"] + sums["hours_off"] > 0)
    spoilt |= (sums["co.max"] > setup.table.co_limit) | ~on_fuel(sums, setup.table.fuel)
    before = np.where(np.diff(sums["time"], prepend=0) == QUARTER, np.roll(sums["load"], 1), np.nan)
    highest, lowest = (extreme.reduceat(extreme(sums["load"], before), firsts) for extreme in (np.fmax, np.fmin))
    sound = ~np.logical_or.reduceat(spoilt, firsts) & (np.add.reduceat(sums["hours_ok"], firsts) >= _LEAST_OK_HOURS)
    return np.asarray(sound & (highest - lowest <= _SWING_IN_HOUR))[hour]
