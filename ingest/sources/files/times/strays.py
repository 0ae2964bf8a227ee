"""Rows whose year was mistyped, and the limit on a file's span."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from engine.errors import InputError
from engine.messages import Message, Moment, msg
from engine.series import DAY, Mask, Millis, Times
from ingest.sources.files.arrays import Ints
from ingest.sources.files.options import MAX_YEARS
from ingest.sources.files.summary import Place

_YEAR = 365.25 * DAY
_FAR_DAYS = 300


@dataclass
class _Day:
    rows: int
    first: Millis
    last: Millis
    place: Place
    line: int


def out_of_year(times: Times) -> Mask:
    """In rows that are otherwise in order, each one that would fit between its neighbours in another year."""
    stray, steps = np.zeros(len(times), bool), np.diff(times)
    far = np.abs(steps) > _FAR_DAYS * DAY
    if len(times) > 2 and far.any() and min(np.sum(steps > 0), np.sum(steps < 0)) <= max(1, len(times) / 20):
        years = steps[:-1] / _YEAR
        close = np.abs(times[2:] - times[:-2]) < 3 * DAY
        stray[1:-1] = far[:-1] & far[1:] & close & (np.abs(years - np.round(years)) < 0.01)
    return stray


class Days:
    """The days that one file has readings on."""

    def __init__(self) -> None:
        self._days: dict[int, _Day] = {}
        self._stray: list[int] = []
        self._blank: dict[int, tuple[Millis, Millis]] = {}  # by day, the first and last row that has only its time
        self.notes: list[Message] = []

    def restart(self) -> None:
        self._days, self._blank = {}, {}

    def stray(self, times: Times) -> Mask:
        return np.isin(times // DAY, self._stray) if self._stray else np.zeros(len(times), bool)

    def add(self, times: Times, lines: Ints, place: Place) -> None:
        if not len(times):
            return
        order = np.argsort(times, kind="stable")
        times = times[order]
        starts = np.flatnonzero(np.diff(times // DAY, prepend=-1))
        stops = np.append(starts[1:], len(times))
        columns = (stops - starts, times[starts], times[stops - 1], lines[order[starts]])
        for rows, first, last, line in zip(*(column.tolist() for column in columns), strict=True):
            day = self._days.setdefault(first // DAY, _Day(0, first, last, place, line))
            day.rows, day.first, day.last = day.rows + rows, min(day.first, first), max(day.last, last)

    @property
    def span(self) -> tuple[Millis, Millis] | None:
        return (self._days[min(self._days)].first, self._days[max(self._days)].last) if self._days else None

    def add_blank(self, times: Times) -> None:
        times = np.sort(times)
        for part in np.split(times, np.flatnonzero(np.diff(times // DAY)) + 1) if len(times) else ():
            first, last = self._blank.get(day := int(part[0]) // DAY, (int(part[0]), int(part[-1])))
            self._blank[day] = min(first, int(part[0])), max(last, int(part[-1]))

    @property
    def span_with_blanks(self) -> tuple[Millis, Millis] | None:
        """Blank rows widen the span only while their days follow on, so that one mistyped date does not."""
        if (span := self.span) is None:
            return None
        ends = []
        for time, onward, further in ((span[0], -1, min), (span[1], 1, max)):
            day = time // DAY + (0 if time // DAY in self._blank else onward)
            while day in self._blank:
                time, day = further(time, *self._blank[day]), day + onward
            ends.append(time)
        return ends[0], ends[1]

    def settle(self) -> bool:
        """Find the few rows that stand most of a year from all others. True if the file must be read again."""
        if not self._days:
            return False
        days = np.array(sorted(self._days))
        groups = [g.tolist() for g in np.split(days, np.flatnonzero(np.diff(days) > _FAR_DAYS) + 1)]
        main = max(groups, key=self._rows)
        strays = [day for group in groups if group is not main and self._is_stray(group, main) for day in group]
        if strays and not self._stray:
            self._stray = strays
            return True
        if (days[-1] - days[0]) * DAY > MAX_YEARS * _YEAR:
            odd = self._days[days[-1] if main is groups[0] else days[0]]
            raise too_long(odd.place.at(odd.line), self._days[days[0]].first, self._days[days[-1]].last)
        self.notes = [self._gap(before[-1], after[0]) for before, after in pairwise(groups)]
        return False

    def _rows(self, group: list[int]) -> int:
        return sum(self._days[day].rows for day in group)

    def _is_stray(self, group: list[int], main: list[int]) -> bool:
        def one_time(days: list[int]) -> bool:
            return self._days[days[0]].first == self._days[days[-1]].last

        few = len(group) <= 2 and self._rows(group) <= self._rows(main) / 10
        return few or (one_time(group) and not one_time(main))

    def _gap(self, before: int, after: int) -> Message:
        resumed = self._days[after]
        return msg(
            "There are no readings from {start} to {end} ({row}): check that the year is right",
            start=Moment(self._days[before].last),
            end=Moment(resumed.first),
            row=resumed.place.row(resumed.line),
        )


def too_long(place: str | Message, first: Millis, last: Millis) -> InputError:
    return InputError(
        place,
        msg(
            "The readings run from {first} to {last}, and the limit is {years} years",
            first=Moment(first),
            last=Moment(last),
            years=MAX_YEARS,
        ),
        msg("Correct the year if it is mistyped, or read a shorter span at a time"),
    )
