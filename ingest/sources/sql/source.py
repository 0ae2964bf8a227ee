"""One table, copied a day at a time. A day whose count of readings has changed is copied again."""

import hashlib
import time
from collections.abc import Iterator, Sequence
from typing import Any

from config.channel import Channel
from config.feeds import key_of
from config.mistakes import suggestion
from config.plant import Plant
from config.sources import CLOCKS_SET_SINCE, SqlTable
from engine.messages import Message, msg
from engine.series import DAY, HOUR, SECOND, Millis, Series
from ingest.sources.protocol import Batch, CollectedSource, check_zone
from ingest.sources.sql.connection import Connection
from ingest.sources.sql.table import Rows
from ingest.sources.waiting import lacks

_AHEAD = 2 * DAY  # of now, which covers any zone
_COUNTED_AT_ONCE = 8 * DAY
_LOOK_BACK = 35 * DAY  # while running. A start counts all the history
_REST = 100  # times as long as counting took, so that it never takes more than 1 % of the server's time


class SqlSource(CollectedSource):
    def __init__(self, plant: Plant, table: SqlTable, name: str) -> None:
        self._plant, self._table, self._place, self.every = plant, table, key_of(name), table.every
        self._connection = Connection(plant, table, self._place)
        self._since = plant.calendar.parse(table.since) if table.since else CLOCKS_SET_SINCE
        self._floor = self._since // DAY * DAY - DAY  # by the column's own clock
        self._known: Rows | None = None
        self._newest: Millis | None = None  # the last row, as of the last collection that went through
        self._count_after = 0.0

    def __exit__(self, *_: object) -> None:
        self._connection.close()

    def _rows(self) -> Rows:
        if self._known is None or self._known.clock is None:
            self._known = Rows(self._plant, self._table, self._connection, self._place)
        return self._known

    def collect(self, channels: Sequence[Channel], progress: dict[str, Any], now: Millis) -> Iterator[Batch]:
        rows, self._known = self._rows(), None  # so after any failure the columns are looked at again
        missing = [channel for channel in channels if rows.lacking(channel)]
        if missing:
            yield Batch({}, fault=lacks(self._place, missing))
        if rows.clock and (channels := [channel for channel in channels if channel not in missing]):
            yield from self._collect(rows, channels, progress, now)
        self._known = None if missing else rows

    def _collect(self, rows: Rows, channels: list[Channel], progress: dict[str, Any], now: Millis) -> Iterator[Batch]:
        table, end = self._plant.file.plant, now // DAY * DAY + DAY + _AHEAD
        zone = rows.clock.zone.key if rows.clock and rows.clock.kind in ("naive", "text") else None
        check_zone(self._place, progress, zone)
        meaning = self._table.model_dump(exclude={"every", "timeout", "password_env", "timezone"})
        meant = meaning, rows.clock, table.good_quality, sorted(map(str, channels))
        settings = hashlib.sha256(repr(meant).encode()).hexdigest()
        if progress.get("settings") != settings:
            progress, self._newest = {"settings": settings, "zone": zone, "counts": {}}, None
        newest = rows.edge(None, self._floor, end, last=True)
        if self._newest is None or time.monotonic() > self._count_after or (newest or 0) > self._newest + DAY:
            began = time.monotonic()
            start = self._floor if self._newest is None else max(self._floor, self._newest // DAY * DAY - _LOOK_BACK)
            yield from self._changed_days(rows, channels, progress, start, end)
            self._count_after = time.monotonic() + min(_REST * (time.monotonic() - began), HOUR / SECOND)
        # The latest rows are read again whatever their count, since a logger may still correct them.
        if (last := self._newest or newest) is not None:
            start = (min(last, now + DAY // 2) - min(table.late_readings, DAY)) // HOUR * HOUR
            yield from self._batches(rows, channels, progress, max(start, self._floor), end)
        self._newest = newest

    def _changed_days(
        self, rows: Rows, channels: list[Channel], progress: dict[str, Any], start: Millis, end: Millis
    ) -> Iterator[Batch]:
        counts = progress["counts"]
        while start < end and (first := rows.edge(None, start, end)) is not None:
            days = range(first // DAY * DAY, start := min(first // DAY * DAY + _COUNTED_AT_ONCE, end), DAY)
            copied = [counts.get(str(day // DAY), 0) for day in days]
            if any(copied) and rows.count(channels, days[0], start) == sum(copied):
                continue
            for day, before in zip(days, copied, strict=True):
                # Counted first: a row that arrives in between makes the next count differ.
                if (count := rows.count(channels, day, day + DAY)) != before:
                    yield from self._batches(rows, channels, progress, day, day + DAY)
                    counts[str(day // DAY)] = count
                    yield Batch({}, progress)

    def _batches(
        self, rows: Rows, channels: list[Channel], progress: dict[str, Any], start: Millis, end: Millis
    ) -> Iterator[Batch]:
        for found in rows.readings(channels, start, end):
            yield Batch({one: series.between(self._since, end + _AHEAD) for one, series in found.items()}, progress)

    def describe(self) -> str:
        self._known = None
        self._rows()
        return f"{self._connection.version()} at {self._connection.address}, table {self._table.table}"

    def _last_day(self, channels: Sequence[Channel] | None) -> tuple[Millis, Millis] | None:
        rows, end = self._rows(), round(time.time() * SECOND) // DAY * DAY + DAY + _AHEAD
        last = rows.edge(channels, self._floor, end, last=True) if rows.clock else None
        return None if last is None else (last // HOUR * HOUR - DAY, last // HOUR * HOUR + HOUR)

    def _last_readings(self, channel: Channel) -> Series:
        span = None if self._rows().lacking(channel) else self._last_day([channel])
        parts = self._rows().readings([channel], *span) if span else ()
        return Series.merged(part[channel] for part in parts if channel in part)

    def contents(self) -> Iterator[str]:
        span = self._last_day(None)
        return iter(self._rows().tags(*span) if span else ())

    def problems(self, channels: Sequence[Channel]) -> dict[Channel, Message]:
        rows, found = self._rows(), {}
        for channel in channels:
            if name := rows.lacking(channel):
                cause = msg("The table has no column {name}", name=f'"{name}"')
                found[channel] = msg("{cause}. {cure}", cause=cause, cure=suggestion(name, rows.names))
            elif not len(self._last_readings(channel).times):
                found[channel] = msg("The table has no readings of it; --nodes lists its tags")
        return found

    def latest(self, channels: Sequence[Channel]) -> dict[Channel, Millis]:
        return {one: int(times[-1]) for one in channels if len(times := self._last_readings(one).times)}

    def read(self, channels: Sequence[Channel], start: Millis, end: Millis) -> dict[Channel, Series]:
        parts = list(self._rows().readings(channels, start // DAY * DAY - DAY, end // DAY * DAY + 2 * DAY))
        return {one: Series.merged(part[one] for part in parts if one in part).between(start, end) for one in channels}

    def next_reading(self, channels: Sequence[Channel], start: Millis) -> Millis | None:
        """No later than the next reading, and at most a day early: the column's clock may be any zone's."""
        first = self._rows().edge(channels, start // DAY * DAY - DAY, start + 36500 * DAY)
        return None if first is None else max(start, first - DAY // 24 * 14)
