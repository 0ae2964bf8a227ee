"""A day's tonnes, money and kilowatt-hours, against the readings and the fuel's analysis."""

import numpy as np
import pandas as pd
import pytest
from iapws import IAPWS97
from pytest import approx

import boilerhouse

PLANT = """
[plant]
name = "Works"
timezone = "UTC"
step = "1 h"
currency = "EUR"

[fuels.oil]
kind = "liquid"
composition = { C = 83.0, H = 10.4, S = 2.8, O = 0.5, N = 0.2 }
moisture = 3.0
ash = 0.1
lhv = "38800 kJ/kg"
price = { value = 400, per = "t" }

[boilers.B1]
kind = "steam"
fuel = "oil"
rated_output = "50 t/h"
q4 = 0
blowdown = 0

[boilers.B1.signals]
o2 = { tag = "o2", unit = "%" }
nox = { tag = "nox", unit = "ppm" }
flue_temp = { tag = "flue", unit = "degC" }
steam_flow = { tag = "steam", unit = "t/h" }
aux_power = { tag = "aux", unit = "kW" }
air_temp = { value = 20, unit = "degC" }
steam_pressure = { value = 4, unit = "MPa", gauge = false }
steam_temp = { value = 440, unit = "degC" }
feedwater_temp = { value = 104, unit = "degC" }
"""
MEANS = {"o2": 3, "nox": 150, "flue": 160, "steam": 36, "aux": 250}


@pytest.fixture(scope="module", params=["1 h", "10 min"])  # longer than a summed quarter, and cut by one
def day(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("amounts") / "plant.toml"
    path.write_text(PLANT.replace("1 h", request.param), encoding="utf-8")
    times = pd.date_range("2026-01-14", "2026-01-15", freq=request.param.replace(" ", ""), tz="UTC", inclusive="left")
    waver = np.resize([1.001, 0.999], len(times))
    plant = boilerhouse.load_plant(path)
    boilerhouse.import_files(plant, pd.DataFrame({tag: mean * waver for tag, mean in MEANS.items()}, times))
    return boilerhouse.report(plant, "day", "2026-01-14")["boilers"]["B1"]


def oil_tonnes(day):
    return day["fuel_input_mwh"] * 3600 / 38_800


def test_steam_heat_and_electricity(day):
    gain = IAPWS97(P=4, T=440 + 273.15).h - IAPWS97(P=4, T=104 + 273.15).h
    assert day["steam_t"] == approx(24 * 36, rel=1e-4)
    assert day["heat_output_mwh"] == approx(24 * 36 * gain / 3600, rel=1e-3)
    assert day["auxiliary_kwh"] == approx(24 * 250, rel=1e-4)


def test_fuel_and_its_cost(day):
    assert day["fuel_input_mwh"] == approx(100 * day["heat_output_mwh"] / day["efficiency"], rel=0.01)
    oil = day["fuels"]["oil"]
    assert (oil["amount"], oil["unit"]) == (approx(1000 * oil_tonnes(day), rel=1e-4), "kg")
    assert day["standard_fuel_t"] == approx(oil_tonnes(day) * 38_800 / (7000 * 4.1868), rel=1e-4)
    assert day["cost"] == approx(400 * oil_tonnes(day), rel=1e-4)


def test_the_fuels_carbon_and_sulphur_leave_by_the_stack(day):
    assert day["co2_t"] == approx(oil_tonnes(day) * 0.83 * 44.01 / 12.011, rel=0.005)
    assert day["so2_t"] == approx(oil_tonnes(day) * 0.028 * 64.06 / 32.06, rel=0.005)


def test_nox_is_its_share_of_the_dry_flue_gas(day):
    carbon, hydrogen, sulphur, oxygen = 0.83 / 12.011, 0.104 / 2.016, 0.028 / 32.06, 0.005 / 32  # kmol/kg
    nitrogen = (carbon + hydrogen / 2 + sulphur - oxygen) * 79 / 21
    dry_gas = (carbon + sulphur + nitrogen) * 21 / (21 - 3)
    assert day["nox_t"] == approx(oil_tonnes(day) * dry_gas * 150e-6 * 46.01, rel=0.005)
