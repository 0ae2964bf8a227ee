"""The last hours' readings, kept between rounds, so that a live step asks only for those that may be new.

What is within `late_readings` of a boiler's mark is always read again, for many boilers in one request. What is older
is trusted until the boiler is forgotten. Nothing here is stored, so a restart only costs one full read.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice

from config.channel import Channel
from engine.errors import BoilerhouseError
from engine.series import DAY, MINUTE, NEVER, Millis, Series
from ingest.pipeline.sights import Sight
from ingest.sources.protocol import Source, SourceUnavailable

_LONGEST_KEPT = 3 * DAY
_MOST_BOILERS, _MOST_READINGS = 50, 100_000  # in one request
_ALIKE = 15 * MINUTE  # boilers whose marks are further apart are not asked for together


@dataclass
class Kept:
    readings: dict[Channel, tuple[Millis, Series]] = field(default_factory=dict)  # each with the time it is whole from
    settled: Millis = NEVER  # earlier readings are not asked for again
    revision: int | None = None  # of the results made from them
    sight: Sight | None = None  # what those results were balanced from
    current: bool = True  # it has been brought up to this round


class Recent:
    """One for a live source, for as long as it is open."""

    def __init__(self) -> None:
        self._kept: dict[str, Kept] = {}  # in the order in which the boilers will ask
        self._together = True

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
        usable = kept and 0 <= now - kept.settled <= _LONGEST_KEPT
        return BoilerReadings(self, live, now, kept if kept and usable else Kept())

    def keep(self, boiler: str, lent: "BoilerReadings", settled: Millis) -> None:
        self._kept[boiler] = kept = lent.kept
        kept.settled, kept.readings = (
            settled,
            {
                channel: (start, kept.readings[channel][1].between(start, NEVER))
                for channel, start in lent.asked_from.items()
            },
        )

    def bring_up(self, own: Kept, live: Source, now: Millis) -> None:
        others = self._next_like(own) if self._together else []
        try:
            _read_again([own, *others], live, now)
        except BoilerhouseError as error:
            if not others or (isinstance(error, SourceUnavailable) and error.retry_after):
                raise
            self._together = False  # so that each boiler meets only its own fault
            _read_again([own], live, now)

    def _next_like(self, own: Kept) -> list[Kept]:
        found, count = [], _unsettled_count(own)
        for kept in islice(self._kept.values(), _MOST_BOILERS - 1):
            if not kept.current and abs(kept.settled - own.settled) <= _ALIKE:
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
        if not self.kept.current:
            self._recent.bring_up(self.kept, self._live, self._now)
        readings = self.kept.readings
        if not all(channel in readings and readings[channel][0] <= start for channel in channels):
            found = self._live.read(channels, start, end)
            if end <= self._now or end - start > _LONGEST_KEPT:
                return found
            for channel in channels:
                if channel not in readings or readings[channel][0] > start:
                    readings[channel] = start, found.get(channel, Series.empty())
        self.asked_from |= {channel: min(start, self.asked_from.get(channel, NEVER)) for channel in channels}
        return {channel: readings[channel][1].between(start, end) for channel in channels}

    def next_reading(self, channels: Sequence[Channel], start: Millis) -> Millis | None:
        if not self.kept.current:
            self._recent.bring_up(self.kept, self._live, self._now)
        readings = self.kept.readings
        if all(channel in readings and readings[channel][0] <= start for channel in channels):
            firsts = [time for channel in channels for time in readings[channel][1].between(start, NEVER).times[:1]]
            return int(min(firsts)) if firsts else None
        return self._live.next_reading(channels, start)


def _unsettled_count(kept: Kept) -> int:
    return sum(len(series.times) - int(series.times.searchsorted(kept.settled)) for _, series in kept.readings.values())


def _read_again(batch: list[Kept], live: Source, now: Millis) -> None:
    channels = list(dict.fromkeys(channel for kept in batch for channel in kept.readings))
    start = min(kept.settled for kept in batch)
    found = live.read(channels, start, now + 1)
    for kept in batch:
        for channel, (first, old) in kept.readings.items():
            kept.readings[channel] = first, old.until(start, found.get(channel) or Series.empty())
        kept.current = True
