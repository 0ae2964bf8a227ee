"""Amounts for each row's interval, and how to tell them from a running total."""

from typing import NamedTuple

import numpy as np

from engine.screening.flags import Flag, Flagged
from engine.screening.readings import flag_codes, flag_range
from engine.screening.rules import Rules
from engine.screening.steps import stands_until
from engine.series import SECOND, Mask, Series, Times

_JITTER = 1e-4  # of the total; a counter at rest may flicker in its last digit
_LEAST_FALLS = 3
_FALLS_PER_RISE, _SLIPS_PER_RISE = 0.6, 0.25


def row_rates(raw: Series, rules: Rules) -> Flagged:
    """An amount covers the time from its row to the next. Before a gap, and at the end, it covers one usual interval.

    >>> rules = Rules(step=1000, low=0, high=9, counter=True, per_row=True)
    >>> row_rates(Series(np.array([0, 2000, 4000]), np.array([2.0, 6.0, 4.0])), rules).values.tolist()
    [1.0, 3.0, 2.0, nan]
    """
    times, flags = raw.times, flag_codes(raw.values, rules)
    if not len(times):
        return Flagged(times, raw.values, flags)
    ends = stands_until(times, np.arange(len(times)), rules).astype(np.int64)
    known = ends > times
    rates = np.clip(raw.values, -1e100, 1e100) * rules.scale * SECOND / np.where(known, ends - times, np.nan)
    flags[~known] = Flag.NO_READING
    flag_range(rates, flags, rules)
    closing = np.flatnonzero(known & (ends < np.append(times[1:], ends[-1] + 1)))
    return Flagged(
        np.insert(times, closing + 1, ends[closing]),
        np.insert(rates, closing + 1, np.nan),
        np.insert(flags, closing + 1, Flag.NO_READING),
    )


class Changes(NamedTuple):
    """Between a supposed counter's successive readings. Zeros are left out, since a lost link also gives them."""

    starts: Times
    ends: Times
    rises: Mask
    falls: Mask
    slips: Mask  # the falls that keep most of the total, as no reset or rollover does


def changes_of(times: Times, totals: np.ndarray) -> Changes:
    times, totals = times[totals != 0], totals[totals != 0]
    gain = np.diff(totals)
    falls = gain < -_JITTER * np.abs(totals[:-1])
    return Changes(times[:-1], times[1:], gain > 0, falls, falls & (totals[1:] > totals[:-1] / 2))


def is_no_counter(rises: np.ndarray, falls: np.ndarray, slips: np.ndarray) -> Mask:
    """From counts of changes. A total that is reset every shift or day falls far less often than it rises."""
    often = (falls >= _LEAST_FALLS) & (falls >= _FALLS_PER_RISE * rises)
    return np.asarray(often | ((slips >= _LEAST_FALLS) & (slips >= _SLIPS_PER_RISE * rises)))


def no_counter_near(at: Times, changes: Changes, rules: Rules) -> Mask:
    """Judged from the changes around each time, so that a pass of any length says the same."""
    if np.count_nonzero(changes.falls) < _LEAST_FALLS:
        return np.zeros(len(at), bool)
    first = np.searchsorted(changes.starts, at - rules.counter_memory)
    after = np.maximum(np.searchsorted(changes.ends, at + rules.ahead - rules.average_over), first)
    counts = (np.append(0, np.cumsum(kind)) for kind in (changes.rises, changes.falls, changes.slips))
    return is_no_counter(*(count[after] - count[first] for count in counts))
