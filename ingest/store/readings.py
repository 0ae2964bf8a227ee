"""Imported and hand-entered readings, raw, as a source for the calculation."""

import json
from collections.abc import Sequence

import numpy as np

from config.channel import Channel
from engine.series import DAY, Millis, Series
from engine.sums import Names
from ingest.columns import no_rows
from ingest.store.blocks import Blocks
from ingest.store.database import Database


def _key(channel: Channel) -> str:
    return json.dumps([channel.tag, channel.measurement, channel.where], ensure_ascii=False)


class StoredReadings:
    def __init__(self, database: Database) -> None:
        self._blocks = Blocks(database, "readings", DAY, "<f8", Names(("time", "value")))

    def add(self, channel: Channel, readings: Series) -> bool:
        """Only a good reading replaces one stored for the same time. Returns whether anything changed."""
        if not len(readings.times):
            return False
        start, end = int(readings.times[0]), int(readings.times[-1]) + 1
        stored, good = self.read([channel], start, end)[channel], ~np.isnan(readings.values)
        merged = Series.merged([readings, stored, Series(readings.times[good], readings.values[good])])
        return self._blocks.replace(_key(channel), start, end, {"time": merged.times, "value": merged.values})

    def forget(self, channel: Channel, start: Millis, end: Millis) -> bool:
        return self._blocks.replace(_key(channel), start, end, no_rows())

    def read(self, channels: Sequence[Channel], start: Millis, end: Millis) -> dict[Channel, Series]:
        found = {channel: self._blocks.read(_key(channel), start, end, ["value"]) for channel in channels}
        return {channel: Series(rows["time"], np.asarray(rows["value"], float)) for channel, rows in found.items()}

    def next_reading(self, channels: Sequence[Channel], start: Millis) -> Millis | None:
        times = (self._blocks.first_from(_key(channel), start) for channel in channels)
        return min((time for time in times if time is not None), default=None)

    def latest(self, channel: Channel, now: Millis) -> Millis | None:
        return self._blocks.last_until(_key(channel), now)
