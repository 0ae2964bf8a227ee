"""Rows written in batches that the server will take."""

import logging
import re
from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor

from ingest.columns import Columns, take
from ingest.sources.influx.errors import RequestFailed, TooMuchAsked
from ingest.sources.influx.lines import encode
from ingest.sources.influx.transport import Transport

BATCH_ROWS = 5000  # the size that InfluxDB's manuals advise
_AT_ONCE = 2  # requests; the server works on each with one core, and then waits for its disk
# Cloud says "no data written" when the whole batch is too old.
_TOO_OLD = re.compile(r"(partial write|no data written).*(beyond|outside)( of)?( the)? retention")

log = logging.getLogger(__name__)


def write(transport: Transport, key: str, rows: Columns) -> None:
    """Each batch is encoded while the server takes those before. When it returns or raises, none is under way."""
    sending: deque[Future[None]] = deque()
    with ThreadPoolExecutor(_AT_ONCE) as senders:
        for first in range(0, len(rows["time"]), BATCH_ROWS):
            lines = encode(key, batch := take(rows, slice(first, first + BATCH_ROWS)))
            if len(sending) == _AT_ONCE:
                sending.popleft().result()
            sending.append(senders.submit(_write_batch, transport, key, batch, lines))
        for one in sending:
            one.result()


def _write_batch(transport: Transport, key: str, rows: Columns, lines: bytes | None = None) -> None:
    try:
        transport.write(lines or encode(key, rows))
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
