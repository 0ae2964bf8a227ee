"""From one sensor's flagged readings to one value per step."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.screening.flags import Flag, Flagged, Flags, is_good
from engine.screening.rules import Rules
from engine.series import HOUR, NEVER, Floats, Mask, Millis, Times

_JITTER = 1.25  # an interval this much longer than its neighbours is still the logger's normal pace


@dataclass(frozen=True, eq=False)
class Grid:
    start: Millis
    step: Millis
    count: int
    uneven: Times | None = None  # every start and the end, where a change of the clocks makes a step shorter or longer

    @cached_property
    def edges(self) -> Times:
        return self.start + self.step * np.arange(self.count + 1) if self.uneven is None else self.uneven

    @cached_property
    def end(self) -> Millis:
        return int(self.edges[-1])

    @property
    def times(self) -> Times:
        return self.edges[:-1]

    @property
    def lengths(self) -> Times:
        return np.diff(self.edges)

    def rows(self, start: Millis, end: Millis) -> slice:
        """The steps that start in a span."""
        return slice(*self.times.searchsorted((start, end)).tolist())

    def part(self, start: Millis, end: Millis) -> "Grid":
        rows = self.rows(start, end)
        if rows == slice(0, self.count):
            return self
        edges = self.edges[rows.start : rows.stop + 1]
        return Grid(int(edges[0]), self.step, len(edges) - 1, None if self.uneven is None else edges)

    def inside(self, times: Times) -> slice:
        return slice(*times.searchsorted((self.start, self.end)).tolist())

    def index(self, times: Times) -> Times:
        if self.uneven is None:
            return (times - self.start) // self.step
        return np.searchsorted(self.uneven, times, "right") - 1

    def has_any(self, times: Times) -> Mask:
        found = np.zeros(self.count, bool)
        found[self.index(times[self.inside(times)])] = True
        return found


class Stepped(NamedTuple):
    values: Floats  # NaN wherever the flag is neither GOOD nor SPREAD
    flags: Flags


def by_step(readings: Flagged, grid: Grid, rules: Rules) -> Stepped:
    if not len(readings.times):
        return Stepped(np.full(grid.count, np.nan), np.full(grid.count, Flag.NO_READING, np.uint8))
    if rules.per_row and grid.uneven is not None:
        readings = _to_own_steps(readings, grid)
    if rules.counter or rules.max_age:
        return _time_weighted(readings, grid, rules)
    return _sampled(readings, grid, rules)


def _to_own_steps(rates: Flagged, grid: Grid) -> Flagged:
    """The last row before a gap has only its neighbours' length, which a change of the clocks may put an hour out."""
    times, values = rates.times.copy(), rates.values.copy()
    last = np.flatnonzero((rates.flags[1:] == Flag.NO_READING) & np.isin(times[:-1], grid.times))
    guessed, own = times[last + 1] - times[last], grid.lengths[grid.index(times[last])]
    fits = (np.abs(guessed - own) <= HOUR) & (2 * guessed > grid.step)
    fits &= times[last] + own < np.append(times, NEVER)[last + 2]
    times[last[fits] + 1] = times[last[fits]] + own[fits]
    values[last[fits]] *= guessed[fits] / own[fits]
    return Flagged(times, values, rates.flags)


def _sampled(readings: Flagged, grid: Grid, rules: Rules) -> Stepped:
    """The mean of a step's good readings. An empty step takes the last reading while that still stands."""
    inside = grid.inside(readings.times)
    index, own_flags = grid.index(readings.times[inside]), readings.flags[inside]
    good = is_good(own_flags)
    counted = good if np.count_nonzero(own_flags) else slice(None)
    counts = np.bincount(index[counted], minlength=grid.count)
    totals = np.bincount(index[counted], readings.values[inside][counted], grid.count)
    if np.count_nonzero(counts) == grid.count:
        return Stepped(totals / counts, np.zeros(grid.count, np.uint8))
    values = totals / np.where(counts > 0, counts, np.nan)
    flags = np.full(grid.count, Flag.NO_READING, np.uint8)
    flags[index[~good]] = own_flags[~good]
    flags[counts > 0] = Flag.GOOD

    empty = np.flatnonzero(flags == Flag.NO_READING)
    if len(empty):
        last = np.searchsorted(readings.times, grid.times[empty]) - 1
        distinct, which = np.unique(np.maximum(last, 0), return_inverse=True)
        ends = stands_until(readings.times, distinct, rules)[which]
        stands = (last >= 0) & (grid.times[empty] + grid.step // 2 < ends)
        empty, last = empty[stands], last[stands]
        flags[empty] = readings.flags[last]
        values[empty] = np.where(flags[empty] == Flag.GOOD, readings.values[last], np.nan)
    return Stepped(values, flags)


def stands_until(times: Times, at: Times, rules: Rules) -> Floats:
    """A reading stands until the next if that comes at the logger's pace, and otherwise for one usual interval."""
    intervals = np.concatenate([[np.inf] * 2, np.diff(times), [np.inf] * 3])[at[:, None] + np.arange(5)]
    intervals[intervals > rules.longest_interval] = np.inf
    own = intervals[:, 2].copy()
    for nearer, further in ((1, 0), (2, 3), (3, 4)):  # nothing beyond a gap tells the pace here
        intervals[np.isinf(intervals[:, nearer]), further] = np.inf
    known = np.count_nonzero(np.isfinite(intervals), axis=1)
    pace = rules.every or np.where(known >= 2, np.sort(intervals)[np.arange(len(at)), (known - 1) // 2], 0)
    return np.where(own <= _JITTER * pace, own, pace).astype(float) + times[at]


def _time_weighted(readings: Flagged, grid: Grid, rules: Rules) -> Stepped:
    """For values that hold until the next one: a counter's rates, and signals logged on change."""
    margin = rules.average_over // 2 // grid.step
    wide = Grid(grid.start - margin * grid.step, grid.step, grid.count + 2 * margin) if margin else grid
    expiries = readings.times + (NEVER if rules.bridges_gaps else rules.max_age or 2 * rules.longest_interval)
    cuts = np.unique(np.concatenate([wide.times, *(t[wide.inside(t)] for t in (readings.times, expiries))]))
    last = np.searchsorted(readings.times, cuts, "right") - 1
    piece_flags = np.where((last >= 0) & (cuts < expiries[last]), readings.flags[last], np.uint8(Flag.NO_READING))
    spread = piece_flags == Flag.SPREAD
    good, index = (piece_flags == Flag.GOOD) | spread, wide.index(cuts)
    lengths = np.diff(cuts, append=wide.end)[good]

    window = np.ones(2 * margin + 1)
    known = np.convolve(np.bincount(index[good], lengths, wide.count), window, "valid")
    area = np.convolve(np.bincount(index[good], lengths * readings.values[last[good]], wide.count), window, "valid")
    flags = np.full(wide.count, Flag.NO_READING, np.uint8)
    flags[index[~good]] = piece_flags[~good]
    sound = np.full(wide.count, Flag.GOOD, np.uint8)
    sound[index[spread]] = Flag.SPREAD
    enough, own = known >= grid.lengths * len(window) / 2, slice(margin, margin + grid.count)
    flags = np.where(enough, sound[own], flags[own])
    return Stepped(area / np.where(enough, known, np.nan), flags)


def steps_since(happened: Mask) -> Times:
    """For each step, how many steps ago `happened` was last true; very many if it never was."""
    position = np.arange(len(happened))
    return position - np.maximum.accumulate(np.where(happened, position, -(2**40)))
