"""Prices, corrected files and hand readings, at a plant fed by files."""

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import boilerhouse
from config.load import load_plant
from engine.series import EVER, NEVER
from ingest.pipeline.hand_readings import enter_readings, hand_readings
from ingest.pipeline.runner import settings_behind
from ingest.store import Store
from tests.support.invoke import invoke, succeed
from tests.support.needs import DATA
from tests.support.plants import NOW, STEAM_TOML

CLEAN = DATA / "inputs" / "clean.csv"
COSTS = ["cost", "fuel_priced_mwh", "cost_per_h", "cost_per_h.min", "cost_per_h.max"]
BLEND = """
[fuels.oil]
kind = "liquid"
composition = { C = 86, H = 13, S = 1 }
price = { value = 600, per = "t" }
[fuels.mix]
kind = "blend"
parts = { gas = 70, oil = 30 }
"""


def plant_with(folder, file=CLEAN, text=STEAM_TOML):
    folder.mkdir(exist_ok=True)
    (path := folder / "plant.toml").write_text(text, encoding="utf-8")
    succeed("import", path, file)
    return path


def stored(path, kind="results"):
    with Store.open(load_plant(path)) as store:
        return getattr(store, kind).frame("B1", EVER, NEVER)


def price(path, value, fuel="gas", per="1000 Nm3", start="2026-01-01"):
    outcome = invoke("lab", path, "--fuel", fuel, "--from", start, f'price={{value={value}, per="{per}"}}')
    assert outcome.code == 0, outcome.err
    return outcome


def lose_the_readings(path, steps_too=False):
    plant = load_plant(path)
    with Store.open(plant) as store:
        with store.transaction():
            for channel in plant.channels:
                store.readings.forget(channel, 0, NOW)
        if steps_too:
            store.thin(NOW)


@pytest.mark.parametrize("steps_too", [False, True])
def test_a_price_is_entered_corrected_and_withdrawn_with_no_readings(tmp_path, steps_too):
    path = plant_with(tmp_path)
    lose_the_readings(path, steps_too)
    before = stored(path, "sums")
    metered = pd.read_csv(CLEAN)["B1_GAS"].sum() * 273.15 / 293.15  # Nm3, from hourly m3/h at 20 °C
    for value in (300, 400):
        entry = price(path, value).out.split()[1].rstrip(":")
        sums = stored(path, "sums")
        assert sums["cost"].to_numpy() == pytest.approx(before["fuel_amount.gas"] * value / 1000)
        assert sums["cost_per_h.max"].to_numpy() == pytest.approx(4 * sums["cost"], rel=1e-5)
        assert_frame_equal(sums.drop(columns=COSTS), before.drop(columns=COSTS), check_exact=True)
        report = boilerhouse.report(load_plant(path), "month", "2026-01-14")
        assert report["plant"]["cost"] == pytest.approx(metered * value / 1000, rel=1e-5)
    succeed("lab", path, "--withdraw", entry)
    assert_frame_equal(stored(path, "sums"), before, check_exact=True)


@pytest.mark.parametrize(("fuel", "per"), [("gas", "1000 Nm3"), ("mix", "t")])
def test_a_repriced_blend_equals_one_calculated_at_that_price(tmp_path, fuel, per):
    text = STEAM_TOML.replace('fuel = "gas"', 'fuel = "mix"').replace('"1 h"', '"5 min"') + BLEND
    text, start = text.replace("fuel_flow =", "# "), "2026-01-14 15:05"
    dated = f'[[fuels.{fuel}.dated]]\nfrom = "{start}"\nprice = {{ value = 300, per = "{per}" }}'
    path, fresh = plant_with(tmp_path / "a", text=text), plant_with(tmp_path / "b", text=text + dated)
    lose_the_readings(path)
    price(path, 300, fuel, per, start)
    assert stored(fresh, "sums")["cost"].sum() > 0
    for kind in ("results", "sums"):
        assert_frame_equal(stored(path, kind), stored(fresh, kind), rtol=1e-5, check_like=True)
    with Store.open(load_plant(path)) as store:
        assert settings_behind(store, stored(path)["settings"].iloc[-1])["fuels"][fuel]["price"]["value"] == 300


@pytest.mark.parametrize("steps_too", [False, True])
def test_a_price_reaches_what_was_burnt_under_a_former_name(tmp_path, steps_too):
    path = plant_with(tmp_path)
    lose_the_readings(path, steps_too)
    burnt = stored(path, "sums")["fuel_amount.gas"].sum()
    text = STEAM_TOML.replace("[fuels.gas]", '[fuels.mains]\nformer_names = ["gas"]')
    path.write_text(text.replace('fuel = "gas"', 'fuel = "mains"'), encoding="utf-8")
    price(path, 300, "mains")
    assert stored(path, "sums")["cost"].sum() == pytest.approx(burnt * 0.3)


def test_a_price_far_from_the_last_gets_a_warning(tmp_path):
    path = plant_with(tmp_path)
    assert not price(path, 300).err
    assert "10.0 times the last one" in price(path, 3000, start="2026-01-10").err
    assert not price(path, 330, start="2026-01-10").err
    assert "0.100 times the last one" in price(path, 33, start="2026-01-12").err


def corrected(folder):
    """Four O2 readings are blank, one is marked bad, and the first two rows have only their times."""
    table = pd.read_csv(CLEAN, index_col="time", dtype=str)
    table.iloc[8:12, 0], table.iloc[15, 0], table.iloc[:2] = "", "Bad Input", ""
    table.to_csv(folder / "corrected.csv")
    return folder / "corrected.csv"


def test_blanks_in_a_corrected_export_are_counted_and_then_replace(tmp_path):
    path, file = plant_with(tmp_path / "a"), corrected(tmp_path)
    before, said = stored(path), succeed("import", path, file)
    assert "blank or bad: 23." in said
    assert "--replace" in said
    assert "in the store already" not in said
    assert_frame_equal(stored(path), before)

    assert "Stored in" in succeed("import", path, file, "--replace")
    fresh = plant_with(tmp_path / "b", file)
    assert len(stored(fresh)) == len(before) - 2
    for kind in ("results", "sums"):
        assert_frame_equal(stored(path, kind), stored(fresh, kind))
    assert "in the store already" in succeed("import", path, file, "--replace")


def test_replacing_spares_other_tags_and_the_time_between_files(tmp_path):
    path = plant_with(tmp_path)
    table, before = pd.read_csv(CLEAN, index_col="time", parse_dates=True)[["B1_O2"]], stored(path)
    boilerhouse.import_files(load_plant(path), table[:3] + 1, table[-3:] + 1, replace=True)
    after = stored(path)
    assert (after["o2"] - before["o2"]).to_numpy() == pytest.approx([1] * 3 + [0] * 18 + [1] * 3, abs=1e-5)
    assert after["steam_flow"].equals(before["steam_flow"])


def test_a_blank_row_with_a_mistyped_date_does_not_widen_what_is_replaced(tmp_path):
    path = plant_with(tmp_path)
    before, lines = stored(path), CLEAN.read_text().splitlines()
    (tmp_path / "part.csv").write_text("\n".join([lines[0], "2026-01-04 08:00:00" + "," * 9, *lines[-4:], ""]))
    succeed("import", path, tmp_path / "part.csv", "--replace")
    assert_frame_equal(stored(path), before)


def test_a_withdrawn_hand_reading_leaves_no_trace(tmp_path):
    path = plant_with(tmp_path)
    plant, before = load_plant(path), stored(path)
    with Store.open(plant) as store:
        for time, o2 in ((before["time"][3], 5.5), (before["time"][3], 4.5), (NOW, 3.5)):
            enter_readings(plant, store, "B1", int(time), {"o2": o2}, "operator", NOW)
        entered = hand_readings(plant, store)
    assert [one.value for one in entered] == [4.5, 3.5]
    assert np.array_equal(stored(path)["o2"].iloc[[3, -1]], [4.5, 3.5])
    assert all(one.id in succeed("hand", path) for one in entered)
    for one in entered:
        succeed("hand", path, "--withdraw", one.id)
    assert_frame_equal(stored(path), before)
    assert "No reading has been entered" in succeed("hand", path)
    assert invoke("hand", path, "--withdraw", entered[0].id).code == 2


def test_a_hand_reading_known_only_from_the_log_can_be_withdrawn(tmp_path):
    plant = load_plant(path := plant_with(tmp_path))
    with Store.open(plant) as store:
        enter_readings(plant, store, "B1", NOW, {"o2": 3.456}, "operator", NOW)
        [record] = store.records.all("hand_reading")
        store.records.delete(record.kind, record.key)
    assert "3.456" in succeed("hand", path)
    succeed("hand", path, "--withdraw", record.key)
    assert stored(path)["time"].max() < NOW
