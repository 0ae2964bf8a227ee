import sqlite3
from contextlib import closing

import numpy as np
import pytest

from engine.series import DAY, EVER, HOUR, MINUTE, NEVER
from ingest.columns import no_rows
from ingest.store import Damaged, Store, rewriting, verify
from tests.support.damaging import harms, sweep, zero_a_sector


def rows(start, end, step=MINUTE):
    times = np.arange(start, end, step)
    return {"time": times, "efficiency": np.random.default_rng(start).uniform(80, 95, len(times)).astype("f4")}


@pytest.fixture
def path(tmp_path):
    """Enough rows that tables and indexes have several pages."""
    with Store(tmp_path / "store.db") as store, store.transaction():
        store.results.replace("B1", 0, DAY, rows(0, DAY))
        store.sums.replace("B1", 0, DAY, rows(0, DAY))
        for hour in range(60):
            store.records.put("note", f"{hour:080}", {"text": "blown"}, "B1", hour * HOUR)
        store.work.set_mark("B1", DAY)
        store.work.recalculate("B1", DAY, 2 * DAY)
        store.work.inputs_changed()
    return store.path


def execute(path, sql):
    with closing(sqlite3.connect(path, isolation_level=None)) as file:
        file.execute(sql)


@pytest.mark.parametrize("how", ["page", "sector", "bit"])
def test_wherever_the_file_is_damaged_a_figure_is_right_or_refused(path, tmp_path, how):
    sound = path.read_bytes()
    places = [(at, harm) for at, harm in harms(len(sound), how) if how == "bit" or any(sound[at : at + len(harm)])]
    outcomes = sweep(sound, tmp_path / "harmed.db", places, repair=how == "page")
    assert outcomes.keys() <= {"all right", "spans refused", "refused whole"}
    assert outcomes["spans refused"] and outcomes["all right"] > outcomes["refused whole"]


def test_a_damaged_block_is_named_and_stays_refused_until_all_of_it_is_written_again(path):
    zero_a_sector(path, "results", "B1", 1)
    assert [one[:3] for one in verify(path)] == [("results", "B1", 6 * HOUR)]
    with Store(path) as store:
        with pytest.raises(
            Damaged, match=r"B1 from 1970-01-01 06:00 UTC to 1970-01-01 12:00 UTC .* `boilerhouse repair`"
        ):
            store.results.read("B1", 0, DAY)
        assert store.known_damage() and len(store.results.read("B1", 0, 6 * HOUR)["time"]) == 360
        store.results.replace("B1", 8 * HOUR, DAY, rows(8 * HOUR, DAY))
        assert store.repair(["B1"]) is False
        assert store.work.pending()[0][1:4] == ("B1", 6 * HOUR, 8 * HOUR)
        assert len(store.results.read("B1", 8 * HOUR, DAY)["time"]) == 16 * 60
        with pytest.raises(Damaged):
            list(store.results.pieces("B1", 7 * HOUR, DAY))
        store.results.replace("B1", 6 * HOUR, 8 * HOUR, rows(6 * HOUR, 8 * HOUR))
        assert store.known_damage() == store.verify() == []


@pytest.mark.parametrize(
    "harm",
    [
        "DELETE FROM records WHERE start = 0",
        "UPDATE records SET boiler = 'B2' WHERE start = 0",
        "UPDATE marks_twin SET time = 5",
        "DELETE FROM work",
    ],
)
def test_a_small_row_is_saved_by_its_twin(path, harm):
    execute(path, harm)
    execute(path, "PRAGMA journal_mode = DELETE")  # as in a backup that was copied into place
    assert verify(path)
    with Store(path) as store:
        assert store.repair([])
        assert len(store.records.all("note", "B1")) == 60
        assert (store.work.mark("B1"), len(store.work.pending())) == (DAY, 1)
        assert store.verify() == []


def test_a_checksum_covers_the_key(path):
    for copy in ("blocks", "blocks_twin"):
        execute(path, f"UPDATE {copy} SET name = 'B2' WHERE kind = 'sums'")
    with Store(path) as store, pytest.raises(Damaged):
        store.sums.read("B2", 0, DAY)


def test_a_repair_keeps_what_another_process_writes_meanwhile(path, monkeypatch):
    execute(path, "DELETE FROM work")
    copy_to, keys = rewriting.Database.copy_to, ["late"]

    def write_first(*arguments):
        if keys:
            other.records.put("import", keys.pop(), {})
        copy_to(*arguments)

    monkeypatch.setattr(rewriting.Database, "copy_to", write_first)
    with Store(path) as store, Store(path) as other:
        store.repair([])
        assert other.records.get("import", "late") and other.work.pending()


def test_a_deleted_block_moves_the_revision(path):
    with Store(path) as store:
        before = store.revision(0, DAY)
        store.sums.replace("B1", 0, DAY, no_rows())
        assert store.revision(0, DAY) > before
        assert [(one.name, one.start, one.deleted) for one in store.sums.changes(0, DAY, before)] == [("B1", 0, True)]
        assert (store.sums.names(), store.span("B1"), store.sums.count(0, DAY)) == ([], None, 0)


def test_a_rename_does_not_bless_damage(path):
    zero_a_sector(path, "results", "B1", 1)
    with Store(path) as store:
        store.results.replace("K1", 0, HOUR, rows(0, HOUR))
        store.results.rename("B1", "K1")
        assert [one[:3] for one in store.verify()] == [("results", "K1", 6 * HOUR)]
        assert len(store.results.read("K1", EVER, NEVER, skip_damaged=True)["time"]) == 18 * 60
        assert store.results.names() == ["K1"]
