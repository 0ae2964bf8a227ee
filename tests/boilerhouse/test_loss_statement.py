"""The higher value, make-up water and altitude, from a plant file through to what users read."""

import json

import pandas as pd
import pytest
from pytest import approx

from boilerhouse.diagnostics.rebalanced import good_quarters, replayed
from boilerhouse.diagnostics.what_if import Changes, changed
from config.load import load_plant
from ingest.store import Store
from tests.support.invoke import succeed

PLANT = """
[plant]
name = "Hill"
timezone = "UTC"
step = "1 h"
barometric = "{barometric} kPa"

[fuels.gas]
kind = "gas"
composition = {{ CH4 = 95, C2H6 = 2.5, C3H8 = 0.5, N2 = 1.5, CO2 = 0.5 }}
price = {{ value = 1, per = "therm" }}

[boilers.B1]
kind = "steam"
fuel = "gas"
rated_output = "10 t/h"
q3 = 0
q5_rated = 0
blowdown = 8
target_blowdown = 6
regime = [{{ load = "5 t/h", o2 = 3, flue_temp = "200 degC" }}, {{ load = "10 t/h", o2 = 3, flue_temp = "200 degC" }}]
{more}

[boilers.B1.signals]
o2 = {{ value = 3, unit = "%" }}
flue_temp = {{ value = 200, unit = "degC" }}
air_temp = {{ value = 25, unit = "degC" }}
steam_flow = {{ tag = "steam", unit = "t/h" }}
steam_pressure = {{ value = 1, unit = "MPa", gauge = false }}
feedwater_temp = {{ value = 100, unit = "degC" }}
spray_flow = {{ value = 0.1, unit = "t/h" }}
"""


def imported(folder, more="", barometric=101.325):
    folder.mkdir(exist_ok=True)
    (plant := folder / "plant.toml").write_text(PLANT.format(more=more, barometric=barometric), encoding="utf-8")
    (folder / "log.csv").write_text(
        "time,steam\n" + "".join(f"2026-03-01 {h:02}:00,{8 + h % 3 / 10}\n" for h in range(24))
    )
    succeed("import", plant, folder / "log.csv")
    return plant


def day_report(plant):
    succeed("report", plant, "day", "2026-03-01", "--out", plant.parent / "day.json")
    return json.loads((plant.parent / "day.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    return imported(tmp_path_factory.mktemp("hill"))


def test_results_have_the_fuel_efficiency(plant):
    succeed("balance", plant, plant.parent / "log.csv", "--out", plant.parent / "results.csv")
    assert pd.read_csv(plant.parent / "results.csv")["efficiency_fuel_hhv"].dropna().median() == approx(82.78, abs=0.15)


def test_a_report_has_the_statement(plant):
    statement = day_report(plant)["loss_statement"]["boilers"]["B1"]
    assert (statement["efficiency_fuel_hhv"], statement["share"]) == (approx(82.78, abs=0.15), approx(100))
    succeed("report", plant, "day", "2026-03-01", "--out", plant.parent / "day.csv")
    assert "Water from hydrogen" in (plant.parent / "day.csv").read_text(encoding="utf-8-sig")


def test_check_says_what_is_taken_and_what_is_unused(plant):
    said = succeed("check", plant)
    assert '"therm" is taken on the higher heating value' in said
    assert "signals.spray_flow is not used: there is no reheater" in said
    assert "counted from the feedwater, which errs low" in said


def test_less_blowdown_saves_from_the_make_up_water(plant, tmp_path):
    """At 1 MPa: steam 2777.1, boiling water 762.7 and feedwater 419.8 kJ/kg. Make-up at 15 °C has 63."""
    output = 2777.1 - 419.8 + 0.08 * (762.7 - 419.8)
    for one, cold in ((plant, 419.8), (imported(tmp_path, 'make_up_temp = "15 degC"'), 63)):
        share, figures = 0.02 * (762.7 - cold) / output, day_report(one)["plant"]
        assert figures["causes"]["blowdown"]["fuel_mwh"] / figures["fuel_balanced_mwh"] == approx(share, rel=0.01)
        site = load_plant(one)
        with Store.open(site) as store:
            (before,) = replayed(site, "B1", good_quarters(site, store, "B1", 0, 2 * 10**12))
        after = changed(before, Changes(blowdown=6))
        assert 1 - after.balance.fuel_flow / before.balance.fuel_flow == approx(share, rel=0.01)


def test_the_desk_heeds_the_barometer(tmp_path):
    (high := tmp_path / "plant.toml").write_text(PLANT.format(more="", barometric=70), encoding="utf-8")
    duct = ("calc", "duct", "--fuel", "methane", "--fuel-flow", "1 Nm3/s", "--excess-air", "1.2", "--temp", "150 degC")
    found = json.loads(succeed(*duct, "--plant", high, "--json"))
    assert found["volume_flow"] == approx(12.609 * 423.15 / 273.15 * 101.325 / 70, rel=0.001)
