"""Time series kept as compressed blocks of columns, one SQLite row for each few hours.

A row per sample would take ten times as long to write and to read.
"""

import json
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from engine.messages import msg
from engine.series import DAY, Millis
from engine.sums import Names
from ingest.columns import TEXT_COLUMNS, Columns, between, stack
from ingest.store.database import Database, StoreError
from ingest.store.packing import pack, unpack

_PIECE = 16 * DAY
_SPAN = "kind = ? AND name = ? AND start > ? AND start < ?"


class Blocks:
    """All the series of one kind, by name."""

    def __init__(self, database: Database, kind: str, length: Millis, number_type: str, declared: Names) -> None:
        self._database, self._kind, self._length, self._type = database, kind, length, number_type
        self._declared = declared

    def _stored(self, name: str, start: Millis, end: Millis) -> dict[Millis, tuple[str, bytes]]:
        sql = f"SELECT start, header, data FROM blocks WHERE {_SPAN} ORDER BY start"
        rows = self._database.query(sql, [self._kind, name, int(start) - self._length, int(end)])
        return {block: (header, data) for block, header, data in rows}

    def _unpack(self, packed: tuple[str, bytes], wanted: frozenset[str] | None = None) -> Columns:
        try:
            return unpack(*packed, wanted)
        except (OSError, ValueError, KeyError, IndexError) as error:
            cause = msg("The store can't be used: {error}", error=str(error))
            raise StoreError(str(self._database.path), cause, msg("Restore it from a backup")) from error

    def read(self, name: str, start: Millis, end: Millis, names: Sequence[str] | None = None) -> Columns:
        """The rows with start <= time < end. A declared column that is not stored is blank; any other is a KeyError."""
        self._declared.check(*names or ())
        wanted = None if names is None else frozenset(names)
        parts = (self._unpack(packed, wanted) for packed in self._stored(name, start, end).values())
        return between(stack(parts, names), start, end)

    def frame(self, name: str, start: Millis, end: Millis, names: Sequence[str] | None = None) -> pd.DataFrame:
        """`read` for pandas, with every figure in double precision."""
        rows = self.read(name, start, end, names)
        return pd.DataFrame({n: v if n == "time" or n in TEXT_COLUMNS else v.astype(float) for n, v in rows.items()})

    def pieces(self, name: str, start: Millis, end: Millis, names: Sequence[str] | None = None) -> Iterator[Columns]:
        """`read` for a span of any length, some days at a time."""
        self._declared.check(*names or ())
        while (first := self.first_from(name, start)) is not None and first < end:
            start = min((first // _PIECE + 1) * _PIECE, end)
            yield self.read(name, first, start, names)

    def columns(self, name: str, start: Millis, end: Millis) -> list[str]:
        sql = f"SELECT DISTINCT json_extract(header, '$.names') FROM blocks WHERE {_SPAN}"
        found = self._database.query(sql, [self._kind, name, int(start) - self._length, int(end)])
        return sorted({column for (names,) in found for column in json.loads(names)})

    def replace(self, name: str, start: Millis, end: Millis, rows: Columns) -> bool:
        """Make `rows` the whole of a span. Call it inside a transaction. Returns whether anything changed."""
        self._declared.check(*rows)
        stored, changed = self._stored(name, start, end), False
        for block in sorted({*stored, *(np.unique(rows["time"] // self._length) * self._length).tolist()}):
            after = block + self._length
            content = between(rows, block, after)
            if block in stored and (start > block or end < after):
                old = self._unpack(stored[block])
                content = stack([between(old, block, start), content, between(old, end, after)])
            packed = pack(content, self._type) if len(content["time"]) else None
            if packed != stored.get(block):
                self._write(name, block, content, packed)
                changed = True
        return changed

    def _write(self, name: str, block: Millis, content: Columns, packed: tuple[str, bytes] | None) -> None:
        self._database.query("DELETE FROM blocks WHERE kind = ? AND name = ? AND start = ?", [self._kind, name, block])
        if packed:
            extent = (int(content["time"][0]), int(content["time"][-1]), self._database.count_up("revision"))
            sql = "INSERT INTO blocks VALUES (?, ?, ?, ?, ?, ?, ?, ?)"
            self._database.query(sql, [self._kind, name, block, *extent, *packed])

    def first_from(self, name: str, start: Millis) -> Millis | None:
        sql = "SELECT first, last FROM blocks WHERE kind = ? AND name = ? AND start > ? AND last >= ? ORDER BY start"
        found = self._database.query(f"{sql} LIMIT 1", [self._kind, name, int(start) - self._length, int(start)])
        for first, last in found:
            return first if first >= start else int(self.read(name, start, last + 1, [])["time"][0])
        return None

    def last_until(self, name: str, time: Millis) -> Millis | None:
        sql = "SELECT first, last FROM blocks WHERE kind = ? AND name = ? AND start <= ? AND first <= ?"
        found = self._database.query(f"{sql} ORDER BY start DESC LIMIT 1", [self._kind, name, int(time), int(time)])
        for first, last in found:
            return last if last <= time else int(self.read(name, first, time + 1, [])["time"][-1])
        return None

    def names(self) -> list[str]:
        return [
            name for (name,) in self._database.query("SELECT DISTINCT name FROM blocks WHERE kind = ?", [self._kind])
        ]

    def revision(self, start: Millis, end: Millis) -> int:
        sql = "SELECT max(revision) FROM blocks WHERE kind = ? AND start > ? AND start < ?"
        return self._database.scalar(sql, [self._kind, int(start) - self._length, int(end)]) or 0

    def changed_since(self, name: str, revision: int) -> tuple[Millis | None, int]:
        """The start of a series' first block written after a revision, and the revision to ask with next time."""
        sql = "SELECT min(start), max(revision) FROM blocks WHERE kind = ? AND name = ? AND revision > ?"
        first, newest = self._database.query(sql, [self._kind, name, revision])[0]
        return first, newest or revision

    def drop_before(self, time: Millis) -> int:
        """Whole blocks only, a few hundred to a transaction. Returns how many went."""
        sql = "DELETE FROM blocks WHERE rowid IN (SELECT rowid FROM blocks WHERE kind = ? AND start <= ? LIMIT 500)"
        dropped = 0
        while True:
            self._database.query(sql, [self._kind, int(time) - self._length])
            if not (count := self._database.scalar("SELECT changes()")):
                return dropped
            dropped += count
