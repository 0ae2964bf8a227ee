"""Small dated documents by kind and key: alarms, advice, notes, laboratory results and the like."""

import json
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from engine.series import Millis
from ingest.store.database import Database


class Record(NamedTuple):
    kind: str
    key: str
    boiler: str
    start: Millis
    end: Millis | None  # None: still open
    body: dict[str, Any]


class Records:
    def __init__(self, database: Database) -> None:
        self._database = database

    def put(
        self,
        kind: str,
        key: str,
        body: Mapping[str, Any],
        boiler: str = "",
        start: Millis = 0,
        end: Millis | None = None,
    ) -> None:
        values = [kind, key, boiler, int(start), None if end is None else int(end), json.dumps(body, default=str)]
        self._database.query("INSERT OR REPLACE INTO records VALUES (?, ?, ?, ?, ?, ?)", values)

    def delete(self, kind: str, key: str) -> None:
        self._database.query("DELETE FROM records WHERE kind = ? AND key = ?", [kind, key])

    def get(self, kind: str, key: str) -> Record | None:
        return next(iter(self._select(kind, None, "AND key = ?", [key])), None)

    def all(self, kind: str, boiler: str | None = None) -> list[Record]:
        """By start, and then in the order written."""
        return self._select(kind, boiler, "ORDER BY start, rowid")

    def between(self, kind: str, start: Millis, end: Millis, boiler: str | None = None) -> list[Record]:
        """Those that overlap a span. One that starts and ends at the same moment counts if the span holds it."""
        overlap = "AND start < ? AND (end IS NULL OR end > ? OR start >= ?) ORDER BY start, rowid"
        return self._select(kind, boiler, overlap, [int(end), int(start), int(start)])

    def _select(self, kind: str, boiler: str | None, rest: str, values: Sequence[Any] = ()) -> list[Record]:
        sql = f"SELECT * FROM records WHERE kind = ? AND coalesce(?, boiler) = boiler {rest}"
        rows = self._database.query(sql, [kind, boiler, *values])
        return [Record._make((*row[:-1], json.loads(row[-1]))) for row in rows]
