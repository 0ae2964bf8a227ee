"""How clean a surface is, day by day, with the effect of load taken out; and when cleaning it pays."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.series import Floats

CLEAN = 97.0  # %; thermometers alone move the figure by this much
_WEEK = 3  # days on each side
_DOUBT = 0.01  # in (ln flow)² summed over rows: where the load has varied less, the formula's trend stands
_STEADY_DAYS = 3


def at_usual_load(day: NDArray[np.intp], flow: Floats, ratio: Floats) -> Floats:
    """Each day's median of measured over expected conductance, restated at the median gas flow.

    `day` counts from 0 without gaps. The formula behind "expected" never follows load exactly. What it misses is
    learnt from the swings within each day, in which fouling has no time to change, so a season of high load is
    not mistaken for dirt, nor dirt for load.

    ln ratio = the day's level + b1·x + b2·x², with x = ln(flow/median flow), by ridge regression. Flow and ratio must
    be positive, in any unit. Source: our own.
    """
    load, level = np.log(flow / np.median(flow)), np.log(ratio)

    def within_day(values: Floats) -> Floats:
        return values - (np.bincount(day, values) / np.bincount(day))[day]

    def weekly(values: Floats) -> Floats:
        return np.convolve(np.bincount(day, values), np.ones(2 * _WEEK + 1))[_WEEK:-_WEEK]

    shape = np.column_stack([load, load**2])
    swings = np.column_stack([within_day(column) for column in shape.T])
    level = level - shape @ np.linalg.solve(swings.T @ swings + _DOUBT * np.eye(2), swings.T @ within_day(level))
    # A deposit changes how the surface follows load, so the slope is learnt again week by week.
    slope = weekly(swings[:, 0] * within_day(level)) / (weekly(swings[:, 0] ** 2) + _DOUBT)
    level = level - slope[day] * load
    return np.exp([np.median(one) for one in np.split(level, np.flatnonzero(np.diff(day)) + 1)])


def best_level(daily: Floats) -> float:
    """The highest level held for three days, which one odd day can't set."""
    windows = np.lib.stride_tricks.sliding_window_view(daily, min(_STEADY_DAYS, len(daily)))
    return float(np.median(windows, axis=1).max())


class Cleaning(NamedTuple):
    payback_days: float
    days_to_wait: float  # 0: now


def cleaning_time(days: Floats, loss: Floats, cost: float) -> Cleaning:
    """From the loss a day on each day since the surface was last clean, with `days` counted from then.

    A cycle costs least per day when it ends on the day that the loss reaches the cycle's own mean cost, the
    cleaning included. For a loss that grows evenly, that is after √(2·cost/growth) days.

    Payback is cost/latest loss. The cost is money, and the loss money a day, above 0 on the last day. Source: our own.

    >>> days = np.arange(1.0, 11)
    >>> [float(one) for one in cleaning_time(days, 2 * days, 400)]  # 400/20, and √(2·400/2) less the 10 days gone
    [20.0, 10.0]
    """
    age, latest = days[-1], loss[-1]
    lost = np.trapezoid(np.append(0, loss), np.append(0, days))
    payback = cost / latest
    # The second test is for a loss that came all at once, which the first would let run for ever.
    if latest * age >= cost + lost or lost >= cost:
        return Cleaning(payback, 0.0)
    return Cleaning(payback, float(max(min(np.sqrt(2 * cost * age / latest) - age, (cost - lost) / latest), 0)))
