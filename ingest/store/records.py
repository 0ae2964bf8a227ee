"""Small dated documents by kind and key: alarms, advice, notes, laboratory results and the like."""

import json
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from engine.series import Millis
from ingest.store.database import Database
from ingest.store.tables import RECORDS, Counters, Table


class Record(NamedTuple):
    kind: str
    key: str
    boiler: str
    start: Millis
    end: Millis | None  # None: still open
    body: dict[str, Any]


class Records:
    def __init__(self, database: Database) -> None:
        self._database, self._table, self._counters = database, Table(database, RECORDS), Counters(database)

    def put(
        self,
        kind: str,
        key: str,
        body: Mapping[str, Any],
        boiler: str = "",
        start: Millis = 0,
        end: Millis | None = None,
    ) -> None:
        with self._database.transaction():
            self._table.put((kind, key, boiler, start, end, self._counters.up("serial"), json.dumps(body, default=str)))

    def delete(self, kind: str, key: str) -> None:
        self._table.delete(kind, key)

    def get(self, kind: str, key: str) -> Record | None:
        return next(iter(self._select(kind, None, "AND key = ?", [key])), None)

    def any(self, kind: str) -> bool:
        return bool(self._select(kind, None, "ORDER BY key LIMIT 1"))

    def all(self, kind: str, boiler: str | None = None) -> list[Record]:
        """By start, and then in the order written."""
        return self._select(kind, boiler, "ORDER BY start, serial")

    def between(self, kind: str, start: Millis, end: Millis, boiler: str | None = None) -> list[Record]:
        """Those that overlap a span. One that starts and ends at the same moment counts if the span holds it."""
        overlap = "AND start < ? AND (end IS NULL OR end > ? OR start >= ?) ORDER BY start, serial"
        return self._select(kind, boiler, overlap, [int(end), int(start), int(start)])

    def rewrite(self, change: Callable[[Record], Record | None]) -> None:
        """Pass every record through `change`, which gives None to delete it. They keep their order."""
        with self._database.transaction():
            for row in self._table.select("true ORDER BY serial"):
                if (new := change(_record(row))) != _record(row):
                    self._table.delete(*row[:2])
                    if new:
                        self._table.put((*new[:5], row[5], json.dumps(new.body, default=str)))

    def _select(self, kind: str, boiler: str | None, rest: str, values: Sequence[Any] = ()) -> list[Record]:
        rows = self._table.select(f"kind = ? AND coalesce(?, boiler) = boiler {rest}", [kind, boiler, *values])
        return [_record(row) for row in rows]


def _record(row: Sequence[Any]) -> Record:
    return Record._make((*row[:5], json.loads(row[6])))
