"""Tables whose rows are kept twice, each with a checksum.

A checksum shows a changed row, but not one that a damaged page hides from a query. So each table has a twin, on
pages and with indexes of its own, and every question is put to both. A block's bytes are kept only once.
"""

import json
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

from ingest.store.damage import FILE, Damage
from ingest.store.database import Database, Unwritten

Row = tuple[Any, ...]

_TEXTS = frozenset({"kind", "name", "key", "boiler", "body", "lost"})  # the other columns are integers
_as_json = json.JSONEncoder(separators=(",", ":"), default=repr).encode
_LONGEST_REMEMBERED = 1000  # characters of a record's body
_NONE_IN_EITHER: list[tuple[list[Row], bool]] = [([], True), ([], True)]


def _checksum(*row: Any) -> int:
    return (_crc if len(str(row[-1])) > _LONGEST_REMEMBERED else _remembered_crc)(*row)


def _crc(*row: Any) -> int:
    return zlib.crc32(_as_json(row).encode())


_remembered_crc = lru_cache(maxsize=8192, typed=True)(_crc)  # each round reads what the last one wrote


@dataclass(frozen=True)
class Layout:
    name: str
    columns: tuple[str, ...]
    key_length: int  # the first columns are the key
    indexes: tuple[str, ...] = ()
    payload: tuple[str, ...] = ()  # not in the twin

    @cached_property
    def copies(self) -> tuple[str, str]:
        return self.name, f"{self.name}_twin"

    @cached_property
    def key(self) -> str:
        return ", ".join(self.columns[: self.key_length])

    @cached_property
    def by_key(self) -> str:
        return " AND ".join(f"{column} = ?" for column in self.columns[: self.key_length])

    @cached_property
    def listed(self) -> str:
        return ", ".join((*self.columns, "checksum"))

    @cached_property
    def updates(self) -> list[str]:
        """For each copy. They take what follows the key in a sealed row, any payload, and then the key."""
        rest, payload = (*self.columns[self.key_length :], "checksum"), [one.split()[0] for one in self.payload]
        return [
            f"UPDATE {copy} SET {', '.join(f'{column} = ?' for column in columns)} WHERE {self.by_key}"
            for copy, columns in zip(self.copies, ((*rest, *payload), rest), strict=True)
        ]

    def statements(self) -> Iterator[str]:
        typed = [f"{column} {'TEXT' if column in _TEXTS else 'INTEGER'}" for column in (*self.columns, "checksum")]
        for copy, payload in zip(self.copies, (self.payload, ()), strict=True):
            yield f"CREATE TABLE {copy} ({', '.join((*typed, *payload))}, UNIQUE ({self.key}))"
            yield from (f"CREATE INDEX {copy}_{n} ON {copy} {index}" for n, index in enumerate(self.indexes))

    def checksum(self, row: Row) -> int:
        return _checksum(self.name, *row)

    def is_sound(self, sealed: Row) -> bool:
        return bool(self.checksum(sealed[:-1]) == sealed[-1])

    def typed(self, row: Row) -> Row:
        """As SQLite will give it back, or its checksum would not match."""
        return tuple(
            value if value is None else f"{value}" if column in _TEXTS else int(value)
            for column, value in zip(self.columns, row, strict=False)
        )


# These are format 2. A change to them is a new format.
BLOCKS = Layout(
    "blocks",
    ("kind", "name", "start", "first", "last", "revision", "lost", "digest"),
    3,
    ("(kind, start, revision)", "(kind, name, revision, start)", "(lost) WHERE lost != ''"),
    ("header TEXT", "data BLOB"),
)
RECORDS = Layout("records", ("kind", "key", "boiler", "start", "end", "serial", "body"), 2, ("(kind, start)",))
MARKS = Layout("marks", ("boiler", "time"), 1)
WORK = Layout("work", ("id", "kind", "boiler", "start", "end", "replacing"), 1)
COUNTERS = Layout("counters", ("name", "value"), 1)
LAYOUTS = (BLOCKS, RECORDS, MARKS, WORK, COUNTERS)


class Table:
    def __init__(self, database: Database, layout: Layout) -> None:
        self._database, self._layout = database, layout

    def select(self, where: str, values: Sequence[Any] = (), both: bool = False) -> list[Row]:
        """`where` must fix the rows' order. If just one copy is plainly damaged the other answers, unless `both`."""
        answers = self._ask(self._layout.listed, where, values)
        if answers == _NONE_IN_EITHER:
            return []
        agreed = answers[0] == answers[1]
        sound = [rows for rows, whole in answers[: 2 - agreed] if whole and all(map(self._layout.is_sound, rows))]
        if not (agreed and sound):
            self._database.suspect()
            if both or len(sound) != 1:
                raise Damage(FILE, self._layout.name).error(self._database.path)
        return [row[:-1] for row in sound[0]]

    def summary(self, aggregates: str, where: str, values: Sequence[Any]) -> Row | None:
        """A quick answer from the indexes, or None if the copies differ on it."""
        (rows, whole), twin = self._ask(aggregates, where, values)
        if whole and (rows, whole) == twin:
            return tuple(rows[0])
        self._database.suspect()
        return None

    def _ask(self, what: str, where: str, values: Sequence[Any]) -> list[tuple[list[Row], bool]]:
        with self._database.at_once():
            return [
                self._database.salvage(f"SELECT {what} FROM {copy} WHERE {where}", values)
                for copy in self._layout.copies
            ]

    def put(self, row: Row, payload: Row = ()) -> None:
        """Refused where a copy is damaged, as `delete` is."""
        layout, row = self._layout, self._layout.typed(row)
        key, rest = row[: layout.key_length], (*row[layout.key_length :], layout.checksum(row))
        with self._database.at_once(writing=True):
            if not self.select(layout.by_key, key, both=True):
                self.insert(row, payload)
                return
            for update, values in zip(layout.updates, ((*rest, *payload, *key), (*rest, *key)), strict=True):
                self._database.query(update, values)

    def insert(self, row: Row, payload: Row = ()) -> None:
        """For a key known to be free."""
        row = self._layout.typed(row)
        sealed = (*row, self._layout.checksum(row))
        for copy, values in zip(self._layout.copies, ((*sealed, *payload), sealed), strict=True):
            self._database.query(f"INSERT INTO {copy} VALUES ({', '.join('?' * len(values))})", values)

    def delete(self, *key: Any) -> None:
        """Refused where a copy is damaged: a row left behind in it would come back with the repair."""
        key = self._layout.typed(key)
        with self._database.at_once(writing=True):
            if self.select(self._layout.by_key, key, both=True):
                for copy in self._layout.copies:
                    self._database.query(f"DELETE FROM {copy} WHERE {self._layout.by_key}", key)


class Counters:
    def __init__(self, database: Database) -> None:
        self._database, self._table = database, Table(database, COUNTERS)

    def value(self, name: str) -> int:
        if unwritten := self._database.unwritten.get(name):
            return unwritten.value
        return next((value for _, value in self._table.select("name = ?", [name])), 0)

    def up(self, name: str) -> int:
        with self._database.transaction():
            value = self.value(name) + 1
            self._database.unwritten[name] = Unwritten(value, self._table.put)
        return value
