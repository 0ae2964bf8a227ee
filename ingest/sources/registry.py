"""The kinds of live source, and a live source's readings joined with the stored ones."""

from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from pkgutil import resolve_name

from config.channel import Channel
from config.plant import Plant
from engine.series import DAY, EVER, NEVER, Millis, Series
from ingest.sources.protocol import LiveSource, Source, StoredSource

# What makes each kind's LiveSource from the plant and the source's table. They are named, not imported, so that
# a plant loads the client of its own kind alone, and one fed by files loads none.
KINDS = {
    "influxdb": "ingest.sources.influx.source:open_influx",
    "modbus": "ingest.sources.modbus.source:ModbusSource",
    "opcua": "ingest.sources.opcua:OpcUaSource",
    "sql": "ingest.sources.sql.source:SqlSource",
    "folder": "ingest.sources.folder:FolderSource",
    "mixed": "ingest.sources.mixed:Mixed",
    "simulator": "ingest.sources.simulator.source:Simulator",
}
COLLECTED = frozenset({"modbus", "opcua", "sql", "folder"})  # the kinds that make a CollectedSource


def open_source(plant: Plant) -> AbstractContextManager[LiveSource | None]:
    """It gives None exactly when the plant is not `fed_live`."""
    return resolve_name(KINDS[plant.source.kind])(plant, plant.source.table) if plant.source else nullcontext()


def horizon_of(plant: Plant, boiler: str, live: Source, first_reading: Millis | None) -> Millis:
    """Before this time the live source no longer has all that a boiler's results were made from."""
    whole_from = getattr(live, "whole_from", None)  # any Source can stand in for a live one
    return max(first_reading or NEVER, whole_from(plant.channels_of(boiler)) if whole_from else EVER)


@dataclass(frozen=True)
class Joined:
    """Live readings from `since` until `now`, with the stored ones over them."""

    stored: StoredSource
    live: Source
    since: Millis
    now: Millis
    bare_from: Millis = (
        NEVER  # nothing is stored or replaced from then until a day after now, so the store need not be asked
    )

    def read(self, channels: Sequence[Channel], start: Millis, end: Millis) -> dict[Channel, Series]:
        first, after = max(start, self.since), min(end, self.now + 1)
        live = self.live.read(channels, first, after) if first < after else {}
        if start >= self.bare_from and end <= self.now + DAY:
            return live
        if live and self.stored.any_replaced(first, after):
            live = {channel: self._not_replaced(channel, series) for channel, series in live.items()}
        stored, nothing = self.stored.read(channels, start, end), Series.empty()
        return {
            channel: Series.merged((live.get(channel, nothing), stored.get(channel, nothing))) for channel in channels
        }

    def next_reading(self, channels: Sequence[Channel], start: Millis) -> Millis | None:
        if start > self.now:
            return None
        times = self.live.next_reading(channels, max(start, self.since)), self.stored.next_reading(channels, start)
        return min((time for time in times if time is not None and time <= self.now), default=None)

    def _not_replaced(self, channel: Channel, live: Series) -> Series:
        if len(live.times):
            for start, end in self.stored.replaced(channel, int(live.times[0]), int(live.times[-1]) + 1):
                live = Series.merged([live.between(EVER, start), live.between(end, NEVER)])
        return live
