"""Checks on one sensor's own readings: dead codes, range, calibration and standing still."""

import numpy as np

from engine.screening.flags import Flag, Flagged, Flags
from engine.screening.rules import FROZEN_READINGS, Rules
from engine.series import MINUTE, Floats, Mask, Millis, Series, Times

_PURGE_TIME = 5 * MINUTE  # an analyser takes this long at most to go from flue gas to air or back
_PURGE_EXCESS = 1.0  # % O2 over the nearby readings


def flag_codes(raw: Floats, rules: Rules) -> Flags:
    flags = np.zeros(len(raw), np.uint8)
    flags[np.isin(raw, rules.dead_values)] = Flag.DEAD
    flags[~np.isfinite(raw)] = Flag.MARKED_BAD
    return flags


def flag_range(values: Floats, flags: Flags, rules: Rules) -> None:
    flags[(flags == Flag.GOOD) & ((values < rules.low) | (values > rules.high))] = Flag.OUT_OF_RANGE


def flag_readings(raw: Series, rules: Rules) -> Flagged:
    flags = flag_codes(raw.values, rules)
    values = np.clip(raw.values, -1e100, 1e100) * rules.scale + rules.offset
    flag_range(values, flags, rules)
    if rules.above is not None:
        values = (values > rules.above).astype(float)
    if rules.air_above is not None:
        flags[_sampling_air(raw.times, values, flags == Flag.GOOD, rules.air_above, rules.step)] = Flag.CALIBRATING
    if rules.frozen_after:
        good = np.flatnonzero(flags == Flag.GOOD)
        still = good[_standing_still(raw.times[good], raw.values[good], rules)]
        if rules.idle_below is not None:
            still = still[values[still] > rules.idle_below]
        if rules.regulated:
            still = still[~_is_round(raw.values[still])]
        flags[still] = Flag.FROZEN
    return Flagged(raw.times, values, flags)


def _sampling_air(times: Times, o2: Floats, good: Mask, air_above: float, step: Millis) -> Mask:
    """Readings of air, and the ones on the way there and back."""
    air = good & (o2 > air_above)
    if not air.any():
        return air
    air_times, purge = times[air], max(_PURGE_TIME, step)  # an hourly mean beside air has some air in it
    near = np.searchsorted(air_times, times + purge, "right") > np.searchsorted(air_times, times - purge)
    slopes = np.flatnonzero(good & ~air & near)
    if len(slopes):
        spans = np.searchsorted(times, times[slopes, None] + np.array([-2 * purge, 2 * purge + 1]))
        lowest = np.minimum.reduceat(np.append(np.where(good, o2, np.inf), np.inf), spans.ravel())[::2]
        air[slopes] = o2[slopes] > lowest + _PURGE_EXCESS
    return air


def _standing_still(times: Times, values: Floats, rules: Rules) -> Mask:
    """Readings in a long enough run of one value. The run is measured only inside the rules' window."""
    changes = np.flatnonzero(np.diff(values, prepend=np.nan, append=np.nan) != 0)
    lengths = np.diff(changes)
    still = np.repeat(lengths >= FROZEN_READINGS, lengths) if len(values) else np.zeros(0, bool)
    index = np.flatnonzero(still)
    run = np.searchsorted(changes, index, "right")
    first = np.maximum(changes[run - 1], np.searchsorted(times, times[index] - rules.window))
    last = np.minimum(changes[run], np.searchsorted(times, times[index] + rules.window, "right")) - 1
    still[index] = (last - first + 1 >= FROZEN_READINGS) & (times[last] - times[first] >= (rules.frozen_after or 0))
    return still


def _is_round(raw: Floats) -> Mask:
    """Three significant digits or fewer: a coarse logger on a steady signal repeats such a figure for hours."""
    size = np.abs(np.where(raw == 0, 1.0, raw))
    scaled = size / 10 ** (np.floor(np.log10(size)) - 2)
    return np.abs(scaled - np.round(scaled)) < 1e-3
