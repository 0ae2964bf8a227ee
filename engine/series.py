"""Time as whole milliseconds since 1970 UTC, and one sensor's readings along it."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Millis = int
Times = NDArray[np.int64]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Values = float | Floats  # formulas take one number or a whole array

SECOND = 1000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR
EVER, NEVER = -(2**60), 2**60  # before and after any time


def floats(values: Values) -> Floats:
    return np.asarray(values, dtype=np.float64)


def divisor(values: Values) -> Floats:
    """NaN where a value is too near zero, or under it, to divide by."""
    return np.where(floats(values) > 1e-12, values, np.nan)


class Series(NamedTuple):
    """Readings in rising time order, one per time. NaN is a reading that its logger marked as bad."""

    times: Times
    values: Floats

    @classmethod
    def empty(cls) -> Series:
        return cls(np.empty(0, np.int64), np.empty(0))

    @classmethod
    def merged(cls, parts: Iterable[Series]) -> Series:
        """One series from several. Where two have the same time, the later part wins."""
        filled = [part for part in parts if len(part.times)]
        if len(filled) < 2:
            return filled[0] if filled else cls.empty()
        times = np.concatenate([part.times for part in filled])
        values = np.concatenate([part.values for part in filled])
        if (times[1:] > times[:-1]).all():
            return cls(times, values)
        order = np.argsort(times, kind="stable")
        times, values = times[order], values[order]
        last = np.append(times[1:] != times[:-1], True)
        return cls(times[last], values[last])

    def until(self, time: Millis, later: Series) -> Series:
        """These before a time, and then others that are all from it on."""
        stop = self.times.searchsorted(time)
        return Series(
            np.concatenate((self.times[:stop], later.times)), np.concatenate((self.values[:stop], later.values))
        )

    def between(self, start: Millis, end: Millis) -> Series:
        """The readings with start <= time < end."""
        if start <= EVER and end >= NEVER:
            return self
        times = self.times
        first, stop = times.searchsorted(start), times.searchsorted(end)
        return self if stop - first == len(times) else Series(times[first:stop], self.values[first:stop])
