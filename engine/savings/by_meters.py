"""A saving by the fuel meter: the line of daily fuel on heat before an action, against the days after it.

Source: after IPMVP option B. The allowance for the plant's wander and the floor are our own.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from engine.fuel_line import fit_line, terms
from engine.series import Floats, Mask

LEAST_DAYS_BEFORE, LEAST_DAYS_AFTER = 30, 7
FLOOR = 0.005  # of the fuel
_WINDOWS, _EVERY, _LEAST_COMPARISONS = (90, 30), 5, 6  # days, days, and for the longer window to be used
_LEAST_SWING, _MATTERS = 1.0, 2.0  # K, and standard errors


class Days(NamedTuple):
    """In order of time. Heat and fuel are in one unit of energy."""

    heat: Floats
    fuel: Floats
    water: Floats  # °C at the inlet; NaN if there is no reading

    def take(self, which: Mask | slice) -> "Days":
        return Days(*(column[which] for column in self))


class Comparison(NamedTuple):
    """Amounts are over the judged days."""

    judged: Mask  # of the days after
    expected: float  # the fuel by the line
    saved: float
    chance: float  # 95 % half-width from the scatter alone

    def band(self, wander: float) -> float:
        """The widest of chance, twice the wander (a share; NaN if unknown) and 0.5 % of the fuel.

        >>> [Comparison(np.ones(9, bool), 1000.0, 30.0, 2.0).band(wander) for wander in (math.nan, 0.03)]
        [5.0, 60.0]
        """
        return max(self.chance, float(np.fmax(2 * wander, FLOOR)) * self.expected)


def compare(before: Days, after: Days) -> Comparison | None:
    """None with under 30 days before, or under 7 after that lie within their range of heat and water temperature.

    saved = Σ(x·b − fuel), and chance = t(n′ − p)·s·√((gᵀ(XᵀX)⁻¹g + m)·n/n′), with n′ = n(1 − ρ)/(1 + ρ). X holds the n
    days before in p columns, b is their fit, s their scatter and ρ its correlation from one day to the next, taken as
    0 or more. g holds the column sums of the m judged days.
    """
    if len(before.heat) < LEAST_DAYS_BEFORE or not np.ptp(before.heat):
        return None
    judged = _within(after.heat, before.heat)
    if by_water := _water_matters(before):
        before = before.take(~np.isnan(before.water))
        judged = _within(after.heat, before.heat) & _within(after.water, before.water)
    if judged.sum() < LEAST_DAYS_AFTER:
        return None
    after = after.take(judged)
    line = fit_line(before.heat, before.fuel, before.water if by_water else None)
    sums = terms(after.heat, after.water if by_water else None).sum(axis=0)
    left, n, p = line.left, len(line.left), len(line.factors)
    rho = max(float(left[1:] @ left[:-1]) / (float(left @ left) or 1.0), 0.0)
    independent = max(n * (1 - rho) / (1 + rho), p + 1)
    variance = line.scatter**2 * (sums @ line.spread @ sums + len(after.heat)) * n / independent
    expected = float(sums @ line.factors)
    chance = float(stdtrit(independent - p, 0.975)) * math.sqrt(variance)
    return Comparison(judged, expected, expected - float(after.fuel.sum()), chance)


def wander(histories: Iterable[Days]) -> float:
    """The root mean square of the "savings" at dates when nothing was done, as a share of the fuel.

    No history may hold an action. 90 days are set against the 90 before, at every fifth day; where that gives under
    six comparisons, 30 against 30. NaN if there are none.
    """
    shares: list[float] = []
    histories = list(histories)
    for window in _WINDOWS:
        found = (
            compare(days.take(slice(at - window, at)), days.take(slice(at, at + window)))
            for days in histories
            for at in range(len(days.heat) - window, window - 1, -_EVERY)
        )
        shares = [one.saved / one.expected for one in found if one and one.expected > 0]
        if len(shares) >= _LEAST_COMPARISONS:
            break
    return math.sqrt(np.mean(np.square(shares))) if shares else math.nan


def _within(values: Floats, seen: Floats) -> Mask:
    return (values >= seen.min()) & (values <= seen.max())


def _water_matters(days: Days) -> bool:
    """Warmer water can only cost fuel, so a slope the other way is the season's and not the water's."""
    days = days.take(~np.isnan(days.water))
    if len(days.heat) < LEAST_DAYS_BEFORE or days.water.std() < _LEAST_SWING:
        return False
    line = fit_line(days.heat, days.fuel, days.water)
    return bool(line.factors[2] > _MATTERS * line.scatter * math.sqrt(line.spread[2, 2]))
