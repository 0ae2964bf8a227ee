"""Which plants publish which boilers to a measurement. Two with a boiler of one name overwrite each other."""

from collections.abc import Collection

import numpy as np

from engine.series import Millis
from ingest.sources.influx.answers import records
from ingest.sources.influx.influxql import ALL_TIME, condition, name
from ingest.sources.influx.lines import encode, series_key
from ingest.sources.influx.transport import Transport
from ingest.sources.protocol import Signature

PUBLISHERS = "_publishers"  # after the name of the results measurement


def sign(transport: Transport, measurement: str, signatures: Collection[Signature]) -> None:
    keys = [f"{series_key(measurement + PUBLISHERS, one.boiler)},store={one.store}" for one in signatures]
    rows = {
        "time": np.array([one.time for one in signatures], np.int64),
        "plant": np.array([one.plant for one in signatures], object),
        "publishes": np.ones(len(keys)),
    }
    transport.write(encode(keys, rows))


def signatures(transport: Transport, measurement: str, since: Millis) -> list[Signature]:
    """The last of each store for each boiler."""
    where = condition((), since, ALL_TIME[1])
    statement = (
        f"SELECT plant FROM {name(measurement + PUBLISHERS)} WHERE {where} GROUP BY * ORDER BY time DESC LIMIT 1"
    )
    return [Signature(one["plant"], one["store"], one["boiler"], one["time"]) for one in records(transport, statement)]
