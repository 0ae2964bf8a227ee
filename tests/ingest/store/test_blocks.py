"""A block that is changed in part, and what the store then tells of the change."""

import sqlite3
from contextlib import closing, suppress

import numpy as np

from engine.series import EVER, HOUR, MINUTE, NEVER
from ingest.columns import between, stack
from ingest.store import Store


def rows(minutes, status="ok", **more):
    times = np.asarray(minutes, np.int64) * MINUTE
    texts = np.broadcast_to(np.array(status, object), len(times))
    return {"time": times, "status": texts, "load": (times / 7e4).astype(np.float32)} | more


def write(store, start, end, table):
    with store.transaction():
        store.results.replace("B", start * MINUTE, end * MINUTE, table)


def stored_bytes(store):
    with closing(sqlite3.connect(store.path)) as connection:
        return connection.execute("SELECT start, header, data FROM blocks WHERE first NOT NULL ORDER BY 1").fetchall()


def test_blocks_written_in_any_pieces_have_the_bytes_of_those_written_at_once(tmp_path):
    random, whole = np.random.default_rng(0), rows([])
    with Store(tmp_path / "pieces.db") as pieces, Store(tmp_path / "once.db") as once:
        for _ in range(120):
            start = int(random.integers(300, 400))
            end = start + int(random.choice([1, 2, 30]))
            minutes = [minute for minute in range(start, end) if random.random() < 0.8]
            table = rows(minutes, random.choice(["ok", "off", "no_data"], len(minutes), p=[0.96, 0.02, 0.02]))
            whole = stack([between(whole, EVER, start * MINUTE), table, between(whole, end * MINUTE, NEVER)])
            write(pieces, start, end, table)
            write(once, 0, 720, whole)
            assert stored_bytes(pieces) == stored_bytes(once)
            read = pieces.results.read("B", (start - 20) * MINUTE, NEVER, ["status"])
            assert list(read["status"]) == list(between(whole, (start - 20) * MINUTE, NEVER)["status"])


def test_a_change_is_dated_to_the_row_only_if_no_one_else_has_written_the_block(tmp_path):
    with Store(tmp_path / "a.db") as store, Store(tmp_path / "a.db") as other:
        write(store, 360, 400, rows(range(360, 400)))
        _, seen = store.results.changed_since("B", 0)
        write(store, 400, 401, rows([400]))
        assert store.results.changed_since("B", seen)[0] == 400 * MINUTE

        write(other, 370, 371, rows([370], "off"))
        assert store.results.changed_since("B", seen)[0] == 6 * HOUR
        assert store.results.read("B", 370 * MINUTE, 371 * MINUTE)["status"].tolist() == ["off"]
        write(store, 401, 402, rows([401]))
        assert store.results.changed_since("B", seen)[0] == 6 * HOUR


def test_a_write_that_is_undone_leaves_neither_its_rows_nor_its_revision(tmp_path):
    with Store(tmp_path / "a.db") as store:
        write(store, 0, 10, rows(range(10)))
        revision = store.results.last_revision()
        with suppress(ZeroDivisionError), store.transaction():
            write(store, 10, 11, rows([10]))
            write(store, 11, 12, rows([11]))
            assert store.results.last_revision() == revision + 2
            raise ZeroDivisionError
        assert store.results.last_revision() == revision
        assert len(store.results.read("B", 0, HOUR)["time"]) == 10


def test_a_write_amid_reads_that_share_a_lock_sees_what_others_wrote_and_is_kept(tmp_path):
    with Store(tmp_path / "a.db") as store, Store(tmp_path / "a.db") as other:
        with store.reading_on():
            assert store.latest("B", NEVER) is None
            write(other, 0, 1, rows([0]))
            write(store, 1, 2, rows([1]))
            assert store.latest("B", NEVER) == MINUTE
            store.work.set_mark("B", 2 * MINUTE)
            assert store.work.mark("B") == other.work.mark("B") == 2 * MINUTE
        write(other, 2, 3, rows([2]))
        assert store.results.read("B", 0, HOUR)["time"].tolist() == [0, MINUTE, 2 * MINUTE]
