import json
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from boilerhouse.cli import app
from config.headers import header_from_maps, members_of
from config.load import load_plant
from engine.errors import InputError
from tests.support.plants import command

PLANT = """
[plant]
name = "Works"
timezone = "Europe/Riga"
currency = "EUR"

[fuels.gas]
kind = "gas"
composition = { CH4 = 100 }
price = { value = 358.18, per = "1000 Nm3" }

[fuels.oil]
like = "fuel_oil"
price = { value = 200, per = "t" }

[boilers.B1]
kind = "steam"
fuel = "gas"
rated_output = "50 t/h"
min_output = "20 t/h"
rated = { steam_pressure = "4 MPa", gauge = false, steam_temp = "440 degC", feedwater_temp = "104 degC" }
regime = [{ load = "15 t/h", efficiency = 91 }, { load = "50 t/h", efficiency = 94 }]

[boilers.B2]
kind = "steam"
fuel = "gas"
rated_output = "30 t/h"
rated = { steam_pressure = "4 MPa", gauge = false, steam_temp = "440 degC", feedwater_temp = "104 degC" }
regime = [{ load = "10 t/h", efficiency = 88 }, { load = "30 t/h", efficiency = 89 }]
"""
MW_PER_T_H = (3307.9 - 438.9) / 3600  # from steam tables
WASTE_HEAT = """
[boilers.W1]
kind = "waste_heat"
rated_output = "8 MW"
gas_composition = { CO2 = 12, H2O = 10.5, O2 = 5.5, N2 = 72 }
"""
HOT_WATER = """
[boilers.{}]
kind = "hot_water"
fuel = "gas"
rated_output = "10 MW"
regime = [{{ load = "3 MW", efficiency = 92 }}, {{ load = "10 MW", efficiency = 93 }}]
"""


@pytest.fixture
def run(tmp_path):
    """Runs a command on the plant, with more lines after B2's table."""

    def run(name, *arguments, more="", text=PLANT):
        (tmp_path / "plant.toml").write_text(text + more, encoding="utf-8")
        argv = [name, str(tmp_path / "plant.toml"), *map(str, arguments)]
        printed = CliRunner().invoke(app, argv, catch_exceptions=False).stdout
        return json.loads(printed) if "--json" in arguments else printed

    return run


@pytest.fixture
def allocate(run):
    return lambda demand, *arguments, **plant: run("allocate", "--demand", demand, "--json", *arguments, **plant)


def test_the_real_command_prints_only_json_and_stores_nothing(tmp_path):
    (tmp_path / "plant.toml").write_text(PLANT, encoding="utf-8")
    done = command("allocate", tmp_path / "plant.toml", "--demand", "70 t/h", "--json")
    result, fuel = json.loads(done.stdout), MW_PER_T_H * (50 / 0.94 + 20 / 0.885)
    assert (result["method"], result["unit"], result["loads"]) == ("optimal", "t/h", {"B1": 50, "B2": 20})
    assert result["fuel_input_mw"] == pytest.approx(fuel, rel=2e-4)
    assert result["cost_per_h"] == pytest.approx(36 * fuel, rel=2e-4)
    assert [path.name for path in tmp_path.iterdir()] == ["plant.toml"]


@pytest.mark.skipif(sys.platform == "win32", reason="calls the C library of a Unix")
def test_what_the_solver_prints_is_kept_out_of_the_output():
    script = (
        "import ctypes; from boilerhouse.cli.sharing_options import solver_kept_quiet\n"
        "with solver_kept_quiet(): ctypes.CDLL(None).puts(b'noise')\n"
        "print('answer')"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout == b"answer\n"


@pytest.mark.parametrize(
    ("unit", "mw"), [("MW", 1), ("Gcal/h", 1.163), ("Гкал/ч", 1.163), ("klb/h", 0.45359 * MW_PER_T_H)]
)
def test_loads_come_back_in_the_demands_unit(allocate, unit, mw):
    demand = round(70 * MW_PER_T_H / mw, 3)
    result = allocate(f"{demand} {unit}")
    assert result["unit"] == unit
    assert sum(result["loads"].values()) == pytest.approx(demand)
    assert result["loads"]["B1"] == pytest.approx(50 * MW_PER_T_H / mw, rel=2e-4)


def test_each_method_is_shown_beside_the_optimum(run, allocate):
    result = allocate("64 t/h", "--method", "proportional")
    assert result["loads"] == pytest.approx({"B1": 40, "B2": 24})
    assert result["methods"]["optimal"]["fuel_input_mw"] < result["fuel_input_mw"]
    printed = run("allocate", "--demand", "40 t/h")
    assert all(word in printed for word in ("stopped", "regime map", "merit", "proportional", "incremental"))


def test_unlike_steam_adds_up_in_tonnes_and_is_pointed_out(allocate):
    text = PLANT.replace('steam_temp = "440 degC", ', "", 1)
    result = allocate("60 t/h", text=text)
    assert sum(result["loads"].values()) == pytest.approx(60)
    assert "compare by heat" in result["notes"][0]


@pytest.mark.parametrize(
    ("more", "loads"),
    [
        ("must_run = true", [35, 10]),
        ('fixed_output = "18 t/h"', [27, 18]),
        ('must_run = true\nforbidden = [["5 t/h", "14 t/h"]]', [31, 14]),
        ('[sharing.headers.steam]\nreserve = "10 t/h"', [35, 10]),
    ],
)
def test_limits_from_the_plant_file(allocate, more, loads):
    assert list(allocate("45 t/h", more=more)["loads"].values()) == pytest.approx(loads)


def test_the_cheaper_fuel_of_a_dual_fuel_boiler(allocate):
    regime = '[{ load = "10 t/h", efficiency = 86 }, { load = "25 t/h", o2 = 3, flue_temp = "170 degC" }]'
    more = f'other_fuels = [{{ fuel = "oil", regime = {regime} }}]'
    result = allocate("60 t/h", "--objective", "cost", more=more)
    assert (result["fuels"]["B2"], result["loads"]["B2"]) == ("oil", 25)
    assert allocate("60 t/h", "--objective", "co2", more=more)["fuels"]["B2"] == "gas"


def test_a_nox_cap_moves_load_to_the_cleaner_boiler(allocate):
    text = PLANT.replace('min_output = "20 t/h"', 'nox_by_load = [{ load = "30 t/h", nox = "300 mg/Nm3" }]')
    more = 'nox_by_load = [{ load = "30 t/h", nox = "60 mg/Nm3" }]\n[sharing.headers.steam]\nnox_cap = "12 kg/h"'
    result = allocate("60 t/h", text=text, more=more)
    b1, b2 = result["loads"].values()
    gas_per_mwh = 3.6e6 / 35818 * 8.52 * 21 / 18  # Nm3 of dry flue gas at 3 % O2
    nox = gas_per_mwh * MW_PER_T_H * (300 * b1 / (0.91 + 0.03 * (b1 - 15) / 35) + 60 * b2 / 0.885) / 1e6
    assert b1 < 45
    assert nox == pytest.approx(12, rel=0.01)


def test_waste_heat_is_taken_first(allocate):
    assert allocate("40 MW", more=WASTE_HEAT)["loads"] == pytest.approx({"B1": 32, "B2": 0, "W1": 8})
    assert allocate("40 MW", "--fix", "W1=5 MW", more=WASTE_HEAT)["loads"]["B1"] == pytest.approx(35)
    assert allocate("40 t/h", "--without", "W1", more=WASTE_HEAT)["loads"] == {"B1": 40, "B2": 0, "W1": 0}


def test_headers_are_shared_out_apart(allocate):
    more = HOT_WATER.format("H1") + HOT_WATER.format("H2")
    assert list(allocate("15 MW", "--header", "hot_water", more=more)["loads"]) == ["H1", "H2"]
    assert list(allocate("40 t/h", more=more)["loads"]) == ["B1", "B2"]
    with pytest.raises(InputError, match="Give --header"):
        allocate("15 MW", more=more.replace("kind =", 'header = "town"\nkind ='))


def test_heat_is_shared_among_all_boilers_where_the_plant_file_names_no_header(allocate):
    found = allocate("80 MW", more=HOT_WATER.format("H1") + HOT_WATER.format("H2"))
    assert list(found["loads"]) == ["B1", "B2", "H1", "H2"]
    assert sum(found["loads"].values()) == pytest.approx(80)
    assert "one demand for heat" in found["notes"][0]


@pytest.mark.parametrize(
    ("arguments", "more", "complaint"),
    [
        (["90 t/h"], "", r"greatest loads together\. The boilers can give from 10\.0 t/h to 80\.0 t/h"),
        (["15 t/h", "--without", "B2"], "", r"out of service \(B2\).*from 20\.0 t/h to 50\.0 t/h"),
        (["-5 MW"], "", "--demand.*negative"),
        (["50"], "", "--demand.*not a number with a unit"),
        (["5 bar"], "", "--demand.*neither"),
        (["50 t/h", "--without", "B7"], "", '--without: no boiler is called "B7"'),
        (["50 t/h", "--fix", "B2=45 t/h"], "", "--fix.*outside"),
        (["50 t/h"], WASTE_HEAT, "heat for W1"),
        (["50 t/h"], '[boilers.B3]\nkind = "steam"\nfuel = "gas"\nrated_output = "5 MW"', r"B3\.regime"),
        (["50 t/h"], 'forbidden = [["20 t/h", "15 t/h"]]', r"B2\.forbidden"),
        (["50 t/h"], '[sharing.headers.stem]\nreserve = "1 MW"', 'Did you mean "steam"'),
        (["50 t/h"], '[sharing.headers.steam]\nnox_cap = "9 kg/h"', "nox_by_load"),
    ],
)
def test_refusals(allocate, arguments, more, complaint):
    with pytest.raises(InputError, match=complaint):
        allocate(*arguments, more=more)


def demand_file(folder, heading, *rows):
    lines = [f"2026-03-14 {time},{demand}" for time, demand in rows]
    (folder / "demand.csv").write_text("\n".join([f"time,{heading}", *lines]), encoding="utf-8")
    return folder / "demand.csv"


@pytest.mark.parametrize(("start_cost", "starts"), [(1, 1), (500, 0)])
def test_a_plan_from_a_file_weighs_the_start(run, tmp_path, start_cost, starts):
    rows = [("06:00", 60), ("06:30", 70), ("07:00", 40), ("07:30", 40), ("08:00", 70), ("08:30", 70)]
    path = demand_file(tmp_path, "steam [t/h]", *rows)
    result = run("plan", path, "--json", more=f"start_cost = {start_cost}")
    assert [sum(step["loads"].values()) for step in result["steps"]] == pytest.approx([65, 40, 70])
    assert (result["steps"][0]["time"], result["starts"]) == ("2026-03-14T06:00:00+02:00", starts)
    assert ("start B2" in run("plan", path, more=f"start_cost = {start_cost}")) == bool(starts)


@pytest.mark.parametrize(
    ("heading", "last", "complaint"),
    [
        ("demand", ("09:00", 40), "no unit"),
        ("demand [MW]", ("12:00", 40), "after 2026-03-14 08:00 is missing"),
        ("demand [MW]", ("09:00", 99), "09:00.*can't be met"),
    ],
)
def test_a_plan_refuses_a_file_it_cannot_follow(run, tmp_path, heading, last, complaint):
    with pytest.raises(InputError, match=complaint):
        run("plan", demand_file(tmp_path, heading, ("06:00", 40), ("07:00", 41), ("08:00", 42), last))


def test_a_plan_needs_a_file_or_a_store(run):
    with pytest.raises(InputError, match="Give a file"):
        run("plan")


@pytest.mark.parametrize(
    ("keys", "hot_h", "cold_h"),
    [("", 0.02, 0.1), ("hot_standby = true", 0.02, 0.02), ('start_fuel = "3 MWh"', 0.3, 0.3)],
)
def test_only_a_start_that_is_not_priced_grows_as_the_boiler_cools(tmp_path, keys, hot_h, cold_h):
    """In hours of the rated 10 MW. It grows at first by the fuel for a standing loss of 90 kW, at 90 to 94 %."""
    text = PLANT + HOT_WATER.format("K1") + f'standby_loss = "90 kW"\n{keys}'
    (tmp_path / "plant.toml").write_text(text, encoding="utf-8")
    plant = load_plant(tmp_path / "plant.toml")
    (boiler,) = header_from_maps(plant, "hot_water", members_of(plant, "hot_water")).boilers
    assert [boiler.start_after(0), boiler.start_after(1000)] == pytest.approx([10 * hot_h, 10 * cold_h])
    growth = (boiler.start_after(0.01) - boiler.start_after(0)) / 0.01
    assert growth == pytest.approx(0.098 * (hot_h < cold_h), abs=0.002)
