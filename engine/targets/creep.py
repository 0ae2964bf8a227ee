"""Finding a slow rise in a daily figure, and the fuel that it has cost."""

from typing import NamedTuple

import numpy as np

from engine.balance.boiler import Boiler
from engine.balance.losses import Conditions, fired_losses
from engine.combustion.fuel import Fuel
from engine.series import Floats

LEAST_DAYS = 7  # with readings
_LEAST_RISING_DAYS = 4  # anything quicker is a step: a damper moved, or a thermometer replaced
_LEAST_SIGNAL_TO_NOISE = 4.0
_SIDE = 3  # days on each side of a fall


class Creep(NamedTuple):
    """Level at `base` until `start`, rising evenly by `rise` until `end`, and level again."""

    start: float  # in days, as they were given
    end: float
    base: float
    rise: float
    level_from: float  # the first day that counted

    @property
    def rate(self) -> float:
        return self.rise / (self.end - self.start)

    def above_base(self, days: Floats) -> Floats:
        return self.rate * (np.clip(days, self.start, self.end) - self.start)


def find_creep(days: Floats, values: Floats, least_rise: float) -> Creep | None:
    """The ramp that fits a daily figure best, or None if it is too small, too quick or lost in the scatter.

    value = base + rise·clip((day − start)/(end − start), 0, 1), by least squares over every pair of half days, in the
    values' own unit. Only what has happened since the last sudden fall counts, since that was a cleaning or a repair,
    and that must be 7 days or more. Source: our own.

    >>> flue = np.array([140.0, 140, 140, 142, 144, 146, 148, 150, 150, 150])
    >>> [round(one) for one in find_creep(np.arange(10.0), flue, least_rise=5)]
    [2, 7, 140, 10, 0]
    """
    first = _after_last_fall(values, least_rise)
    days, values = days[first:], values[first:]
    if len(days) < LEAST_DAYS:
        return None
    corners = np.interp(np.arange(2 * len(days) - 1) / 2, np.arange(len(days)), days)  # on the days, and between them
    starts, ends = np.triu_indices(len(corners), 1)
    # A ramp is the difference of two hinges, so the sums for every ramp follow from those for the hinges.
    hinges = np.maximum(days - corners[:, None], 0)
    hinges -= hinges.mean(axis=1, keepdims=True)
    products, with_values = hinges @ hinges.T, hinges @ values
    covariance = with_values[starts] - with_values[ends]
    rates = covariance / (products[starts, starts] - 2 * products[starts, ends] + products[ends, ends])
    best = int(np.argmax(rates * covariance))
    start, end = float(corners[starts[best]]), float(corners[ends[best]])
    risen = rates[best] * (np.clip(days, start, end) - start)
    rise, base, noise = float(risen[-1]), float(np.mean(values - risen)), float(np.std(values - risen))
    if rise < max(least_rise, _LEAST_SIGNAL_TO_NOISE * noise) or ends[best] - starts[best] < 2 * _LEAST_RISING_DAYS:
        return None
    return Creep(start, end, base, rise, float(days[0]))


def _after_last_fall(values: Floats, least: float) -> int:
    if len(values) <= _SIDE:
        return 0
    # For each day after the first few: the best of the days just before, and the worst of it and those just after.
    before = np.lib.stride_tricks.sliding_window_view(values[:-1], _SIDE).min(axis=1)
    after = np.lib.stride_tricks.sliding_window_view(np.pad(values[_SIDE:], (0, _SIDE - 1), "edge"), _SIDE).max(axis=1)
    falls = np.flatnonzero(before - after >= least)
    return int(falls[-1]) + _SIDE if len(falls) else 0


def avoidable_share(boiler: Boiler, fuel: Fuel, now: Conditions, sound: Conditions) -> Floats:
    """The share of the fuel that the same heat would not have needed under sound conditions.

    1 − η·Qp/(η_sound·Qp_sound), wherever the balance holds. Source: the heat balance, B = 100·Q/(η·Qp), run twice.
    """
    actual, possible = fired_losses(boiler, fuel, now), fired_losses(boiler, fuel, sound)
    return 1 - actual.efficiency * actual.available / (possible.efficiency * possible.available)
