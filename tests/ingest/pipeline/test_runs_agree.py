"""Live, catch-up and file runs give the same results for the same readings."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal
from pytest import approx

from engine.series import DAY, EVER, MINUTE, NEVER, Series
from ingest.pipeline.runner import Runner
from ingest.store import Store
from tests.ingest.pipeline.bench import MINUTES_TOML, RO2, START, bench, results_of
from tests.support.plants import NOW, catch_up, import_files, plant_of, simulated_plant
from tests.support.simulator import Simulator

MINUTES = 1800
UNTIDY_TOML = (MINUTES_TOML + RO2).replace('"m3/h"', '"m3"').replace('"B1_TAIR"', '"B1_TAIR", on_change = true')


def untidy(folder, seed):
    """Readings with every kind of fault, a stop, a slow logger and a counter, at random places."""
    random = np.random.default_rng(seed)
    stop = START + int(random.integers(MINUTES)) * MINUTE
    loads = {
        "B1": lambda times: np.where((times >= stop) & (times < stop + 90 * MINUTE), 0, 70 + 9 * np.sin(times / 7e6))
    }
    _, source = bench(folder, MINUTES_TOML + RO2, minutes=MINUTES, loads=loads)
    for tag in source.by_tag:
        for value, count in (
            (-9999, 25),
            (20.9, 8),
            (source.by_tag[tag].median(), 260),
            (source.by_tag[tag].max() * 1.4, 2),
        ):
            source.put(tag, int(random.integers(MINUTES - count)), *[value] * count)
    source.by_tag["B1_GAS"] = (source.by_tag["B1_GAS"].clip(lower=0) / 60).cumsum().round()
    source.by_tag["B1_TFEED"] = source.by_tag["B1_TFEED"].iloc[::60]
    source.by_tag["B1_TAIR"] = source.by_tag["B1_TAIR"].sample(12, random_state=seed).sort_index()
    gap = START + int(random.integers(MINUTES - 400)) * MINUTE
    source.by_tag = {tag: s[(s.index < gap) | (s.index > gap + 400 * MINUTE)] for tag, s in source.by_tag.items()}
    return plant_of(UNTIDY_TOML, folder), source


def contents(store):
    return store.results.frame("B1", EVER, NEVER), store.sums.frame("B1", EVER, NEVER)


@pytest.mark.parametrize("seed", range(3))
def test_live_catch_up_and_file_runs_agree(tmp_path, seed):
    plant, source = untidy(tmp_path, seed)
    with Store(tmp_path / "at-once.db") as at_once, Store(tmp_path / "live.db") as live, Store.open(plant) as imported:
        catch_up(plant, at_once, source, NOW)
        for minute in np.cumsum(np.random.default_rng(seed).integers(1, 60, 70)):
            catch_up(plant, live, source, START + int(minute) * MINUTE + 5000)
        catch_up(plant, live, source, NOW)

        table = pd.DataFrame(source.by_tag).sort_index()
        table.index = pd.to_datetime(table.index, unit="ms", utc=True).rename("time")
        for number, part in enumerate((table.iloc[777:], table.iloc[:777])):
            part.to_csv(tmp_path / f"{number}.csv")
            import_files(plant, imported, [tmp_path / f"{number}.csv"], "test", NOW)

        results, sums = contents(at_once)
        assert set(results["status"]) == {"ok", "estimated", "no_data", "off"}
        for other in (live, imported):
            assert_frame_equal(contents(other)[0], results, check_exact=True)
            assert_frame_equal(contents(other)[1], sums, check_exact=True)
        assert np.array_equal(results_of(plant, source)["efficiency"], results["efficiency"], equal_nan=True)


def test_a_late_reading_is_taken_up_and_a_logger_that_falls_behind_loses_nothing(tmp_path):
    plant, source = bench(tmp_path)
    whole = dict(source.by_tag)
    with Store.open(plant) as store:
        source.by_tag = {tag: series.iloc[:600] for tag, series in whole.items()}
        source.drop("B1_O2", 550, 40)
        catch_up(plant, store, source, START + DAY)
        assert "no_data" in set(contents(store)[0]["status"])
        source.by_tag = whole
        catch_up(plant, store, source, START + DAY)
        assert contents(store)[0]["status"].tolist() == ["ok"] * 1440


def test_results_outlive_readings_that_the_source_has_dropped(tmp_path):
    plant, source = bench(tmp_path)
    with Store.open(plant) as store:
        catch_up(plant, store, source, NOW)
        source.by_tag = {tag: series.iloc[720:] for tag, series in source.by_tag.items()}
        store.work.set_mark("B1", START)
        catch_up(plant, store, source, NOW)
        assert len(contents(store)[0]) == 1440


OTHER_UNITS = {
    "B1_TFLUE": [("degF", lambda t: t * 1.8 + 32), ("K", lambda t: t + 273.15)],
    "B1_STEAM": [("kg/s", lambda d: d / 3.6), ("klb/h", lambda d: d / 0.45359237), ("т/ч", lambda d: d)],
    "B1_PSTEAM": [("barg", lambda p: p * 0.980665), ("psia", lambda p: (p * 98.0665 + 101.325) / 6.894757)],
    "B1_CO": [("%", lambda co: co / 1e4), ("mg/Nm3", lambda co: co * 1.25)],
    "B1_GAS": [("Nm3/s", lambda b: b / 3600 * 273.15 / 293.15), ("тыс. нм3/ч", lambda b: b * 0.27315 / 293.15)],
}


@settings(max_examples=12)
@given(st.fixed_dictionaries({tag: st.sampled_from(units) for tag, units in OTHER_UNITS.items()}))
def test_other_units_give_the_same_result(tmp_path_factory, chosen):
    folder, lines = tmp_path_factory.getbasetemp(), MINUTES_TOML.splitlines()
    plant, source = bench(folder, minutes=60)
    expected = results_of(plant, source)
    for tag, (unit, convert) in chosen.items():
        source.by_tag[tag] = convert(source.by_tag[tag])
        lines = [
            f'{line.split()[0]} = {{ tag = "{tag}", unit = "{unit}" }}' if f'"{tag}"' in line else line
            for line in lines
        ]
    found = results_of(plant_of("\n".join(lines), folder), source)
    for column in ("efficiency", "efficiency_direct", "q3", "heat_output_mw"):
        assert found[column].to_numpy() == approx(expected[column].to_numpy(), rel=1e-5)


def test_the_demo_recovers_the_simulators_truth(tmp_path):
    plant, store, now = simulated_plant(tmp_path, days=3)
    with store:
        for boiler in plant.boilers:
            rows = store.results.frame(boiler, EVER, now)
            truth, ok = Simulator(plant).truth(boiler, rows["time"].to_numpy()), rows["status"] == "ok"
            assert ok.mean() > 0.85
            assert ((rows["efficiency"] - truth["efficiency"]).abs() <= rows["efficiency_uncertainty"])[ok].all()
            sums = store.sums.frame(boiler, EVER, now)
            assert sums["heat_output_mwh"].sum() == approx(truth["heat_output_mw"].sum() / 60, rel=0.001)
            lost = sums[[f"q{n}_mwh" for n in range(2, 7)]].sum().sum()
            if boiler != "W1":
                assert sums["heat_covered_mwh"].sum() + lost == approx(sums["heat_input_mwh"].sum(), rel=1e-6)


def test_a_hand_reading_among_dropped_readings_does_not_erase_their_results(tmp_path):
    plant, source = bench(tmp_path)
    with Store.open(plant) as store:
        catch_up(plant, store, source, NOW)
        heat = contents(store)[1]["heat_output_mwh"].sum()
        source.by_tag = {tag: series.iloc[900:] for tag, series in source.by_tag.items()}
        store.readings.add(plant.channels[0], Series(np.array([START + 10 * MINUTE]), np.array([3.0])))
        store.work.recalculate("B1", START, NOW)
        list(Runner(plant, store, source, NOW).work_off("B1"))
        assert (len(contents(store)[0]), contents(store)[1]["heat_output_mwh"].sum()) == (1440, approx(heat))
