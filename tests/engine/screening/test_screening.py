"""Faults planted in simulated readings, followed through to the rows that users see."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from engine.screening.clean import flag_sensors
from engine.screening.flags import Flag
from engine.series import MINUTE
from ingest.pipeline.screening import read_sensors
from ingest.pipeline.sums import quarter_sums
from tests.ingest.pipeline.bench import MINUTES_TOML, RO2, START, bench, results_of
from tests.support.plants import NOW


def with_keys(signal_tag, keys):
    return MINUTES_TOML.replace(f'tag = "{signal_tag}"', f'tag = "{signal_tag}", {keys}')


def test_each_planted_fault_is_found_and_healthy_readings_are_left_alone(tmp_path):
    plant, source = bench(tmp_path, minutes=3 * 1440)
    random, planted = np.random.default_rng(3), {name: {} for name in plant.boilers["B1"].signals}
    for tag, spread in {"B1_O2": 0.15, "B1_TFLUE": 1.0, "B1_STEAM": 0.8, "B1_GAS": 60, "B1_TSTEAM": 2}.items():
        source.by_tag[tag] = (source.by_tag[tag] + random.normal(0, spread, 3 * 1440)).round(1)

    def plant_fault(signal, minute, flag, *values):
        source.put(plant.boilers["B1"].signals[signal].channels[0].tag, minute, *values)
        planted[signal] |= dict.fromkeys(range(minute, minute + len(values)), flag)

    plant_fault("o2", 100, Flag.DEAD, -9999, 0, 32767)
    plant_fault("o2", 300, Flag.CALIBRATING, 12.0, 20.9, 20.8, 20.9, 9.0)
    plant_fault("o2", 500, Flag.SPIKE, 8.5)
    plant_fault("o2", 700, Flag.FROZEN, *[3.333] * 90)
    plant_fault("flue_temp", 900, Flag.SPIKE, 230, 228)
    plant_fault("flue_temp", 1100, Flag.OUT_OF_RANGE, 850)
    plant_fault("flue_temp", 1500, Flag.FROZEN, *[140.25] * 200)
    plant_fault("steam_flow", 2000, Flag.SPIKE, 3.0)
    plant_fault("steam_flow", 2200, Flag.MARKED_BAD, np.nan)
    plant_fault("steam_pressure", 2500, Flag.FROZEN, *[38.77] * 300)
    plant_fault("fuel_flow", 3000, Flag.OUT_OF_RANGE, 99_999)

    flagged = flag_sensors(read_sensors(plant.boilers["B1"], source, START, NOW))
    false_alarms = healthy = 0
    for signal, faults in planted.items():
        flags = flagged[signal][0].flags
        assert {minute: flags[minute] for minute in faults} == faults
        others = np.delete(flags, list(faults))
        false_alarms, healthy = false_alarms + np.count_nonzero(others), healthy + len(others)
    assert false_alarms <= healthy / 1000


def test_a_dead_code_inside_a_minute_does_not_poison_it(tmp_path):
    plant, source = bench(tmp_path)
    before = results_of(plant, source).loc[200]
    source.put("B1_TFLUE", 200.5, -9999)
    after = results_of(plant, source).loc[200]
    assert (after["status"], after["efficiency"]) == ("ok", before["efficiency"])


@pytest.mark.parametrize("minutes", [1, 2, 200])
def test_a_real_change_of_load_is_not_a_spike(tmp_path, minutes):
    def load(times):
        return np.where((times >= START + 600 * MINUTE) & (times < START + (600 + minutes) * MINUTE), 45, 95)

    assert set(results_of(*bench(tmp_path, loads={"B1": load}))["status"]) == {"ok"}


def test_constants_co_at_zero_and_a_coarse_steady_signal_are_not_frozen(tmp_path):
    plant, source = bench(tmp_path, MINUTES_TOML.replace('tag = "B1_TAIR"', "value = 20.125"))
    source.by_tag["B1_CO"] *= 0
    source.by_tag["B1_TFEED"] = source.by_tag["B1_TFEED"] * 0 + 104
    rows = results_of(plant, source)
    assert (set(rows["status"]), set(rows["q3"])) == ({"ok"}, {0})


def test_a_silent_sensor_is_held_briefly_and_then_there_is_no_balance(tmp_path):
    plant, source = bench(tmp_path)
    source.drop("B1_O2", 100, 30)
    rows = results_of(plant, source)
    assert rows.loc[99:130, "status"].tolist() == ["ok", *["estimated"] * 10, *["no_data"] * 20, "ok"]
    assert rows.loc[[100, 120], "notes"].tolist() == ["o2: no reading; o2: last good value held", "o2: no reading"]
    assert rows.loc[120, ["efficiency", "q2", "fuel_input_mw", "nox_mg_nm3"]].isna().all()
    assert rows.loc[120, "heat_output_mw"] > 10
    assert rows.loc[100, "efficiency_uncertainty"] > rows.loc[99, "efficiency_uncertainty"]


def test_o2_is_taken_from_ro2(tmp_path):
    plant, source = bench(tmp_path, MINUTES_TOML + RO2)
    true = results_of(plant, source).loc[150]
    source.put("B1_O2", 100, *[0] * 100)
    row = results_of(plant, source).loc[150]
    assert (row["status"], row["notes"]) == ("estimated", "o2: dead-sensor code; o2: taken from RO2")
    assert row["excess_air"] == approx(true["excess_air"], abs=0.02)


def test_only_what_the_indirect_balance_needs_changes_the_status(tmp_path):
    plant, source = bench(tmp_path, MINUTES_TOML + RO2 + 'nox = { tag = "B1_NOX", unit = "ppm" }')
    for tag in ("B1_GAS", "B1_NOX", "B1_CO2"):
        source.put(tag, 100, *[-9999] * 60)
    source.put("B1_CO", 300, *[-9999] * 60)
    rows = results_of(plant, source)
    assert rows.loc[150, "status"] == "ok"
    assert rows.loc[150, ["efficiency_direct", "nox_measured_mg_nm3"]].isna().all()
    assert (rows.loc[350, "status"], rows.loc[350, "q3"]) == ("estimated", approx(0.1))


@pytest.mark.parametrize(
    ("tags", "spoilt", "status", "notes"),
    [
        ("AB", -9999, "estimated", "o2: dead-sensor code; o2: taken from its twin"),
        ("AB", 9, "no_data", "o2: redundant sensors disagree"),
        ("ABC", 9, "estimated", "o2: redundant sensors disagree; o2: taken from its twin"),
    ],
)
def test_redundant_sensors(tmp_path, tags, spoilt, status, notes):
    plant, source = bench(tmp_path, MINUTES_TOML.replace('"B1_O2"', str(list(tags))))
    source.put("A", 100, *[spoilt] * 40)
    row = results_of(plant, source).loc[130]
    assert (row["status"], row["notes"]) == (status, notes)
    if status == "estimated":
        assert row["o2"] == approx(source.by_tag["B"].iloc[130], abs=0.15)


def test_a_stop_and_a_start(tmp_path):
    def load(times):
        return np.where((times >= START + 300 * MINUTE) & (times < START + 600 * MINUTE), 0, 70)

    plant, source = bench(tmp_path, loads={"B1": load})
    rows = results_of(plant, source)
    assert rows.loc[299:620, "status"].tolist() == ["ok", *["off"] * 300, *["no_data"] * 20, "ok"]
    assert (rows["started"].sum(), rows.loc[610, "notes"]) == (1, "boiler: starting or stopping")
    assert np.isnan(rows.loc[400, "efficiency"])


def test_a_steam_meter_at_zero_beside_a_flame_is_not_a_stopped_boiler(tmp_path):
    plant, source = bench(tmp_path)
    source.put("B1_STEAM", 100, *[0] * 60)
    row = results_of(plant, source).loc[130]
    assert row["status"] == "no_data"
    assert np.isnan(row["heat_output_mw"])


def heat_of(plant, rows):
    return quarter_sums(plant, "B1", {name: rows[name].to_numpy() for name in rows})["heat_output_mwh"].sum()


def test_half_hourly_readings_stand_for_their_half_hour(tmp_path):
    plant, source = bench(tmp_path)
    whole = heat_of(plant, results_of(plant, source))
    source.by_tag["B1_O2"] = source.by_tag["B1_O2"].iloc[::30]
    assert set(results_of(plant, source)["status"]) == {"ok"}
    source.by_tag = {tag: series[series.index % (30 * MINUTE) == 0] for tag, series in source.by_tag.items()}
    rows = results_of(plant, source)
    assert (rows["logged"].sum(), heat_of(plant, rows)) == (48, approx(whole, rel=0.003))


def test_a_signal_logged_on_change_holds_until_it_is_too_old(tmp_path):
    plant, source = bench(tmp_path, with_keys("B1_TFEED", 'on_change = true, max_age = "8 h", hold = "0 s"'))
    source.by_tag["B1_TFEED"] = pd.Series([100.0, 110.0], [START - 60 * MINUTE, START + 200 * MINUTE + 15_000])
    rows = results_of(plant, source)
    assert rows.loc[[0, 200, 679], "feedwater_temp"].tolist() == [100, 107.5, 110]
    assert rows.loc[679:681, "status"].tolist() == ["ok", "no_data", "no_data"]


@pytest.mark.parametrize(
    ("spoil", "estimated"),
    [
        (lambda total: total, 0),
        (lambda total: (total + 999_700) % 1_000_000, 0),  # rolls over
        (lambda total: np.where(np.arange(1441) < 700, total + 4321, total - total[700]), 1),  # is reset
        (lambda total: np.where(np.arange(1441) == 700, 0, total + 4321), 0),  # reads 0 once
    ],
)
def test_counters(tmp_path, spoil, estimated):
    _, source = bench(tmp_path)
    flow = source.by_tag["B1_STEAM"].to_numpy()
    plant, _ = bench(tmp_path, MINUTES_TOML.replace('unit = "t/h"', 'unit = "t"'))
    source.by_tag["B1_STEAM"] = pd.Series(spoil(np.append(0, np.cumsum(flow / 60))), START + np.arange(1441) * MINUTE)
    rows = results_of(plant, source).loc[:1439]
    assert rows["status"].value_counts().to_dict() == {"ok": 1440 - estimated} | ({"estimated": 1} if estimated else {})
    assert rows["steam_flow"].to_numpy() * 3.6 == approx(flow, rel=0.02)
    assert rows["steam_flow"].sum() * 3.6 == approx(flow.sum(), rel=1e-4)


def test_an_hourly_counter_is_spread_over_its_hour(tmp_path):
    _, source = bench(tmp_path)
    plant, _ = bench(tmp_path, MINUTES_TOML.replace('unit = "t/h"', 'unit = "t"'))
    source.by_tag["B1_STEAM"] = pd.Series(5000.0 + 36 * np.arange(25), START + np.arange(25) * 60 * MINUTE)
    rows = results_of(plant, source).loc[:1439]
    assert (set(rows["status"]), set(rows["steam_flow"])) == ({"ok"}, {10})


@pytest.mark.parametrize(("swing", "status"), [(0, "ok"), (20, "no_data")])
def test_a_whole_number_that_stands_is_frozen_only_if_the_load_moved(tmp_path, swing, status):
    plant, source = bench(tmp_path, loads={"B1": lambda times: 70 + swing * np.sin(times / (40 * MINUTE))})
    source.put("B1_TFLUE", 200, *[145] * 300)
    assert results_of(plant, source).loc[350, "status"] == status


def test_a_pressure_gauge_at_zero_is_dead_and_only_the_steams_own_stops_the_balance(tmp_path):
    plant, source = bench(tmp_path, MINUTES_TOML + 'drum_pressure = { tag = "DRUM", unit = "barg" }')
    source.by_tag["DRUM"] = source.by_tag["B1_PSTEAM"] * 0
    source.put("B1_PSTEAM", 200, *[0] * 100)
    rows = results_of(plant, source)
    assert rows.loc[100, "notes"] == "drum_pressure: dead-sensor code; drum_pressure: its default used instead"
    assert rows.loc[[100, 290], "status"].tolist() == ["estimated", "no_data"]


def test_a_cold_boiler_whose_steam_meter_drifts_is_off(tmp_path):
    plant, source = bench(tmp_path, loads={"B1": lambda times: 0})
    source.by_tag["B1_STEAM"] += 3.1 + np.sin(np.arange(1440)) / 10
    assert set(results_of(plant, source)["status"]) == {"off"}
