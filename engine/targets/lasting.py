"""Whether a figure has been too high for days, not by the season's doing, and still is."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from engine.series import DAY, Floats, Millis, Times
from engine.targets.creep import Creep, find_creep
from engine.targets.learning import BAND
from engine.targets.response import Slope

LEAST_CREEP, LEAST_OVER = 3.0, 5.0  # K of flue temperature; less is within what a thermometer and a map can tell
RECENT = DAY  # evidence older than this can't say that nothing has been cleaned since
_LEAST_QUARTERS = 16  # for a day to count
_LEAST_DAYS, _WITHIN_DAYS = 3, 14
_LATEST_QUARTERS, _LEAST_LATEST = 24, 4
_LEAST_IN_BAND = 8  # quarters
_LEAST_CONFIRMED = 2 / 3  # of the least creep; the last days of a rise are on average short of its top


class Trail(NamedTuple):
    """Quarters of an hour in which a figure was known."""

    times: Times
    over: Floats  # its target
    load: Floats
    departures: Mapping[str, Floats]  # from the map's conditions, which the target has allowed for


class Fouling(NamedTuple):
    since: Millis
    clean: float  # K over the target that the boiler showed when it was clean
    holds_above: float
    crept: bool  # or else it has stood over its map


def daily(times: Times, values: Floats) -> tuple[Floats, Floats]:
    """The median time, in days, and the median value of each UTC day that has enough quarters."""
    _, firsts, counts = np.unique(times // DAY, return_index=True, return_counts=True)
    ordered, enough = values[np.lexsort((values, times // DAY))], counts >= _LEAST_QUARTERS
    lower, upper = (firsts + (counts - 1) // 2)[enough], (firsts + counts // 2)[enough]
    return (times[lower] + times[upper]) / 2 / DAY, (ordered[lower] + ordered[upper]) / 2


def lasting_creep(trail: Trail, slopes: Mapping[str, Slope], least: float) -> Creep | None:
    """A creep that is still there between like loads, with every slope at its least favourable.

    Load and water follow the weather, so a map or a slope that is a little wrong would make a creep of a season.
    """
    days, values = daily(trail.times, trail.over)
    creep = find_creep(days, values, least)
    if creep is None:
        return None
    day, bands = trail.times // DAY, np.round(trail.load / BAND)
    first = np.searchsorted(days, creep.level_from)
    before = (day >= np.floor(days[first])) & (day <= max(creep.start, days[first + _LEAST_DAYS - 1]))
    after = day >= np.floor(min(creep.end, days[-_LEAST_DAYS]))
    rises, weights = [], []
    for band in np.unique(bands[after]):
        then, now = before & (bands == band), after & (bands == band)
        if (count := min(then.sum(), now.sum())) >= _LEAST_IN_BAND:
            moved = {name: one[now].mean() - one[then].mean() for name, one in trail.departures.items()}
            rises.append(np.median(trail.over[now]) - np.median(trail.over[then]) - _doubt(slopes, moved))
            weights.append(count)
    return creep if rises and np.average(rises, weights=weights) >= _LEAST_CONFIRMED * least else None


def _doubt(slopes: Mapping[str, Slope], departures: Mapping[str, Floats]) -> Floats:
    return np.asarray(sum(slopes[name].doubt(values) for name, values in departures.items() if name in slopes))


def crept(creep: Creep) -> Fouling:
    """It holds until two thirds of the rise are gone."""
    return Fouling(round(creep.start * DAY), creep.base, creep.base + max(creep.rise / 3, LEAST_CREEP / 2), True)


def fouling(trail: Trail, slopes: Mapping[str, Slope], end: Millis) -> Fouling | None:
    """From whole days: the last three stood 5 K over the target beyond doubt, or the flue gas has crept up."""
    days, sure = daily(trail.times, trail.over - _doubt(slopes, trail.departures))
    run = int(np.argmin(np.append(sure[::-1] >= LEAST_OVER, False)))
    if run >= _LEAST_DAYS and days[-_LEAST_DAYS] >= end / DAY - _WITHIN_DAYS:
        return Fouling(int(days[-run]) * DAY, 0.0, LEAST_OVER / 2, False)
    creep = lasting_creep(trail, slopes, LEAST_CREEP)
    return crept(creep) if creep else None


def still_over(found: Fouling, times: Times, over: Floats, now: Millis) -> float | None:
    """K over the clean level in the last six hours of firing. None if that is too little, or is not known."""
    latest = over[times >= now - RECENT][-_LATEST_QUARTERS:]
    if len(latest) < _LEAST_LATEST or (level := float(np.median(latest))) < found.holds_above:
        return None
    return level - found.clean
