"""Time series kept as compressed blocks of columns, one SQLite row for each few hours.

A row per sample would take ten times as long to write and to read.
"""

import json
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from engine.series import DAY, EVER, HOUR, NEVER, Millis, Times
from engine.sums import Names
from ingest.columns import TEXT_COLUMNS, Columns, between, no_rows, stack, take
from ingest.store.block_rows import NOTHING, Entry, Packed, Spans, digest, in_order, lost_text
from ingest.store.damage import FILE, Damage, Damaged
from ingest.store.database import Database, suspicion_file
from ingest.store.packing import Sheet
from ingest.store.tables import BLOCKS, Counters, Table

_PIECE = 16 * DAY
_READ_BACK = HOUR  # more than an alarm's usual delay
_SPAN = "kind = ? AND name = ? AND start > ? AND start < ?"
_ALL_IN_SPAN = "kind = ? AND start > ? AND start < ?"


class Changed(NamedTuple):
    name: str
    start: Millis
    end: Millis
    revision: int
    deleted: bool


class _Rewritten(NamedTuple):
    """A write of ours, which left a block's rows before `start` as they were in revision `was`."""

    entry: Entry
    was: int
    start: Millis
    tail: Sheet  # the rows from a while before `start`, which the jobs that follow are about to read
    tail_from: Millis


class _Block(NamedTuple):
    entry: Entry
    packed: Packed

    def rows(self, wanted: frozenset[str] | None = None, start: Millis = EVER, end: Millis = NEVER) -> Columns:
        return no_rows() if self.packed == NOTHING else Sheet.opened(*self.packed).rows(wanted, start, end)


def known_losses(database: Database) -> list[Damage]:
    unrepaired = [Damage(FILE, "found while it was in use")]
    try:
        losses = in_order(map(Entry._make, Table(database, BLOCKS).select("lost != '' ORDER BY lost, checksum")))
    except Damaged:
        return unrepaired
    return losses + unrepaired if suspicion_file(database.path).exists() else losses


class Blocks:
    """All the series of one kind, by name."""

    def __init__(self, database: Database, kind: str, length: Millis, number_type: str, declared: Names) -> None:
        self._database, self._kind, self._length, self._type = database, kind, length, number_type
        self._declared, self._table, self._counters = declared, Table(database, BLOCKS), Counters(database)
        self._last_written: dict[str, _Rewritten] = {}

    def _entries(self, where: str, *values: Any) -> list[Entry]:
        return [Entry._make(row) for row in self._table.select(where, [self._kind, *values])]

    def _entries_near(self, name: str, start: Millis, end: Millis) -> list[Entry]:
        return self._entries(f"{_SPAN} ORDER BY start", name, int(start) - self._length, int(end))

    def _stored(self, name: str, start: Millis, end: Millis, to_write: bool = False) -> dict[Millis, _Block]:
        """A block whose bytes fail their checksum comes with no rows, and with all its span lost.

        One that ends before the span is left out, unless it is `to_write`.
        """
        span, sql = (name, int(start) - self._length, int(end)), "SELECT start, header, data FROM blocks WHERE"
        with self._database.at_once():
            entries = self._entries_near(name, start, end)
            entries = [one for one in entries if to_write or one.last is None or one.last >= start]
            rows, whole = self._database.salvage(f"{sql} {_SPAN}", [self._kind, *span]) if entries else ([], True)
            for entry in () if whole else entries:
                rows += self._database.salvage(f"{sql} {BLOCKS.by_key}", entry[:3])[0]
        found, blocks = {row[0]: row[1:] for row in rows}, {}
        for entry in entries:
            if digest(packed := found.get(entry.start, NOTHING)) == entry.digest:
                blocks[entry.start] = _Block(entry, packed)
            else:
                self._database.suspect()
                blocks[entry.start] = _Block(entry.destroyed(), NOTHING)
        return blocks

    def _intact(self, name: str, start: Millis, end: Millis) -> dict[Millis, _Block]:
        blocks = self._stored(name, start, end)
        for loss in in_order(block.entry for block in blocks.values()):
            if loss.start < end and loss.end > start:
                raise loss.error(self._database.path)
        return blocks

    def read(
        self, name: str, start: Millis, end: Millis, names: Sequence[str] | None = None, skip_damaged: bool = False
    ) -> Columns:
        """The rows with start <= time < end. A declared column that is not stored is blank; any other is a KeyError.

        Damage within the span raises `Damaged`. `skip_damaged` is for a writer that is about to replace the span.
        """
        self._declared.check(*names or ())
        wanted = None if names is None else frozenset(names)
        own = self._last_written.get(name)
        if own and start >= own.tail_from and self._entries_near(name, start, end) == [own.entry]:
            return stack([own.tail.rows(wanted, start, end)], names)
        blocks = (self._stored if skip_damaged else self._intact)(name, start, end)
        return stack((block.rows(wanted, start, end) for block in blocks.values()), names)

    def frame(self, name: str, start: Millis, end: Millis, names: Sequence[str] | None = None) -> pd.DataFrame:
        """`read` for pandas, with every figure in double precision."""
        rows = self.read(name, start, end, names)
        return pd.DataFrame({n: v if n == "time" or n in TEXT_COLUMNS else v.astype(float) for n, v in rows.items()})

    def pieces(
        self, name: str, start: Millis, end: Millis, names: Sequence[str] | None = None, skip_damaged: bool = False
    ) -> Iterator[Columns]:
        """`read` for a span of any length, some days at a time."""
        self._declared.check(*names or ())
        while (first := self.first_from(name, start)) is not None and first < end:
            start = min((first // _PIECE + 1) * _PIECE, end)
            if len((rows := self.read(name, first, start, names, skip_damaged))["time"]):
                yield rows

    def columns(self, name: str, start: Millis, end: Millis) -> list[str]:
        headers: set[str] = set()
        while (first := self.first_from(name, start)) is not None and first < end:
            start = min(first + _PIECE, end)
            headers |= {block.packed[0] for block in self._intact(name, first, start).values()}
        return sorted({column for header in headers - {""} for column in json.loads(header)["names"]})

    def replace(self, name: str, start: Millis, end: Millis, rows: Columns) -> bool:
        """Make `rows` the whole of a span, lost or not. Call it in a transaction. Returns whether anything changed."""
        self._declared.check(*rows)
        stored, revision = self._stored(name, start, end, to_write=True), 0
        for block in sorted({*stored, *self._blocks_of(rows["time"])}):
            after, old = block + self._length, stored.get(block)
            own, lost = between(rows, block, after), []
            partly = start > block or end < after
            if old and partly:
                cut = (part for a, b in old.entry.lost_spans for part in ((a, min(b, start)), (max(a, end), b)))
                lost = [(a, b) for a, b in cut if a < b]
            if old and partly and old.packed != NOTHING:
                content = Sheet.opened(*old.packed).spliced(start, end, own)
            else:
                content = self._sheet(own)
            revision = self._write(name, block, content, lost, old, revision, max(start, block))
        return revision > 0

    def _blocks_of(self, times: Times) -> list[Millis]:
        blocks = times - times % self._length
        return [*blocks[:1].tolist(), *blocks[1:][blocks[1:] != blocks[:-1]].tolist()]

    def _sheet(self, rows: Columns) -> Sheet | None:
        return Sheet.of(rows, self._type) if len(rows["time"]) else None

    def _write(
        self,
        name: str,
        block: Millis,
        content: Sheet | None,
        lost: Spans,
        old: _Block | None,
        revision: int,
        start: Millis,
    ) -> int:
        """Blocks written together share a revision, which is 0 until one of them has changed."""
        packed = content.packed() if content else NOTHING
        if old and (packed, lost) == (old.packed, old.entry.lost_spans):
            return revision
        times = [time for a, b in lost for time in (a, b - 1)]
        times += [int(content.times[0]), int(content.times[-1])] if content else []
        extent, revision = (
            (min(times, default=None), max(times, default=None)),
            revision or self._counters.up("revision"),
        )
        entry = Entry(self._kind, name, block, *extent, revision, lost_text(lost), digest(packed))
        self._table.put(entry, packed)
        if old and content and not lost:
            tail_from = max(block, start - _READ_BACK)
            self._last_written[name] = _Rewritten(entry, old.entry.revision, start, content.since(tail_from), tail_from)
        return revision

    def rename(self, old: str, new: str) -> None:
        """A block that just moves keeps its revision. Where both have a row, `new`'s stays; what is lost stays lost."""
        with self._database.transaction():
            for entry in self._entries(f"{_SPAN} AND first NOT NULL ORDER BY start", old, EVER - self._length, NEVER):
                source, target = (
                    self._stored(name, entry.start, entry.start + 1).get(entry.start) for name in (old, new)
                )
                assert source
                self._table.delete(*entry[:3])
                if target is None:
                    self._table.put(source.entry._replace(name=new), source.packed)
                    continue
                rows = stack([target.rows(), source.rows()])
                lost = sorted({*target.entry.lost_spans, *source.entry.lost_spans})
                rows = take(rows, np.unique(rows["time"], return_index=True)[1])
                self._write(new, entry.start, self._sheet(rows), lost, target, 0, entry.start)

    def _times(self, entry: Entry, start: Millis, end: Millis) -> list[Millis]:
        """Those of a block's rows in a span. The ends of what is lost count, so that a reader comes upon it."""
        times = []
        for block in self._stored(entry.name, entry.start, entry.start + 1).values():
            times += block.rows(frozenset(), start, end)["time"].tolist()
            for a, b in block.entry.lost_spans:
                times += [max(a, start), min(b, end) - 1] if a < end and b > start else []
        return times

    def first_from(self, name: str, start: Millis) -> Millis | None:
        where = "kind = ? AND name = ? AND start > ? AND last >= ? ORDER BY start LIMIT 1"
        with self._database.at_once():
            for entry in self._entries(where, name, int(start) - self._length, int(start)):
                assert entry.first is not None
                return entry.first if entry.first >= start else min(self._times(entry, int(start), NEVER))
        return None

    def last_until(self, name: str, time: Millis) -> Millis | None:
        where = "kind = ? AND name = ? AND start <= ? AND first <= ? ORDER BY start DESC LIMIT 1"
        with self._database.at_once():
            for entry in self._entries(where, name, int(time), int(time)):
                assert entry.last is not None
                return entry.last if entry.last <= time else max(self._times(entry, EVER, int(time) + 1))
        return None

    def names(self) -> list[str]:
        names, where = [""], "kind = ? AND name > ? AND first NOT NULL ORDER BY name, start LIMIT 1"
        while found := self._entries(where, names[-1]):
            if found[0].name <= names[-1]:
                raise Damage(FILE, BLOCKS.name).error(self._database.path)
            names.append(found[0].name)
        return names[1:]

    def any_near(self, start: Millis, end: Millis) -> bool:
        """Whether any series has, or once had, a block that touches a span."""
        return bool(
            self._entries(f"{_ALL_IN_SPAN} ORDER BY start, revision, name LIMIT 1", int(start) - self._length, int(end))
        )

    def count(self, start: Millis, end: Millis) -> int:
        """The blocks of any series that touch a span."""
        return sum(not block.deleted for block in self.changes(start, end))

    def changes(self, start: Millis, end: Millis, since: int = 0) -> list[Changed]:
        """The blocks of any series that touch a span, and were written or deleted after a revision."""
        where = f"{_ALL_IN_SPAN} AND revision > ? ORDER BY start, name"
        entries = self._entries(where, int(start) - self._length, int(end), since)
        return [Changed(e.name, e.start, e.start + self._length, e.revision, e.first is None) for e in entries]

    def revision(self, start: Millis, end: Millis) -> int:
        found = self._table.summary("max(revision)", _ALL_IN_SPAN, [self._kind, int(start) - self._length, int(end)])
        return (found[0] or 0) if found else max((one.revision for one in self.changes(start, end)), default=0)

    def last_revision(self) -> int:
        """The newest of any block of any kind."""
        return self._counters.value("revision")

    def written_since(self, name: str, revision: int) -> list[Entry]:
        """The blocks of a series that were written or deleted after a revision, in that order."""
        return self._entries("kind = ? AND name = ? AND revision > ? ORDER BY revision, start", name, revision)

    def changed_since(self, name: str, revision: int) -> tuple[Millis | None, int]:
        """From when on a series may have changed after a revision, and the revision to ask with next time.

        That is the start of a block, unless it was we who changed it.
        """
        entries, own = self.written_since(name, revision), self._last_written.get(name)
        starts = (own.start if own and own.entry == one and own.was <= revision else one.start for one in entries)
        return min(starts, default=None), entries[-1].revision if entries else revision

    def drop_before(self, time: Millis) -> int:
        """Whole blocks only, a few hundred to a transaction, and it is no revision. Returns how many went."""
        dropped = 0
        while True:
            with self._database.transaction():
                entries = self._entries(
                    "kind = ? AND start <= ? ORDER BY start, name LIMIT 500", int(time) - self._length
                )
                for entry in entries:
                    self._table.delete(*entry[:3])
            if not entries:
                return dropped
            dropped += len(entries)
