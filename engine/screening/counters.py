"""From a meter's running total to the rate between its readings."""

import numpy as np

from engine.screening.amounts import changes_of, no_counter_near, row_rates
from engine.screening.flags import Flag, Flagged
from engine.screening.readings import flag_codes, flag_range
from engine.screening.rules import Rules
from engine.series import MINUTE, SECOND, Floats, Mask, Series, Times

_SLOWEST_TICK = 30 * MINUTE  # a coarse counter may stand this long between counts while the flow goes on
_NEAR_FULL = 0.9


def usable(raw: Series, rules: Rules) -> Series:
    kept = (flag_codes(raw.values, rules) == Flag.GOOD) & (np.abs(raw.values) < 1e18)
    return Series(raw.times[kept], raw.values[kept])


def counter_rates(raw: Series, rules: Rules) -> Flagged:
    """Each rate holds from its time to the next one's. The last reading only closes the interval before it."""
    if rules.per_row:
        return row_rates(raw, rules)
    times, totals = usable(raw, rules)
    changes = changes_of(times, totals)
    steady = ~_glitches(times, totals, rules)
    times, totals = times[steady], totals[steady]
    counted = ~_between_ticks(times, totals)
    times, totals = times[counted], totals[counted]

    seconds, gain = np.diff(times) / SECOND, np.diff(totals)
    fell = gain < 0
    full = rules.rollover or 10 ** np.ceil(np.log10(np.maximum(totals[:-1], 1) + 1e-9))
    rates = np.where(fell, gain + full, gain) * rules.scale / seconds
    flags = np.zeros(len(rates), np.uint8)
    flag_range(rates, flags, rules)
    wrapped = (flags == Flag.GOOD) & (rules.rollover is not None or totals[:-1] > _NEAR_FULL * full)
    flags[fell & ~wrapped] = Flag.COUNTER_RESET
    unknown = np.diff(times) > 2 * rules.longest_interval
    if rules.bridges_gaps:
        unknown &= fell | (flags != Flag.GOOD)  # what a counter did in a gap, if it did not just rise, is not guessed
        flags[(np.diff(times) > max(rules.longest_interval, rules.max_age or 0)) & (flags == Flag.GOOD)] = Flag.SPREAD
        flags[no_counter_near(times[:-1], changes, rules)] = Flag.NO_COUNTER
    flags[unknown] = Flag.NO_READING
    closed = len(times)
    return Flagged(times, np.append(rates, np.nan)[:closed], np.append(flags, np.uint8(Flag.NO_READING))[:closed])


def _glitches(times: Times, totals: Floats, rules: Rules) -> Mask:
    """A lone reading out of line with two neighbours that agree, such as a 0 while the link was down."""
    glitch = np.zeros(len(totals), bool)
    before, middle, after = totals[:-2], totals[1:-1], totals[2:]
    close = times[2:] - times[:-2] <= 2 * rules.longest_interval
    if rules.bridges_gaps:  # a logger's last reading before a gap, or its first after it, is the likeliest to be one
        close = np.minimum(times[2:] - times[1:-1], times[1:-1] - times[:-2]) <= 2 * rules.longest_interval
    glitch[1:-1] = close & (after >= before) & ((middle < before) | (middle > after))
    return glitch


def _between_ticks(times: Times, totals: Floats) -> Mask:
    """Repeats that a new count soon follows, or may yet follow. Each count is spread over the wait for it."""
    repeat = np.diff(totals, prepend=np.nan) == 0
    ticks = np.flatnonzero(~repeat)
    waits = np.diff(times[ticks], append=times[-1:])
    return repeat & (waits[np.cumsum(~repeat) - 1] <= _SLOWEST_TICK)
