"""What is done and what is still owed. It changes with the results, so a killed process loses nothing."""

from typing import NamedTuple

from engine.series import DAY, Millis
from ingest.store.database import Database
from ingest.store.tables import MARKS, WORK, Counters, Table

_LONGEST_TO_PUBLISH = 16 * DAY


class Span(NamedTuple):
    id: int
    boiler: str
    start: Millis
    end: Millis
    replacing: bool  # a figure published earlier has become unknown, so writing over the points is not enough


class Work:
    def __init__(self, database: Database) -> None:
        self._database, self._counters = database, Counters(database)
        self._marks, self._owed = Table(database, MARKS), Table(database, WORK)

    def mark(self, boiler: str) -> Millis | None:
        """The end of the last step calculated from the live source."""
        return next((time for _, time in self._marks.select("boiler = ?", [boiler])), None)

    def marks(self) -> dict[str, Millis]:
        return dict(self._marks.select("true ORDER BY boiler"))

    def set_mark(self, boiler: str, time: Millis) -> None:
        self._marks.put((boiler, time))

    def rename(self, old: str, new: str) -> None:
        """The later of the two marks holds."""
        with self._database.transaction():
            if (mark := self.mark(old)) is not None:
                self.set_mark(new, max(mark, self.mark(new) or mark))
                self._marks.delete(old)
            for row in self._owed.select("boiler = ? ORDER BY id", [old]):
                self._owed.put((*row[:2], new, *row[3:]))

    def inputs_version(self) -> int:
        """Grows whenever stored readings or dated changes do, so a calculation can tell that it went stale."""
        return self._counters.value("inputs")

    def inputs_changed(self) -> None:
        self._counters.up("inputs")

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
            self._owed.delete(span.id)
            return
        with self._database.transaction():
            for row in self._owed.select("id = ?", [span.id]):
                self._owed.put((*row[:3], max(row[3], until), *row[4:]))

    def _spans(self, kind: str) -> list[Span]:
        rows = self._owed.select("kind = ? ORDER BY start, id", [kind])
        return [Span(number, boiler, start, end, bool(replacing)) for number, _, boiler, start, end, replacing in rows]

    def _add(self, kind: str, boiler: str, start: Millis, end: Millis, replacing: bool, longest: Millis | None) -> None:
        start, end = int(start), int(end)
        touching = "kind = ? AND boiler = ? AND start <= ? AND end >= ? ORDER BY id"
        with self._database.transaction():
            for other, _, _, first, after, replaces in self._owed.select(touching, [kind, boiler, end, start]):
                if longest is None or max(end, after) - min(start, first) <= longest:
                    start, end, replacing = min(start, first), max(end, after), replacing or bool(replaces)
                    self._owed.delete(other)
            self._owed.insert((self._counters.up("serial"), kind, boiler, start, end, replacing))
