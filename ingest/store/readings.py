"""Imported, hand-entered and collected readings, raw, as a source for the calculation."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np

from config.channel import Channel
from engine.series import DAY, Millis, Series
from engine.sums import Names
from ingest.columns import no_rows
from ingest.store.blocks import Blocks
from ingest.store.database import Database
from ingest.store.records import Records

_REPLACED, _WITHDRAWN = "readings_replaced", "reading_withdrawn"  # kinds of record, each a channel's span
_PROGRESS = "collected"
_IMPORTED_KEY = 3  # parts; a collected channel's key has more


class StoredReadings:
    """The imported and entered ones, or those collected from one source. Each lot is kept apart."""

    def __init__(self, database: Database, source: str | None = None) -> None:
        self._database, self._source = database, source
        self._blocks = Blocks(database, "readings", DAY, "<f8", Names(("time", "value")))
        self._records = Records(database)

    def _key(self, channel: Channel) -> str:
        parts: list[object] = [channel.tag, channel.measurement, channel.where]
        if self._source is not None:
            register = channel.register
            parts += [self._source, register and register._replace(type=register.type or "float32")]
        return json.dumps(parts, ensure_ascii=False)

    def collected_from(self, source: str) -> "StoredReadings":
        return StoredReadings(self._database, source)

    def progress(self) -> dict[str, Any]:
        """How far this source's history has been copied, in the source's own terms."""
        record = self._records.get(_PROGRESS, str(self._source))
        return record.body if record else {}

    def note_progress(self, progress: dict[str, Any]) -> None:
        if progress != self.progress():
            self._records.put(_PROGRESS, str(self._source), progress)

    def drop_collected(self, start: Millis, end: Millis) -> bool:
        """Those of every source, a day to a transaction. Imported ones stay. Returns whether any went."""
        dropped = False
        for key in (key for key in self._blocks.names() if len(json.loads(key)) > _IMPORTED_KEY):
            while (first := self._blocks.first_from(key, start)) is not None and first < end:
                with self._database.transaction():
                    dropped |= self._blocks.replace(key, first, min((first // DAY + 1) * DAY, end), no_rows())
        return dropped

    def add(self, channel: Channel, readings: Series) -> bool:
        """Only a good reading replaces one stored for the same time. Returns whether anything changed."""
        if not len(readings.times):
            return False
        start, end = int(readings.times[0]), int(readings.times[-1]) + 1
        if len((stored := self.read([channel], start, end, skip_damaged=True)[channel]).times):
            good = ~np.isnan(readings.values)
            readings = Series.merged([readings, stored, Series(readings.times[good], readings.values[good])])
        return self.replace(channel, start, end, readings, over_live=False)

    def replace(self, channel: Channel, start: Millis, end: Millis, readings: Series, over_live: bool) -> bool:
        """Make these all that is stored in a span. `over_live` also sets aside what a live source has there."""
        changed = self._blocks.replace(
            self._key(channel), start, end, {"time": readings.times, "value": readings.values}
        )
        if over_live and not any(
            first <= start and end <= after for first, after in self.replaced(channel, start, end)
        ):
            self._note(_REPLACED, channel, start, end)
            return True
        return changed

    def withdraw(self, channel: Channel, time: Millis, earlier: Series) -> None:
        """Take out the reading of one moment, and put back any that it had covered."""
        self.replace(channel, time, time + 1, earlier, over_live=False)
        self._note(_WITHDRAWN, channel, time, time + 1)

    def replaced(self, channel: Channel, start: Millis, end: Millis) -> list[tuple[Millis, Millis]]:
        """The spans in which a live source's readings don't count."""
        return self._spans(_REPLACED, channel, start, end)

    def any_replaced(self, start: Millis, end: Millis) -> bool:
        return bool(self._records.between(_REPLACED, start, end))

    def any_between(self, start: Millis, end: Millis) -> bool:
        """False if no channel has a stored reading or a replaced span there."""
        return self._blocks.any_near(start, end) or self.any_replaced(start, end)

    def withdrawn(self, channel: Channel, start: Millis, end: Millis) -> list[Millis]:
        """The times of the readings that were withdrawn."""
        return [time for time, _ in self._spans(_WITHDRAWN, channel, start, end)]

    def _spans(self, kind: str, channel: Channel, start: Millis, end: Millis) -> list[tuple[Millis, Millis]]:
        found = self._records.between(kind, start, end)
        return [(one.start, one.end or one.start) for one in found if one.body["channel"] == self._key(channel)]

    def _note(self, kind: str, channel: Channel, start: Millis, end: Millis) -> None:
        self._records.put(kind, f"{self._key(channel)} {start} {end}", {"channel": self._key(channel)}, "", start, end)

    def forget(self, channel: Channel, start: Millis, end: Millis) -> bool:
        """A live source's readings count there again. A table's or a folder's are copied anew; polls can't be."""
        for record in self._records.all(_PROGRESS):
            copied = self.collected_from(record.key)
            copied.replace(channel, start, end, Series.empty(), over_live=False)
            copied.note_progress({})
        for first, after in self.replaced(channel, start, end):
            self._records.delete(_REPLACED, f"{self._key(channel)} {first} {after}")
            for left in ((first, start), (end, after)):
                if left[0] < left[1]:
                    self._note(_REPLACED, channel, *left)
        return self._blocks.replace(self._key(channel), start, end, no_rows())

    def read(
        self, channels: Sequence[Channel], start: Millis, end: Millis, skip_damaged: bool = False
    ) -> dict[Channel, Series]:
        if len(channels) > 1 and not self._blocks.any_near(start, end):  # as in a plant fed by a server alone
            return dict.fromkeys(channels, Series.empty())
        found = {
            channel: self._blocks.read(self._key(channel), start, end, ["value"], skip_damaged) for channel in channels
        }
        return {channel: Series(rows["time"], np.asarray(rows["value"], float)) for channel, rows in found.items()}

    def next_reading(self, channels: Sequence[Channel], start: Millis) -> Millis | None:
        times = (self._blocks.first_from(self._key(channel), start) for channel in channels)
        return min((time for time in times if time is not None), default=None)

    def latest(self, channel: Channel, now: Millis) -> Millis | None:
        return self._blocks.last_until(self._key(channel), now)
