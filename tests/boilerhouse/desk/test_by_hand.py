"""The desk's topics that need no plant, and what a reader of US units is shown."""

import math
import re

import numpy as np
import pytest
from pytest import approx

from boilerhouse.desk.fields import FuelName
from boilerhouse.desk.topics import TOPICS
from boilerhouse.output import Display
from config.inside import gas_path_of
from config.mistakes import Mistake
from engine.errors import BoilerhouseError
from engine.inside.radiation import Gas
from engine.inside.tube_banks import transfer
from tests.boilerhouse.desk.test_desk import arguments, calc
from tests.support.described_boilers import setup_of
from tests.support.invoke import invoke, succeed
from tests.support.pages import run_page, text_of

GAS = "--composition 'CH4=95 C2H6=2.5 C3H8=0.5 N2=1.5 CO2=0.5'"
WOOD = "--composition 'C=25.2 H=3 O=21.1 N=0.2' --moisture 50 --ash 0.5 --hhv '10000 kJ/kg'"
OIL = "--composition 'C=83.8 H=11.2 S=1.4 O=0.5' --kind liquid --moisture 3 --ash 0.1 --fuel-flow '8.3 kg/s'"
NO_OTHER_LOSS = "--q3 0 --q4 0 --q5-rated 0"
LEAKS = re.compile(r"LHV|tce|kgce|mg/Nm|Standard fuel|lower heating|°C(?<!25 °C)|\bMWh?\b|t/h|kPa|MPa")


@pytest.mark.parametrize(
    ("line", "wanted"),
    [
        ("excess-air --co2 14.3 --o2 5.1 --co 1.4", {"excess_air": 79.2 / (79.2 - 3.762 * 4.4)}),
        ("excess-air --co2 15.75 --o2 3.5 --fuel ekibastuz_coal", {"excess_air_by_o2": 1.195}),
        ("fuel --fuel methane", {"density": 0.716}),
        ("heating-value --lhv '13020 kJ/kg' --moisture 39 --new-moisture 10", {"new_lhv": 20_403}),
        ("heating-value --hhv '20 MJ/kg' --moisture 20 --ash 10 --new-moisture 10 --new-ash 6", {"new_hhv": 24_000}),
        ("radiant --area '101.6 m2' --flux '157.6 kW/m2' --fuel-flow '9.25 kg/s'", {"from_furnace": 1731}),
        (f"duct {OIL} --excess-air 1.18 --temp '150 degC' --ducts 2", {"area": 8.48}),
        (
            f"duct {OIL} --excess-air 1.18 --temp '30 degC' --carries air --pressure '5 kPa (g)'",
            {"volume_flow": 8.3 * 1.18 * 10.45 * 303.15 / 273.15 * 101.325 / 106.325},
        ),
        (
            "duct --composition CH4=100 --fuel-flow '3600 Nm3/h' --excess-air 1 --temp '0 degC' --carries air",
            {"volume_flow": 9.52},
        ),
        ("blend --fuel kuznetsk_coal --second-composition CH4=100 --share 40", {"lhv": 23_990 / 0.6}),
    ],
)
def test_worked_figures(line, wanted):
    found = calc(line)
    assert {key: found[key] for key in wanted} == approx(wanted, rel=1.5e-3)


@pytest.mark.parametrize(
    ("given", "efficiency"),
    [
        (f"{GAS} --o2 3 --flue-temp '200 degC' --air-temp '25 degC'", 82.78),
        (f"{GAS} --excess-air 1.15 --flue-temp '200 degC' --air-temp '25 degC'", 82.78),
        (f"{WOOD} --o2 7 --flue-temp '180 degC' --air-temp '20 degC'", 71.09),
    ],
)
def test_a_balance_from_options_matches_a_separate_atom_balance(given, efficiency):
    found = calc(f"heat-balance {given} --heat-output '10 MW' {NO_OTHER_LOSS}")
    assert found["efficiency_fuel_hhv"] == found["statement"]["efficiency"]["share"] == approx(efficiency, abs=0.15)


@pytest.mark.parametrize(
    ("output", "megawatts"),
    [
        ("--steam-flow '10 kg/s' --steam-pressure '1 MPa (a)' --feedwater-temp '100 degC'", (2777.1 - 419.8) / 100),
        ("--water-flow '100 kg/s' --water-in-temp '70 degC' --water-out-temp '90 degC'", 8.39),
        ("--heat-output '100 bhp'", 0.981),
    ],
)
def test_the_output_may_be_steam_water_or_heat(output, megawatts):
    found = calc(f"heat-balance --fuel methane --co2 10 --flue-temp '150 degC' {output}")
    assert found["heat_output"] == approx(megawatts, rel=2e-3)
    assert found["fuel_flow"] * 35.818 * found["efficiency"] / 100 == approx(megawatts, rel=3e-3)


def test_a_fire_tube_boiler_against_a_calculation_by_hand():
    found = calc(
        "fire-tube --gas 'CO2=12 H2O=10.5 O2=5.5 N2=72' --gas-flow '4 Nm3/s' --gas-temp '600 degC' --tubes 300 "
        "--bore '44 mm' --length '5 m' --steam-pressure '1.4 MPa (a)'"
    )
    # At a mean of 438 °C: 22.8 m/s, ν 65.3e-6 and λ 0.0537. The gas holds 1.52 kJ/(Nm3·K), and water boils at 195 °C.
    convection = 0.023 * (22.8 * 0.044 / 65.3e-6) ** 0.8 * 0.707**0.4 * 0.0537 / 0.044
    overall = 1 / (1 / (convection + found["radiation"]) + 0.005)
    flue = 195 + 405 * math.exp(-overall * 207.3 / 1000 / (0.95 * 4 * 1.52))
    assert (found["convection"], found["flue_temp"]) == approx((convection, flue), rel=0.01)
    assert found["steam"] == approx(0.95 * 4 * 1.52 * (600 - flue) / (2788.9 - 420.1), rel=0.015)


def test_a_plant_file_may_put_the_gas_inside_the_tubes():
    def tubes(**more):
        table = {"diameter": "44 mm", "gas_area": "0.456 m2"} | more
        return gas_path_of(setup_of(surfaces=[{"kind": "evaporator", "tubes": table}])).surfaces[0].tubes

    assert transfer(tubes(arrangement="inside"), Gas(0.105, 0.225), 4, 438, 195, 0).convection == approx(54.6, rel=0.01)
    with pytest.raises((Mistake, BoilerhouseError), match="required"):
        tubes()


def test_every_topic_that_takes_a_fuel_takes_a_composition():
    fired = [topic for topic in TOPICS.values() if any(isinstance(field, FuelName) for field in topic.fields)]
    assert len(fired) > 10 and all(topic.field("composition") for topic in fired)


@pytest.mark.parametrize(
    ("line", "told"),
    [
        ("products --o2 3", "--composition"),
        ("products --o2 3 --fuel methane --composition CH4=100", "can't go with"),
        ("products --o2 3 --fuel methane --moisture 5", "only with --composition"),
        ("excess-air --co2 10 --o2 20", "No flame"),
        ("heat-balance --fuel methane --co2 30 --flue-temp '150 degC' --heat-output '1 MW'", "no balance"),
    ],
)
def test_refusals(line, told):
    outcome = invoke(*arguments(line, None))
    assert outcome.code == 2 and told in outcome.err


def test_the_page_takes_a_composition(demo):
    page = run_page(demo, "desk", topic="duct")
    page.selectbox(key="desk-duct-fuel").select_index(len(page.selectbox(key="desk-duct-fuel").options) - 1).run()
    page.text_input(key="desk-duct-composition").set_value("CH4=100").run()
    flow = 8.3 * (10.67 + 1.0161 * 0.18 * 9.52) * 423.15 / 273.15
    assert float(re.search(r"Gas flow when hot ([\d.]+)", text_of(page))[1]) == approx(flow, rel=2e-3)


def test_us_units_restate_a_boilers_figures_by_its_fuel():
    display = Display(units="us").about(setup_of(fuel="methane"))
    assert display.convert(30 * 2.05, "mg/Nm3") == approx(0.0364, rel=0.02)  # EPA Method 19, with F 8,710 dscf/MMBtu
    assert display.convert(np.array([92.0]), "% LHV") == approx(92 * 35_818 / 39_744, rel=1e-3)
    assert (display.convert(1, "tce"), display.unit("tce")) == (approx(27.78 * 39_744 / 35_818, rel=1e-3), "MMBtu HHV")
    assert Display(units="us").unit("tce/year") == "MMBtu/year LHV"  # with no fuel known, it says which


def test_what_if_in_us_units_is_on_the_higher_value(demo):
    line = "what-if PLANT B1 --flue-temp-change '-20 K'"
    lower, text = calc(line, demo), succeed(*arguments(line, demo), "--units", "us")
    saved = float(re.search(r"Fuel saved, HHV +([\d,]+) MMBtu/year", text)[1].replace(",", ""))
    assert saved == approx(lower["standard_fuel_saved"] * 27.78 * 1.108, rel=0.005)
    assert "lb/MMBtu" in text and not LEAKS.findall(text)


@pytest.mark.parametrize(
    "query",
    [
        *({"address": "desk", "topic": topic} for topic in ("furnace", "heat-balance", "fire-tube", "circulation")),
        {"address": "desk", "topic": "calibration"},
        {"address": "boiler"},
    ],
    ids=str,
)
def test_a_page_in_us_units_shows_no_other(demo, query):
    assert not LEAKS.findall(text_of(run_page(demo, **query, boiler="B1", units="us")))
