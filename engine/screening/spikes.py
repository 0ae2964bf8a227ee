"""Lone jumps of one or two readings, told apart from real swings of load by the other signals.

A reading's jump is its distance from the median of the five readings around it, so a lasting change has none.
Jumps are counted in the signal's spike thresholds, which lets two signals be compared. A jump of more than one
threshold is a spike, unless it is lost in the sensor's noise or another signal jumped with it as physics demands.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.screening.flags import Flag, Flagged, is_good
from engine.screening.rules import LOAD_MOVED, LOAD_WITNESSES, Rules
from engine.series import Floats, Mask, Series, Times

Index = NDArray[np.intp]


class _Response(NamedTuple):
    """How a signal answers a swing of load."""

    direction: int  # 1 if it rises with the load, −1 if it falls
    largest_jump: float  # in thresholds; no swing explains more


_RESPONSES = {
    **dict.fromkeys((*LOAD_WITNESSES, "reheat_flow"), _Response(1, np.inf)),
    **dict.fromkeys(("flue_temp", "ro2"), _Response(1, 2.5)),
    **dict.fromkeys(("o2", "flue_o2"), _Response(-1, 1.5)),
}
_OTHER_THERMOMETER, _NO_RESPONSE = _Response(1, 2.0), _Response(1, 0.0)
# Besides the load's own witnesses, these show a swing: each with the way it moves when the load rises.
_FURTHER_WITNESSES = {"o2": -1, "flue_o2": -1, "ro2": 1, "feedwater_flow": 1, "firing_rate": 1}
# These move together at any load: 1 the same way, −1 opposite ways.
_KIN = {
    frozenset(pair): direction
    for *pair, direction in (
        *(("o2", "flue_o2", 1), ("o2", "ro2", -1), ("flue_o2", "ro2", -1)),
        *(("steam_pressure", other, 1) for other in ("drum_pressure", "feedwater_pressure", "steam_temp")),
        *(("air_temp", other, -1) for other in ("heat_output", "steam_flow", "fuel_flow")),  # a cold day
        *(("water_in_temp", "water_out_temp", 1), ("water_flow", "heat_output", 1)),
    )
}
_LARGEST_SHARED = 2.5  # thresholds
_WITNESS_OVER_NOISE = 3.0
_WITNESS_SHARE = 0.25  # of the jump in question, both counted in thresholds
_OVER_NOISE = 6.0  # times the usual change between readings
_NOISE_READINGS = 10  # on each side
_LEAST_NOISE_CHANGES = 6  # fewer don't tell the noise
_PAST_ANY_NOISE = 2.0  # thresholds


class _Trace:
    """A sensor's readings that have passed every other check. `at` is always positions in its `series`."""

    def __init__(self, flagged: Flagged, rules: Rules) -> None:
        self.flags, self.rules, self._threshold = flagged.flags, rules, rules.spike or rules.swing or np.inf
        # Frozen readings stay in, or a flag would depend on readings twice as far away.
        if np.count_nonzero(flagged.flags):
            self.index = np.flatnonzero(is_good(flagged.flags) | (flagged.flags == Flag.FROZEN))
            self.series = Series(flagged.times[self.index], flagged.values[self.index])
        else:
            self.index, self.series = np.arange(len(flagged.times)), Series(flagged.times, flagged.values)

    def suspects(self) -> tuple[Index, Floats]:
        """The readings that jump by more than the threshold and the noise, and their jumps."""
        # Only a reading beside a steep change can jump so far, which spares nearly all of them the median.
        values = self.series.values
        steep = np.abs(values[1:] - values[:-1]) > self._threshold / 2
        if not np.count_nonzero(steep):
            return self.index[:0], values[:0]
        at = np.flatnonzero(steep[1:] | steep[:-1]) + 1
        jump = self._jump(at)
        over_threshold = np.abs(jump) > 1
        at, jump = at[over_threshold], jump[over_threshold]
        noise = _OVER_NOISE * self._usual_change(at) / self._threshold
        over_noise = np.abs(jump) > np.minimum(noise, _PAST_ANY_NOISE)
        return at[over_noise], jump[over_noise]

    def jump_near(self, times: Times, over_noise: bool = False) -> Floats:
        """The jump of the reading at each time, or else of the first within half a step of it; 0 if there is none."""
        own, half_step = self.series.times, self.rules.step // 2
        if not len(own):
            return np.zeros(len(times))
        first_near = np.minimum(np.searchsorted(own, times - half_step), len(own) - 1)
        exact = np.minimum(np.searchsorted(own, times), len(own) - 1)
        at = np.where(own[exact] == times, exact, first_near)
        jump = np.where(np.abs(own[at] - times) <= half_step, self._jump(at), 0.0)
        noise = _WITNESS_OVER_NOISE * self._usual_change(at) / self._threshold if over_noise else 0.0
        return np.where(np.abs(jump) >= noise, jump, 0.0)

    def _jump(self, at: Index) -> Floats:
        """Signed, in thresholds. It is 0 for a reading that lacks a neighbour on either side."""
        five = self._around(at, 2, 2 * self.rules.longest_interval)
        outer, inner = five[:, [0, 4]], five[:, [1, 3]]
        five[:, [0, 4]] = np.where(np.isnan(outer), inner, outer)  # near a gap, the one neighbour counts twice
        reading, median = five[:, 2], np.sort(five)[:, 2]
        distance = np.where(np.isnan(five).any(axis=1), 0.0, reading - median)
        level = np.abs(reading - distance)
        return distance / np.maximum(self._threshold, self.rules.spike_share * level)

    def _usual_change(self, at: Index) -> Floats:
        """The median change from one reading to the next nearby, or 0 where too few are known."""
        changes = np.abs(np.diff(self._around(at, _NOISE_READINGS, self.rules.window)))
        known = np.count_nonzero(~np.isnan(changes), axis=1)
        median = np.sort(changes)[np.arange(len(at)), (known - 1) // 2]  # NaN sorts last
        return np.where(known >= _LEAST_NOISE_CHANGES, median, 0.0)

    def _around(self, at: Index, count: int, reach: int) -> Floats:
        """A row for each reading: itself amid `count` neighbours a side, with NaN for any not within `reach` ms."""
        times, values = self.series
        wanted = at[:, None] + np.arange(-count, count + 1)
        found = np.clip(wanted, 0, len(times) - 1)
        within_reach = (found == wanted) & (np.abs(times[found] - times[at, None]) <= reach)
        return np.where(within_reach, values[found], np.nan)


def flag_spikes(sensors: Mapping[str, Sequence[Flagged]], rules: Mapping[str, Rules]) -> None:
    """Sets the flags in place, for all of a boiler's sensors by signal name."""
    judged = [name for name in sensors if rules[name].spike]
    traces = {name: [_Trace(one, rules[name]) for one in sensors[name]] for name in judged}
    every = {n: [_Trace(one, rules[n]) for one in sensors[n]] for n in sensors if rules[n].swing and n not in judged}
    for name, twins in traces.items():
        for trace in twins:
            at, jump = trace.suspects()
            if len(at):
                real = _explained_by_load(name, trace.series.times[at], jump, traces)
                if not trace.rules.first_edition:
                    real |= _shared(name, trace, trace.series.times[at], jump, every | traces)
                trace.flags[trace.index[at[~real]]] = Flag.SPIKE


def _response(name: str) -> _Response:
    return _RESPONSES.get(name, _OTHER_THERMOMETER if name.endswith("_temp") else _NO_RESPONSE)


def _shared(name: str, own: _Trace, times: Times, jump: Floats, traces: Mapping[str, Sequence[_Trace]]) -> Mask:
    """Whether a second sensor clearly shows the same change. The larger a swing of load, the more it explains."""
    shared, response = np.zeros(len(times), bool), _response(name)
    for other, witness in ((other, one) for other, twins in traces.items() for one in twins if one is not own):
        kin = 1 if other == name else _KIN.get(frozenset((name, other)), 0)
        with_load = 1 if other in LOAD_WITNESSES else _FURTHER_WITNESSES.get(other, 0)
        if not response.largest_jump or not (own.rules.swing or witness.rules.swing):
            with_load = 0  # one of the two must be a meter, and the signal must answer the load
        if kin and {name, other} == {"o2", "ro2"} and not (own.rules.separate_sample or witness.rules.separate_sample):
            kin = 0  # a gulp of air in their one sample line moves both
        if not (kin or with_load):
            continue
        seen = witness.jump_near(times, over_noise=True)
        shared |= (kin * seen / jump >= _WITNESS_SHARE) & (np.abs(jump) <= _LARGEST_SHARED)
        believable = np.abs(jump) <= response.largest_jump + np.maximum(np.abs(seen) - LOAD_MOVED, 0)
        if other in _RESPONSES:  # a wild reading is no witness
            believable &= np.abs(seen) <= _RESPONSES[other].largest_jump + np.abs(jump)
        shared |= (with_load * response.direction * seen / jump >= _WITNESS_SHARE) & believable
    return shared


def _explained_by_load(name: str, times: Times, jump: Floats, traces: Mapping[str, Sequence[_Trace]]) -> Mask:
    """Whether another signal shows a swing of load at that time, of the right sign and size to cause the jump."""
    response = _response(name)
    witnesses = [trace for other in LOAD_WITNESSES if other != name for trace in traces.get(other, ())]
    shared = np.zeros(len(times), bool)
    for witness in witnesses:
        shared |= witness.jump_near(times) / (response.direction * jump) >= _WITNESS_SHARE
    return shared & (np.abs(jump) <= response.largest_jump)
