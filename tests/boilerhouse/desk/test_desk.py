"""`boilerhouse calc`, as an engineer would type it."""

import json
import math
import random
import shlex
from datetime import UTC

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from boilerhouse.desk.evaluation import Desk, answer
from boilerhouse.desk.fields import Choice, Composition, FuelName, Number, is_required
from boilerhouse.desk.sheet import Sheet
from boilerhouse.desk.steps import steps_of
from boilerhouse.desk.topics import TOPICS
from boilerhouse.diagnostics.rebalanced import Replay
from config.load import load_plant
from engine.errors import InputError
from engine.messages import Amount
from engine.series import DAY, MINUTE
from ingest.store import Store
from tests.support.described_boilers import balanced, setup_of
from tests.support.invoke import invoke, succeed
from tests.support.plants import NOW
from tests.support.simulator import Simulator

ROUNDS = 4


def arguments(line, plant):
    return ["calc", *(plant if word == "PLANT" else word for word in shlex.split(line))]


def calc(line, plant=None):
    return json.loads(succeed(*arguments(line, plant), "--json"))


@pytest.mark.parametrize(
    ("line", "wanted"),
    [
        ("fuel --fuel nazarovo_lignite --new-moisture 10", {"new_lhv": 20_403, "new_hhv": 21_520}),
        ("fuel --fuel ekibastuz_coal --new-moisture 14 --new-ash 45", {"new_lhv": 12_357}),
        ("fuel --composition 'CH4=94,C2H6=2.8,C3H8=0.4,C4H10=0.3,C5H12=0.1,N2=2,CO2=0.4'", {"lhv": 36_321}),
        ("fuel --composition 'C 84; H 11,2; S 1,8' --kind liquid --moisture 3 --bomb '42 MJ/kg'", {"hhv": 41_767.4}),
        (
            "blend --fuel kuznetsk_coal --second-fuel methane --fuel-flow '25 t/h' --second-flow '15000 Nm3/h'",
            {"lhv": 45_481},
        ),
        ("blend --fuel kuznetsk_coal --second-fuel methane --share 40", {"lhv": 23_990 / 0.6}),
        ("products --fuel kuznetsk_coal --excess-air 1.2 --temp '1562 degF'", {"v_gas": 8.22, "density": 0.3236}),
        ("products --fuel ekibastuz_coal --o2 3.5", {"excess_air": 1.195}),
        ("kiln --fuel natural_gas --temp '1150 °C' --air-temp '10 degC'", {"calorimetric_temp": 1437.5}),
        ("duct --fuel fuel_oil --fuel-flow '8.3 kg/s' --excess-air 1.18 --temp '150 degC' --ducts 2", {"area": 8.48}),
        ("radiant --area '1 m2' --wall-efficiency 0.65 --emissivity 0.76 --temp '1577.5 K'", {"flux": 173.5}),
        ("festoon --row-share 0.2 --rows 2 --area '46 m2' --flux '96.3 kW/m2'", {"duty": 0.158 * 10.09}),
        ("circulation --height '10 m' --pressure '39 bar (g)' --void 100", {"head": 0.0980665 * (798.3 - 20.09)}),
        ("ball-mill --diameter '4000 mm'", {"critical_rpm": 21.15}),
    ],
)
def test_worked_figures_come_through_the_command(line, wanted):
    found = calc(line)
    assert {key: found[key] for key in wanted} == approx(wanted, rel=1.5e-3)


def test_an_analysis_on_each_basis_with_its_rank_and_a_doubtful_heating_value():
    line = "fuel --composition 'C=80.2 H=3.3 N=2.1 O=14 S=0.4' --basis daf --moisture 15 --dry-ash 22.12"
    found = calc(line)
    assert [found["bases"]["as_received"][name] for name in "ACO"] == approx([18.8, 53.09, 9.27], abs=0.01)
    assert found["units"]["lhv"] == "kJ/kg" and not found["warnings"]
    assert "disagree" in calc(f"{line} --lhv '5500 kcal/kg'")["warnings"][0]
    assert calc("fuel --fuel nazarovo_lignite")["rank"] == "Brown coal, B2"


def test_the_area_that_a_bank_needs_has_the_fouling_it_was_sized_with():
    line = (
        "tube-bank --fuel methane --fuel-flow '4000 Nm3/h' --gas-in-temp '380 C' --gas-out-temp '160 C' "
        "--gas-area '3 m2' --diameter '32 mm' "
        "--inner-in-temp '104 C' --inner-out-temp '175 C' --pitch-across '86 mm' --pitch-along '70 mm'"
    )
    assert calc(f"{line} --area '{calc(line)['area_needed']} m2'")["fouling"] == approx(0.005, rel=1e-4)


def test_what_if_finds_what_the_planted_high_o2_costs(demo):
    """B3 runs 2.4 points over its map on the day shift, and the simulator knows the cost of that."""
    plant, times = load_plant(demo), NOW - DAY + np.array([0, 15 * MINUTE])
    simulator = Simulator(plant)
    faulty, sound = simulator.truth("B3", times).iloc[0], simulator.truth("B3", times, ["high_o2"]).iloc[0]
    found = calc(f"what-if PLANT B3 --at 2026-03-11T12:00 --o2 {sound['o2']} --hours 1000", demo)
    assert found["money_saved"] == approx(1000 * (faulty["cost_per_h"] - sound["cost_per_h"]), rel=0.05)
    assert found["efficiency_gain"] == approx(sound["efficiency"] - faulty["efficiency"], rel=0.05)


@pytest.mark.parametrize(
    ("change", "saving"),
    [
        ("--excess-air 1.05", 1),
        ("--air-leakage 0", 1),
        ("--flue-temp-change '-18 degF'", 1),
        ("--flue-temp '200 degC'", -1),
        ("--air-temp '40 degC'", 1),
        ("--feedwater-temp '130 degC'", 1),
        ("--blowdown 6", -1),
        ("--steam-pressure '20 barg'", -1),
        ("--fuel oil", -1),
        ("", 0),
    ],
)
def test_each_change_moves_money_the_right_way(demo, change, saving):
    found = calc(f"what-if PLANT B1 --from 2026-03-10 {change}", demo)
    assert np.sign(found["money_saved"]) == saving
    if "degF" in change:
        assert found["comparison"]["flue_temp"]["change"] == approx(-10, abs=0.01)


def test_what_if_starts_from_the_stored_sums(demo):
    found = calc("what-if PLANT B1 --from 2026-03-01", demo)["comparison"]
    plant = load_plant(demo)
    with Store.open(plant) as store:
        sums = store.sums.frame("B1", plant.calendar.parse("2026-03-01"), NOW).sum(numeric_only=True)
    assert found["efficiency"]["before"] == approx(100 * sums["heat_covered_mwh"] / sums["heat_input_mwh"], abs=1e-3)
    assert found["cost"]["before"] == approx(
        8760 * sums["cost"] / (sums["hours_ok"] + sums["hours_estimated"]), rel=1e-4
    )


def check_arithmetic(steps):
    """Each line's numbers, worked as written, must give the engine's result. Returns how many lines there were."""
    worked = [step for step in steps.values() if "=" in step["formula"]]
    for step in worked:
        written = step["numbers"].translate(str.maketrans({"×": "*", "−": "-", ",": ""}))
        assert eval(written, {"__builtins__": {}}) == approx(step["result"], rel=1e-3, abs=1e-5), step
    return len(worked)


@pytest.mark.parametrize("boiler", ["B1", "B2", "B4", "W1"])
def test_the_working_adds_up_to_the_stored_result(demo, boiler):
    found, plant = calc(f"balance PLANT {boiler} --at 2026-03-11T12:05", demo), load_plant(demo)
    with Store.open(plant) as store:
        assert found["efficiency"] == approx(store.results.frame(boiler, NOW - DAY, NOW)["efficiency"][0], abs=1e-4)
    assert check_arithmetic(found["steps"]) >= 7
    assert found["inputs"]["flue_temp"]["source"] == f"Tag {boiler}_TFLUE"


REHEAT = {"reheat_in_pressure": 1, "reheat_in_temp": 250, "reheat_out_pressure": 0.9, "reheat_out_temp": 440}
WET = {"tag": "x", "unit": "%", "basis": "wet"}


@pytest.mark.parametrize(
    ("keys", "signals"),
    [
        (
            {
                "fuel": "ekibastuz_coal",
                "slag_combustibles": 8,
                "fly_ash_combustibles": 3,
                "reheat_share": 0.9,
                "drying_gas": {"share": 0.2, "temp": "400 degC"},
            },
            REHEAT | {"spray_flow": 0.2, "saturated_steam_flow": 1, "fuel_temp": 40, "preheated_air_temp": 70},
        ),
        ({"fuel": "fuel_oil", "atomising": {"steam": 0.15, "pressure": "1.6 MPa"}}, {"co": 500, "h2": 100, "ch4": 50}),
        ({"condensing": True, "signals": {"o2": WET}}, {"flue_temp": 45, "air_temp": -20}),
        ({}, {"o2": np.nan, "ro2": 10, "co": 300}),
        ({"signals": {"ro2": WET}}, {"o2": np.nan, "ro2": 8, "heat_output": 30_000}),
    ],
)
def test_the_working_adds_up_for_every_term_of_the_balance(keys, signals):
    setup = setup_of(**keys)
    table = steps_of(Replay(setup, pd.DataFrame(), *balanced(setup, **signals))).table()
    assert check_arithmetic(Sheet(tables=[table]).to_json(UTC)["steps"]) >= 12


def test_a_stopped_boiler_shows_its_inputs_and_why_there_is_no_balance(demo):
    stop = next(event for event in load_plant(demo).file.simulation.events if event.kind == "stop")
    found = calc(f"balance PLANT B2 --at {stop.start}", demo)
    assert "efficiency" not in found and "stopped" in found["warnings"]
    assert invoke(*arguments(f"what-if PLANT B2 --at {stop.start}", demo)).code == 2


def test_furnace_gas_path_and_surfaces_agree_with_what_is_stored(demo):
    with Store.open(load_plant(demo)) as store:
        row = store.results.frame("B1", NOW - 15 * MINUTE, NOW).iloc[0]
    furnace, path = calc("furnace PLANT B1", demo), calc("gas-path PLANT B1", demo)["volumes"]
    stored = row["furnace_exit_temp_calculated"], row["nox_mg_nm3"], row["probe_alpha"] - 0.03
    assert (furnace["exit_temp"], furnace["nox"], path["furnace"]["excess_air"]) == approx(stored, rel=1e-4)
    assert (path["economiser"]["excess_air"], path["economiser"]["temp"]) == approx(
        (row["excess_air"], row["flue_temp"])
    )
    economiser = calc("surfaces PLANT B1", demo)["surfaces"]["economiser"]
    assert economiser["inner_out_temp"] == approx(row["economiser_water_out_temp"]) and economiser["cleanliness"] < 90


def test_a_fouled_waste_heat_boiler_runs_hotter_than_its_verification(demo):
    found = calc("waste-heat PLANT W1", demo)
    assert found["gaps"]["flue_temp"]["gap"] > 10 and found["gaps"]["steam_flow"]["gap"] < 0
    assert found["heat_from_gas"] == approx(found["heat_to_water"], rel=1e-4)


def test_an_empty_store_still_verifies_from_the_plant_file(empty):
    rated = calc("waste-heat PLANT W1 --gas-flow '80000 Nm3/h' --gas-temp '650 degC' --air-leakage 0", empty)
    assert rated["steam"] == approx(4.94, rel=0.05)
    assert calc("furnace PLANT B1 --load 50", empty)["exit_temp"] < calc("furnace PLANT B1", empty)["exit_temp"] - 100
    assert "No balance is stored" in invoke(*arguments("what-if PLANT B1", empty)).err
    assert not (empty.parent / "data").exists()


def test_the_table_is_in_the_chosen_units():
    assert "2,102 °F" in succeed(*arguments("kiln --fuel methane --temp '1150 degC' --units us", None))


@pytest.mark.parametrize(
    ("line", "told"),
    [
        ("kiln --fuel methane", "--temp: It is missing. Give it, or --excess-air."),
        ("kiln --fuel methane --temp '900 C' --excess-air 2", "--excess-air: It can't go with --temp."),
        ("kiln --fuel methane --temp 1150", "--temp: '1150' is not a number with a unit"),
        ("kiln --fuel methane --temp '2000 C'", "--temp: This fuel gives at most 1,6"),
        ("kiln --fuel metane --excess-air 2", 'Did you mean "methane"?'),
        ("kiln --fuel methane --excess-air nan", "--excess-air: It must be from 1.00 to 30.00."),
        ("ball-mill --diameter '3 kg'", '--diameter: "kg" is not a unit of this quantity'),
        ("circulation --height '9 m' --pressure '4 MPa' --void 50", "could be gauge or absolute"),
        ("fuel --composition 'C=84 H=4' --moisture 5 --ash 2", "--composition: the parts add up to 95.0 %"),
        ("fuel --composition 'lots of carbon'", "not a list of parts"),
        ("fuel --fuel methane --moisture 5", "--moisture: It counts only with --composition."),
        ("furnace PLANT B2", "B2: This needs a boiler whose furnace table"),
        ("balance PLANT B9", 'no boiler is called "B9"'),
        (
            "balance PLANT B1 --at 2020-01-01",
            "--at: Nothing is stored for this time. The latest balance is of 2026-03-12",
        ),
        ("what-if PLANT B4 --blowdown 3", "--blowdown: This boiler's heat is not worked out from its steam"),
        ("what-if PLANT B1 --feedwater-temp '300 C'", "too hot for water at this pressure"),
        ("what-if PLANT B1 --from 2020-01-01 --to 2020-02-01", "--from/--to: The boiler has no balance in this span"),
        ("waste-heat PLANT W1 --gas-temp '200 C'", "--gas-temp: Water boils at 207"),
    ],
)
def test_bad_input_gets_its_place_cause_and_cure(demo, line, told):
    outcome = invoke(*arguments(line, demo))
    assert (outcome.code, outcome.out) == (2, "") and told in outcome.err


def anything(rng, desk, field):
    if isinstance(field, Number):
        usual = field.example or field.default or (field.low + field.high) / 2
        wild = rng.choice([field.low, field.high, rng.uniform(field.low, field.high)])
        value = wild if rng.random() < 0.25 else usual
        return round(value) if field.whole else value
    if isinstance(field, Composition):
        return rng.choice(["CH4=100", "H2=100", "C=60 H=4 O=10 S=1", "C=100"])
    return (
        rng.choice(list(field.options) if isinstance(field, Choice) else desk.fuel_names)
        if isinstance(field, Choice | FuelName)
        else None
    )


@pytest.mark.parametrize("name", TOPICS)
def test_any_allowed_input_gives_known_figures_or_a_refusal(demo, name):
    topic, plant, rng, answered = TOPICS[name], load_plant(demo), random.Random(name), 0
    with Store.open(plant) as store:
        desk = Desk(topic, NOW, plant, store, "W1" if topic.boilers == "waste_heat" else "B1")
        for _ in range(ROUNDS if topic.boilers else 10 * ROUNDS):
            left_out, given = set(topic.one_of) - {rng.choice(topic.one_of or [""])}, {}
            for field in topic.fields:
                wanted = is_required(field) or rng.random() < 0.3
                if wanted and field.name not in left_out and (not field.goes_with or given.get(field.goes_with)):
                    given[field.name] = anything(rng, desk, field)
            try:
                sheet = answer(desk, given)
            except InputError:
                continue
            answered += 1
            values = [one.value.value for one in sheet.figures if isinstance(one.value, Amount)]
            explained = any(why in str(note) for note in sheet.notes for why in ("price", "no figure", "No NOx"))
            assert all(map(math.isfinite, values)) or sheet.warnings or explained, given
    assert answered
