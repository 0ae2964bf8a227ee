"""Where in time the data of a plant that is fed by files lie."""

from typing import NamedTuple

import numpy as np

from config.calendar import Period
from config.plant import Plant
from engine.series import EVER, Millis, Times
from ingest.pipeline.hand_readings import hand_readings
from ingest.store import Store
from ingest.store.store import QUARTER

_MOST_STRAYS = 3  # more are a log that is kept by hand


class Extent(NamedTuple):
    span: Period
    good_until: Millis  # the end of the last step with a balance, or else of the span


def extent_of(plant: Plant, store: Store, now: Millis) -> Extent | None:
    """A few hand readings that stand apart after the rest are left out."""
    sums = {name: store.sums.read(name, EVER, now + 1, ["hours_ok", "hours_estimated"]) for name in plant.boilers}
    times = np.unique(np.concatenate([np.empty(0, np.int64), *(own["time"] for own in sums.values())]))
    if not len(times):
        return None
    until = min(_last_before_strays(plant, store, times) + QUARTER - 1, now)
    ends = [latest + plant.step for name in sums if (latest := store.latest(name, until)) is not None]
    end = max(ends, default=until + 1)
    good = [
        _end_of_balance(plant, store, name, int(balanced[-1]))
        for name, own in sums.items()
        if len(balanced := own["time"][(own["hours_ok"] + own["hours_estimated"] > 0) & (own["time"] <= until)])
    ]
    removed = [span[0] for name in plant.removed if (span := store.span(name))]
    return Extent(Period(min([int(times[0]), *removed]), end), min(max(good, default=end), end))


def _last_before_strays(plant: Plant, store: Store, quarters: Times) -> Millis:
    reach = max(plant.step, QUARTER)
    firsts = np.flatnonzero(np.diff(quarters) > reach) + 1  # of each run of results but the earliest
    by_hand = np.array([one.time for one in hand_readings(plant, store)], np.int64)
    kept = len(quarters)
    for strays, first in enumerate(firsts[::-1]):
        if not (abs(by_hand - quarters[first]) <= reach).any():
            break
        if strays == _MOST_STRAYS:
            return int(quarters[-1])
        kept = first
    return int(quarters[kept - 1])


def _end_of_balance(plant: Plant, store: Store, boiler: str, quarter: Millis) -> Millis:
    steps = store.results.read(boiler, plant.calendar.floor(quarter), quarter + QUARTER, ["efficiency"])
    balanced = steps["time"][np.isfinite(steps["efficiency"])]
    return int(balanced[-1]) + plant.step if len(balanced) else quarter + QUARTER
