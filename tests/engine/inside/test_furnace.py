from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from config.inside import gas_path_of
from engine.combustion.enthalpy import gas_enthalpy, gas_temperature
from engine.combustion.fuel import blend, gas_fuel
from engine.inside import radiation
from engine.inside.furnace import Chamber, Firing, Furnace, air_heat, flame_of, flame_parameter, released_by_fuel
from engine.inside.kiln import Kiln
from engine.inside.sizing import depth_for_burners, section_load_limits, sized
from tests.engine.textbook import EKIBASTUZ, GAS, KUZNETSK, OIL
from tests.support.described_boilers import FURNACE, columns, setup_of

BOX = Furnace(144, 180, 4.3, 4.5, 0.6, 0.25, 50 / 3.6)
METHANE = gas_fuel({"CH4": 100})


def firing(fuel, megawatts=42, alpha=1.1, hot_air=200.0, **more):
    return Firing(fuel, 1000 * megawatts / fuel.lhv, alpha, fuel.lhv, hot_air, 30.0, **more)


def test_heat_released_and_adiabatic_temperature_of_the_worked_example():
    from_fuel = released_by_fuel(27_420, 0, 1, 0.531)
    released = from_fuel + air_heat(1.15, 0, np.array([3658, 4170.5]), 0)
    assert released[0] == approx(31_480, abs=1)
    # The teaching text gives only two enthalpies of its coal. Kuznetsk coal scaled to the first stands in for it.
    scale = 29_332 / gas_enthalpy(KUZNETSK, 1.15, 2000, 0.95)
    assert scale * gas_enthalpy(KUZNETSK, 1.15, 2200, 0.95) == approx(32_585, rel=0.002)
    assert gas_temperature(KUZNETSK, 1.15, released / scale, 0.95) == approx([2132, 2168], abs=3)


def test_adiabatic_temperature_agrees_with_cantera():
    import cantera

    mix = cantera.Solution("gri30.yaml")
    air = {"O2": 2.2, "N2": 2.2 * 79 / 21, "H2O": 0.0161 * 2.2 / 0.21}
    mix.TPX = 273.15, 101_325, air | {"CH4": 1}
    mix.HPX = mix.enthalpy_mass, 101_325, air | {"CO2": 1, "H2O": air["H2O"] + 2, "O2": 0.2}
    assert flame_of(BOX, firing(METHANE, hot_air=0.0)).adiabatic_temp == approx(mix.T - 273.15, abs=3)


def test_emissivity_past_the_furnace():
    temp = 1278 - 273.15
    assert radiation.gas_absorption(0.091, 0.231, 0.84, temp) == approx(10.56, rel=0.002)  # r_n has three figures
    assert radiation.ash_absorption(temp, 16) == approx(74.76, abs=0.02)
    assert radiation.Gas(0.091, 0.231, 0.0227).emissivity(0.84, temp) == approx(0.293, abs=0.001)


def test_the_exit_temperature_satisfies_the_formulas_written_out_for_methane():
    chamber = Chamber(BOX, firing(METHANE, retention=0.99))
    found = chamber.exit()
    ta, tx, burnt = chamber.flame.adiabatic_temp + 273.15, found.temp + 273.15, 42_000 / 35_818
    water, volume, beam = 2 + 0.0161 * 1.1 * 9.52, 1 + 1.1 * 9.52 * 1.0161, 3.6 * 144 / 180
    r_n = (water + 1) / volume
    k_gas = ((7.8 + 16 * water / volume) / np.sqrt(r_n * beam) - 1) * (1 - 0.37 * tx / 1000) * r_n
    k_soot = 1.2 / (1 + 1.1**2) * 3**0.4 * (1.6 * tx / 1000 - 0.5)
    flame = 0.1 * (1 - np.exp(-(k_gas + k_soot) * 0.1 * beam)) + 0.9 * (1 - np.exp(-k_gas * 0.1 * beam))
    emissivity = flame / (flame + (1 - flame) * 0.6)
    given = 0.99 * burnt * (gas_enthalpy(METHANE, 1.1, ta - 273.15) - gas_enthalpy(METHANE, 1.1, found.temp))
    boltzmann = given / (ta - tx) / (5.67e-11 * 0.6 * 180 * ta**3)
    assert tx == approx(ta / (1 + 0.49 * (emissivity / boltzmann) ** 0.6), abs=0.5)
    assert (found.emissivity, found.wall_heat) == approx((emissivity, given), rel=1e-3)


@given(
    fuel=st.sampled_from([GAS, OIL, EKIBASTUZ, blend([(KUZNETSK, 1), (GAS, 0.5)])]),
    megawatts=st.floats(8, 120),
    alpha=st.floats(0.95, 2),
    share=st.floats(0, 0.3),
    psi=st.floats(0.2, 0.7),
)
def test_the_exit_converges_and_solving_back_gives_the_walls(fuel, megawatts, alpha, share, psi):
    fire = firing(fuel, megawatts, alpha, recirculation=share, recirculated_alpha=alpha + 0.1, recirculated_temp=300)
    chamber = Chamber(replace(BOX, wall_efficiency=psi), fire)
    found = chamber.exit()
    assert found.converged and found.temp < chamber.flame.adiabatic_temp
    assert chamber.wall_efficiency_for(found.temp) == approx(psi, rel=2e-3)
    assert chamber.wall_area_for(found.temp) == approx(180, rel=2e-3)


def test_a_fire_too_small_to_radiate_says_that_it_did_not_converge():
    found = Chamber(BOX, firing(GAS, 0.2)).exit()
    assert not found.converged and np.isnan(found.temp) and np.isnan(found.wall_heat)


@pytest.mark.parametrize(
    ("fuel", "changes", "alpha", "wanted"),
    [
        (GAS, {}, 1.1, 0.49),
        (OIL, {"rated_steam": 35 / 3.6}, 1.1, 0.46),
        (GAS, {"burner_tilt": -20}, 0.95, 0.49),
        (KUZNETSK, {}, 1.2, 0.415),
        (KUZNETSK, {"coal": "lean", "rated_steam": 200}, 1.2, 0.41),
        (KUZNETSK, {"bottom": "grate", "burner_height": 0}, 1.4, 0.5),
        (KUZNETSK, {"bottom": "semi_open", "coal": "anthracite"}, 1.2, 0.46),
        (GAS, {"layout": "floor"}, 1.1, 0.40),
    ],
)
def test_flame_position(fuel, changes, alpha, wanted):
    assert flame_parameter(replace(BOX, **changes), fuel, alpha) == approx(wanted)


def test_a_sized_furnace_verifies_to_the_temperature_it_was_sized_for():
    fire = firing(EKIBASTUZ)
    assert Chamber(sized(BOX, fire, 1050), fire).exit().temp == approx(1050, abs=0.5)
    assert sized(replace(BOX, width=30, depth=30), fire, 1400) is None  # floor and roof alone cool it more
    assert section_load_limits(BOX, EKIBASTUZ) == (1.75, 3.5)
    assert depth_for_burners(1.0, 3) == approx((6.5, 9.1))


def test_a_row_does_not_depend_on_its_neighbours_and_a_bad_one_is_empty():
    setup = setup_of(furnace=FURNACE)
    rows = {
        "steam_flow": [13.9, 4, 0, np.nan, 9],
        "o2": [2, 6, 20, 3, 3],
        "furnace_exit_temp": [1100, 800, 20, 900, 2500],
    }
    together = columns(setup, **rows)
    for number in range(5):
        alone = columns(setup, **{name: values[number] for name, values in rows.items()})
        np.testing.assert_allclose([alone[n][0] for n in alone], [together[n][number] for n in alone], rtol=1e-12)
    assert np.isnan([values[2:4] for values in together.values()]).all()
    assert np.isnan(together["wall_efficiency"][4]) and together["furnace_exit_temp_calculated"][4] > 900


def test_an_unconfirmed_constant_can_be_overridden():
    usual, sooty = (columns(setup_of(furnace=FURNACE, constants=c)) for c in ({}, {"luminous_gas_low": 0.6}))
    assert sooty["furnace_exit_temp_calculated"] < usual["furnace_exit_temp_calculated"] - 20


def test_excess_air_grows_along_the_path_and_ends_at_the_balances_own():
    leaks = {"superheater": 0.03, "economiser": 0.04, "air_heater": 0.06}
    surfaces = [{"kind": kind, "air_leakage": leak} for kind, leak in leaks.items()]
    path = gas_path_of(setup_of(surfaces=surfaces, air_leakage=0.1))
    assert [path.furnace_alpha(1.15), *path.alphas(1.15, 0.1)] == approx([1.12, 1.15, 1.19, 1.25])
    assert path.alphas(1.15, 0.2) == approx([1.15, 1.23, 1.35])
    returned = {"after": "economiser", "temp": "350 degC"}
    path = gas_path_of(setup_of(surfaces=surfaces, air_leakage=0.06, probe_after="economiser", recirculation=returned))
    assert (path.furnace_alpha(1.2), path.recirculated_alpha(1.2, 0.06)) == approx((1.13, 1.2))


def test_rotary_kiln_on_natural_gas():
    kiln = Kiln(GAS, air_temp=10, pyrometric=0.8)
    found = kiln.at_temperature(1150)
    assert (found.calorimetric_temp, round(found.alpha, 1)) == (1437.5, 1.6)
    assert found.moisture == approx(0.095, abs=0.003)
    assert kiln.at_excess_air(found.alpha).process_temp == approx(1150)
