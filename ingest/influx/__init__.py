"""InfluxDB 1.x, 2.x and 3, through the two things all of them speak: InfluxQL and line protocol."""

from ingest.influx.connection import Connection
from ingest.influx.errors import SourceUnavailable
from ingest.influx.source import InfluxSource

__all__ = ["Connection", "InfluxSource", "SourceUnavailable"]
