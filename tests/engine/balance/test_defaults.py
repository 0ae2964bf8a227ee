"""The balance's defaults, and the loss statement on the higher value."""

import numpy as np
import pytest
from pytest import approx

from config.boilers import build_boiler
from config.differences import differences
from config.fuels import bundled_fuels
from engine.balance.casing import casing_heat
from engine.balance.solve import heat_balance
from engine.balance.statement import statement_of
from engine.balance.uncertainty import contributions
from engine.combustion.humidity import air_moisture
from engine.water import saturation_pressure
from tests.support import atom_balance as atoms
from tests.support.described_boilers import FURNACE

GAS = {"CH4": 95, "C2H6": 2.5, "C3H8": 0.5, "N2": 1.5, "CO2": 0.5}
BLAST = {"CO": 28, "H2": 2.7, "CH4": 0.3, "CO2": 10.5, "N2": 58.5}
WOOD = {"C": 25.2, "H": 3.0, "O": 21.1, "N": 0.2}
FUELS = bundled_fuels() | {
    "gas": {"kind": "gas", "composition": GAS},
    "blast": {"kind": "gas", "composition": BLAST},
    "wood": {"kind": "solid", "composition": WOOD, "moisture": 50, "ash": 0.5, "hhv": "10000 kJ/kg"},
}
IDEAL = {"q3": 0, "q4": 0, "q5_rated": 0}


def boiler(edition=2, **keys):
    table = {"kind": "hot_water", "fuel": "gas", "rated_output": "1 MW"} | keys
    return build_boiler("B", table, FUELS, 60_000, 0.101325, None, edition)


def run(setup, **readings):
    usual = {"o2": 3, "flue_temp": 130, "air_temp": 25} | ({} if "steam_flow" in readings else {"heat_output": 1000})
    signals = {name: np.atleast_1d(np.array(value, float)) for name, value in (usual | readings).items()}
    balance = heat_balance(setup.model, setup.fuel, signals)
    return balance, contributions(setup.model, signals, balance, setup.accuracy)


def test_the_casing_loses_the_same_heat_at_any_load():
    setup = boiler(q5_rated=5, q3=0)
    balance, _ = run(setup, heat_output=[1000, 500, 250], flue_temp=129.5)
    assert balance.losses.q2 == approx(5, abs=0.06)
    assert balance.efficiency[[0, 2]] == approx([90, 77.7], abs=0.06)
    assert balance.heat_input * balance.losses.q5 / 100 == approx(1000 / 0.9 * 0.05, rel=0.001)
    assert casing_heat(setup.model, setup.fuel, 5) == approx(1000 / 0.9 * 0.05)


def test_a_packaged_boiler_at_quarter_load_and_as_the_first_edition_had_it():
    new, old = (run(boiler(edition), heat_output=250, flue_temp=129.5) for edition in (2, 1))
    assert (new[0].efficiency, old[0].efficiency) == (approx(90.8, abs=0.1), approx(74.9, abs=0.1))
    assert new[1]["q5"] == approx(90.8 - 77.6, abs=0.2)  # as far as a brick setting
    assert old[1]["q5"] == approx(10)
    assert run(boiler(casing="insulated"), heat_output=250, flue_temp=129.5)[1]["q5"] == approx(4.1 / 2, abs=0.05)
    assert {"boilers.B.casing", "boilers.B.q5"} <= {one.key for one in differences(boiler(1), boiler())}


@pytest.mark.parametrize(("fuel", "factor"), [("fuel_oil", 11.3), ("kuznetsk_coal", 22), ("wood", 31.5)])
def test_an_insulated_casing_by_fuel(fuel, factor):
    balance, _ = run(boiler(fuel=fuel, casing="insulated", rated_output="4 MW"))
    assert balance.heat_input * balance.losses.q5 / 100 == approx(factor * 4**0.7)


@pytest.mark.parametrize(("fuel", "megawatts", "q5"), [("gas", 10, 1.5), ("kuznetsk_coal", 1, 5)])
def test_large_and_solid_fired_boilers_keep_the_table(fuel, megawatts, q5):
    assert run(boiler(fuel=fuel, rated_output=f"{megawatts} MW"), heat_output=1000 * megawatts)[0].losses.q5 == approx(
        q5
    )


def test_a_warm_gas_brings_its_heat():
    setup = boiler(fuel="blast", **IDEAL)
    assert run(setup, fuel_temp=150)[0].losses.available - setup.fuel.lhv == approx(203, abs=1)
    given = atoms.heat_from_gas(BLAST, 3, 130, 25, 180)
    assert run(setup, fuel_temp=180)[0].fuel_flow == approx(1000 / given, rel=0.003)
    assert run(boiler(1, fuel="blast"), fuel_temp=180)[0].losses.available == setup.fuel.lhv


def test_a_lost_gas_thermometer_costs_the_balance_only_where_it_matters():
    assert np.isnan(run(boiler(fuel="blast"), fuel_temp=np.nan)[0].efficiency)
    assert run(boiler(), fuel_temp=np.nan)[0].efficiency == run(boiler(), fuel_temp=25)[0].efficiency


@pytest.mark.parametrize("grate", [{"nox": {"grate_area": "2 m2"}}, {"furnace": FURNACE | {"bottom": "grate"}}])
def test_a_grate_leaves_more_carbon(grate):
    balance, doubts = run(boiler(fuel="kuznetsk_coal", **grate))
    assert (balance.losses.q4, doubts["q4"]) == (8, approx(5))
    assert run(boiler(1, fuel="kuznetsk_coal", **grate))[0].losses.q4 == 1.5
    assert run(boiler(**grate))[0].losses.q4 == 0


@pytest.mark.parametrize(
    ("thermometer", "steam"), [({}, 2716.7), ({"steam_temp": 181}, 2716.7), ({"steam_temp": 250}, 2943.2)]
)
def test_wet_steam(thermometer, steam):
    """At 1 MPa, h′ is 762.7 and h″ 2777.1; water at 100 °C has 419.8."""
    setup = boiler(kind="steam", rated_output="4 t/h", steam_dryness=97)
    balance, _ = run(setup, steam_flow=1, steam_pressure=1, feedwater_temp=100, **thermometer)
    assert balance.output.heat == approx(steam - 419.8, abs=0.3)


def test_saturation_meets_the_steam_tables():
    pressure = saturation_pressure(temps := np.arange(1.0, 51))
    assert air_moisture(temps, 100) == approx(pressure / (0.101325 - pressure), rel=0.005)


@pytest.mark.parametrize(
    ("readings", "vapour_pa"),
    [
        ({"air_temp": -10}, 286),
        ({"air_temp": 25, "air_humidity": 20}, 634),
        ({"air_temp": 30, "air_humidity": 90}, 3822),
    ],
)
def test_a_condensing_boiler_gets_only_the_water_that_its_air_holds(readings, vapour_pa):
    balance, _ = run(boiler(condensing=True, **IDEAL), flue_temp=40, fuel_temp=20, **readings)
    given = atoms.heat_from_gas(GAS, 3, 40, readings["air_temp"], 20, vapour_pa / (101_325 - vapour_pa))
    assert 1000 / balance.fuel_flow == approx(given, rel=0.001)


def test_cold_air_keeps_the_usual_moisture_elsewhere_and_in_old_results():
    new, old = (run(boiler(edition, condensing=True, **IDEAL), flue_temp=40, air_temp=-10)[0] for edition in (2, 1))
    assert old.efficiency - new.efficiency == approx(0.8, abs=0.1)  # 0.0133 × 11.1 Nm3 × 1,934 kJ of 36,000
    assert run(boiler(**IDEAL), air_temp=-10)[0].efficiency == run(boiler(1, **IDEAL), air_temp=-10)[0].efficiency


@pytest.mark.parametrize(
    ("fuel", "o2", "flue", "air", "expected"), [("gas", 3, 200, 25, 82.78), ("wood", 7, 180, 20, 71.09)]
)
def test_fuel_efficiency_meets_a_separate_atom_balance(fuel, o2, flue, air, expected):
    setup = boiler(fuel=fuel, **IDEAL)
    balance, _ = run(setup, o2=o2, flue_temp=flue, air_temp=air)
    assert statement_of(setup.model, balance).efficiency == approx(expected, abs=0.15)


def test_each_line_of_the_statement():
    setup = boiler(fuel="wood", q3=0.5, q4=0, q5_rated=2)
    terms = statement_of(setup.model, run(setup, o2=7, flue_temp=180, air_temp=45, fuel_temp=25)[0]).terms
    air, flue = atoms.burnt(atoms.solid_atoms(WOOD, 50), 7)
    vapour, available = atoms.warming({"H2O": 1}, 25, 180), 10_000 - 25.1 * 77 + 25 * 2.66
    expected = {
        "dry_gas": atoms.warming(flue | {"H2O": 0}, 25, 180),
        "hydrogen": 0.03 / 2.016 * (vapour + atoms.LATENT),
        "fuel_moisture": 0.5 / 18.015 * (vapour + atoms.LATENT),
        "air_moisture": air["H2O"] * vapour,
        "unburnt_gas": 0.005 * available,
        "unburnt_carbon": 0,
        "ash": 0.005 * (0.95 * 131 + 0.05 * 541),
        "casing": 0.02 * available,
        "credits": atoms.warming(air, 25, 45),
    }
    assert {name: float(term[0]) for name, term in terms.items()} == approx(
        {n: v / 100 for n, v in expected.items()}, rel=0.01
    )


@pytest.mark.parametrize(("fuel", "shares", "flue", "warm"), [("gas", GAS, 40, 20), ("blast", BLAST, 160, 180)])
def test_the_statement_counts_condensate_and_warm_fuel(fuel, shares, flue, warm):
    setup = boiler(fuel=fuel, condensing=True, **IDEAL)
    found = statement_of(setup.model, run(setup, flue_temp=flue, fuel_temp=warm)[0]).efficiency
    assert found == approx(100 * atoms.heat_from_gas(shares, 3, flue, 25, warm) / atoms.gas_hhv(shares), abs=0.15)
