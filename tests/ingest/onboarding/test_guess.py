"""Guesses tested as a set against physics, and a caller's choices among them."""

import tomllib
from datetime import datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest

from config.channel import Channel
from config.load import plant_from
from ingest.onboarding import BoilerChoice, ColumnChoice, guess_plant, plant_tables, propose
from ingest.pipeline.importing import preview
from ingest.sources.files import ReadOptions, survey_files
from tests.ingest.sources.files.reading import save
from tests.support.needs import EXAMPLES, real_record

UTC = ReadOptions(ZoneInfo("UTC"))


def export(folder, columns, rows=48, minutes=60, name="export.csv", start="2026-01-14"):
    """A column is a number, or a function of the row."""
    lines = [";".join(["time", *columns])]
    for n in range(rows):
        time = datetime.fromisoformat(start) + timedelta(minutes=n * minutes)
        lines.append(";".join([str(time), *(f"{c(n) if callable(c) else c:.4f}" for c in columns.values())]))
    return save(folder, "\n".join(lines) + "\n", name)


def guessed(*paths, **choices):
    """The guess, after checking that its TOML loads and finds all its tags."""
    survey = survey_files(paths, UTC)
    guess = guess_plant(survey, **choices)
    plant = plant_from(tomllib.loads(propose("P", {}, survey, guess).text), Path("plant.toml"))
    if plant.channels:
        with preview(plant, paths) as readings:
            assert readings.missing == []
    assert all(column.why for column in guess.columns)
    return guess


def units(guess):
    return [column.unit if column.used else None for column in guess.columns]


def load(size):
    return lambda n: size * (0.8, 1.0, 0.9)[n % 3]


STEAM = ("Flue temp", "Steam pressure", "Steam temp")


# Steam tables: water boils at 194 °C under 13 bar gauge, 186 °C (366 °F) under 150 psig and 331 °C under 13 MPa.
@pytest.mark.parametrize(
    ("readings", "expected"),
    [
        ((135, 3.6, 440), ["degC", "MPa", "degC"]),
        ((135, 13.8, 545), ["degC", "MPa", "degC"]),
        ((150, 13, 194), ["degC", "bar", "degC"]),
        ((150, 1300, 194), ["degC", "kPa", "degC"]),
        ((420, 150, 366), ["degF", "psi", "degF"]),
        ((320, 1750, 1000), ["degF", "psi", "degF"]),
        ((135, -0.4, 250), ["degC", None, "degC"]),
    ],
)
def test_steam_must_be_possible(tmp_path, readings, expected):
    assert units(guessed(export(tmp_path, dict(zip(STEAM, readings, strict=True))))) == expected


@pytest.mark.parametrize("header", ["Air temp (°C)", "Steam pressure (bar)", "Heat output (MW)", "O2 (%)"])
def test_a_stated_unit_does_not_excuse_impossible_readings(tmp_path, header):
    value = {"A": 112, "S": -3, "H": 9000, "O": 95}[header[0]]
    assert units(guessed(export(tmp_path, {"Flue temp (°C)": 140, header: value}))) == ["°C", None]


# 10 kg/s warmed by 20 K is 838 kW, which takes about 93 m3/h of gas.
@pytest.mark.parametrize(
    ("flow", "heat", "gas", "expected"),
    [
        (36, 838, 93, ["t/h", "kW", "m3/h"]),
        (10, 838_000, 990_000, ["L/s", "W", "W"]),
        (36, 0.838, 0.093, ["t/h", "MW", "1000 m3/h"]),
        (36, 838, 7, ["t/h", "kW", None]),
    ],
)
def test_flows_must_tell_of_one_heat(tmp_path, flow, heat, gas, expected):
    columns = {"Supply temp": 80, "Return temp": 60, "Water flow": load(flow), "Heat": load(heat), "Gas": load(gas)}
    guess = guessed(export(tmp_path, columns))
    assert units(guess) == ["degC", "degC", *expected]
    assert (guess.boilers[0].rating, guess.boilers[0].meters_only) == ("0.9 MW", True)


def test_a_stated_flow_that_strays_from_two_that_agree_is_left_out(tmp_path):
    columns = {"Supply": 80, "Return": 60, "Water (t/h)": load(36), "Heat (kW)": load(838), "Gas (m3/h)": load(400)}
    assert units(guessed(export(tmp_path, columns)))[2:] == ["t/h", "kW", None]


def test_counters_and_amounts_for_each_row(tmp_path):
    columns = {"Heat (MWh)": load(2.5), "Gas meter": lambda n: 50_000 + 250 * n}  # 10 MW takes 1,100 m3/h
    tables = plant_tables(guessed(export(tmp_path, columns, minutes=15)))["boilers"]["B1"]
    assert tables["rated_output"] == "12 MW"
    assert tables["signals"] == {
        "heat_output": {"tag": "Heat (MWh)", "unit": "MWh", "per_row": True},
        "fuel_flow": {"tag": "Gas meter", "unit": "m3", "reference_temp": "15 degC"},
    }


@pytest.mark.parametrize("header", ["Gas (m3)", "Gas"])
def test_a_total_that_is_reset_each_shift_is_still_a_counter(tmp_path, header):
    guess = guessed(export(tmp_path, {"Heat (MW)": 10, header: lambda n: 1100 * (n % 8 + 1)}))
    assert (guess.columns[1].unit, guess.columns[1].keys.get("per_row")) == ("m3", None)


def test_a_days_bare_number_is_a_mean_or_an_amount_only_by_another_flow(tmp_path):
    columns = {"Flue temp": 130, "Gas": load(26_400)}
    assert units(guessed(export(tmp_path, columns, minutes=1440))) == ["degC", None]
    guess = guessed(export(tmp_path, columns | {"Heat (MW)": load(10)}, minutes=1440))
    assert (guess.columns[1].unit, guess.columns[1].keys["per_row"]) == ("m3", True)


def test_meters_that_name_no_boiler_are_shared(tmp_path):
    columns = {f"Boiler {n} {name}": value for n in (1, 2) for name, value in (("supply", 80), ("firing rate", 50))}
    tables = plant_tables(guessed(export(tmp_path, columns | {"Gas (m3/h)": load(93), "Heat": load(838)})))
    assert tables["meters"]["heat"] == {"measures": "heat", "tag": "Heat", "unit": "kW"}
    assert tables["meters"]["fuel"]["tag"] == "Gas (m3/h)"
    assert {(b["kind"], b["rated_output"]) for b in tables["boilers"].values()} == {("hot_water", "0.5 MW")}


@pytest.mark.parametrize(
    ("cycle", "control"),
    [((0, 0, 90, 91, 90), "on_off"), ((0, 0, 40, 90, 90, 40), "high_low"), ((0, 0, 30, 45, 60, 80), None)],
)
def test_a_cycling_burner(tmp_path, cycle, control):
    columns = {"Gas (m3/h)": lambda n: cycle[n % len(cycle)], "Flue temp": 150}
    (boiler,) = guessed(export(tmp_path, columns, rows=120, minutes=2)).boilers
    assert boiler.keys.get("control") == control
    assert f"cycles: starts: {120 // len(cycle)}," in str(boiler.why[0])


def test_one_file_for_each_boiler_and_month(tmp_path):
    paths = [
        export(tmp_path, {"O2": o2, "Flue temp": 130}, name=f"boiler{n}_2026-{month}.csv", start=f"2026-{month}-14")
        for n, o2 in ((1, 3), (10, 5))
        for month in ("01", "02")
    ]
    weather = export(tmp_path, {"Outdoor temp": -5}, name="weather.csv")
    guess = guessed(*paths, weather)
    assert [(b.name, b.signals["o2"][0].found.count) for b in guess.boilers] == [("B1", 96), ("B10", 96)]
    assert all("air_temp" in boiler.signals for boiler in guess.boilers)
    assert [column.found.channel for column in guessed(*paths[:2]).columns] == [Channel("O2"), Channel("Flue temp")]


def test_a_choice_stands_and_the_rest_is_fitted_to_it(tmp_path):
    path = export(tmp_path, {"Flue temp": 280, "Steam pressure": 100, "TI7": 338, "Air temp (°C)": 112})
    choices = {Channel("TI7"): ColumnChoice(signal="steam_temp", unit="degF")}
    choices[Channel("Air temp (°C)")] = ColumnChoice(use=False)
    guess = guessed(path, columns=choices, boilers={"Main": BoilerChoice(fuel="oil", rating="7 t/h")})
    assert units(guess) == ["degF", "psi", "degF", None]
    assert [(b.name, b.fuel, b.rating) for b in guess.boilers] == [("Main", "oil", "7 t/h")]

    air = guessed(path, columns={Channel("Air temp (°C)"): ColumnChoice(signal="air_temp")}).columns[3]
    assert air.used
    assert "not possible" in str(air.doubts[0])


@pytest.mark.parametrize("choice", [{"unit": "furlong"}, {"unit": "mm"}, {"signal": "x"}, {"keys": {"nonsense": 1}}])
@pytest.mark.parametrize("tag", ["Flue temp", "O2", "Steam flow"])
def test_a_senseless_choice_leaves_the_column_out(tmp_path, tag, choice):
    path = export(tmp_path, {"Flue temp": 140, "O2": 3, "Steam flow": 9, "Feed temp": 102})
    guess = guessed(path, columns={Channel(tag): ColumnChoice(**choice)})
    assert [column.found.channel.tag for column in guess.columns if not column.used] == [tag]


def test_the_building_plant():
    expected = tomllib.loads((EXAMPLES / "building-plant.toml").read_text())["boilers"]["both"]
    (boiler,) = plant_tables(guessed(real_record("building-plant.csv")))["boilers"].values()
    assert boiler["signals"] == expected["signals"] | {"water_flow": {"tag": "flow", "unit": "L/s"}}
    assert (boiler["kind"], boiler["condensing"]) == ("hot_water", True)
