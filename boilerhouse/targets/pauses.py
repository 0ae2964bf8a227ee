"""A cycling burner's starts, and what its pauses cost."""

from typing import NamedTuple

import numpy as np

from engine.series import Millis, divisor
from engine.targets.totals import Part
from ingest.columns import floats_of, take
from ingest.store import Store

_SUMS = ("hours_cycling", "starts", "cycling_loss_mwh", "cost", "fuel_priced_mwh")


class Pauses(NamedTuple):
    hours: float  # of cycling
    starts: float
    lost: Part


def pauses_in(store: Store, boiler: str, start: Millis, end: Millis) -> Pauses | None:
    """None if it did not cycle. The fuel is priced like that which it burnt meanwhile."""
    sums = store.sums.read(boiler, start, end, _SUMS)
    cycling = floats_of(take(sums, sums["hours_cycling"] > 0), _SUMS)
    hours, starts, lost, cost, priced = (np.nansum(cycling[name]) for name in _SUMS)
    if not hours:
        return None
    part = Part.of_fuel(float(lost), float(lost and lost * cost / divisor(priced)))
    return Pauses(float(hours), float(starts), part)
