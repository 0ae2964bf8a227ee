"""Which fields a measurement has, and of which types: a field may have another type in each shard."""

import time
from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import replace

from config.channel import Channel
from ingest.sources.influx.errors import broken_reply
from ingest.sources.influx.influxql import Selection, name, selections
from ingest.sources.influx.quality import PLAINLY_GOOD, QUALITY
from ingest.sources.influx.replies import ask
from ingest.sources.influx.transport import Transport

_FRESH_FOR = 60.0  # s; what is misread meanwhile is read again with the late readings
_READ_AS = {"integer": "float", "unsigned": "float"}


def typed_selections(transport: Transport, channels: Iterable[Channel]) -> list[Selection]:
    """A plain SELECT gives only one of a field's types, so a field that has several is asked for as each."""
    chosen = selections(channels, transport.connection.measurement)
    _learn(transport, {one.measurement for one in chosen})
    return [
        replace(one, casts=tuple(_casts(transport, one.measurement, channel.tag) for channel in one.channels))
        for one in chosen
    ]


def doubtful_marks(transport: Transport, chosen: Iterable[Selection]) -> list[Selection]:
    """For those of `typed_selections` that have a field of quality marks, the marks that may be bad.

    They are asked for apart: beside the values, they would bring a row from each of the measurement's other nodes.
    """
    only = f"{name(QUALITY)}::string !~ /{PLAINLY_GOOD}/"
    return [
        Selection(one.measurement, one.where, (Channel(QUALITY),), (("string",),), only)
        for one in chosen
        if transport.connection.heed_quality and "string" in transport.field_types[one.measurement].get(QUALITY, ())
    ]


def _casts(transport: Transport, measurement: str, field: str) -> tuple[str, ...]:
    types = transport.field_types[measurement].get(field, ())
    return tuple(sorted(types)) if len(types) > 1 else ("field",)


def _learn(transport: Transport, measurements: Collection[str]) -> None:
    if time.monotonic() > transport.field_types_until:
        transport.field_types, transport.field_types_until = {}, time.monotonic() + _FRESH_FOR
    if unknown := sorted(one for one in measurements if one not in transport.field_types):
        found: dict[str, dict[str, set[str]]] = {one: defaultdict(set) for one in unknown}
        try:
            for series in ask(transport, f"SHOW FIELD KEYS FROM {','.join(map(name, unknown))}"):
                for field, kind in series.get("values", []):
                    found[series["name"]][field].add(_READ_AS.get(kind, kind))
        except (KeyError, ValueError, TypeError, AttributeError):
            raise broken_reply(transport.connection) from None
        transport.field_types |= found
