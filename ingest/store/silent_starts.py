"""Starts that no step shows, because the logger fell silent with its boiler and woke only once it ran again."""

import numpy as np

from config.plant import Plant
from engine.series import Floats
from ingest.columns import Columns, floats_of
from ingest.store.store import QUARTER, Store


def silent_starts(plant: Plant, store: Store, boiler: str, sums: Columns) -> Floats:
    """1 for each quarter that opens running after a silence of any length which began with the boiler stopped.

    They are found when sums are read, so it does not matter which side of the silence was stored first.
    """
    times = sums["time"]
    if not len(times):
        return np.zeros(0)
    edges = floats_of(sums, ["opens_running", "ends_stopped"])
    was_stopped = np.roll(edges["ends_stopped"] == 1, 1) & (np.diff(times, prepend=times[0]) > QUARTER)
    if edges["opens_running"][0] == 1 and (last := store.sums.last_until(boiler, int(times[0]) - 1)) is not None:
        before = store.sums.read(boiler, last, last + 1, ["ends_stopped"], skip_damaged=True)
        was_stopped[0] = times[0] - last > QUARTER and (before["ends_stopped"] == 1).any()
    found = was_stopped & (edges["opens_running"] == 1)
    for at in np.flatnonzero(found):
        found[at] = plant.boiler(boiler, int(times[at])).edition > 1
    return found.astype(float)
