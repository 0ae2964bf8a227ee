"""The last hours' readings, kept between rounds, so that a live step asks only for those that may be new.

What is within `late_readings` of a boiler's mark is always read again, for many boilers in one request. What is older
is trusted until the boiler is forgotten. Nothing here is stored, so a restart only costs one full read.
"""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from typing import NamedTuple

from config.channel import Channel
from engine.errors import BoilerhouseError
from engine.series import DAY, MINUTE, NEVER, Millis, Series
from ingest.pipeline.sights import Sight
from ingest.sources.protocol import Source, SourceUnavailable

_LONGEST_KEPT = 3 * DAY
_MOST_BOILERS, _MOST_READINGS = 20, 100_000  # in one request
_ALIKE = 15 * MINUTE  # boilers whose marks are further apart are not asked for together


@dataclass(eq=False)
class Kept:
    readings: dict[Channel, tuple[Millis, Series]] = field(default_factory=dict)  # each with the time it is whole from
    settled: Millis = NEVER  # earlier readings are not asked for again
    revision: int | None = None  # of the results made from them
    sight: Sight | None = None  # what those results were balanced from
    current: bool = True  # it has been brought up to this round


class _Request(NamedTuple):
    batch: list[Kept]
    start: Millis
    answer: Callable[[], dict[Channel, Series]]

    @classmethod
    def of(cls, batch: list[Kept], live: Source, now: Millis) -> "_Request":
        channels = list(dict.fromkeys(channel for kept in batch for channel in kept.readings))
        start = min(kept.settled for kept in batch)
        return cls(batch, start, partial(live.read, channels, start, now + 1))

    def take_up(self) -> None:
        found = self.answer()
        for kept in self.batch:
            for channel, (first, old) in kept.readings.items():
                kept.readings[channel] = first, old.until(self.start, found.get(channel) or Series.empty())
            kept.current = True


class Recent:
    """One for a live source, for as long as it is open."""

    def __init__(self) -> None:
        self._kept: dict[str, Kept] = {}  # in the order in which the boilers will ask
        self._together = True
        self._reader: ThreadPoolExecutor | None = None
        self._ahead: _Request | None = None

    def new_round(self) -> None:
        self._together = True
        for kept in self._kept.values():
            kept.current = not kept.readings

    def forget(self, boiler: str) -> None:
        self._kept.pop(boiler, None)

    def read_in_full(self, boiler: str) -> None:
        """At its next turn."""
        if kept := self._kept.get(boiler):
            kept.readings, kept.current = {}, True

    def lend(self, boiler: str, live: Source, now: Millis) -> "BoilerReadings":
        """They are forgotten unless they are given back with `keep`, so a failure leaves nothing half done."""
        kept = self._kept.pop(boiler, None)
        return BoilerReadings(self, live, now, kept if kept and _usable(kept, now) else Kept())

    def keep(self, boiler: str, lent: "BoilerReadings", settled: Millis) -> None:
        kept = lent.kept
        kept.readings = {channel: kept.readings[channel] for channel in lent.asked_from}
        for channel, (first, series) in kept.readings.items():
            if first < (start := lent.asked_from[channel]):
                kept.readings[channel] = start, series.between(start, NEVER)
        kept.settled, self._kept[boiler] = settled, kept

    @contextmanager
    def reading_ahead(self) -> Iterator[None]:
        """The server finds the next boilers' readings while these are screened. Ask it only through what is lent."""
        try:
            with ThreadPoolExecutor(1) as self._reader:
                yield
        finally:
            self._reader = self._ahead = None

    def await_answer(self) -> None:
        """So that the source is asked one thing at a time."""
        request, self._ahead = self._ahead, None
        if request:
            self._try(request)

    def bring_up(self, own: Kept, live: Source, now: Millis) -> None:
        self.await_answer()
        if not own.current and self._together and len(batch := self._with_next_like(own)) > 1:
            self._try(_Request.of(batch, live, now))
        if not own.current:
            _Request.of([own], live, now).take_up()
        following = next((kept for kept in self._kept.values() if not kept.current), None)
        if self._reader and self._together and following and _usable(following, now):
            request = _Request.of(self._with_next_like(following), live, now)
            self._ahead = request._replace(answer=self._reader.submit(request.answer).result)

    def _try(self, request: _Request) -> None:
        try:
            request.take_up()
        except BoilerhouseError as error:
            if isinstance(error, SourceUnavailable) and error.retry_after:
                raise
            self._together = False  # so that each boiler meets only its own fault

    def _with_next_like(self, first: Kept) -> list[Kept]:
        found, count = [first], _unsettled_count(first)
        waiting = (kept for kept in self._kept.values() if not kept.current and kept is not first)
        for kept in islice(waiting, _MOST_BOILERS - 1):
            if abs(kept.settled - first.settled) <= _ALIKE:
                if (count := count + _unsettled_count(kept)) > _MOST_READINGS:
                    break
                found.append(kept)
        return found


class BoilerReadings:
    """The live source as one boiler sees it in one round. Nothing after `now` may be asked of it."""

    def __init__(self, recent: Recent, live: Source, now: Millis, kept: Kept) -> None:
        self._recent, self._live, self._now, self.kept = recent, live, now, kept
        self.asked_from: dict[Channel, Millis] = {}

    def drop(self) -> None:
        self.kept, self.asked_from = Kept(), {}

    def read(self, channels: Sequence[Channel], start: Millis, end: Millis) -> dict[Channel, Series]:
        readings = self.kept.readings
        if not self._holds(channels, start):
            found = self._live.read(channels, start, end)
            if end <= self._now or end - start > _LONGEST_KEPT:
                return found
            for channel in channels:
                if channel not in readings or readings[channel][0] > start:
                    readings[channel] = start, found.get(channel, Series.empty())
        self.asked_from |= {channel: min(start, self.asked_from.get(channel, NEVER)) for channel in channels}
        return {channel: readings[channel][1].between(start, end) for channel in channels}

    def next_reading(self, channels: Sequence[Channel], start: Millis) -> Millis | None:
        if not self._holds(channels, start):
            return self._live.next_reading(channels, start)
        later = (self.kept.readings[channel][1].between(start, NEVER).times for channel in channels)
        return min((int(times[0]) for times in later if len(times)), default=None)

    def _holds(self, channels: Sequence[Channel], start: Millis) -> bool:
        """If not, the source is free to be asked."""
        if not self.kept.current:
            self._recent.bring_up(self.kept, self._live, self._now)
        readings = self.kept.readings
        if all(channel in readings and readings[channel][0] <= start for channel in channels):
            return True
        self._recent.await_answer()
        return False


def _usable(kept: Kept, now: Millis) -> bool:
    return 0 <= now - kept.settled <= _LONGEST_KEPT


def _unsettled_count(kept: Kept) -> int:
    return sum(len(series.times) - int(series.times.searchsorted(kept.settled)) for _, series in kept.readings.values())
