"""What is done and what is still owed. It changes with the results, so a killed process loses nothing."""

from typing import NamedTuple

from engine.series import DAY, Millis
from ingest.store.database import Database

_LONGEST_TO_PUBLISH = 16 * DAY


class Span(NamedTuple):
    id: int
    boiler: str
    start: Millis
    end: Millis
    replacing: bool  # a figure published earlier has become unknown, so writing over the points is not enough


class Work:
    def __init__(self, database: Database) -> None:
        self._database = database

    def mark(self, boiler: str) -> Millis | None:
        """The end of the last step calculated from the live source."""
        return self._database.scalar("SELECT time FROM marks WHERE boiler = ?", [boiler])

    def set_mark(self, boiler: str, time: Millis) -> None:
        self._database.query("INSERT OR REPLACE INTO marks VALUES (?, ?)", [boiler, int(time)])

    def inputs_version(self) -> int:
        """Grows whenever stored readings or dated changes do, so a calculation can tell that it went stale."""
        return self._database.counter("inputs")

    def inputs_changed(self) -> None:
        self._database.count_up("inputs")

    def recalculate(self, boiler: str, start: Millis, end: Millis) -> None:
        self._add("recalculate", boiler, start, end, False, longest=None)

    def publish(self, boiler: str, start: Millis, end: Millis, replacing: bool) -> None:
        self._add("publish", boiler, start, end, replacing, _LONGEST_TO_PUBLISH)

    def pending(self) -> list[Span]:
        return self._spans("recalculate")

    def unpublished(self) -> list[Span]:
        return self._spans("publish")

    def done(self, span: Span, until: Millis | None = None) -> None:
        """A span that has been added to since it was read has a new id, and so stays owed."""
        if until is None or until >= span.end:
            self._database.query("DELETE FROM work WHERE id = ?", [span.id])
        else:
            self._database.query("UPDATE work SET start = max(start, ?) WHERE id = ?", [int(until), span.id])

    def _spans(self, kind: str) -> list[Span]:
        sql = "SELECT id, boiler, start, end, replacing FROM work WHERE kind = ? ORDER BY start, id"
        return [Span._make((*row[:-1], bool(row[-1]))) for row in self._database.query(sql, [kind])]

    def _add(self, kind: str, boiler: str, start: Millis, end: Millis, replacing: bool, longest: Millis | None) -> None:
        start, end = int(start), int(end)
        sql = "SELECT id, start, end, replacing FROM work WHERE kind = ? AND boiler = ? AND start <= ? AND end >= ?"
        with self._database.transaction():
            for other, first, after, replaces in self._database.query(sql, [kind, boiler, end, start]):
                if longest is None or max(end, after) - min(start, first) <= longest:
                    start, end, replacing = min(start, first), max(end, after), replacing or bool(replaces)
                    self._database.query("DELETE FROM work WHERE id = ?", [other])
            self._database.query("INSERT INTO work VALUES (NULL, ?, ?, ?, ?, ?)", [kind, boiler, start, end, replacing])
