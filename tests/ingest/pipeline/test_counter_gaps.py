"""A counter's gain across a gap, by every route."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from pytest import approx

from engine.screening.flags import Flag
from engine.series import DAY, EVER, HOUR, NEVER
from ingest.columns import stack
from ingest.pipeline.windows import windows
from ingest.store import Store
from tests.engine.screening.test_kinds_of_log import HOT_WATER
from tests.ingest.pipeline.bench import Memory
from tests.support.plants import NOW, catch_up, import_files, plant_of

START = NOW - 60 * DAY
TOML = HOT_WATER.format(zone="UTC", step="1 h", heat='unit = "MW"', more='fuel_flow = { tag = "GAS", unit = "Nm3" }')


def logged(hours):
    """Hourly readings of a boiler that burns 1,000 Nm3/h, give or take."""
    hour = np.arange(hours + 1)
    swing = np.sin(hour / 3)
    gas = 50_000 + 1000 * hour + 200 * swing
    return pd.DataFrame({"O2": 3 + swing / 9, "T": 130 + swing, "Q": 9 + swing / 2, "GAS": gas}, START + hour * HOUR)


def source_of(table):
    source = Memory.__new__(Memory)
    source.by_tag = {tag: table[tag].dropna() for tag in table}
    return source


def rows_of(plant, table):
    frame = pd.DataFrame(stack(one.results for one in windows(plant, "K1", source_of(table), START, NOW)))
    return frame.set_index((frame["time"] - START) // HOUR)


def with_gap(length, tags, value=np.nan):
    table = logged(length + 60)
    table.loc[START + 31 * HOUR : START + (29 + length) * HOUR, tags] = value
    return table


@pytest.mark.parametrize("length", [2, 9, 50, 40 * 24])
@pytest.mark.parametrize(
    ("tags", "value", "status"),
    [(["GAS"], np.nan, "estimated"), (["GAS"], -9999, "estimated"), (["O2", "T", "Q", "GAS"], np.nan, "no_data")],
)
def test_the_gain_is_spread_evenly_and_flagged(tmp_path, length, tags, value, status):
    table = with_gap(length, tags, value)
    rows, gas = rows_of(plant_of(TOML, tmp_path), table), table["GAS"].to_numpy()
    gap = rows.loc[30 : 29 + length]
    assert gap["fuel_flow"].to_numpy() * 3600 == approx([(gas[30 + length] - gas[30]) / length] * length, rel=1e-6)
    assert rows.index[rows["flag.fuel_flow"] == Flag.SPREAD].tolist() == gap.index.tolist()
    assert (gap["status"].iloc[-1], rows.loc[29, "status"]) == (status, "ok")
    assert "fuel_flow: counter's gain spread over a gap" in gap["notes"].iloc[-1]


@pytest.mark.parametrize(("keys", "lost"), [("", 79_000), (", rollover = 100000", 100_000)], ids=["reset", "rollover"])
def test_a_fall_inside_a_gap_is_not_guessed_at(tmp_path, keys, lost):
    table = with_gap(25, ["GAS"])
    table.loc[START + 40 * HOUR :, "GAS"] -= lost
    rows = rows_of(plant_of(TOML.replace('"Nm3"', f'"Nm3"{keys}'), tmp_path), table)
    assert rows.loc[31:54, "fuel_flow"].isna().all()
    assert rows.loc[56, "fuel_flow"] * 3600 == approx(1000, rel=0.1)


@pytest.mark.parametrize("hour", [30, 130])
def test_a_zero_at_either_edge_of_a_gap_is_no_total(tmp_path, hour):
    table = with_gap(100, ["GAS"])
    table.loc[START + hour * HOUR, "GAS"] = 0
    rows = rows_of(plant_of(TOML, tmp_path), table)
    assert rows.loc[:159, "fuel_flow"].sum() * 3600 == approx(table["GAS"].iloc[-1] - 50_000, rel=1e-6)


def test_the_settings_of_release_1_leave_a_gap_as_it_was(tmp_path):
    plant = plant_of(TOML, tmp_path)
    rows = rows_of(plant.under("K1", replace(plant.settings("K1"), edition=1)), with_gap(9, ["GAS"]))
    assert rows.loc[32:38, "fuel_flow"].isna().all()
    assert set(rows.loc[32:38, "status"]) == {"ok"}


@pytest.mark.parametrize("tags", [["GAS"], ["O2", "T", "Q", "GAS"]], ids=["counter", "logger"])
def test_live_catch_up_and_imports_in_any_order_agree(tmp_path, tags):
    length, plant = 20 * 24, plant_of(TOML, tmp_path)
    table = with_gap(length, tags)
    source, stores = source_of(table), [Store(tmp_path / f"{number}.db") for number in range(4)]
    catch_up(plant, stores[0], source, NOW)
    for hour in (10, 29, 31, 100, 400, length + 29, length + 30, length + 31, length + 45, 60 * 24):
        catch_up(plant, stores[1], source, START + hour * HOUR + 5000)
    table.index = pd.to_datetime(table.index, unit="ms", utc=True).rename("time")
    for number, part in enumerate((table.iloc[:100], table.iloc[100 : length + 10], table.iloc[length + 10 :])):
        part.to_csv(tmp_path / f"{number}.csv")
    files = [tmp_path / f"{number}.csv" for number in ((0, 1, 2) if len(tags) == 1 else (0, 2))]
    for store, order in zip(stores[2:], (files, files[::-1]), strict=True):
        for file in order:
            import_files(plant, store, [file], "test", NOW)

    results, sums = stores[0].results.frame("K1", EVER, NEVER), stores[0].sums.frame("K1", EVER, NEVER)
    assert (results["flag.fuel_flow"] == Flag.SPREAD).sum() == length
    for store in stores:
        with store:
            assert_frame_equal(store.results.frame("K1", EVER, NEVER), results, check_exact=True)
            assert_frame_equal(store.sums.frame("K1", EVER, NEVER), sums, check_exact=True)


def test_a_little_heat_over_a_long_gap_is_not_lost_as_a_stop(tmp_path):
    table = with_gap(500, ["O2", "T", "Q", "GAS"])
    table["Q"] = (7000 + table["Q"].fillna(0).cumsum()).where(table["Q"].notna())
    table.loc[START + 530 * HOUR :, "Q"] += 200  # the boiler ran for a day of the three weeks
    rows = rows_of(plant_of(TOML.replace('unit = "MW"', 'unit = "MWh"'), tmp_path), table.drop(columns="GAS"))
    assert rows.loc[:559, "heat_output_mw"].sum() == approx(table["Q"].iloc[-1] - table["Q"].iloc[0], rel=1e-5)
