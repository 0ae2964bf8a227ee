"""How far a header's demand may rise before one more boiler gives steam, at each time of day.

Source: our own rule. It holds for a demand that goes on as in the weeks that it was learned from.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from engine.series import Floats

QUARTERS_A_DAY = 96
_RARELY_PASSED = 99.9  # percentile
_IN_NORMAL_SCATTER = 3.09  # standard deviations for that percentile, which a few days are too short to show
_WIDTHS = (np.inf, 16, 8, 4, 2)  # quarters either side, over which the usual rise may be averaged
_ABOUT_THIS_TIME = 8  # quarters either side
_FAR_WEIGHT = 1e-9  # so that a time of day that was never seen gets the mean of the others
_CLOCK = np.arange(QUARTERS_A_DAY)
_APART = np.minimum((_CLOCK[:, None] - _CLOCK) % QUARTERS_A_DAY, (_CLOCK - _CLOCK[:, None]) % QUARTERS_A_DAY)


def rises_by_time_of_day(demands: Floats, clock: ArrayLike, steps: int) -> Floats:
    """The rise within `steps` quarters to be ready for, in each quarter of an hour from midnight.

    rise = the usual rise at that time + the excess over it that is passed one time in a thousand, and no less than any
    rise seen within two hours of that time. `demands` are consecutive quarters, and `clock` counts each one's local
    time in quarters since some midnight. Stops and unknown quarters are left out.

    The usual rise is averaged over the width that best foretells each day from the other days, and the excess is over
    what those others foretold. So a pattern that is only chance, or rests on few days, makes the rise no smaller.
    """
    spans = sliding_window_view(demands, steps + 1) if len(demands) > steps else np.zeros((0, steps + 1))
    known = np.flatnonzero((spans > 0).all(axis=1))
    if not len(known):
        return np.zeros(QUARTERS_A_DAY)
    rises = spans[known, 1:].max(axis=1) - spans[known, 0]
    day, quarter = np.divmod(np.asarray(clock)[known], QUARTERS_A_DAY)
    widths = _WIDTHS if np.ptp(day) else _WIDTHS[:1]  # one day shows no pattern
    fits = (_usual(rises, day - day.min(), quarter, width) for width in widths)
    usual, excess = min(fits, key=lambda fit: float(fit[1] @ fit[1]))
    seen = np.zeros(QUARTERS_A_DAY)
    np.maximum.at(seen, quarter, rises)
    seen_near = np.where(_APART <= _ABOUT_THIS_TIME, seen, 0).max(axis=1)
    rare = max(float(np.percentile(excess, _RARELY_PASSED)), _IN_NORMAL_SCATTER * float(excess.std()))
    return np.maximum(usual + rare, seen_near)


def _usual(rises: Floats, day: np.ndarray, quarter: np.ndarray, width: float) -> tuple[Floats, Floats]:
    """The mean rise about each time of day, and each rise less that mean on the other days."""
    weights, days = np.maximum(1 - _APART / width, _FAR_WEIGHT), day.max() + 1
    sums, counts = (
        np.bincount(day * QUARTERS_A_DAY + quarter, values, days * QUARTERS_A_DAY).reshape(days, -1) @ weights
        for values in (rises, None)
    )
    others = 1 - np.eye(days) if days > 1 else np.ones((1, 1))
    foretold = (others @ sums)[day, quarter] / (others @ counts)[day, quarter]
    return sums.sum(axis=0) / counts.sum(axis=0), rises - foretold
