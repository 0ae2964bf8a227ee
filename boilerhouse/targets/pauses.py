"""A cycling burner's starts, what its pauses cost, and why it has no target."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from boilerhouse.targets.maps import Target
from engine.messages import msg
from engine.series import Millis, divisor
from engine.targets.totals import Part
from ingest.columns import floats_of, take
from ingest.store import Store
from ingest.store.filters import fit_for_cycling

NO_TARGET_WHILE_CYCLING = msg(
    "A burner that goes on and off fires at its own rate, so that time has no target, and no map is learned from it."
)
_RUNNING = ("hours_ok", "hours_estimated", "hours_no_data")
_SUMS = ("hours_cycling", "starts", "cycling_loss_mwh", "cost", "fuel_priced_mwh")


class Pauses(NamedTuple):
    hours: float  # of cycling
    starts: float
    lost: Part

    def per_hour(self) -> "Pauses":
        return Pauses(1.0, self.starts / self.hours, self.lost.over(self.hours))


def pauses_in(store: Store, boiler: str, start: Millis, end: Millis) -> Pauses | None:
    """None if it did not cycle. The fuel is priced like that which it burnt meanwhile."""
    sums = store.sums.read(boiler, start, end, _SUMS)
    cycling = floats_of(take(sums, fit_for_cycling(sums)), _SUMS)
    hours, starts, lost, cost, priced = (np.nansum(cycling[name]) for name in _SUMS)
    if not hours:
        return None
    part = Part.of_fuel(float(lost), float(lost and lost * cost / divisor(priced)))
    return Pauses(float(hours), float(starts), part)


def explained(target: Target, store: Store, boiler: str, start: Millis, end: Millis) -> Target:
    """A boiler with no map that cycled for most of its running in a span is promised none."""
    if target.points:
        return target
    sums = store.sums.read(boiler, start, end, ["hours_cycling", *_RUNNING], skip_damaged=True)
    cycles = np.nansum(sums["hours_cycling"]) > np.nansum([sums[name] for name in _RUNNING]) / 2
    return replace(target, origin=NO_TARGET_WHILE_CYCLING) if cycles else target
