"""Backup, restore, retention and health."""

import sqlite3
from contextlib import closing

import pytest

from boilerhouse.jobs.retention import thin
from boilerhouse.jobs.status import Heartbeat, not_alive, note_heartbeat, troubles
from config.load import load_plant
from engine.series import DAY, EVER, HOUR, MINUTE, NEVER
from ingest.store import Store
from tests.boilerhouse.service.site import Site, assert_same, contents, now
from tests.support.processes import eventually


@pytest.fixture
def backup(site, tmp_path):
    assert site.outcome("run", "--once")[0] == 0
    assert site.outcome("backup", "--out", tmp_path / "backup.db")[0] == 0
    return tmp_path / "backup.db"


def test_a_live_backup_restores_over_a_ruined_store_and_catches_up(site, tmp_path):
    (folder := tmp_path / "backups").mkdir()
    backup = folder / "копия #1.db"
    with site.service():
        site.comes_right()
        then = contents(site.plant)
        for _ in range(2):  # the second replaces the first
            assert site.outcome("backup", "--out", backup)[0] == 0
        site.feed()
        site.comes_right()
        code, output = site.outcome("restore", backup)
        assert code == 1
        assert "already running" in output
        held_open = Store.open(site.plant)  # so that the killed service's write-ahead log stays behind
        held_open.records.put("note", "after the backup", {})
    store_file = Store.path_of(site.plant)
    log = store_file.with_name(store_file.name + "-wal")
    unsaved = log.read_bytes()
    held_open.close()
    log.write_bytes(unsaved)
    store_file.write_bytes(b"ruined" * 999)

    assert site.outcome("restore", backup)[0] == 0
    assert list(folder.iterdir()) == [backup]
    [aside] = site.plant.data_dir.glob("boilerhouse-before-*.db")
    assert aside.read_bytes() == b"ruined" * 999
    assert_same(contents(site.plant), then)
    with closing(sqlite3.connect(store_file)) as restored:
        assert restored.execute("PRAGMA journal_mode").fetchone() == ("wal",)
    assert site.outcome("run", "--once")[0] == 0
    site.comes_right()


def test_restore_onto_a_new_machine(site, backup, tmp_path):
    site.plant.data_dir.rename(tmp_path / "lost")
    assert site.outcome("restore", backup) == (0, f"Restored {backup}.\n")
    site.comes_right()


def test_a_bad_backup_leaves_the_store_alone(site, backup):
    whole, before = backup.read_bytes(), Store.path_of(site.plant).read_bytes()
    newer = whole[:60] + (99).to_bytes(4) + whole[64:]
    spoilt = [
        (b"", "not a backup"),
        (site.path.read_bytes(), "not a backup"),
        (whole[: len(whole) // 2], "damaged"),
        (whole[:8192] + bytes(8192) + whole[16384:], "damaged"),
        (newer, "newer Boilerhouse"),
    ]
    for content, words in spoilt:
        backup.write_bytes(content)
        code, output = site.outcome("restore", backup)
        assert (code, words in output) == (2, True), output
    assert [file.name for file in site.plant.data_dir.glob("*.db*")] == ["boilerhouse.db"]
    assert Store.path_of(site.plant).read_bytes() == before


def test_a_backup_overwrites_only_a_backup_and_only_with_a_whole_one(site, backup):
    Store(another_plants := site.folder / "another.db").close()
    for precious in (site.path, Store.path_of(site.plant), another_plants, backup):
        before = precious.read_bytes()
        code, _ = site.outcome("backup", "--out", precious, largest_file=40_000 if precious == backup else None)
        assert code == (1 if precious == backup else 2)
        assert precious.read_bytes() == before
    assert not list(backup.parent.glob(".*"))


@pytest.fixture
def month(tmp_path, influxd):
    site = Site(tmp_path, influxd, boilers=["B1"], step="1 h")
    site.fed_until -= 30 * DAY
    site.feed(30 * 24)
    assert site.outcome("run", "--once")[0] == 0
    site.path.write_text(site.path.read_text().replace("[plant]", '[plant]\nkeep_detail = "10 d"'))
    return site


def test_retention_thins_detail_and_keeps_every_sum(month):
    before = contents(month.plant)
    code, output = month.outcome("run", "--once")
    assert (code, "their sums stay" in output) == (0, True)
    after = contents(month.plant)
    first = after["B1", "results"]["time"][0]
    assert now() - 11 * DAY - HOUR < first <= now() - 10 * DAY
    kept = before["B1", "results"].query(f"time >= {first}").reset_index(drop=True)
    assert_same(after, before | {("B1", "results"): kept})
    assert len(month.published("B1")) == 30 * 24


def test_retention_spares_what_is_unpublished_and_outwits_a_wrong_clock(month):
    plant, owed_from = load_plant(month.path), now() // DAY * DAY - 20 * DAY
    with Store.open(plant) as store:
        store.work.publish("B1", owed_from, owed_from + DAY, replacing=True)
        thin(plant, store, now())
        assert store.results.frame("B1", EVER, NEVER)["time"][0] == owed_from
        store.work.done(*store.work.unpublished())
        thin(plant, store, now() + 3650 * DAY)
        assert 9 * 24 < len(store.results.frame("B1", EVER, NEVER)) <= 10 * 24


def test_damage_fails_health_until_the_service_has_rebuilt_it(site):
    assert site.outcome("run", "--once")[0] == 0
    with closing(sqlite3.connect(Store.path_of(site.plant), isolation_level=None)) as damaging:
        damaging.execute("UPDATE blocks SET data = x'00'")
    code, output = site.outcome("health")
    assert (code, "The stored results of B2 from" in output) == (1, True)
    with site.service():
        eventually(lambda: site.outcome("health") == (0, "Healthy\n"))
        site.comes_right()


def test_health_before_any_run_makes_no_store(site):
    assert site.outcome("health") == (1, "The service has not been started\n")
    assert not site.plant.data_dir.exists()


@pytest.mark.parametrize(
    ("beat", "words", "alive"),
    [
        (Heartbeat(DAY - 20_000, True, 5 * MINUTE), None, True),
        (Heartbeat(DAY - 2 * MINUTE, True), "last heard from at 1970-01-01 23:58", False),
        (Heartbeat(DAY + HOUR, True), "last heard from", False),
        (Heartbeat(DAY, True, HOUR), "stuck since 1970-01-01 23:00", False),
        (Heartbeat(DAY, True, dashboard_down=True), "dashboard has stopped", True),
    ],
)
def test_health_by_the_heartbeat(tmp_path, beat, words, alive):
    with Store(tmp_path / "store.db") as store:
        note_heartbeat(store, beat)
        assert [words in str(trouble) for trouble in troubles(store, DAY)] == [True] * bool(words)
        assert (not_alive(store, DAY) is None) == alive
