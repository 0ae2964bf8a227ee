"""A boiler known only by its fuel and output meters: the curve from its line, and drift from that line."""

from typing import NamedTuple

import numpy as np

from engine.fuel_line import fit_line
from engine.series import Floats
from engine.sharing.curve import Curve, Points, systematic_error

LEAST_HOURS = 48.0
LEAST_REFERENCE_DAYS, JUDGED_DAYS = 14, 7
_LEAST_RANGE, _REACH = 0.1, 0.3  # of the rating: of the loads seen, and how far above them the line is carried
_BEND = 4.0  # points of efficiency, 95 %, for a whole rating beyond the loads seen: the flue loss bends the line
_KNOTS = 6
_LEAST_DRIFT = 0.02  # of the fuel; the heat in a gas wanders by about half of this


def curve_from_meters(
    heat_mw: Floats, fuel_mw: Floats, hours: Floats, loads: tuple[float, float], rating_mw: float, meter_error: float
) -> Curve | None:
    """From the means of spells of unbroken running, or None if they are too few or too much alike in load.

    `loads` are the least and greatest that it is known to hold. The covariance is that of the fit, with one spell a day
    taken as independent, plus the meters' error in points, plus our own allowance beyond the loads seen.
    """
    if hours.sum() < LEAST_HOURS or len(hours) < 4 or np.ptp(heat_mw) < _LEAST_RANGE * rating_mw:
        return None
    line, (least, greatest) = fit_line(heat_mw, fuel_mw), loads
    knots = np.geomspace(least, max(greatest, min(greatest + _REACH * rating_mw, rating_mw)), _KNOTS)
    fuel = line.fuel(knots)
    if line.slope <= 0 or fuel[0] <= 0:
        return None
    efficiency, apart = 100 * knots / fuel, knots - heat_mw.mean()
    of_fuel = (2 * line.scatter) ** 2 / (hours.sum() / 24) * (1 + np.outer(apart, apart) / heat_mw.var())
    beyond = _BEND * np.abs(knots - np.clip(knots, heat_mw.min(), heat_mw.max())) / rating_mw
    covariance = of_fuel * np.outer(efficiency / fuel, efficiency / fuel) + np.outer(beyond, beyond)
    order = np.argsort(heat_mw)
    points = Points(heat_mw[order], 100 * (heat_mw / fuel_mw)[order], hours[order])
    return Curve(knots, efficiency, covariance + systematic_error(knots, meter_error), "meters", points)


class Drift(NamedTuple):
    share: float  # of the line's fuel, by which the last days are over it
    excess: Floats  # the fuel over the line on each day since it began, in the unit given
    first: int  # the place of that first day


def find_drift(heat: Floats, fuel: Floats) -> Drift | None:
    """Whether the last of these days, given in time order, have burnt more than the line of the older half.

    Only days within the loads of that half are judged, so that a new season does not pass for a drift. Six of the last
    seven, and the last two, must be over it by 2 % and by twice the scatter of days of like load. The rule is our own.
    """
    count = max(len(heat) // 2, LEAST_REFERENCE_DAYS)
    if len(heat) < count + JUDGED_DAYS or not np.ptp(heat[:count]):
        return None
    line = fit_line(heat[:count], fuel[:count])
    low, high = heat[:count].min(), heat[:count].max()
    judged = count + np.flatnonzero((heat[count:] >= low) & (heat[count:] <= high))
    if len(judged) < JUDGED_DAYS or judged[-JUDGED_DAYS] < len(heat) - 2 * JUDGED_DAYS:
        return None
    expected = line.fuel(heat)
    excess = fuel - expected
    like = np.argsort(np.abs(heat[judged, None] - heat[:count]), axis=1)[:, :LEAST_REFERENCE_DAYS]
    scatter = np.maximum(np.sqrt(np.mean(excess[like] ** 2, axis=1)), line.scatter)
    over = excess[judged] > np.maximum(_LEAST_DRIFT * expected[judged], 2 * scatter)
    if over[-JUDGED_DAYS:].sum() < JUDGED_DAYS - 1 or not over[-2:].all():
        return None
    sound = np.flatnonzero(~over[1:] & ~over[:-1])  # two days running that were not over
    since = judged[sound[-1] + 2 if len(sound) else 0 :]
    last = judged[-JUDGED_DAYS:]
    return Drift(float(np.median(excess[last] / expected[last])), excess[since], int(since[0]))
