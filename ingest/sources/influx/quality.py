"""Telegraf's `Quality`, which its OPC UA inputs write beside each value, as a field or a tag."""

import re
from collections.abc import Collection
from functools import lru_cache

import numpy as np

from engine.series import Series, Times
from ingest.sources.influx.connection import Connection
from ingest.sources.influx.replies import Rows, Tags

QUALITY = "Quality"
# For the server to leave out: nearly every mark is one of these.
PLAINLY_GOOD = r"^OK \(0x0\)$|StatusGood"
_STATUS_CODE = re.compile(r"\b0x([0-9a-f]{1,8})\)?$", re.IGNORECASE)
_FIRST_UNCERTAIN = 0x4000_0000  # OPC UA keeps the severity in the top two bits


@lru_cache(1000)
def is_bad(mark: str, good: Collection[str]) -> bool:
    """Each mark is judged alone, so that no verdict depends on which span was read. One that is not known is bad."""
    if not mark or mark in good or re.search(PLAINLY_GOOD, mark):
        return False
    if code := _STATUS_CODE.search(mark):
        return int(code[1], 16) >= _FIRST_UNCERTAIN
    from ingest.sources.files.values.quality import is_plainly_good  # slow to load

    return not is_plainly_good(mark)


def without_mark(connection: Connection, tags: Tags) -> tuple[Tags, bool]:
    """A series' tags, less the one that tells no sensors apart; and whether that one marks it as bad."""
    if not connection.heed_quality or (mark := dict(tags).get(QUALITY)) is None:
        return tags, False
    return tags - {(QUALITY, mark)}, is_bad(mark, connection.good_quality)


def marked_bad(connection: Connection, rows: Rows) -> Times:
    """`rows` hold the field alone."""
    marks = rows.cells(0).dictionary_encode(null_encoding="encode")
    bad = [is_bad(mark or "", connection.good_quality) for mark in marks.dictionary.to_pylist()]
    return rows.times[np.array(bad, bool)[marks.indices.to_numpy()]]


def spoiled(series: Series, times: Times) -> Series:
    return Series(series.times, np.where(np.isin(series.times, times), np.nan, series.values))
