"""Sensors that have stuck, told apart from coarse loggers on steady signals.

A long run of equal readings is frozen, unless the signal is at rest or the figure is so round that a healthy
sensor could repeat it. Some round figures are excused only while the other signals show a steady load.
A meter may also stand on a figure while another meter shows that the flow truly stood.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from engine.screening.flags import Flag, Flagged, is_good
from engine.screening.readings import extreme_between
from engine.screening.rules import FROZEN_READINGS, LOAD_MOVED, LOAD_WITNESSES, Rules
from engine.series import HOUR, MINUTE, Floats, Mask, Series, Times

_OUTPUT_THERMOMETERS = ("water_in_temp", "water_out_temp")  # under control, but the output is their difference
# Fewer readings than this repeat by chance, as in a log kept by hand, so they must also last this long.
_MANY_READINGS, _LONG_FOR_FEW = 12, 4 * HOUR - 10 * MINUTE
_ROUND_DIGITS = 3
_METERS = ("steam_flow", "heat_output", "fuel_flow", "gas_flow")
_LOAD_STOOD = 0.02  # of a meter's reading; a figure of three digits can hide little more


class _Sensor:
    """A sensor's good readings, chosen before any is flagged frozen, so that the order of signals can't matter."""

    def __init__(self, name: str, flagged: Flagged, rules: Rules) -> None:
        self.name, self.flagged, self.rules = name, flagged, rules
        self.good = is_good(flagged.flags).nonzero()[0]

    @cached_property
    def series(self) -> Series:
        return Series(self.flagged.times[self.good], self.flagged.values[self.good])

    def repeats_itself(self) -> bool:
        """A quick test that spares most sensors the search for runs."""
        values, more = self.flagged.values, FROZEN_READINGS - 1
        values = values if len(self.good) == len(values) else values[self.good]
        repeats = (values[1:] == values[:-1]).nonzero()[0]
        return len(repeats) >= more and bool(np.count_nonzero(repeats[more - 1 :] - repeats[: 1 - more] == more - 1))


def flag_frozen(sensors: Mapping[str, Sequence[Flagged]], rules: Mapping[str, Rules]) -> None:
    """Sets the flags in place, for all of a boiler's sensors by signal name."""
    every = [_Sensor(name, one, rules[name]) for name, twins in sensors.items() for one in twins]
    vouched: list[tuple[_Sensor, Times]] = []
    stuck: list[_Sensor] = []
    for sensor in every:
        if sensor.rules.frozen_after and sensor.repeats_itself():
            witnesses = [other for other in every if other.name in LOAD_WITNESSES and other.name != sensor.name]
            frozen, steady = _frozen_readings(sensor, witnesses)
            sensor.flagged.flags[sensor.good[frozen]] = Flag.FROZEN
            vouched.append((sensor, sensor.good[steady]))
            stuck += [sensor] if len(frozen) else []
    # Where another sensor has stuck too, it may be the logger that repeats itself, and no meter can vouch for another.
    stuck_at = np.concatenate([[-1], *(one.flagged.times[one.flagged.flags == Flag.FROZEN] for one in stuck)])
    for sensor, at in vouched:
        sensor.flagged.flags[at[np.isin(sensor.flagged.times[at], stuck_at)]] = Flag.FROZEN


def _frozen_readings(sensor: _Sensor, witnesses: Sequence[_Sensor]) -> tuple[Times, Times]:
    """Their positions in the sensor's series, and those of the readings that only another meter clears."""
    at, starts, ends = _standing_still(sensor.series, sensor.rules)
    if not len(at):
        return at, at
    values, idle_below = sensor.series.values[at], sensor.rules.idle_below
    working = values > (-np.inf if idle_below is None else idle_below)
    excused, excused_if_steady = _excuses(sensor.name, values, sensor.rules)
    frozen = working & ~excused
    in_doubt = frozen & excused_if_steady
    frozen[in_doubt] = _load_moved(witnesses, starts[in_doubt], ends[in_doubt])
    steady = np.zeros(len(at), bool)
    if sensor.name in _METERS and not sensor.rules.first_edition:
        logged = values / sensor.rules.scale
        coarse = frozen & (_is_round(logged) | (np.abs(logged - np.round(logged)) < 1e-6))
        steady[coarse] = _flow_stood(witnesses, starts[coarse], ends[coarse])
    return at[frozen & ~steady], at[steady]


def _standing_still(series: Series, rules: Rules) -> tuple[Times, Times, Times]:
    """The positions of the readings in long runs of one value, and for each the times when its run starts and ends."""
    times, values = series
    edges = np.flatnonzero(np.diff(values, prepend=np.nan, append=np.nan) != 0)  # run k is edges[k]:edges[k + 1]
    lengths = np.diff(edges)
    at = np.flatnonzero(np.repeat(lengths >= FROZEN_READINGS, lengths))
    next_run = np.searchsorted(edges, at, "right")

    # A reading sees its run only as far as the window, so that its flag is the same in a pass of any length.
    window_start = np.searchsorted(times, times[at] - rules.window)
    window_end = np.searchsorted(times, times[at] + rules.window, "right")
    first = np.maximum(edges[next_run - 1], window_start)
    last = np.minimum(edges[next_run], window_end) - 1

    count, lasted = last - first + 1, times[last] - times[first]
    beyond_chance = (count >= _MANY_READINGS) | (lasted >= _LONG_FOR_FEW)
    long = (count >= FROZEN_READINGS) & (lasted >= (rules.frozen_after or 0)) & beyond_chance
    return at[long], times[first[long]], times[last[long]]


def _excuses(name: str, values: Floats, rules: Rules) -> tuple[Mask, Mask]:
    """Where a healthy sensor could repeat the figure at any load, and where it could at a steady load only."""
    logged = (values - rules.offset) / rules.scale  # a figure is round in the logger's unit, not in ours
    is_round = _is_round(logged)
    is_whole = is_round & (np.abs(logged - np.round(logged)) < 1e-6)
    if name in _OUTPUT_THERMOMETERS:
        return is_whole & rules.regulated, is_round & rules.regulated
    not_o2 = rules.air_above is None  # live O2 wanders even at a steady load
    return is_round & rules.regulated, is_whole & not_o2


def _load_moved(witnesses: Sequence[_Sensor], starts: Times, ends: Times) -> Mask:
    """For each span, whether any of the signals that follow the load swung within it."""
    moved = np.zeros(len(starts), bool)
    for witness in witnesses:
        highest = extreme_between(np.fmax, witness.series, starts, ends)
        lowest = extreme_between(np.fmin, witness.series, starts, ends)
        moved |= highest - lowest > LOAD_MOVED * (witness.rules.spike or np.inf)
    return moved


def _flow_stood(witnesses: Sequence[_Sensor], starts: Times, ends: Times) -> Mask:
    """For each span, whether another meter shows a steady flow, and nothing shows a swing of load."""
    stood = np.zeros(len(starts), bool)
    for meter in (one for one in witnesses if one.name in _METERS and not one.rules.counter):
        highest = extreme_between(np.fmax, meter.series, starts, ends)
        lowest = extreme_between(np.fmin, meter.series, starts, ends)
        count = np.searchsorted(meter.series.times, ends, "right") - np.searchsorted(meter.series.times, starts)
        flowing = (lowest > (meter.rules.idle_below or 0)) & (count >= FROZEN_READINGS - 1)
        stood |= flowing & (highest - lowest <= _LOAD_STOOD * highest)
    return stood & ~_load_moved(witnesses, starts, ends)


def _is_round(logged: Floats) -> Mask:
    """Three significant digits or fewer: a coarse logger on a steady signal repeats such a figure for hours.

    >>> _is_round(np.array([104, 1.25, 12_500, 104.3])).tolist()
    [True, True, True, False]
    """
    size = np.abs(np.where(np.abs(logged) < 1e-9, 1.0, logged))
    last_digit = 10 ** (np.floor(np.log10(size)) - (_ROUND_DIGITS - 1))
    scaled = size / last_digit
    return np.abs(scaled - np.round(scaled)) < 1e-3
