"""A connection to the store's file, with transactions and with SQLite's errors put in plain words."""

import sqlite3
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, closing, contextmanager, suppress
from operator import methodcaller
from pathlib import Path
from threading import RLock
from typing import Any, NamedTuple

from engine.errors import BoilerhouseError
from engine.messages import msg
from ingest.store.wal import Checkpoints

LOCK_WAIT = 20.0  # s; no transaction of ours takes more than about one


class StoreError(BoilerhouseError):
    pass


def is_damage(error: BaseException | None) -> bool:
    return getattr(error, "sqlite_errorname", "").startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB", "SQLITE_TOOBIG"))


@contextmanager
def explained(path: Path) -> Iterator[None]:
    try:
        yield
    except (sqlite3.Error, OSError) as error:
        raise _in_plain_words(path, error) from error


def _in_plain_words(path: Path, error: Exception) -> StoreError:
    if getattr(error, "sqlite_errorname", "").startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
        cure = msg("Close the other program that is writing to it, and try again")
    elif is_damage(error):
        cure = msg("Run `boilerhouse repair`, or restore a backup")
    else:
        cure = msg("Check the disk's free space and the folder's permissions")
    return StoreError(str(path), msg("The store can't be used: {error}", error=str(error)), cure)


def suspicion_file(path: Path) -> Path:
    """It exists from when damage is met until the store has been gone through. A damaged store can't hold the note."""
    return path.with_name(f"{path.name}-suspect")


class Unwritten(NamedTuple):
    """A counter that the open transaction writes last, however often it has gone up."""

    value: int
    write: Callable[[tuple[str, int]], None]


class Database:
    def __init__(self, path: Path, read_only: bool = False) -> None:
        self.path, self._read_only = path, read_only
        self._turn = RLock()  # a calculation reads ahead on a thread of its own
        self._holding = self._held = False  # see `reading_on`
        self.unwritten: dict[str, Unwritten] = {}  # by name
        address = path.resolve().as_uri() + ("?mode=ro" if read_only else "")
        with explained(path):
            self._connection = sqlite3.connect(
                address, uri=True, timeout=LOCK_WAIT, isolation_level=None, check_same_thread=False
            )
            self._checkpoints = Checkpoints(self._connection, path)
        self._connection.text_factory = methodcaller("decode", "utf-8", "replace")  # checksums judge it

    def close(self) -> None:
        self._connection.close()

    def suspect(self) -> None:
        if not self._read_only:
            with suppress(OSError):
                suspicion_file(self.path).touch()

    def query(self, sql: str, values: Sequence[Any] = ()) -> list[Any]:
        with self._turn:
            try:
                rows = self._connection.execute(sql, values).fetchall()
            except sqlite3.Error as error:
                if is_damage(error):
                    self.suspect()
                raise _in_plain_words(self.path, error) from error
            self._checkpoints.after_statement()
            return rows

    def salvage(self, sql: str, values: Sequence[Any] = ()) -> tuple[list[Any], bool]:
        """The rows that come before any damage that SQLite sees, and whether they are all."""
        rows: list[Any] = []
        with self._turn:
            try:
                rows.extend(self._connection.execute(sql, values))
            except sqlite3.Error as error:
                if not is_damage(error):
                    raise _in_plain_words(self.path, error) from error
                self.suspect()
                return rows, False
        return rows, True

    def scalar(self, sql: str, values: Sequence[Any] = ()) -> Any:
        rows = self.query(sql, values)
        return rows[0][0] if rows else None

    def at_once(self, writing: bool = False) -> AbstractContextManager[None]:
        """A few statements that no other process or thread comes between."""
        return _AtOnce(self, writing)

    @contextmanager
    def reading_on(self) -> Iterator[None]:
        """Many small reads share one lock, and so don't see what others write meanwhile. A write begins afresh."""
        self._holding = True
        try:
            yield
        finally:
            self._holding = False
            self._let_go()

    def _let_go(self) -> None:
        with self._turn:
            held, self._held = self._held, False
            if held and self._connection.in_transaction:
                self.query("ROLLBACK")

    @contextmanager
    def flushing_later(self) -> Iterator[None]:
        """Commits don't wait for the disk; the next one after these flushes them all.

        A kill loses none of them. A power cut may undo the last few, each as a whole.
        """
        if self._connection.in_transaction:
            yield
            return
        self.query("PRAGMA synchronous = NORMAL")
        try:
            yield
        finally:
            self.query("PRAGMA synchronous = FULL")

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """All or nothing. One inside another joins it."""
        with self._turn:
            self._let_go()
            if not (joined := self._connection.in_transaction):
                self.query("BEGIN IMMEDIATE")
        if joined:
            yield
            return
        try:
            yield
            for name, (value, write) in self.unwritten.items():
                write((name, value))
            self.query("COMMIT")
        finally:
            with self._turn:
                self.unwritten.clear()
                if self._connection.in_transaction:
                    self.query("ROLLBACK")

    def copy_to(self, target: Path, on_progress: Callable[[], None] | None = None) -> None:
        """A consistent copy, while others go on writing. `on_progress` runs with the target locked, and may raise."""
        with explained(target), closing(sqlite3.connect(target, timeout=LOCK_WAIT)) as copy:
            if on_progress is None:
                self._connection.backup(copy)
            else:
                self._connection.backup(copy, pages=1, progress=lambda _, left, __: on_progress() if left else None)


class _AtOnce(AbstractContextManager[None]):
    """Written out, since it is entered for every row that is read, and a generator would cost more than the query."""

    def __init__(self, database: Database, writing: bool) -> None:
        self._database, self._writing, self._began = database, writing, False

    def __enter__(self) -> None:
        database = self._database
        database._turn.acquire()
        try:
            if self._writing:
                database._let_go()
            if not database._connection.in_transaction:
                database._held = database._holding and not self._writing
                self._began = not database._held
                database.query("BEGIN IMMEDIATE" if self._writing else "BEGIN")
        except BaseException:
            self.__exit__(BaseException)
            raise

    def __exit__(self, failure: object, *_: object) -> None:
        database = self._database
        try:
            if self._began and self._writing and not failure:
                database.query("COMMIT")
        finally:
            try:
                if self._began and database._connection.in_transaction:
                    database.unwritten.clear()
                    database.query("ROLLBACK")
            finally:
                database._turn.release()
