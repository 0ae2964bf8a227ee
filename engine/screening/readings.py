"""Checks on one sensor's own readings: dead codes, range and calibration."""

import numpy as np

from engine.screening.flags import Flag, Flagged, Flags, is_good
from engine.screening.rules import Rules
from engine.series import MINUTE, Floats, Mask, Millis, Series, Times

_PURGE_TIME = 5 * MINUTE  # an analyser takes this long at most to go from flue gas to air or back
_PURGE_EXCESS = 1.0  # % O2 over the nearby readings
_HUGE = 1e100  # so that no scale makes it overflow


def flag_codes(raw: Floats, rules: Rules) -> Flags:
    flags = np.zeros(len(raw), np.uint8)
    flags[np.isin(raw, rules.dead_values)] = Flag.DEAD
    flags[~np.isfinite(raw)] = Flag.MARKED_BAD
    return flags


def flag_range(values: Floats, flags: Flags, rules: Rules) -> None:
    flags[is_good(flags) & ((values < rules.low) | (values > rules.high))] = Flag.OUT_OF_RANGE


def _plainly_sound(raw: Floats, rules: Rules) -> bool:
    """Most readings are shown to be by their two extremes alone."""
    if not len(raw):
        return True
    lowest, highest = float(raw[raw.argmin()]), float(raw[raw.argmax()])  # NaN, if any is
    in_range = (
        abs(end) < _HUGE and rules.low <= end * rules.scale + rules.offset <= rules.high for end in (lowest, highest)
    )
    return all(in_range) and not [code for code in rules.dead_values if lowest <= code <= highest]


def flag_readings(raw: Series, rules: Rules) -> Flagged:
    if _plainly_sound(raw.values, rules):
        values, flags = raw.values * rules.scale + rules.offset, np.zeros(len(raw.values), np.uint8)
    else:
        values, flags = np.clip(raw.values, -_HUGE, _HUGE) * rules.scale + rules.offset, flag_codes(raw.values, rules)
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
