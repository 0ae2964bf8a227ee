"""Checkpoints that can't meet SQLite's WAL-reset fault (sqlite.org/wal.html#walresetbug).

Before 3.51.3, a checkpoint that starts while another connection's commit resets the write-ahead log can make a later
one skip pages. SQLite's automatic checkpoints run with no write lock, so ours replace them, and run while that
lock is held. The one that SQLite makes on closing the last connection has the whole file to itself.
"""

import sqlite3
from contextlib import closing, suppress
from pathlib import Path

LONGEST_LOG = 4 * 2**20  # bytes; about where SQLite itself would checkpoint


class Checkpoints:
    def __init__(self, connection: sqlite3.Connection, path: Path) -> None:
        self._connection, self._path, self._log = connection, path, Path(f"{path.resolve()}-wal")
        self._changes = connection.total_changes
        connection.execute("PRAGMA wal_autocheckpoint = 0")
        connection.execute(f"PRAGMA journal_size_limit = {LONGEST_LOG}")  # so a longer file means a longer log

    def after_statement(self) -> None:
        if self._connection.in_transaction or self._connection.total_changes == self._changes:
            return
        self._changes = self._connection.total_changes
        # The commit stands whatever happens here. If another is writing, the checkpoint falls to that one.
        with suppress(sqlite3.Error, OSError):
            if self._log.stat().st_size > LONGEST_LOG:
                with closing(sqlite3.connect(self._path, timeout=0, isolation_level=None)) as write_lock:
                    write_lock.execute("BEGIN IMMEDIATE")
                    self._connection.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchall()
