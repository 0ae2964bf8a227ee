"""What may replace a backup, the service's dated ones, and a typo saved while it runs."""

import shutil
import sqlite3
from contextlib import closing

import pytest

from boilerhouse.jobs.backups import DatedBackups
from boilerhouse.jobs.rounds import Turn
from config.load import load_plant
from engine.series import DAY, HOUR, MINUTE
from ingest.store import Store
from tests.support.invoke import invoke, succeed
from tests.support.needs import DATA
from tests.support.plants import NOW, STEAM_TOML
from tests.support.processes import Command, eventually

HEADER, ROW = (DATA / "inputs" / "clean.csv").read_text(encoding="utf-8").splitlines()[:2]


def import_days(path, *days):
    rows = [ROW.replace("2026-01-14", f"2026-01-{day}") for day in days]
    (file := path.with_name("export.csv")).write_text("\n".join([HEADER, *rows]), encoding="utf-8")
    succeed("import", path, file)


@pytest.fixture
def path(tmp_path):
    """A plant file, with four days stored."""
    text = STEAM_TOML.replace("[plant]", '[plant]\ndata_dir = "kept"')
    (path := tmp_path / "plant.toml").write_text(f"{text}\n[reports]\nperiods = []\n", encoding="utf-8")
    import_days(path, 14, 15, 16, 17)
    return path


@pytest.fixture
def backup(path):
    succeed("backup", path, "--out", path.with_name("backup.db"))
    return path.with_name("backup.db")


def store_of(path):
    return path.parent / "kept" / "boilerhouse.db"


def spoil(file, table="blocks"):
    """In a way that SQLite's own check passes."""
    change = {
        "blocks": "data = CAST(substr(data, 1, length(data) - 8) || 'spoilt!!' AS BLOB) WHERE kind = 'sums'",
        "records": "body = replace(body, 'export.csv', 'exporT.csv')",
    }
    with closing(sqlite3.connect(file, isolation_level=None)) as connection:
        connection.execute(f"UPDATE {table} SET {change[table]}")
        assert connection.execute("PRAGMA integrity_check").fetchall() == [("ok",)]


def forget(path, start, end):
    succeed("forget", path, "--from", f"2026-01-{start}", "--to", f"2026-01-{end}", "--yes")


MISHAPS = {
    "a damaged block": lambda path: spoil(store_of(path)),
    "a damaged record": lambda path: spoil(store_of(path), "records"),
    "cut to nothing": lambda path: store_of(path).write_bytes(b""),
    "deleted and begun again": lambda path: (store_of(path).unlink(), import_days(path, 15, 16, 17, 18, 19)),
    "nearly all forgotten": lambda path: forget(path, 10, 17),
}


@pytest.mark.parametrize("mishap", MISHAPS)
def test_a_damaged_or_emptied_store_never_replaces_a_backup(path, backup, mishap):
    good = backup.read_bytes()
    MISHAPS[mishap](path)
    outcome = invoke("backup", path, "--out", backup)
    assert (outcome.code, backup.read_bytes() == good) == (1, True)
    assert ("No backup was written" if "damaged" in mishap else "history that the store lacks") in outcome.err
    assert not list(path.parent.glob(".*"))
    succeed("restore", path, backup)
    succeed("backup", path, "--out", backup)


def test_a_day_forgotten_on_purpose_does_not_stop_the_backups(path, backup):
    earlier = backup.read_bytes()
    forget(path, 14, 15)
    succeed("backup", path, "--out", backup)
    assert backup.read_bytes() != earlier


@pytest.mark.parametrize("table", ["blocks", "records"])
def test_restore_refuses_damage_that_sqlite_does_not_see(path, backup, table):
    spoil(backup, table)
    before, outcome = store_of(path).read_bytes(), invoke("restore", path, backup)
    assert (outcome.code, "this backup is damaged" in outcome.err) == (2, True)
    assert store_of(path).read_bytes() == before


def test_a_backup_of_format_1_restores_and_is_left_as_it_was(tmp_path):
    shutil.copytree(DATA / "releases" / "1", tmp_path / "data")
    path, store = shutil.copy(tmp_path / "data" / "plant.toml", tmp_path), tmp_path / "data" / "boilerhouse.db"
    with closing(sqlite3.connect(backup := shutil.copy(store, tmp_path / "old.db"))) as connection:
        connection.execute("PRAGMA journal_mode = DELETE")
    before = backup.read_bytes()
    succeed("export", path, "--out", tmp_path / "before.csv")
    store.unlink()
    succeed("restore", path, backup)
    succeed("export", path, "--out", tmp_path / "after.csv")
    assert (tmp_path / "after.csv").read_bytes() == (tmp_path / "before.csv").read_bytes()
    assert backup.read_bytes() == before
    succeed("backup", path, "--out", backup)


@pytest.fixture
def turn(path):
    """Gives the job a turn at a time after NOW, 12 March. Returns the days of the backups there, and its errors."""
    path.write_text(path.read_text(encoding="utf-8") + '[backups]\nfolder = "copies"\nkeep = 2', encoding="utf-8")
    plant, job = load_plant(path), DatedBackups()

    def take(after):
        with Store.open(plant) as store:
            job(given := Turn(plant, store, NOW + after, None))
        return sorted(int(file.name[20:22]) for file in path.parent.glob("copies/*Z.db")), list(given.errors.values())

    return take


def test_dated_backups_are_made_when_due_and_the_oldest_go(path, turn):
    assert turn(0) == turn(DAY - MINUTE) == ([12], [])
    (others := path.parent / "copies" / "boilerhouse-by-hand.db").touch()
    (draft := path.parent / "copies" / ".boilerhouse-2026-03-13T000000Z.db.77.part").touch()
    assert turn(DAY) == ([12, 13], [])
    assert turn(2 * DAY) == ([13, 14], [])
    assert turn(-5 * DAY) == ([7, 14], [])  # the clock was set back
    assert (others.exists(), draft.exists()) == (True, False)


def test_a_damaged_store_prunes_nothing_and_is_tried_again_hourly(path, turn):
    turn(0)
    spoil(store_of(path))
    for after in (DAY, 9 * DAY):
        days, [error] = turn(after)
        assert (days, "are damaged" in str(error)) == ([12], True)
    succeed("restore", path, *path.parent.glob("copies/*"))
    assert turn(9 * DAY + MINUTE) == ([12], [error])
    assert turn(9 * DAY + HOUR) == ([12, 21], [])


def test_the_backups_of_an_emptied_store_never_push_out_the_full_ones(path, turn):
    turn(0)
    store_of(path).unlink()
    assert [turn(day * DAY) for day in range(1, 5)][-1] == ([12, 15, 16], [])


def test_a_typo_saved_while_the_service_runs_and_then_damage(path, turn):
    sound, out = path.read_text(encoding="utf-8"), path.with_name("backup.db")
    typos = [("[plant]", "[plant"), ("timezone", "timzone"), ("data_dir", "data_dri"), ('"kept"', '"kpet"')]
    with Command(path.parent, "run", path, "--no-dashboard") as service:
        service.says("Wrote and checked")
        eventually(lambda: invoke("health", path).code == 0)
        for typo in [*typos, ('"50 t/h"', '"50 t/"')]:
            path.write_text(sound.replace(*typo), encoding="utf-8")
            assert succeed("health", path, "--alive") == "Alive\n"
            succeed("backup", path, "--out", out)
        outcome = invoke("health", path)
        assert (outcome.code, "rated_output" in outcome.out) == (1, True)
        path.with_name(".plant.toml.data_dir").unlink()  # as where the service may not write
        succeed("health", path, "--alive")

        path.write_text(sound, encoding="utf-8")
        spoil(store_of(path))
        outcome = invoke("health", path)
        assert (outcome.code, "damaged" in outcome.out, "2026-01-14" in outcome.out) == (1, True, True)
        succeed("health", path, "--alive")
        assert service.stop() == 0
    path.write_text(sound.replace(*typos[0]), encoding="utf-8")
    assert invoke("health", path, "--alive").code == 2
