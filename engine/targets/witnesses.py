"""Whether anything but the O2 probe itself says that there is air to spare.

A probe that drifts, or that air leaks into, reads high while the flame has less air than it shows. The margins here
are our own, and O2 is on the probe's basis throughout.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine.balance.boiler import Boiler
from engine.balance.losses import as_fired, fired_losses
from engine.combustion.fuel import Fuel
from engine.combustion.products import alpha_from_o2, alpha_from_ro2, o2_reading
from engine.series import DAY, EVER, Floats, Mask, Millis, Times, Values
from engine.signals import Signals
from engine.targets.gaps import firing, shown_o2

OVER_THE_MAP = 0.5  # points of O2 that call for advice
AGREE_WITHIN = 0.5  # points; two analysers good to 0.3 each differ by up to 0.42
CO_MARGIN = 1.0  # points of O2 to keep from where CO passed its limit
STIRRED_MARGIN = 0.5  # and from where it was no longer calm
TEST_HOLDS = 7 * DAY
LEAST_STEPS = 3  # that an excess must show in
_BAND = 10.0  # % of the rating


class Rises(NamedTuple):
    """Where CO passed its limit, each from the time at which that was known."""

    time: Times
    load: Floats
    o2: Floats


def lasting_excess(excess: Floats) -> float:
    """The least of its means over each third of some steps, so that a blip, such as a purge, is no excess.

    >>> lasting_excess(np.array([0.1, 0.3, 4, 4, 1, 1])), lasting_excess(np.array([4, np.nan, 4]))
    (0.2, nan)
    """
    known = excess[~np.isnan(excess)]
    if len(known) < LEAST_STEPS:
        return np.nan
    return min(float(part.mean()) for part in np.array_split(known, LEAST_STEPS))


def o2_floor(
    rises: Rises, mapped: Floats, resets: Sequence[Millis], at: Rises, target: Floats, margin: float = CO_MARGIN
) -> Floats:
    """The least O2 that may be advised at each row of `at`; NaN where CO has not risen since the last reset.

    It is `margin` over the O2 at which CO rose, at that load, the next band up and any lower one. At every load it is
    also as far over the map (`target`) as that was over its own (`mapped`), since a probe's error goes along.

    >>> rose = Rises(np.array([5]), np.array([50.0]), np.array([4.5]))
    >>> at = Rises(np.array([1, 6, 6, 9]), np.array([50.0, 55, 90, 50]), np.zeros(4))
    >>> o2_floor(rose, np.array([4.0]), [8], at, np.array([4, 3.8, 2.5, 4])).tolist()
    [nan, 5.5, 4.0, nan]
    """
    floor, starts = np.full(len(at.time), np.nan), np.array([EVER, *resets], np.int64)
    since = starts[starts.searchsorted(at.time, "right") - 1]
    seen, bands = rises.time.searchsorted(at.time, "right"), np.nan_to_num(at.load) // _BAND

    def highest(values: Floats, counts: Mask, rows: Mask) -> Floats:
        so_far = np.fmax.accumulate(np.concatenate([[np.nan], np.where(counts, values, np.nan)]))
        return np.asarray(so_far[seen[rows]])

    for start, band in set(zip(since.tolist(), bands.tolist(), strict=True)):
        rows, standing = (since == start) & (bands == band), rises.time > start
        as_it_was = highest(rises.o2, standing & (rises.load // _BAND >= band - 1), rows)
        floor[rows] = np.fmax(as_it_was, target[rows] + highest(rises.o2 - mapped, standing, rows))
    return floor + margin


def calm_up_to(limit: float, complete: float) -> float:
    """CO climbs steeply, so at half of its limit there is already no air to spare."""
    return min(max(limit / 2, complete), limit)


def co_is_calm(highest: Values, limit: float, complete: float) -> Mask:
    """False where it is unknown."""
    return np.asarray(highest <= calm_up_to(limit, complete))


def vouched_by_test(time: Millis, excess_then: float, times: Times, excess: Floats) -> Mask:
    """Rows that a test which confirmed the probe speaks for, given O2 over the map then and in each row.

    It speaks for the excess that it saw: until O2 is back on the map, not for more than it saw, and for a week.

    >>> vouched_by_test(2, 1.5, np.arange(1, 7), np.array([1.5, 1.5, 3, 1, 0.2, 1.5])).tolist()
    [False, True, False, True, False, False]
    """
    after = (times >= time) & (times <= time + TEST_HOLDS)
    ended = np.logical_or.accumulate(after & (excess <= OVER_THE_MAP))
    return np.asarray(after & ~ended & (excess <= excess_then + AGREE_WITHIN))


def as_the_probe_reads(boiler: Boiler, fuel: Fuel, dry_o2: float) -> float:
    """A portable analyser dries its sample, and a probe in the duct may not."""
    return float(o2_reading(fuel, alpha_from_o2(fuel, dry_o2), True)) if "o2" in boiler.wet_signals else dry_o2


def second_opinion(boiler: Boiler, fuel: Fuel, name: str, readings: Floats) -> Floats:
    """What the probe should read, going by `ro2`, or by `flue_o2` less the air that is set to leak in between."""
    fuel, wet = as_fired(boiler, fuel), name in boiler.wet_signals
    if name == "ro2":
        alpha = alpha_from_ro2(fuel, readings, wet)
    else:
        alpha = alpha_from_o2(fuel, readings, wet) - boiler.air_leakage
    return o2_reading(fuel, alpha, "o2" in boiler.wet_signals)


def points_of_error(boiler: Boiler, fuel: Fuel, signals: Signals, load: Floats, error: Floats) -> Floats:
    """|η(O2 − error) − η(O2)|: how far a probe's error puts the efficiency out. Source: the heat balance."""
    o2 = shown_o2(boiler, fuel, signals, firing(boiler, fuel, signals, load)[1])
    shown, true = (
        fired_losses(boiler, *firing(boiler, fuel, {**signals, "o2": reading}, load)).efficiency
        for reading in (o2, np.maximum(o2 - error, 0))
    )
    return np.abs(true - shown)
