"""Boilers with a fuel meter and a heat meter, and nothing else."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from boilerhouse.cli import app
from boilerhouse.sharing.job import decision_for
from boilerhouse.targets import slow_changes, standing
from config.load import load_plant
from engine.errors import InputError
from engine.fuel_line import fit_line
from engine.series import DAY
from engine.sharing.meter_line import find_drift
from ingest.store import Store
from tests.support.needs import real_record
from tests.support.plants import import_files

LINES = {"A": (0.05, 1.06), "B": (0.1, 1.2)}  # MW of fuel at no load, and for each MW of heat
BOILER = """
[boilers.{0}]
kind = "hot_water"
fuel = "natural_gas"
rated_output = "10 MW"
signals = {{ heat_output = {{ tag = "{0}_heat", unit = "MW" }}, fuel_flow = {{ tag = "{0}_gas", unit = "MW" }} }}
"""
TIMES = pd.date_range("2025-01-01", periods=48 * 50, freq="30min", name="time")
START, END = TIMES[0].value // 10**6, TIMES[0].value // 10**6 + 50 * DAY


@pytest.fixture(scope="module")
def house(tmp_path_factory):
    """B burns 5 % more from the 35th day."""
    folder, rng, days = tmp_path_factory.mktemp("meters"), np.random.default_rng(1), np.arange(len(TIMES)) / 48
    head = '[plant]\nname = "Two meters"\ntimezone = "UTC"\nstep = "30 min"\n'
    (folder / "plant.toml").write_text(head + "".join(map(BOILER.format, LINES)), encoding="utf-8")
    heat, table = 5.5 + 1.5 * np.sin(2 * np.pi * days) + np.sin(2 * np.pi * days / 5), {}
    for name, (idle, slope) in LINES.items():
        fuel = (idle + slope * heat) * np.where((name == "B") & (days >= 35), 1.05, 1)
        table |= {f"{name}_heat": heat, f"{name}_gas": fuel * rng.normal(1, 0.005, len(heat))}
    pd.DataFrame(table, TIMES).to_csv(folder / "in.csv")
    plant = load_plant(folder / "plant.toml")
    with Store.open(plant) as store:
        import_files(plant, store, [folder / "in.csv"], "test", END)
        yield plant, store


def allocated(path, *more):
    arguments = ["allocate", str(path), "--demand", "15 MW", "--learned", "--json", *more]
    return json.loads(CliRunner().invoke(app, arguments, catch_exceptions=False).stdout)


def test_allocate_shares_on_the_lines_that_the_meters_drew(house):
    result = allocated(house[0].path)
    assert result["loads"] == pytest.approx({"A": 10, "B": 5}, abs=0.01)
    assert result["fuel_input_mw"] == pytest.approx(0.05 + 10.6 + 1.05 * (0.1 + 6), rel=0.003)
    assert "rests on two meters" in result["notes"][-1]
    assert allocated(house[0].path, "--fix", "A=8 MW")["loads"] == pytest.approx({"A": 8, "B": 7})


def test_there_is_nothing_to_learn_from_an_empty_store(house, tmp_path):
    with pytest.raises(InputError, match="stored"):
        allocated(shutil.copy(house[0].path, tmp_path))


def test_live_advice_carries_the_uncertainty_of_the_meters(house):
    advice = decision_for(*house, "hot_water", END).advice
    assert advice.directions["A"] == "up"
    # Each meter pair is good to about 3 %, of the fuel that is moved.
    moved = advice.advised.loads["A"] - advice.present.loads["A"]
    assert 0.03 * moved < advice.saving.fuel.uncertainty < 0.08 * moved


def test_drift_is_told_once_it_has_lasted(house):
    assert slow_changes(*house, "A", END) == slow_changes(*house, "B", START + 39 * DAY) == []
    (change,) = slow_changes(*house, "B", END)
    assert (change.since, change.rise) == (START + 35 * DAY, pytest.approx(5, abs=0.2))
    assert change.fuel_mwh == pytest.approx(15 * 24 * 0.05 * (0.1 + 1.2 * 5.5), rel=0.03)
    assert [advice.kind for advice in standing(*house, "B", END).advice] == ["check_fuel_use"]
    assert standing(*house, "A", END).advice == []


def test_drift_is_withdrawn_and_a_new_season_is_not_judged():
    heat = 5 + np.sin(np.arange(60.0))
    fuel = 1.1 * heat * np.where(np.arange(60) >= 40, 1.05, 1)
    assert find_drift(heat, fuel).first == 40
    assert find_drift(np.append(heat, 5), np.append(fuel, 5.5)) is None
    assert find_drift(heat + 3 * (np.arange(60) >= 40), fuel + 3.6 * (np.arange(60) >= 40)) is None


def test_the_line_of_the_real_building_plant():
    """Gas on the higher value against heat, in kW, over whole UTC days; the figures were worked out apart from us."""
    hourly = pd.read_csv(real_record("building-plant.csv"), index_col=0, parse_dates=True)[["hw", "gas"]].dropna()
    days = hourly.resample("D").mean()[hourly.resample("D").size() == 24] / 1000
    line = fit_line(days["hw"].to_numpy(), days["gas"].to_numpy())
    assert len(days) == 673
    assert (round(line.idle, 2), round(line.slope, 4), round(line.r_squared, 3)) == (2.35, 1.2020, 0.993)
