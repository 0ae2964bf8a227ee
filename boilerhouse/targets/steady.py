"""The hours of a boiler's history that are fit to learn from."""

import numpy as np

from config.boilers import BoilerSetup
from engine.series import HOUR, Floats, Mask, Millis
from ingest.columns import Columns, no_rows
from ingest.store import Store
from ingest.store.store import QUARTER

_UNCLEAN = ("hours_estimated", "hours_no_data", "hours_off")
_LEAST_LOGGED = 0.5  # of an hour
_WIDEST_SWING = 10.0  # % of the rating, over an hour and the quarter before it


def steady_hours(store: Store, setup: BoilerSetup, start: Millis, end: Millis) -> Columns:
    """Means of the signals and the load by hour: no reading replaced, no high CO, and the load at rest."""
    means = ["load", *setup.signals]
    sums = store.sums.read(setup.name, start - QUARTER, end, ["hours_ok", *_UNCLEAN, "co.max", "fuel", *means])
    own = sums["time"] >= start
    if not own.any():
        return no_rows()
    follows = np.diff(sums["time"], prepend=0) == QUARTER
    load_before = np.where(follows, np.roll(sums["load"], 1), np.nan)[own]
    sums = {name: values[own] for name, values in sums.items()}
    hours, firsts = np.unique(sums["time"] // HOUR * HOUR, return_index=True)

    def summed(values: Floats | Mask) -> Floats:
        return np.add.reduceat(values.astype(float), firsts)

    spoilt = (sum(sums[name] for name in _UNCLEAN) > 0) | (sums["co.max"] > setup.table.co_limit)
    spoilt |= sums["fuel"] != (setup.fuel.name if setup.fuel else "")
    highest = np.fmax.reduceat(np.fmax(sums["load"], load_before), firsts)
    lowest = np.fmin.reduceat(np.fmin(sums["load"], load_before), firsts)
    logged = summed(sums["hours_ok"])
    fit = (summed(spoilt) == 0) & (logged >= _LEAST_LOGGED) & (highest - lowest <= _WIDEST_SWING)
    return {"time": hours[fit]} | {name: summed(sums[name] * sums["hours_ok"])[fit] / logged[fit] for name in means}
