import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from engine.series import EVER, NEVER
from ingest.store import Damaged, Store, StoreError, schema, verify
from tests.support.damaging import harms, sweep, zero_a_sector
from tests.support.needs import DATA

FIRST = DATA / "releases" / "1" / "boilerhouse.db"
COLUMNS = {
    "blocks": "kind, name, start, first, last, revision, header, data",
    "records": "kind, key, boiler, start, end, body",
    "marks": "boiler, time",
    "work": "id, kind, boiler, start, end, replacing",
}
# The process kills itself at the nth call of a method: with the draft half written, or half copied over the store.
KILLED = """
import itertools, os, pathlib, sys
from ingest.store import Store, database
calls, real = itertools.count(1), getattr(database.Database, sys.argv[2])
def fatal(self, *arguments):
    if sys.argv[3] in arguments[0] and next(calls) == 40:
        os.kill(os.getpid(), 9)
    return real(self, *arguments)
setattr(database.Database, sys.argv[2], fatal)
Store(pathlib.Path(sys.argv[1]))
"""


@pytest.fixture
def path(tmp_path):
    path = shutil.copyfile(FIRST, tmp_path / "store.db")
    with closing(sqlite3.connect(path, isolation_level=None)) as file:
        file.execute("PRAGMA journal_mode = WAL")
        file.execute("INSERT INTO work VALUES (900, 'publish', 'B1', 0, 60000, 1)")
    return path


def contents(path):
    with closing(sqlite3.connect(path)) as file:
        return [set(file.execute(f"SELECT {columns} FROM {table}")) for table, columns in COLUMNS.items()]


@pytest.mark.parametrize("moment", [("query", "INSERT"), ("scalar", "data_version")], ids=["drafting", "copying"])
def test_a_killed_migration_leaves_format_1_and_the_next_completes_it(path, moment):
    before = contents(path)
    killed = subprocess.run([sys.executable, "-c", KILLED, path, *moment], check=False, timeout=120)
    assert killed.returncode == -signal.SIGKILL
    assert (schema.check_file(path), contents(path), verify(path)) == (1, before, [])
    with Store(path) as store:
        assert (schema.check_file(path), contents(path), verify(path)) == (2, before, [])
        assert store.work.inputs_version() == 2
        store.work.publish("B2", 0, 1, replacing=False)
        assert [span.id for span in store.work.unpublished()] == [900, 901]
    assert not list(path.parent.glob("*draft*"))


def test_a_block_that_was_damaged_before_is_not_blessed(path):
    zero_a_sector(path, "sums", "B1", 1)
    found = verify(path)
    assert [one[:2] for one in found] == [("sums", "B1")]
    with Store(path) as store:
        assert store.known_damage() == found
        with pytest.raises(Damaged):
            store.sums.read("B1", EVER, NEVER)


def test_a_record_that_was_damaged_before_stops_the_migration(path):
    with closing(sqlite3.connect(path, isolation_level=None)) as file:
        file.execute("UPDATE records SET body = substr(body, 1, 9) WHERE kind = 'change'")
    with pytest.raises(StoreError, match=r"beyond repair: records\. Restore"):
        Store(path)
    assert schema.check_file(path) == 1


def test_zeroed_sectors_of_format_1_give_no_other_figure(tmp_path):
    sound = FIRST.read_bytes()
    outcomes = sweep(sound, tmp_path / "harmed.db", harms(len(sound), "sector")[::67], repair=False)
    assert outcomes.keys() <= {"all right", "spans refused", "refused whole"}
    assert outcomes["spans refused"]
