"""The settings history of a store of format 1, derived from its fingerprints."""

import shutil
from dataclasses import replace

import pandas as pd
import pytest
from pytest import approx

import boilerhouse
from config.dated import Change
from engine.series import DAY, EVER, HOUR, NEVER
from ingest.pipeline.runner import Runner
from ingest.store import Store
from ingest.store.changes import enter, stored_changes, with_stored_changes, withdraw
from ingest.store.eras import ERAS
from tests.ingest.pipeline.bench import MINUTES_TOML, START, Memory
from tests.support.needs import DATA
from tests.support.plants import NOW, catch_up, plant_of

HOURLY = MINUTES_TOML.replace('"1 min"', '"1 h"')
EDITS = [HOURLY, HOURLY.replace('STEAM", unit = "t/h"', 'STEAM", unit = "klb/h"'), HOURLY.replace("0.95", "1.5")]


def test_the_released_store_keeps_its_settings_through_an_edit(tmp_path):
    released = DATA / "releases" / "1"
    (tmp_path / "data").mkdir()
    shutil.copy(released / "boilerhouse.db", tmp_path / "data")
    text = (released / "plant.toml").read_text(encoding="utf-8")
    (tmp_path / "plant.toml").write_text(text.replace("q5_rated = 0.95", "q5_rated = 3"), encoding="utf-8")
    plant, rows = boilerhouse.load_plant(tmp_path), pd.read_csv(released / "results.csv", dtype={"settings": str})
    with Store.open(plant) as store:
        dated = with_stored_changes(plant, store)
        for boiler, time, fingerprint in rows[["boiler", "time", "settings"]].to_numpy()[::7]:
            assert dated.boiler(boiler, plant.time(time, "")).fingerprint == fingerprint
        assert dated.boiler("B1", NEVER).table.q5_rated == 3

        (analysis,) = stored_changes(store)
        assert dated.boiler("B1", analysis.start).fuel.lhv == approx(36_200)
        withdraw(plant, store, analysis.id, "chemist", NOW)
        then = with_stored_changes(plant, store).boiler("B1", analysis.start)
        assert (then.table.q5_rated, then.fuel.lhv) == (0.95, plant.fuel("gas").lhv)


@pytest.mark.parametrize("thinned_days", [0, 1, 4])
@pytest.mark.parametrize("edits", [EDITS[:1], EDITS], ids=["never edited", "edited daily"])
def test_an_entry_moves_no_heat_where_retention_dropped_the_fingerprints(tmp_path, edits, thinned_days):
    plant = plant_of(HOURLY, tmp_path)
    source, names = Memory(plant, minutes=3 * 1440), ["heat_output_mwh", "q5_mwh", "heat_input_mwh", "fuel_amount.gas"]
    with Store.open(plant) as store:
        for day in range(3):
            edited = plant_of(edits[day % len(edits)], tmp_path)
            first_edition = edited.under("B1", replace(edited.settings("B1"), edition=1))
            catch_up(first_edition, store, source, START + (day + 1) * DAY)
        store.records.delete(ERAS, "B1")
        store.thin(START + thinned_days * DAY + 8 * HOUR * bool(thinned_days))
        before = store.sums.read("B1", EVER, NEVER, names)

        present = plant_of(HOURLY.replace("0.95", "4").replace("B1_STEAM", "FT101"), tmp_path)
        enter(present, store, Change("fuels", "gas", START, {"lhv": "38 MJ/Nm3"}), "chemist", NOW)
        list(Runner(present, store, source, NOW).work_off("B1"))
        after = store.sums.read("B1", EVER, NEVER, names)
    assert after["heat_output_mwh"].tolist() == before["heat_output_mwh"].tolist()
    assert after["q5_mwh"] / after["heat_input_mwh"] == approx(before["q5_mwh"] / before["heat_input_mwh"], rel=1e-5)
    assert (after["fuel_amount.gas"] < 0.99 * before["fuel_amount.gas"]).all()
