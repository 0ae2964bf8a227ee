"""Sensors that have stuck, told apart from coarse loggers on steady signals."""

from collections.abc import Mapping, Sequence

import numpy as np

from engine.screening.flags import Flag, Flagged
from engine.screening.readings import extreme_between
from engine.screening.rules import FROZEN_READINGS, LOAD_WITNESSES, Rules
from engine.series import HOUR, MINUTE, Floats, Mask, Series, Times

_OUTPUT_THERMOMETERS = ("water_in_temp", "water_out_temp")  # under control, but the output is their difference
# Fewer readings than this repeat by chance, as in a log kept by hand, so they must also last this long.
_MANY_READINGS, _LONG_FOR_FEW = 12, 4 * HOUR - 10 * MINUTE
_LOAD_MOVED = 0.5  # of a witness's spike threshold


def flag_frozen(sensors: Mapping[str, Sequence[Flagged]], rules: Mapping[str, Rules]) -> None:
    """Sets the flags in place, for all of a boiler's sensors by signal name."""
    good = {name: [np.flatnonzero(one.flags == Flag.GOOD) for one in twins] for name, twins in sensors.items()}

    def load_moved(name: str, starts: Times, ends: Times) -> Mask:
        moved = np.zeros(len(starts), bool)
        for witness in (one for one in LOAD_WITNESSES if one != name and one in sensors):
            for readings, index in zip(sensors[witness], good[witness], strict=True):
                series = Series(readings.times[index], readings.values[index])
                swing = extreme_between(np.fmax, series, starts, ends) - extreme_between(np.fmin, series, starts, ends)
                moved |= swing > _LOAD_MOVED * (rules[witness].spike or np.inf)
        return moved

    for name, own in ((name, own) for name, own in rules.items() if own.frozen_after):
        for readings, index in zip(sensors[name], good[name], strict=True):
            if np.count_nonzero(np.diff(readings.values[index]) == 0) < FROZEN_READINGS - 1:
                continue
            at, starts, ends = _standing_still(Series(readings.times[index], readings.values[index]), own)
            values = readings.values[index[at]]
            raw = (values - own.offset) / own.scale
            frozen = values > (-np.inf if own.idle_below is None else own.idle_below)
            whole = _is_round(raw) & (np.abs(raw - np.round(raw)) < 1e-6)
            if name in _OUTPUT_THERMOMETERS:
                excused, coarse = whole & own.regulated, _is_round(raw) & own.regulated
            else:
                excused, coarse = _is_round(raw) & own.regulated, whole & (own.air_above is None)
            frozen &= ~excused
            coarse &= frozen
            frozen[coarse] = load_moved(name, starts[coarse], ends[coarse])
            readings.flags[index[at[frozen]]] = Flag.FROZEN


def _standing_still(series: Series, rules: Rules) -> tuple[Times, Times, Times]:
    """Readings in a long enough run of one value, and the run's ends as far as the rules' window shows them."""
    times, values = series
    changes = np.flatnonzero(np.diff(values, prepend=np.nan, append=np.nan) != 0)
    lengths = np.diff(changes)
    at = np.flatnonzero(np.repeat(lengths >= FROZEN_READINGS, lengths))
    run = np.searchsorted(changes, at, "right")
    first = np.maximum(changes[run - 1], np.searchsorted(times, times[at] - rules.window))
    last = np.minimum(changes[run], np.searchsorted(times, times[at] + rules.window, "right")) - 1
    count, lasted = last - first + 1, times[last] - times[first]
    long = (count >= FROZEN_READINGS) & (lasted >= (rules.frozen_after or 0))
    long &= (count >= _MANY_READINGS) | (lasted >= _LONG_FOR_FEW)
    return at[long], times[first[long]], times[last[long]]


def _is_round(raw: Floats) -> Mask:
    """Three significant digits or fewer: a coarse logger on a steady signal repeats such a figure for hours."""
    size = np.abs(np.where(np.abs(raw) < 1e-9, 1.0, raw))
    scaled = size / 10 ** (np.floor(np.log10(size)) - 2)
    return np.abs(scaled - np.round(scaled)) < 1e-3
