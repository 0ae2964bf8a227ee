"""Damage as users meet it: through the commands and the service's rounds."""

import shutil

import pytest
from pandas.testing import assert_frame_equal

from boilerhouse.alarms.history import mark_of
from config.load import load_plant
from engine.series import EVER, NEVER
from ingest.store import Store, verify
from tests.support.damaging import zero_a_sector
from tests.support.invoke import invoke, succeed
from tests.support.needs import DATA
from tests.support.plants import STEAM_TOML

CLEAN = (DATA / "inputs" / "clean.csv").read_text()


def figures(store_file):
    with Store(store_file) as store:
        return store.sums.frame("B1", EVER, NEVER)[["time", "heat_output_mwh", "heat_input_mwh"]]


@pytest.fixture
def site(tmp_path):
    """Two days, a week apart."""
    plant, store_file = tmp_path / "plant.toml", tmp_path / "data" / "boilerhouse.db"
    plant.write_text(STEAM_TOML, encoding="utf-8")
    (tmp_path / "first.csv").write_text(CLEAN)
    (tmp_path / "second.csv").write_text(CLEAN.replace("01-14", "01-21").replace("01-15", "01-22"))
    succeed("import", plant, tmp_path / "first.csv", tmp_path / "second.csv")
    succeed("alarms", plant)
    return plant, store_file, figures(store_file)


@pytest.mark.parametrize("cure", ["repair", "run --once", "recompute", "import"])
def test_damaged_results_are_refused_and_then_rebuilt(site, cure):
    plant, store_file, before = site
    zero_a_sector(store_file, "sums", "B1")
    zero_a_sector(store_file, "results", "B1", 1)
    refused = invoke("report", plant, "day", "2026-01-14")
    assert (refused.code, refused.out) == (1, "")
    assert "The stored results of B1 from 2026-01-14" in refused.err
    succeed("export", plant, "--from", "2026-01-21", "--out", plant.with_name("later.csv"))
    if cure in ("repair", "run --once"):  # these go by the settings of the time
        plant.write_text(STEAM_TOML.replace('unit = "t/h"', 'unit = "klb/h"'), encoding="utf-8")
    more = {"recompute": ["--from", "2026-01-14", "--to", "2026-01-16"], "import": [plant.with_name("first.csv")]}
    succeed(*cure.split(), plant, *more.get(cure, []))
    assert_frame_equal(figures(store_file), before)
    with Store(store_file) as store:
        assert store.verify() == store.known_damage() == []


def test_damaged_readings_keep_their_results_and_are_cured_by_their_file(site):
    plant, store_file, before = site
    zero_a_sector(store_file, "readings", "%B1_STEAM%")
    plant.write_text(STEAM_TOML.replace("q5_rated = 0.95", "q5_rated = 2"), encoding="utf-8")
    outcome = invoke("recompute", plant, "--from", "2026-01-01", "--to", "2026-02-01")
    assert (outcome.code, "readings of B1_STEAM from 2026-01-14" in outcome.err) == (1, True)
    moved = figures(store_file)["heat_input_mwh"] != before["heat_input_mwh"]
    assert not moved[:60].any() and moved[len(moved) // 2 :].all()
    assert invoke("repair", plant).code == 1
    succeed("import", plant, plant.with_name("first.csv"))
    assert verify(store_file) == []


def test_what_cannot_be_rebuilt_stays_refused_and_stops_no_later_alarms(site):
    plant, store_file, _ = site
    for kind, name in (("results", "B1"), ("readings", "%B1_STEAM%")):
        zero_a_sector(store_file, kind, name)
    with Store(store_file) as store:
        store.records.delete("alarm_mark", "B1")
    invoke("run", plant, "--once")
    assert invoke("export", plant, "--out", plant.with_name("out.csv")).code == 1
    with Store.open(load_plant(plant)) as store:
        assert mark_of(store, "B1").data_end == store.span("B1")[1]
    succeed("forget", plant, "--from", "2026-01-14", "--to", "2026-01-16", "--yes")
    assert verify(store_file) == []


def test_a_format_1_store_with_damage_is_rebuilt_as_it_was(tmp_path):
    (tmp_path / "data").mkdir()
    plant = shutil.copy(DATA / "releases" / "1" / "plant.toml", tmp_path)
    store_file = shutil.copyfile(DATA / "releases" / "1" / "boilerhouse.db", tmp_path / "data" / "boilerhouse.db")
    before = figures(shutil.copyfile(store_file, tmp_path / "sound.db"))
    zero_a_sector(store_file, "sums", "B1", 1)
    zero_a_sector(store_file, "results", "B1", 3)
    assert "Rebuilt" in succeed("repair", plant)
    assert_frame_equal(figures(store_file), before)
