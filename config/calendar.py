"""The plant's own time: its zone, its steps, and the shifts, days and months that reports cover."""

from __future__ import annotations

import datetime as dt
import re
from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Literal, NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from config.mistakes import Mistake
from engine.messages import msg
from engine.screening.steps import Grid
from engine.series import DAY, HOUR, MINUTE, SECOND, Millis

PeriodKind = Literal["shift", "day", "ten-day", "month"]
FIRST_YEAR, LAST_YEAR = 1971, 2199
_END_OF_TIME = (LAST_YEAR + 2 - 1970) * 366 * DAY


class Period(NamedTuple):
    start: Millis
    end: Millis


@dataclass(frozen=True)
class Calendar:
    """Where it follows another, the shift and the day then in progress end as they would have.

    The next ones start there and end by the new times, so periods never overlap or leave a hole.
    """

    zone: ZoneInfo
    step: Millis
    shifts: tuple[Millis, ...]  # starts after local midnight, in the plant file's order
    day_starts: Millis
    before: Calendar | None = None  # the one that held until `since`
    since: Millis = 0
    winter_steps: bool = False  # long steps keep to winter time all year, as in release 1

    @property
    def steps_by_clock(self) -> bool:
        """Steps of over an hour follow the wall clock, so one of them changes its length when the clocks change."""
        return self.step > HOUR and not self.winter_steps

    def as_of(self, time: Millis) -> Calendar:
        """The one that held at a time, for its zone."""
        return self.before.as_of(time) if self.before and time < self.since else self

    def local(self, time: Millis) -> dt.datetime:
        return dt.datetime.fromtimestamp(time / SECOND, self.zone)

    def millis(self, local: dt.datetime) -> Millis:
        """A time with no offset is in the plant's zone; of a repeated hour, it means the first."""
        return round((local if local.tzinfo else local.replace(tzinfo=self.zone)).timestamp() * SECOND)

    def text(self, time: Millis) -> str:
        return f"{self.local(time):%Y-%m-%d %H:%M}"

    def parse(self, text: str) -> Millis:
        """ISO 8601, from `2026-03` to a time with an offset, or `14.03.2026 08:00`. A bare date is its midnight."""
        iso = re.sub(r"^(\d\d)\.(\d\d)\.(\d{4})", r"\3-\2-\1", text.strip())
        try:
            local = dt.datetime.fromisoformat(f"{iso}-01" if re.fullmatch(r"\d{4}-\d\d", iso) else iso)
        except ValueError:
            raise Mistake(
                msg('"{text}" is not a time', text=f"{text:.40}"),
                msg("Write it like 2026-03, 2026-03-14 or 2026-03-14T09:00"),
            ) from None
        if not FIRST_YEAR <= local.year <= LAST_YEAR:
            raise Mistake(
                msg(
                    '"{text}" is outside the years {first_year} to {last_year}',
                    text=text,
                    first_year=FIRST_YEAR,
                    last_year=LAST_YEAR,
                ),
                msg("Check the year"),
            )
        return self.millis(local)

    def floor(self, time: Millis, step: Millis | None = None) -> Millis:
        """The start of the step that holds a time. Steps are counted from midnight: in winter time, or by the clock."""
        if edges := self._edges_of_day(time, step):
            return edges[bisect_right(edges, time) - 1]
        return time - (time + _winter_offset(self.zone)) % (step or self.step)

    def ceil(self, time: Millis, step: Millis | None = None) -> Millis:
        if edges := self._edges_of_day(time, step):
            return edges[bisect_left(edges, time)]
        return self.floor(time + (step or self.step) - 1, step)

    def grid(self, start: Millis, end: Millis) -> Grid:
        """From the step that holds `start` to the one that ends at `end`."""
        edges = [self.floor(start)]
        if not self._edges_of_day(start, None):
            return Grid(edges[0], self.step, (end - edges[0]) // self.step)
        while edges[-1] < end:
            edges.append(self.ceil(edges[-1] + 1))
        return Grid(edges[0], self.step, len(edges) - 1, np.array(edges, np.int64))

    def _edges_of_day(self, time: Millis, step: Millis | None) -> tuple[Millis, ...]:
        """Empty where steps are even."""
        if not self.steps_by_clock or not 0 <= time < _END_OF_TIME:
            return ()
        day = self.local(time).date()
        edges = _edges_by_clock(self.zone, day, step or self.step)
        # Where the clocks go back across midnight, the repeated time is already in the next day.
        return edges if time < edges[-1] else _edges_by_clock(self.zone, day + dt.timedelta(1), step or self.step)

    def at(self, day: dt.date, after_midnight: Millis) -> Millis:
        """A time of day on the wall clock. One that the clocks skip is the moment they jump."""
        wall = dt.datetime.combine(day, dt.time()) + dt.timedelta(milliseconds=after_midnight)
        while self.local(self.millis(wall)).replace(tzinfo=None) != wall:
            wall += dt.timedelta(milliseconds=15 * MINUTE)
        return self.millis(wall)

    def start_of(self, day: dt.date) -> Millis:
        """When the plant's day of a date starts."""
        if self.before is None:
            return self.at(day, self.day_starts)
        first = self._first_day
        if day <= first:
            return self.before.start_of(day)
        # A far move of the zone could otherwise end the first day before it starts.
        return max(self.at(day, self.day_starts), self.before.start_of(first) + (day - first).days * HOUR)

    def day_of(self, time: Millis) -> dt.date:
        """The date of the plant's day that holds a time."""
        if self.before and time < self.since:
            return self.before.day_of(time)
        day = self.local(time).date()
        while self.before and time >= self.start_of(day + dt.timedelta(1)):
            day += dt.timedelta(1)
        while time < self.start_of(day):
            day -= dt.timedelta(1)
        return day

    def period(self, kind: PeriodKind, time: Millis) -> Period:
        """The period that holds a time."""
        if kind == "shift":
            if self.before and time < self._first_shift:
                return self.before.period(kind, time)
            starts = [start for start, _ in self._shift_starts(time)]
            start = max(s for s in starts if s <= time)
            return Period(max(start, self._first_shift) if self.before else start, min(s for s in starts if s > time))
        day = self.day_of(time)
        next_month = (day.replace(day=28) + dt.timedelta(4)).replace(day=1)
        if kind == "day":
            first, after = day, day + dt.timedelta(1)
        elif kind == "ten-day":
            first = day.replace(day=min((day.day - 1) // 10, 2) * 10 + 1)
            after = first + dt.timedelta(10) if first.day < 21 else next_month
        else:
            first, after = day.replace(day=1), next_month
        return Period(self.start_of(first), self.start_of(after))

    def periods(self, kind: PeriodKind, start: Millis, end: Millis) -> list[Period]:
        """Every period that overlaps a span, whole."""
        found: list[Period] = []
        while start < end:
            found.append(self.period(kind, start))
            start = found[-1].end
        return found

    def shift_number(self, time: Millis) -> int:
        """From 1, in the plant file's order."""
        if self.before and time < self._first_shift:
            return self.before.shift_number(time)
        return max(entry for entry in self._shift_starts(time) if entry[0] <= time)[1]

    @cached_property
    def _first_day(self) -> dt.date:
        return (self.before or self).day_of(self.since - 1) + dt.timedelta(1)

    @cached_property
    def _first_shift(self) -> Millis:
        return self.before.period("shift", self.since - 1).end if self.before else self.since

    def _shift_starts(self, time: Millis) -> list[tuple[Millis, int]]:
        days = [self.local(time).date() + dt.timedelta(offset) for offset in (-1, 0, 1)]
        return [(self.at(day, start), number) for day in days for number, start in enumerate(self.shifts, 1)]


@lru_cache
def _winter_offset(zone: ZoneInfo) -> Millis:
    offset = min(dt.datetime(2025, month, 1, tzinfo=zone).utcoffset() or dt.timedelta() for month in (1, 7))
    return int(offset.total_seconds()) * SECOND


@lru_cache(maxsize=4096)
def _edges_by_clock(zone: ZoneInfo, day: dt.date, step: Millis) -> tuple[Millis, ...]:
    """From a midnight to the next, both included."""
    clock = Calendar(zone, step, (), 0)
    return tuple(sorted({clock.at(day, after_midnight) for after_midnight in (*range(0, DAY, step), DAY)}))
