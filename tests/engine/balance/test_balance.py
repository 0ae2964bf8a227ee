"""Worked figures for the heat balance, and checks against other programs."""

from dataclasses import replace

import cantera
import numpy as np
import pytest
from iapws import IAPWS97
from pytest import approx

from engine import notes, water
from engine.balance import formulas
from engine.balance.boiler import Boiler
from engine.balance.inputs import Inputs
from engine.balance.output import heat_output
from engine.balance.solve import heat_balance
from engine.combustion.fuel import gas_fuel
from tests.engine.textbook import EKIBASTUZ, GAS, OIL

STEAM = Boiler("steam", rated_steam=50 / 3.6, q5_rated=1.0)
READINGS = {"o2": 3, "flue_temp": 140, "air_temp": 20, "steam_flow": 10, "steam_pressure": 4, "feedwater_temp": 104}
REHEAT = {
    "steam_flow": 186.11,
    "steam_pressure": 13.7,
    "steam_temp": 545,
    "feedwater_pressure": 16.2,
    "feedwater_temp": 250,
    "reheat_flow": 163.89,
    "reheat_in_pressure": 2.66,
    "reheat_in_temp": 333,
    "reheat_out_pressure": 2.44,
    "reheat_out_temp": 545,
    "drum_pressure": 15.4,
}


def reasons(balance):
    return {str(note) for note in balance.notes}


def test_reheat_boiler_output():
    assert heat_output(STEAM, Inputs(REHEAT)).heat == approx([518_700], rel=0.0002)


def test_reheat_boiler_fuel():
    fuel_heat = 85 * (4.1868 * 0.13 + 1.2309 * 0.87)
    book = formulas.available_heat(21_298, fuel_heat, formulas.outside_air_heat(1.198, 409.9, 223.6))
    assert book == approx(21_658, abs=1)
    q2 = formulas.flue_loss(formulas.leaving_enthalpy(1256, 0.34, 4001.3), 1.231, 223.6, 0.3, book)
    q6 = formulas.slag_loss(4.8, 0.5, 1637, book)
    assert q6 * book / 100 == approx(39.3, abs=0.05)  # the teaching text doubles it
    assert formulas.fuel_use(518_700, formulas.indirect_efficiency(q2, 0.3, 0.3, q6), book) == approx(26.5, abs=0.05)


def test_blowdown_carries_boiling_water():
    with_blowdown = heat_output(replace(STEAM, blowdown=2.5), Inputs(REHEAT))
    assert with_blowdown.enthalpies["blowdown"] == approx([1626], abs=1)
    assert 100 * (with_blowdown.heat / heat_output(STEAM, Inputs(REHEAT)).heat - 1) == approx([0.485], abs=0.001)


def test_heated_and_atomised_oil():
    assert formulas.fuel_heat(OIL, 150) - formulas.fuel_heat(OIL, 80) == approx(162, abs=0.5)
    assert formulas.atomising_heat(0.15, water.steam_enthalpy(1.6, 300)) == approx(78.5, abs=0.05)


def test_shale_gives_heat_to_its_carbonates():
    assert formulas.available_heat(9000, 28.8, 86.5, carbonate_co2=16.7) == approx(8437, abs=0.5)


def test_gas_boiler_with_more_air():
    q2 = [formulas.flue_loss(1854 + (alpha - 1) * 1583, alpha, 395.7, 0, 33_369.2) for alpha in (1.15, 1.5)]
    low, high = (formulas.indirect_efficiency(loss, 0.5, 0.5) for loss in q2)
    assert (*q2, low, high) == approx((4.90, 6.15, 94.10, 92.85), abs=0.005)
    assert 100 * (low / high - 1) == approx(1.34, abs=0.005)  # the teaching text's 1.47 is rounding


def test_losses_by_hand():
    assert formulas.unburnt_gas_loss(0.1, 0.05, 0.02, 10, 1, 35_000) == approx((12.64 + 5.4 + 7.164) * 990 / 35_000)
    assert formulas.unburnt_carbon_loss(20, 0.95, 10, 5, 20_000) == approx((0.05 / 9 + 0.95 / 19) * 32.7)
    assert formulas.heat_retention(92, 1) == approx(92 / 93)


@pytest.mark.parametrize(("tonnes", "q5"), [(10, 1.7), (100, 0.8), (216, 1 / np.log10(60)), (1000, 0.2)])
def test_usual_casing_loss(tonnes, q5):
    assert formulas.steam_boiler_q5(tonnes / 3.6) == approx(q5)


def test_waste_heat_boiler():
    boiler = Boiler("waste_heat", rated_heat=20_000, air_leakage=0.05, blowdown=8)
    boiler = replace(boiler, gas_composition={"CO2": 12, "H2O": 10.5, "O2": 5.5, "N2": 72})
    gas = {"gas_flow": 23.6, "gas_in_temp": 650, "flue_temp": 245}
    balance = heat_balance(boiler, None, gas | {"steam_pressure": 1.8, "steam_temp": 376, "feedwater_temp": 100})
    found = (balance.output.heat[0], balance.output.steam[0], balance.efficiency[0])
    assert found == approx((13_450, 4.78, 59.6), rel=0.002)
    assert np.isnan(balance.fuel_input).all()


def test_water_and_steam_against_iapws():
    random = np.random.default_rng(1)
    for pressure in random.uniform(0.11, 21, 25):
        wet, dry = IAPWS97(P=pressure, x=0), IAPWS97(P=pressure, x=1)
        hot, cold = wet.T + random.uniform(1, 250), wet.T - random.uniform(1, 90)
        assert water.saturation_temp(pressure) == approx(wet.T - 273.15, abs=0.001)
        assert water.boiling_water_enthalpy(pressure) == approx(wet.h, abs=0.05)
        assert water.steam_enthalpy(pressure) == approx(dry.h, abs=0.05)
        assert water.steam_enthalpy(pressure, hot - 273.15) == approx(IAPWS97(P=pressure, T=hot).h, abs=0.05)
        assert water.water_enthalpy(pressure, cold - 273.15) == approx(IAPWS97(P=pressure, T=cold).h, abs=0.05)
    assert water.steam_enthalpy(25, 560) == approx(IAPWS97(P=25, T=833.15).h, abs=0.05)


def test_steam_is_never_taken_for_water_nor_water_for_steam():
    saturated = IAPWS97(P=1, x=1)
    boiling = saturated.T - 273.15
    assert water.steam_enthalpy(1, np.array([boiling, boiling - 4.9])) == approx([saturated.h] * 2, abs=0.01)
    assert np.isnan(water.steam_enthalpy(1, boiling - 5.1))
    assert np.isnan(water.water_enthalpy(1, boiling + 5.1))
    assert np.isnan(water.steam_enthalpy(np.array([-1, 0, 500, np.nan]), 400)).all()


@pytest.mark.parametrize(("alpha", "flue_temp", "air_temp"), [(1.1, 120, 20), (1.6, 250, -25)])
def test_flue_loss_against_cantera(alpha, flue_temp, air_temp):
    gas = cantera.Solution("gri30.yaml")

    def heat(moles, temp):
        gas.TPX = temp + 273.15, 101_325, moles
        return gas.enthalpy_mole * sum(moles.values())

    air = {"O2": 2 * alpha, "N2": 2 * alpha * 79 / 21, "H2O": 0.0161 * 2 * alpha / 0.21}
    flue = {"CO2": 1, "H2O": 2 + air["H2O"], "O2": air["O2"] - 2, "N2": air["N2"]}
    released = heat({"CH4": 1}, 0) + heat(air, 0) - heat(flue, 0)
    lost = heat(flue, flue_temp) - heat(flue, 0) - heat(air, air_temp) + heat(air, 0)
    dry_o2 = 100 * flue["O2"] / (sum(flue.values()) - flue["H2O"])

    readings = READINGS | {"o2": dry_o2, "flue_temp": flue_temp, "air_temp": air_temp}
    balance = heat_balance(STEAM, gas_fuel({"CH4": 100}), readings)
    assert balance.conditions.excess_air == approx([alpha], abs=0.001)
    assert balance.losses.q2 == approx([100 * lost / released], rel=0.004)


def test_condensing_boiler_gains_the_latent_heat():
    boiler = Boiler("hot_water", rated_heat=1000, q5_rated=0.3, q3=0)
    readings = {"o2": 3, "flue_temp": 35, "air_temp": 20, "heat_output": 1000}
    plain, condensing = (heat_balance(replace(boiler, condensing=on), GAS, readings) for on in (False, True))
    # At 35 °C and 5.629 kPa, 10.18 Nm3 of dry gas keep 0.599 of their 2.201 Nm3 of water; 2418 kJ/kg is released.
    assert condensing.efficiency - plain.efficiency == approx([100 * 1.602 * 0.8037 * 2418 / GAS.lhv], abs=0.05)
    assert 100 < condensing.efficiency[0] < 100 * GAS.hhv / GAS.lhv
    hot = readings | {"flue_temp": 90}
    above = [heat_balance(replace(boiler, condensing=on), GAS, hot).efficiency for on in (False, True)]
    assert above[1] == approx(above[0])


def test_net_efficiency_takes_off_own_needs():
    boiler = replace(STEAM, blowdown=4, blowdown_recovery=50, own_steam=2)
    balance = heat_balance(boiler, GAS, READINGS | {"aux_power": 200})
    steam, blown = 10 * (2800.9 - 438.8), 0.4 * (1087.4 - 438.8)
    share = 1 - (blown / 2 + 0.02 * steam + 200) / (steam + blown)
    assert balance.efficiency_net == approx(balance.efficiency * share, abs=0.002)


def test_ash_analysis_replaces_the_q4_setting():
    assert heat_balance(STEAM, EKIBASTUZ, READINGS).losses.q4 == approx([1.5])
    analysed = heat_balance(replace(STEAM, slag_combustibles=10, fly_ash_combustibles=5), EKIBASTUZ, READINGS)
    assert analysed.losses.q4 == approx([(0.05 / 9 + 0.95 / 19) * 32_700 * 36.9 / 17_380])


@pytest.mark.parametrize(
    ("changes", "why"),
    [
        ({"o2": np.nan}, "o2: no reading"),
        ({"o2": 20.9}, "o2: impossible for this fuel"),
        ({"o2": -15}, "o2: out of range"),
        ({"flue_temp": 18}, "flue_temp: colder than what it heats"),
        ({"flue_temp": 25}, "flue_temp: colder than what it heats"),
        ({"o2": 0.036}, "o2: out of range"),
        ({"steam_temp": 200}, "steam_temp: too cold for steam at this pressure"),
        ({"feedwater_temp": 300}, "feedwater_temp: too hot for water at this pressure"),
        ({"steam_flow": 0}, "boiler: too little output for a balance"),
        ({"steam_pressure": 30}, "steam_pressure: out of range"),
        ({"o2": 17.5, "flue_temp": 550}, "boiler: the readings give impossible losses"),
    ],
)
def test_impossible_input_gives_an_empty_result_with_its_reason(changes, why):
    balance = heat_balance(STEAM, GAS, READINGS | changes)
    assert np.isnan([balance.efficiency, balance.losses.q2, balance.fuel_input]).all()
    assert why in reasons(balance)


def test_a_signal_that_is_not_set_up_is_named():
    balance = heat_balance(STEAM, GAS, {name: value for name, value in READINGS.items() if name != "air_temp"})
    assert np.isnan(balance.efficiency).all()
    assert reasons(balance) == {"air_temp: not in the plant file"}


def test_ro2_stands_in_for_o2_and_says_so():
    balance = heat_balance(STEAM, GAS, READINGS | {"o2": np.array([3, np.nan]), "ro2": 10.17})
    assert balance.conditions.excess_air == approx([1.15, 1.15], abs=0.002)
    assert balance.notes[notes.Note("o2", notes.FROM_RO2)].tolist() == [False, True]
