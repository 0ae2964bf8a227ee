"""Worked figures for fuels, volumes and enthalpies. Each tolerance is the rounding of the printed figure."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from engine.combustion import products
from engine.combustion.analysis import Analysis, ash_as_received, hhv_from_bomb, reduced, shale_ash
from engine.combustion.dew_point import acid_dew_point, acid_dew_point_at, water_dew_point
from engine.combustion.enthalpy import (
    air_enthalpy,
    gas_enthalpy,
    gas_temperature,
    recirculated_temperature,
    species_enthalpy,
)
from engine.combustion.fuel import blend, blend_by_heat, gas_fuel
from engine.emissions import stack
from tests.engine.textbook import EKIBASTUZ, GAS, KUZNETSK, KUZNETSK_ANALYSIS, NAZAROVO, OIL


def test_dry_ash_free_to_as_received():
    assert KUZNETSK_ANALYSIS.elements() == approx({"C": 64.34, "H": 3.45, "N": 1.53, "O": 6.89, "S": 0.38}, abs=0.005)


def test_heating_values_on_each_basis():
    # The teaching text prints 26,718 and 30,695: it takes off the hydrogen's water twice.
    assert KUZNETSK.hhv == approx(25_071, abs=1.5)
    assert KUZNETSK_ANALYSIS.lhv_on("dry", 23_990) == approx(27_604, abs=1)
    assert KUZNETSK_ANALYSIS.lhv_on("daf", 23_990) == approx(31_712, abs=1)


def test_dry_ash_is_brought_to_as_received():
    ash = ash_as_received(22.12, 15)
    coal = Analysis.from_basis({"C": 80.2, "H": 3.3, "N": 2.1, "O": 14, "S": 0.4}, "daf", 15, ash)
    assert (coal.ash, coal.carbon, coal.oxygen) == approx((18.8, 53.09, 9.27), abs=0.005)


def test_drying_lignite():
    dried = NAZAROVO.analysis.changed(10)
    lhv = NAZAROVO.analysis.lhv_after(dried, 13_020)
    assert (lhv, lhv + dried.latent_heat) == approx((20_403, 21_520), abs=1)
    assert dried.total == approx(100)


def test_new_moisture_and_ash():
    worse = EKIBASTUZ.analysis.changed(14, 45)
    assert worse.carbon == approx(32.45, abs=0.005)
    assert EKIBASTUZ.analysis.lhv_after(worse, 17_380) == approx(12_357, abs=1)


def test_gas_heating_value():
    gas = gas_fuel({"CH4": 94, "C2H6": 2.8, "C3H8": 0.4, "C4H10": 0.3, "C5H12": 0.1, "N2": 2, "CO2": 0.4})
    assert gas.lhv == approx(36_321, abs=0.5)
    assert gas_fuel({"CH4": 100}).hhv == approx(35_818 + 2 * 1963)


def test_coal_with_gas_is_counted_per_kg_of_coal():
    mix = blend([(replace(KUZNETSK, lhv=20_934), 25_000), (replace(GAS, lhv=40_000), 15_000)])
    assert (mix.unit, mix.parts[1][1], mix.lhv) == ("kg", approx(0.6), approx(44_934))


def test_co_firing_by_share_of_heat():
    mix = blend_by_heat([(replace(KUZNETSK, lhv=27_420), 60), (replace(GAS, lhv=36_720), 40)])
    assert mix.parts[1][1] == approx(0.498, abs=0.0005)
    assert mix.v_air == approx(11.26, abs=0.005)


def test_small_formulas_by_hand():
    assert hhv_from_bomb(25_000, 2) == approx(25_000 - 188.4 - 37.5)
    assert shale_ash(42, 13, 2) == approx(42 - 1.74)
    assert reduced(39, 13_020) == approx(2.995, abs=0.001)
    assert EKIBASTUZ.analysis.mendeleev_lhv == approx(15_187.2 + 3090 - 719.4 - 163.15)


@pytest.mark.parametrize(
    ("fuel", "volatiles", "rank"),
    [(NAZAROVO, 48, "brown B2"), (KUZNETSK, 30, "hard coal"), (KUZNETSK, 4, "anthracite")],
)
def test_rank(fuel, volatiles, rank):
    assert fuel.analysis.rank(fuel.lhv, volatiles) == rank


def test_coal_volumes():
    assert (KUZNETSK.v_air, KUZNETSK.v_ro2, KUZNETSK.v_n2, KUZNETSK.v_h2o) == approx(
        (6.417, 1.203, 5.082, 0.635), abs=0.001
    )
    assert products.gas_volume(KUZNETSK, 1.2) == approx(8.22, abs=0.005)
    assert products.gas_mass(KUZNETSK, 1.2) == approx(10.94, abs=0.005)
    assert products.gas_density(KUZNETSK, 1.2, 850) == approx(0.324, abs=0.0005)
    assert products.ash_load(KUZNETSK, 1.2, 0.95) == approx(0.00989, abs=0.00001)


def test_what_analysers_read_on_gas():
    assert GAS.v_air == approx(9.73, abs=0.005)
    assert products.o2_reading(GAS, 1.15) == approx(3.00, abs=0.01)
    assert products.o2_reading(GAS, 1.15, wet=True) == approx(2.47, abs=0.01)
    assert products.ro2_reading(GAS, 1.15) == approx(10.2, abs=0.05)
    assert products.alpha_from_o2(GAS, 3.00) == approx(1.15, abs=0.0005)
    assert products.alpha_from_o2(GAS, 2.47, wet=True) == approx(1.15, abs=0.001)


def test_excess_air_on_coal():
    assert products.alpha_from_o2(EKIBASTUZ, 3.5) == approx(1.195, abs=0.001)
    assert (EKIBASTUZ.ro2_max, products.ro2_reading(EKIBASTUZ, 1, wet=True)) == approx((18.9, 17.0), abs=0.05)
    assert products.alpha_from_ro2(EKIBASTUZ, 14.17, wet=True) == approx(1.216, abs=0.001)


def test_unburnt_gases_take_their_oxygen_first():
    assert products.alpha_from_o2(GAS, 3.5, co=0.4, h2=0.2, ch4=0.1) == approx(1.15, abs=0.0005)


def test_impossible_readings_give_no_excess_air():
    assert np.isnan(products.alpha_from_o2(GAS, np.array([21, 25, -1, np.nan]))).all()
    assert np.isnan(products.alpha_from_ro2(GAS, np.array([0, -3, 15, np.nan]))).all()


def test_oil_volumes():
    assert (OIL.v_air, OIL.v_gas) == approx((10.45, 11.28), abs=0.005)
    flow = products.actual_volume(8.3 * products.gas_volume(OIL, 1.18), 150)
    assert (flow, flow / 2 / 10) == approx((169.6, 8.48), rel=0.001)


@pytest.mark.parametrize(
    ("temp", "printed"), [(200, (266.4, 357.5, 259.9, 304.5)), (1250, (1833.8, 2846.7, 1775, 2238))]
)
def test_enthalpy_of_gases(temp, printed):
    assert [species_enthalpy(gas, temp) for gas in ("air", "CO2", "N2", "H2O")] == approx(printed, rel=0.005)


def test_enthalpy_of_coal_gas():
    assert air_enthalpy(EKIBASTUZ, 1250) == approx(8360, rel=0.005)
    assert gas_enthalpy(EKIBASTUZ, 1, 1250) == approx(9888, rel=0.005)
    assert gas_enthalpy(EKIBASTUZ, 1.2, 1250, 0.95) == approx(12_010, rel=0.005)
    assert gas_temperature(EKIBASTUZ, 1.2, 12_010, 0.95) == approx(1250, rel=0.005)


def test_temperature_is_the_inverse_of_enthalpy_and_unknown_off_the_table():
    temps = np.linspace(-59, 2599, 400)
    assert gas_temperature(GAS, 1.3, gas_enthalpy(GAS, 1.3, temps)) == approx(temps)
    assert np.isnan(gas_temperature(GAS, 1.3, np.array([1e6, -1e6, np.nan]))).all()
    assert np.isnan(gas_enthalpy(GAS, 1.3, np.array([-100, 3000]))).all()


def test_recirculation():
    assert recirculated_temperature(NAZAROVO, 1.2, 1200, 0.15, 1.25, 390) == approx(1096, abs=5)


def test_dew_points():
    assert acid_dew_point_at(93.44, 0.00249) == approx(129, abs=0.5)
    # 2.201 Nm3 of water in 12.38 is 18.0 kPa, which steam tables put at 57.8 °C.
    assert water_dew_point(GAS, 1.15) == approx(57.8, abs=0.1)
    assert np.isnan(acid_dew_point(GAS, 1.15, 2))


def test_emissions_follow_from_the_fuel():
    assert stack.co2_flow(OIL, 1) == approx(0.838 * 44.01 / 12.011, rel=0.001)
    assert stack.so2_flow(OIL, 1, retention=10) == approx(0.014 * 2 * 0.9, rel=0.002)
    assert stack.at_reference_o2(100, 6, 3) == approx(120)
