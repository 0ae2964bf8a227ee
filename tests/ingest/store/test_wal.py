"""No commit can meet a checkpoint, which is what SQLite's WAL-reset fault needs."""

import sqlite3
from contextlib import closing

import pytest

from ingest.store import Store
from ingest.store.wal import LONGEST_LOG

NOTE = {"text": "x" * (LONGEST_LOG // 16)}  # an eighth of the limit, as each record is kept twice


@pytest.fixture
def store(tmp_path):
    with Store(tmp_path / "store.db") as opened:
        yield opened


def test_nobody_can_write_during_a_checkpoint_and_the_log_stays_short(store):
    refusals, sizes = [], []

    def try_to_write(statement):
        if "wal_checkpoint" in statement:
            with closing(sqlite3.connect(store.path, timeout=0, isolation_level=None)) as other:
                try:
                    other.execute("BEGIN IMMEDIATE")
                    refusals.append(None)
                except sqlite3.OperationalError as error:
                    refusals.append(error.sqlite_errorname)

    assert store._database.scalar("PRAGMA wal_autocheckpoint") == 0
    store._database._connection.set_trace_callback(try_to_write)
    for number in range(30):
        store.records.put("note", str(number), NOTE)
        sizes.append(store.path.with_name("store.db-wal").stat().st_size)
    assert refusals == ["SQLITE_BUSY"] * 3  # 30 eighths of the limit
    assert max(sizes) < 1.25 * LONGEST_LOG
    assert [record.body for record in store.records.all("note")] == [NOTE] * 30
