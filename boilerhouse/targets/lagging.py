"""What the load of the last hours still does to the flue temperature of some stored rows."""

import numpy as np

from config.plant import Plant
from engine.series import Floats, Times
from engine.targets.lag import memory
from engine.targets.regime_map import Allowance, RegimeMap
from ingest.columns import Columns
from ingest.store import Store
from ingest.store.store import QUARTER


def lag_allowance(plant: Plant, store: Store, boiler: str, regime: RegimeMap, rows: Columns) -> Allowance:
    """The earlier loads come from the store, so a row gets the same answer whichever others are asked for."""
    times, steps = rows["time"], "status" in rows
    step = plant.step if steps else QUARTER
    if not regime.points:
        return Allowance(np.zeros(len(times)), np.zeros(len(times)))
    start, whole = int(times[0]) - memory(regime.response.lag.high, step), bool((np.diff(times) == step).all())
    names = ["load", "status"] if steps else ["load", "hours_ok", "hours_estimated", "hours_no_data"]
    end = int(times[0]) if whole else int(times[-1]) + 1
    stored = (store.results if steps else store.sums).read(boiler, start, end, names, skip_damaged=True)
    history: Times = np.append(stored["time"], times) if whole else stored["time"]
    load = np.append(_firing_load(stored), _firing_load(rows)) if whole else _firing_load(stored)
    if not len(history):
        return Allowance(np.zeros(len(times)), np.zeros(len(times)))
    places = np.minimum(history.searchsorted(times), len(history) - 1)
    return Allowance(*(values[places] for values in regime.lag_allowance(history, load, step)))


def _firing_load(rows: Columns) -> Floats:
    if "status" in rows:
        firing = rows["status"] != "off"
    else:
        firing = rows["hours_ok"] + rows["hours_estimated"] + rows["hours_no_data"] > 0
    return np.where(firing, rows["load"].astype(float), np.nan)
