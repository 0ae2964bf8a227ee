"""The plant's live source, and its readings joined with the stored ones."""

import os
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from typing import TYPE_CHECKING

from config.channel import Channel
from config.plant import Plant
from engine.errors import InputError
from engine.series import Millis, Series
from ingest.sources.protocol import Source
from ingest.sources.simulator import Simulator

if TYPE_CHECKING:
    from ingest.sources.influx import InfluxSource


def open_source(plant: Plant) -> AbstractContextManager[Source | None]:
    """None for a plant that is fed by files alone."""
    if plant.file.source:
        return open_influx(plant)
    return nullcontext(Simulator(plant) if plant.simulated else None)


def open_influx(plant: Plant) -> "InfluxSource":
    from ingest.sources.influx import Connection, InfluxSource  # the client is slow to load, and files don't need it

    table = plant.file.source
    if table is None:
        raise InputError(str(plant.path), "it has no [source]", "Add one with url, database and measurement")

    def secret(key: str, variable: str | None) -> str | None:
        if variable and not os.environ.get(variable):
            cure = "Set it in the environment of this command; the key holds the variable's name, not the secret"
            raise InputError(f"{plant.path}: source.{key}", f"the environment variable {variable:.40} is not set", cure)
        return os.environ[variable] if variable else None

    connection = Connection(
        table.url,
        table.database,
        table.measurement,
        token=secret("token_env", table.token_env),
        user=table.user,
        password=secret("password_env", table.password_env),
        timeout=table.timeout,
        retention_policy=table.retention_policy,
        ca_file=plant.path.parent / table.ca_file if table.ca_file else None,
    )
    return InfluxSource(connection)


@dataclass(frozen=True)
class Joined:
    """Live readings from `since` until `now`, with the stored ones over them."""

    stored: Source
    live: Source
    since: Millis
    now: Millis

    def read(self, channels: Sequence[Channel], start: Millis, end: Millis) -> dict[Channel, Series]:
        first, after = max(start, self.since), min(end, self.now + 1)
        found = [
            self.live.read(channels, first, after) if first < after else {},
            self.stored.read(channels, start, end),
        ]
        return {channel: Series.merged(one[channel] for one in found if channel in one) for channel in channels}

    def next_reading(self, channels: Sequence[Channel], start: Millis) -> Millis | None:
        times = self.live.next_reading(channels, max(start, self.since)), self.stored.next_reading(channels, start)
        return min((time for time in times if time is not None and time <= self.now), default=None)
