"""Rows of format 1, which has no checksums. One is taken as sound only if all that can be checked in it fits."""

import json

import numpy as np

from ingest.store.block_rows import LENGTHS, Entry, digest
from ingest.store.packing import has_blanked_run, unpack
from ingest.store.tables import BLOCKS, RECORDS, Layout, Row

_COLUMNS = {
    "blocks": "kind, name, start, first, last, revision, header, data",
    "records": "kind, key, boiler, start, end, rowid, body",
}


def columns(layout: Layout) -> str:
    return _COLUMNS.get(layout.name, ", ".join(layout.columns))


def well_formed(layout: Layout, row: Row) -> bool:
    """For a row or just its key."""
    try:
        typed = layout.typed(row)
    except ValueError:
        return False
    blank = {column for column, value in zip(layout.columns, row, strict=False) if value is None}
    texts = "".join(value for value in row if isinstance(value, str))
    return typed == row and blank <= ({"end"} if layout is RECORDS else set()) and "\0" not in texts


def converted(layout: Layout, row: Row) -> tuple[Row, Row] | None:
    """The row and its payload in the present format, or None if it is damaged."""
    try:
        if layout is BLOCKS:
            return (Entry._make((*row[:6], "", digest(row[6:]))), row[6:]) if _block_fits(row) else None
        if layout is RECORDS and not isinstance(json.loads(row[-1]), dict):
            return None
    except (OSError, ValueError, LookupError, TypeError, AttributeError, MemoryError):
        return None
    return (row, ()) if well_formed(layout, row) else None


def _block_fits(row: Row) -> bool:
    kind, _, start, first, last, _, header, data = row
    times = unpack(header, data)["time"]
    in_place = start == first // LENGTHS[kind] * LENGTHS[kind] and last < start + LENGTHS[kind]
    in_order = (times[0], times[-1]) == (first, last) and bool((np.diff(times) > 0).all())
    return well_formed(BLOCKS, row[:6]) and in_place and in_order and not has_blanked_run(header, data)
