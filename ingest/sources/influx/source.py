"""One InfluxDB database, as the jobs and commands see it."""

from collections.abc import Sequence
from contextlib import suppress

from config.channel import Channel
from config.feeds import UNNAMED, key_of
from config.plant import Plant
from config.plant_table import SourceTable
from engine.messages import Message
from engine.series import NEVER, Millis, Series
from ingest.columns import Columns
from ingest.sources.influx import checking, publishers, reading
from ingest.sources.influx.answers import probe
from ingest.sources.influx.connection import Connection
from ingest.sources.influx.errors import RequestFailed
from ingest.sources.influx.publishing import Publisher
from ingest.sources.influx.remarks import remarks
from ingest.sources.influx.transport import Transport
from ingest.sources.protocol import LiveSource, Receipt, Signature


def open_influx(plant: Plant, table: SourceTable, source: str = UNNAMED) -> "InfluxSource":
    key = key_of(source)
    connection = Connection(
        table.url,
        table.database,
        table.measurement,
        token=plant.secret(f"{key}.token_env", table.token_env),
        user=table.user,
        password=plant.secret(f"{key}.password_env", table.password_env),
        timeout=table.timeout,
        retention_policy=table.retention_policy,
        ca_file=plant.path.parent / table.ca_file if table.ca_file else None,
        proxy=table.proxy,
        proxy_user=table.proxy_user,
        proxy_password=plant.secret(f"{key}.proxy_password_env", table.proxy_password_env),
        heed_quality=table.heed_quality,
        good_quality=tuple(plant.file.plant.good_quality),
        append_only=table.append_only,
        key=key,
    )
    return InfluxSource(connection, plant, table)


class InfluxSource(LiveSource):
    def __init__(self, connection: Connection, plant: Plant | None = None, table: SourceTable | None = None) -> None:
        self._transport, self._plant, self._table = Transport(connection), plant, table
        self._publisher = Publisher(self._transport)

    def __exit__(self, *_: object) -> None:
        self._transport.close()

    def read(self, channels: Sequence[Channel], start: Millis, end: Millis) -> dict[Channel, Series]:
        """Booleans are 1 and 0, and text that is no number is NaN. A channel that matches several
        sensors' series is an InputError."""
        return reading.read(self._transport, channels, start, end)

    def next_reading(self, channels: Sequence[Channel], start: Millis) -> Millis | None:
        return reading.first_time(self._transport, channels, start)

    def latest(self, channels: Sequence[Channel]) -> dict[Channel, Millis]:
        """When each channel was last written. One that never was is absent."""
        newest = {channel: reading.newest_readings(self._transport, channel) for channel in channels}
        times = {channel: Series.merged(found.values()).times for channel, found in newest.items()}
        return {channel: int(found[-1]) for channel, found in times.items() if len(found)}

    def hourly_counts(self, channels: Sequence[Channel], start: Millis, end: Millis) -> dict[Millis, int]:
        return reading.hourly_counts(self._transport, channels, start, end)

    def problems(self, channels: Sequence[Channel]) -> dict[Channel, Message]:
        return checking.problems(self._transport, channels)

    def remarks(self, channels: Sequence[Channel]) -> list[str]:
        return remarks(self._transport, self._plant, self._table, channels) if self._plant and self._table else []

    def describe(self) -> str:
        """The server's name and version, once a query has proved the database and the credentials."""
        transport = self._transport
        probe(transport)
        if not transport.version:
            with suppress(RequestFailed):  # a token may be good for queries alone
                transport.ping()
        return f"InfluxDB {transport.version}".strip()

    def publish(
        self,
        measurement: str,
        boiler: str,
        rows: Columns,
        replacing: tuple[Millis, Millis] | None = None,
        settled: Millis = NEVER,
    ) -> Receipt:
        """Write the columns of `rows` as fields at its `time`, with the tag `boiler`.

        A write merges into the point that is there, so give `replacing` for a span in which a figure or a
        row has gone. The span is deleted first; for a server that won't delete, see `appending`.
        """
        return self._publisher.publish(measurement, boiler, rows, replacing, settled)

    def publish_together(self, measurement: str, boilers: Sequence[str], rows: Columns) -> bool:
        return self._publisher.publish_together(measurement, boilers, rows)

    def sign(self, measurement: str, own: Sequence[Signature], since: Millis) -> list[Signature]:
        publishers.sign(self._transport, measurement, own)
        return publishers.signatures(self._transport, measurement, since)
