"""A connection to the store's file, with transactions and with SQLite's errors put in plain words."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from threading import Lock
from typing import Any

from engine.errors import BoilerhouseError
from engine.messages import msg

LOCK_WAIT = 20.0  # s; no transaction of ours takes more than about one


class StoreError(BoilerhouseError):
    pass


@contextmanager
def explained(path: Path) -> Iterator[None]:
    try:
        yield
    except (sqlite3.Error, OSError) as error:
        code = getattr(error, "sqlite_errorname", "")
        if code.startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
            cure = msg("Close the other program that is writing to it, and try again")
        elif code.startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB")):
            cure = msg("Restore it from a backup")
        else:
            cure = msg("Check the disk's free space and the folder's permissions")
        raise StoreError(str(path), msg("The store can't be used: {error}", error=str(error)), cure) from error


class Database:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._turn = Lock()  # a calculation reads ahead on a thread of its own
        with explained(path):
            self._connection = sqlite3.connect(path, timeout=LOCK_WAIT, isolation_level=None, check_same_thread=False)

    def close(self) -> None:
        self._connection.close()

    def query(self, sql: str, values: Sequence[Any] = ()) -> list[Any]:
        with self._turn, explained(self.path):
            return self._connection.execute(sql, values).fetchall()

    def scalar(self, sql: str, values: Sequence[Any] = ()) -> Any:
        rows = self.query(sql, values)
        return rows[0][0] if rows else None

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """All or nothing. One inside another joins it."""
        if self._connection.in_transaction:
            yield
            return
        self.query("BEGIN IMMEDIATE")
        try:
            yield
            self.query("COMMIT")
        finally:
            if self._connection.in_transaction:
                self.query("ROLLBACK")

    def counter(self, name: str) -> int:
        return self.scalar("SELECT value FROM counters WHERE name = ?", [name]) or 0

    def count_up(self, name: str) -> int:
        self.query("INSERT INTO counters VALUES (?, 1) ON CONFLICT DO UPDATE SET value = value + 1", [name])
        return self.counter(name)

    def copy_to(self, target: Path) -> None:
        """A consistent copy, while others go on writing."""
        with explained(target), closing(sqlite3.connect(target)) as copy:
            self._connection.backup(copy)
