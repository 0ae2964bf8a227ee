"""Lone jumps of one or two readings, told apart from real swings of load by the other signals."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from engine.screening.flags import Flag, Flagged
from engine.screening.rules import LOAD_WITNESSES, Rules
from engine.series import Floats, Mask, Series, Times

Index = NDArray[np.intp]

# How a signal moves when the load rises, and the largest jump, in thresholds, that a load swing can explain.
_FOLLOWERS = {
    **dict.fromkeys((*LOAD_WITNESSES, "reheat_flow"), (1, np.inf)),
    **dict.fromkeys(("flue_temp", "ro2"), (1, 2.5)),
    **dict.fromkeys(("o2", "flue_o2"), (-1, 1.5)),
}
_WITNESS_SHARE = 0.25  # of the jump in question, both counted in thresholds
_OVER_NOISE = 6.0  # times the usual change between readings
_NOISE_READINGS = 10
_PAST_ANY_NOISE = 2.0  # thresholds


class _Trace:
    """A sensor's readings that have passed every other check."""

    def __init__(self, flagged: Flagged, rules: Rules) -> None:
        self.flags, self.rules = flagged.flags, rules
        # Frozen readings stay in, or a flag would depend on readings twice as far away.
        self.index = np.flatnonzero((flagged.flags == Flag.GOOD) | (flagged.flags == Flag.FROZEN))
        self.series = Series(flagged.times[self.index], flagged.values[self.index])

    def _around(self, at: Index, count: int, reach: int) -> Floats:
        times, values = self.series
        wanted = at[:, None] + np.arange(-count, count + 1)
        held = np.clip(wanted, 0, len(times) - 1)
        return np.where((held == wanted) & (np.abs(times[held] - times[at, None]) <= reach), values[held], np.nan)

    def jump(self, at: Index) -> Floats:
        """The distance from the median of five, in thresholds. A lasting change has none."""
        five = self._around(at, 2, 2 * self.rules.longest_interval)
        five[:, [0, 4]] = np.where(np.isnan(five[:, [0, 4]]), five[:, [1, 3]], five[:, [0, 4]])
        distance = np.where(np.isnan(five).any(axis=1), 0.0, five[:, 2] - np.sort(five)[:, 2])
        return distance / self._threshold(five[:, 2] - distance)

    def _threshold(self, level: Floats) -> Floats:
        return np.maximum(self.rules.spike or np.inf, self.rules.spike_share * np.abs(level))

    def jump_near(self, times: Times) -> Floats:
        own = self.series.times
        if not len(own):
            return np.zeros(len(times))
        at = np.minimum(np.searchsorted(own, times - self.rules.step // 2), len(own) - 1)
        exact = np.minimum(np.searchsorted(own, times), len(own) - 1)
        at = np.where(own[exact] == times, exact, at)
        return np.where(np.abs(own[at] - times) <= self.rules.step // 2, self.jump(at), 0.0)

    def suspects(self) -> tuple[Index, Floats]:
        threshold = self.rules.spike or np.inf
        steep = np.abs(np.diff(self.series.values)) > threshold / 2
        at = np.flatnonzero(steep[1:] | steep[:-1]) + 1
        if not len(at):
            return at, np.zeros(0)
        jump = self.jump(at)
        at, jump = at[np.abs(jump) > 1], jump[np.abs(jump) > 1]
        changes = np.sort(np.abs(np.diff(self._around(at, _NOISE_READINGS, self.rules.window))))
        known = np.count_nonzero(~np.isnan(changes), axis=1)
        usual = np.where(known >= 6, changes[np.arange(len(at)), (known - 1) // 2], 0.0)
        clear = np.abs(jump) > np.minimum(_OVER_NOISE * usual / threshold, _PAST_ANY_NOISE)
        return at[clear], jump[clear]


def flag_spikes(sensors: Mapping[str, Sequence[Flagged]], rules: Mapping[str, Rules]) -> None:
    """Sets the flags in place, for all of a boiler's sensors by signal name."""
    traces = {name: [_Trace(one, rules[name]) for one in sensors[name]] for name in sensors if rules[name].spike}
    for name, twins in traces.items():
        for trace in twins:
            at, jump = trace.suspects()
            if len(at):
                real = _vouched_for(name, trace.series.times[at], jump, traces)
                trace.flags[trace.index[at[~real]]] = Flag.SPIKE


def _vouched_for(name: str, times: Times, jump: Floats, traces: Mapping[str, Sequence[_Trace]]) -> Mask:
    direction, largest = _FOLLOWERS.get(name, (1, 2.0 if name.endswith("_temp") else 0.0))
    real = np.zeros(len(times), bool)
    for witness in LOAD_WITNESSES:
        for trace in traces.get(witness, ()) if witness != name else ():
            real |= trace.jump_near(times) / (direction * jump) >= _WITNESS_SHARE
    return real & (np.abs(jump) <= largest)
