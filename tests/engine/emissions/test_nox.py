"""Both NOx methods against the textbook's 1000 t/h boiler and against figures worked by hand."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from pytest import approx

from engine.combustion.fuel import Fuel
from engine.emissions import nox_furnace as nox
from engine.emissions.burners import Burners
from engine.errors import InputError
from engine.inside.furnace import Furnace
from ingest.pipeline.nox import nox_method
from tests.support.described_boilers import FURNACE, columns, setup_of

BIG = Furnace(5000, 2000, 17.3, 8.65, 0.65, 0.2, 278, layout="opposed", air_leakage=0.1)
GAS = Fuel("gas", "Nm3", 37_000, 41_000, 9.96, 1.06, 7.9, 2.2, 0, 0.75)
COAL = Fuel("solid", "kg", 20_470, 21_500, 5.83, 1.1, 4.6, 0.58, 0, 0.7, moisture=8, nitrogen=1)
GAS_ZONE = nox.Zone(1.10, 42_292 - GAS.lhv, 1483, 4.86, 0.155, 0.1, 1.17)
COAL_ZONE = nox.Zone(1.15, 23_349 - COAL.lhv, 1463, 4.86, 0.155)
GAS_BURNERS = Burners(burnout=0.97, flame_wall_efficiency=0.313)
COAL_BURNERS = Burners(burnout=0.965, flame_wall_efficiency=0.265)


def test_flame_temperatures_of_the_worked_examples():
    assert nox.adiabatic_temp(GAS, 1.05, GAS_ZONE.air_heat) == approx(2420, abs=5)
    assert nox.adiabatic_temp(COAL, 1.10, COAL_ZONE.air_heat) == approx(2283, abs=5)
    assert nox.peak_temp(GAS, BIG, GAS_BURNERS, 2420, 0.97, 0.1) == approx(2050, abs=1)
    # The teaching text prints 2030, but its own formula gives 2040.
    assert nox.peak_temp(COAL, BIG, COAL_BURNERS, 2283, 0.965, 0) == approx(2040, abs=1)
    assert nox.equilibrium_time(np.array([2050, 2030])) == approx([0.78, 1.01], abs=0.01)


@pytest.mark.parametrize(
    ("fuel", "zone", "adiabatic", "peak", "thermal", "rest"),
    # The teaching text prints 0.735 and 0.84 for the thermal part; its steps give these.
    [(GAS, GAS_ZONE, 2420, 2050, 0.744, 0.118), (COAL, COAL_ZONE, 2283, 2030, 0.929, 0.300)],
)
def test_nox_from_the_books_flame_temperatures(fuel, zone, adiabatic, peak, thermal, rest):
    alpha, time = zone.alpha - 0.05, nox.reaction_time(fuel, BIG, zone, adiabatic, peak)
    assert nox.thermal_nox(nox.spare_oxygen(fuel, zone, alpha), peak, time) == approx(thermal, abs=0.002)
    assert nox.fuel_and_prompt_nox(fuel.nitrogen, alpha, zone.recirculation, peak) == approx(rest, abs=0.001)


def test_the_steps_in_a_row_and_at_part_load():
    found = nox.zone_nox(GAS, BIG, GAS_BURNERS, GAS_ZONE)
    assert found.thermal == approx(0.735, rel=0.05)
    assert found.at_load(64) == approx(0.64 * found.thermal + 0.8 * found.fuel_and_prompt)


def test_a_very_hot_flame_stops_at_equilibrium_and_keeps_its_prompt_nox():
    assert nox.thermal_nox(0.01, 2400, 100.0) == approx(703 * np.exp(-10_860 / 2400))
    assert nox.fuel_and_prompt_nox(1, 1, 0, 2200) == approx(0.1 * 1.4**0.33)
    assert nox.fuel_and_prompt_nox(1, 1, 0, 1700) == approx(1.25 * 0.3 * 0.9**0.33)


def test_staging_sets_the_burnout_of_the_first_zone():
    staged = replace(GAS_BURNERS, staged_air=20)
    assert nox.burnout(GAS, staged, 1.05) == approx(0.95 * 1.05 * 0.8)
    assert nox.burnout(GAS, replace(staged, first_zone_fuel=90), 1.05) == approx(0.95 * 1.05 * 0.8 / 0.9)
    assert nox.burnout(GAS, replace(staged, staged_air=1), 1.3) == 0.97


@pytest.mark.parametrize("geometry", [{}, {"furnace": FURNACE}])
def test_staging_and_recirculation_cut_nox_and_hot_air_raises_it(geometry):
    rating = "50 t/h" if geometry else "30 t/h"

    def estimate(keys=None, **signals):
        return columns(setup_of(**geometry, **keys or {}, rated_output=rating), **signals)["nox_mg_nm3"][0]

    assert estimate({"nox": {"staged_air": 15}}) < 0.8 * estimate()
    assert estimate(recirculation=10) < 0.8 * estimate()
    assert estimate(hot_air_temp=250) > 1.3 * estimate()


# Methane: 35.818 MJ and 8.521 × 21/18 Nm3 of dry gas at 3 % O2.
METHANE_MG_PER_G_MJ = 35.818 * 1000 / (8.521 * 21 / 18)


@pytest.mark.parametrize(
    ("keys", "signals", "factor"),
    [
        ({}, {}, 1),
        ({"nox": {"burner": "injection"}}, {}, 1.6),
        ({"nox": {"burner": "two_stage", "off_regime_map": True}}, {}, 0.7 * 1.225),
        ({"nox": {"staged_air": 10}}, {"recirculation": 9, "hot_air_temp": 130}, 0.78 * 0.52 * 1.2),
        ({"constants": {"base_gas": 0.06}}, {}, 0.11 / 0.08),
    ],
)
def test_correlation_for_25_tonnes_of_steam_on_methane(keys, signals, factor):
    found = columns(setup_of(fuel="methane", rated_output="25 t/h", **keys), steam_flow=25 / 3.6, **signals)
    assert found["nox_mg_nm3"] == approx((0.05 + 0.03) * factor * METHANE_MG_PER_G_MJ, rel=1e-3)
    assert found["nox_calibrated"] == 0


def test_correlation_for_oil_and_for_a_grate():
    oil = setup_of(fuel="fuel_oil", rated_output="25 t/h")
    per_g_mj = oil.fuel.lhv / (oil.fuel.v_dry * 21 / 18)
    assert columns(oil, steam_flow=25 / 3.6)["nox_mg_nm3"] == approx(0.15 * per_g_mj)

    grate = setup_of(fuel="kuznetsk_coal", rated_output="25 t/h", nox={"grate_area": "20 m2", "coarse_coal": 50})
    found = columns(grate, o2=7.0, steam_flow=25 / 3.6)
    alpha, megawatts = 1 + grate.fuel.v_dry / grate.fuel.v_air * 7 / 14, found["fuel_input_mw"]
    g_mj = 0.011 * alpha * (1 + 5.46 * 0.5) * (23.99 * megawatts / 20) ** 0.25
    assert found["nox_mg_nm3"] == approx(g_mj * 23_990 / (grate.fuel.v_dry * 21 / 15))


def test_pulverised_fuel_has_an_estimate_only_with_its_furnace():
    bare, described = setup_of(fuel="kuznetsk_coal"), setup_of(fuel="kuznetsk_coal", furnace=FURNACE)
    assert np.isnan(columns(bare)["nox_mg_nm3"]) and "pulverised fuel needs" in str(nox_method(bare))
    assert 200 < columns(described)["nox_mg_nm3"] < 1500
    assert "furnace method. Not calibrated" in str(nox_method(described))


def test_a_calibration_counts_only_for_its_own_fuel_and_stops_at_the_edge_of_its_range():
    term = {"slope": 0.01, "centre": 60, "low": 40, "high": 80}
    made = {"factor": 0.5, "terms": {"load": term}, "method": "correlation", "fuel_kind": "gas", "error": 8.0}
    small = partial(setup_of, rated_output="30 t/h")
    gas, oil = small(nox_calibration=made), small(fuel="fuel_oil", nox_calibration=made)
    assert columns(gas)["nox_mg_nm3"] == approx(columns(small())["nox_mg_nm3"] * 0.5 * np.exp(0.2))
    assert (columns(gas)["nox_calibrated"], columns(oil)["nox_calibrated"]) == (1, 0)
    assert "8.0 %" in str(nox_method(gas)) and "Not calibrated" in str(nox_method(oil))


TUBES = {"diameter": "32 mm", "pitch_across": "30 mm", "pitch_along": "70 mm", "gas_area": "6 m2"}


@pytest.mark.parametrize(
    ("keys", "told"),
    [
        ({"furnace": FURNACE | {"wall_area": "18 m2"}}, "furnace.wall_area: 144 m3 can't be enclosed"),
        ({"surfaces": [{"kind": "economiser", "tubes": TUBES}]}, "#1.tubes.pitch_across: the tubes would touch"),
        ({"surfaces": [{"kind": "economiser"}] * 2}, 'surfaces.#2: the name "economiser" is taken'),
        ({"surfaces": [{"kind": "economiser"}], "probe_after": "economizer"}, 'Did you mean "economiser"'),
        ({"recirculation": {"after": "economiser"}}, "recirculation.after: no surface has this name"),
        ({"nox": {"method": "furnace"}}, "nox.method: no furnace is described"),
        ({"constants": {"prompt": 0.2}}, 'Did you mean "prompt_nox"'),
        ({"constants": {"soot": 0}}, "constants.soot: 0 is not a possible value"),
    ],
)
def test_a_mistake_in_the_geometry_names_its_key(keys, told):
    with pytest.raises(InputError) as refused:
        setup_of(**keys)
    assert told in str(refused.value)
