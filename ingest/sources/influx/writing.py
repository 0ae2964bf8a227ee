"""Rows written in batches that the server will take."""

import logging
import re

from ingest.columns import Columns, take
from ingest.sources.influx.errors import RequestFailed, TooMuchAsked
from ingest.sources.influx.lines import encode
from ingest.sources.influx.transport import Transport

BATCH_ROWS = 5000  # the size that InfluxDB's manuals advise
# Cloud says "no data written" when the whole batch is too old.
_TOO_OLD = re.compile(r"(partial write|no data written).*(beyond|outside)( of)?( the)? retention")

log = logging.getLogger(__name__)


def write(transport: Transport, key: str, rows: Columns) -> None:
    for first in range(0, len(rows["time"]), BATCH_ROWS):
        _write_batch(transport, key, take(rows, slice(first, first + BATCH_ROWS)))


def _write_batch(transport: Transport, key: str, rows: Columns) -> None:
    try:
        transport.write(encode(key, rows))
    except TooMuchAsked:
        if (count := len(rows["time"])) == 1:
            raise
        _write_batch(transport, key, take(rows, slice(0, count // 2)))
        _write_batch(transport, key, take(rows, slice(count // 2, count)))
    except RequestFailed as error:
        # The server kept the rest, and would refuse these for ever.
        if not _TOO_OLD.search(error.said):
            raise
        log.info("InfluxDB dropped results that are older than it keeps: %s", error.said)
