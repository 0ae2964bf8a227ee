"""A record's losses carried to a year."""

from collections.abc import Sequence

import numpy as np

from engine.series import Floats

YEAR_HOURS = 8766.0
_MONTH_HOURS = 24 * np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_LEAST_MONTH_HOURS = 7 * 24  # less does not stand for its month
LOW_LOAD = 10.0  # % of the rating
_LEAST_DAYS = 7


def year_weights(months: Sequence[int], hours: Floats) -> tuple[Floats, bool]:
    """Factors w such that Σ w·x is a year's worth of the amounts x, and whether the seasons were all seen.

    Each amount was gathered over `hours` of readings in a month of the year, from 1 to 12. With a week or more of every
    month, w = that month's hours / all hours read in it, so that a second winter does not count twice. Otherwise
    w = 8766 h / all hours read.

    >>> year_weights([1], np.array([24.0]))
    (array([365.25]), False)
    """
    index = np.asarray(months, int) - 1
    seen = np.bincount(index, hours, 12)
    if (seen >= _LEAST_MONTH_HOURS).all():
        return (_MONTH_HOURS / seen)[index], True
    return np.full(len(index), YEAR_HOURS / seen.sum() if seen.any() else 0.0), False


def low_load_excess(load: Floats, heat: Floats, fuel: Floats) -> Floats:
    """For each day under a tenth of the rating, F − Q·ΣF/ΣQ, with the sums over the other days. Elsewhere it is 0.

    It is the fuel beyond what the same heat takes at higher loads, in the unit of `fuel`. It needs a week of each kind.
    """
    known = (heat > 0) & (fuel > 0)
    low, high = known & (load < LOW_LOAD), known & (load >= LOW_LOAD)
    if min(low.sum(), high.sum()) < _LEAST_DAYS:
        return np.zeros(len(load))
    return np.where(low, fuel - heat * fuel[high].sum() / heat[high].sum(), 0.0)
