"""Checks on one sensor's own readings: dead codes, range and calibration."""

import math

import numpy as np

from engine.screening.flags import Flag, Flagged, Flags, is_good
from engine.screening.rules import Rules
from engine.series import MINUTE, Floats, Mask, Millis, Series, Times

_PURGE_TIME = 5 * MINUTE  # an analyser takes this long at most to go from flue gas to air or back
_PURGE_EXCESS = 1.0  # % O2 over the nearby readings


def flag_codes(raw: Floats, rules: Rules) -> Flags:
    flags = np.zeros(len(raw), np.uint8)
    lowest, highest = _extremes(raw)
    for code in rules.dead_values:
        if not (code < lowest or code > highest):
            flags[raw == code] = Flag.DEAD
    if not math.isfinite(highest - lowest):
        flags[~np.isfinite(raw)] = Flag.MARKED_BAD
    return flags


def _extremes(values: Floats) -> tuple[float, float]:
    """NaN if any value is. They show most readings to be sound at a glance."""
    return float(np.minimum.reduce(values, initial=np.inf)), float(np.maximum.reduce(values, initial=-np.inf))


def flag_range(values: Floats, flags: Flags, rules: Rules) -> None:
    if np.count_nonzero(outside := (values < rules.low) | (values > rules.high)):
        flags[outside & is_good(flags)] = Flag.OUT_OF_RANGE


def flag_readings(raw: Series, rules: Rules) -> Flagged:
    flags = flag_codes(raw.values, rules)
    values = np.maximum(np.minimum(raw.values, 1e100), -1e100) * rules.scale + rules.offset
    flag_range(values, flags, rules)
    if rules.above is not None:
        values = (values > rules.above).astype(float)
    if rules.air_above is not None:
        flags[_sampling_air(raw.times, values, is_good(flags), rules.air_above, rules.step)] = Flag.CALIBRATING
    return Flagged(raw.times, values, flags)


def _sampling_air(times: Times, o2: Floats, good: Mask, air_above: float, step: Millis) -> Mask:
    """Readings of air, and the ones on the way there and back."""
    air = good & (o2 > air_above)
    if not np.count_nonzero(air):
        return air
    air_times, purge = times[air], max(_PURGE_TIME, step)  # an hourly mean beside air has some air in it
    near = np.searchsorted(air_times, times + purge, "right") > np.searchsorted(air_times, times - purge)
    slopes = np.flatnonzero(good & ~air & near)
    if len(slopes):
        around = (times[slopes] - 2 * purge, times[slopes] + 2 * purge)
        lowest = extreme_between(np.fmin, Series(times[good], o2[good]), *around)
        air[slopes] = o2[slopes] > lowest + _PURGE_EXCESS
    return air


def extreme_between(extreme: np.ufunc, series: Series, starts: Times, ends: Times) -> Floats:
    """np.fmin or np.fmax of the readings in each span, both ends included; NaN where there are none."""
    first, after = np.searchsorted(series.times, starts), np.searchsorted(series.times, ends, "right")
    found = extreme.reduceat(np.append(series.values, np.nan), np.column_stack([first, after]).ravel())[::2]
    return np.where(after > first, found, np.nan)
