"""The CO2 of load sharing, wherever it is stated, for two boilers that burn methane."""

import json
from dataclasses import replace

from pytest import approx

from engine.sharing import wording
from tests.boilerhouse.reports.plants import METHANE_MWH_PER_NM3, plant_text, readings
from tests.engine.sharing.test_advice import HEADER, advise
from tests.support.invoke import succeed

T_PER_MWH = 44.01 / 22.414 / METHANE_MWH_PER_NM3 / 1000  # a mole of CO2 from each mole of methane
MAP = 'regime = [{{ load = "2 MW", efficiency = {0} }}, {{ load = "10 MW", efficiency = {0} }}]'


def two_boilers(works):
    second = plant_text(name="B2", boiler=MAP.format(88))
    second = second[second.index("[boilers.") :].replace('tag = "flue"', 'tag = "hotter"')
    frame = readings("2026-01-14", 24, heat=6.0)
    return works(frame.assign(hotter=frame["flue"] + 100), boiler=MAP.format(93), more=second)


def test_a_reports_saving_is_in_tonnes_and_a_sharing_in_tonnes_an_hour(works):
    house = two_boilers(works)
    saving = house.json("day", "2026-01-14")["load_sharing"]
    assert saving["fuel_mwh"] > 1
    assert saving["co2_t"] == approx(saving["fuel_mwh"] * T_PER_MWH, rel=0.005)

    shared = json.loads(succeed("allocate", house.plant.path, "--demand", "12 MW", "--json"))
    assert shared["co2_t_h"] == approx(shared["fuel_input_mw"] * T_PER_MWH, rel=0.005)


def test_advice_is_in_kilograms_an_hour():
    """10 MW moves from 88 % to 94 %, which saves 0.725 MW of a fuel that gives 200 kg/MWh."""
    advice = advise([20, 25], replace(HEADER, objective="co2")).advice
    assert "It emits 145 kg/h less CO2." in str(wording.reason(advice))
