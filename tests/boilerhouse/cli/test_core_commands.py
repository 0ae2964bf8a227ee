import json
import subprocess
import sys

import pandas as pd
import pytest
from pytest import approx

import boilerhouse
from tests.support.invoke import invoke, succeed
from tests.support.needs import DATA
from tests.support.plants import STEAM_TOML

CLEAN = DATA / "inputs" / "clean.csv"


@pytest.fixture
def plant(tmp_path):
    (tmp_path / "plant.toml").write_text(STEAM_TOML, encoding="utf-8")
    return tmp_path / "plant.toml"


def rewritten(plant, old, new):
    plant.write_text(STEAM_TOML.replace(old, new), encoding="utf-8")
    return plant


def test_balance_matches_the_independent_calculation_and_stores_nothing(plant, tmp_path):
    succeed("balance", plant, CLEAN, "--out", tmp_path / "out.csv")
    found, expected = pd.read_csv(tmp_path / "out.csv"), pd.read_csv(DATA / "steam-expected.csv")
    assert found["time"].tolist() == expected["time"].tolist()
    assert set(found["status"]) == {"ok"}
    within = {"excess_air": 0.005, "efficiency_direct": 0.1}
    for column in expected.columns.drop(["time", "heat_output_mw"]):
        assert found[column].to_numpy() == approx(expected[column].to_numpy(), abs=within.get(column, 0.05))
    assert found["heat_output_mw"].to_numpy() == approx(expected["heat_output_mw"].to_numpy(), rel=0.001)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["out.csv", "plant.toml"]


@pytest.mark.parametrize("name", sorted(path.name for path in (DATA / "inputs").iterdir()))
def test_every_form_of_the_day_is_stored_and_exported_as_the_clean_one(plant, tmp_path, name):
    succeed("balance", plant, CLEAN, "--out", tmp_path / "clean.csv")
    succeed("import", plant, DATA / "inputs" / name)
    succeed("export", plant, "--out", tmp_path / "stored.csv")
    assert (tmp_path / "stored.csv").read_text() == (tmp_path / "clean.csv").read_text()


def test_recompute_changes_its_span_and_export_takes_a_span(plant, tmp_path):
    succeed("import", plant, CLEAN)
    rewritten(plant, "blowdown = 2", "blowdown = 2\nq4 = 1")
    assert "3 steps" in succeed("recompute", plant, "--from", "2026-01-14T10:00", "--to", "2026-01-14T10:00Z")
    succeed("export", plant, "--from", "2026-01-14 09:00", "--to", "2026-01-14T14:00", "--out", tmp_path / "x.csv")
    rows = pd.read_csv(tmp_path / "x.csv", dtype={"settings": str})
    assert rows["q4"].tolist() == [0, 1, 1, 1, 0]
    assert json.loads(succeed("trace", plant, rows["settings"][1]))["boiler"]["q4"] == 1


def test_lab_enters_lists_and_logs(plant):
    succeed("import", plant, CLEAN)
    assert "8 steps" in succeed("lab", plant, "--fuel", "gas", "--from", "2026-01-15", "lhv=36 MJ/Nm3")
    assert 'lhv = "36 MJ/Nm3"' in succeed("lab", plant)
    assert "Entered: gas" in succeed("trace", plant)
    assert json.loads(succeed("fuel", plant, "gas", "--json"))["lhv"] == approx(36_000)


def test_fuel(plant):
    found = json.loads(succeed("fuel", plant, "ekibastuz_coal", "--json"))
    assert {"lhv", "hhv", "v_air", "v_ro2", "v_n2", "v_h2o", "v_gas", "ro2_max"} <= found.keys()
    assert (found["lhv"], found["ro2_max"]) == approx((17_380, 18.9), abs=0.05)
    assert "9.7" in succeed("fuel", plant, "gas")


def test_check_says_what_is_missing(plant):
    said = succeed("check", rewritten(plant, "feedwater_temp =", "# feedwater_temp ="))
    assert "no   Losses and indirect efficiency: missing feedwater_temp" in said


@pytest.mark.parametrize(
    ("old", "new", "signal", "fits"),
    [
        ('"kgf/cm2"', '"MPa"', "steam_pressure", "kgf/cm2"),
        ('unit = "t/h"', 'unit = "kg/s"', "steam_flow", "t/h"),
        ('TSTEAM", unit = "degC"', 'TSTEAM", unit = "K"', "steam_temp", "degC"),
    ],
)
def test_check_says_where_a_unit_looks_wrong(plant, old, new, signal, fits):
    assert "looks wrong" not in succeed("check", plant, CLEAN)
    hints = [line for line in succeed("check", rewritten(plant, old, new), CLEAN).splitlines() if "looks wrong" in line]
    assert any(signal in hint and fits in hint for hint in hints)


def test_a_unit_row_that_contradicts_the_plant_file_is_refused(plant):
    outcome = invoke("balance", rewritten(plant, '"kgf/cm2"', '"bar"'), DATA / "inputs" / "russian-excel-cp1251.csv")
    assert outcome.code == 2
    assert "boilers.B1.signals.steam_pressure.unit" in outcome.err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["check", "nowhere.toml"], "nowhere.toml"),
        (["balance", "PLANT", "nowhere.csv"], "nowhere.csv"),
        (["balance", "PLANT", CLEAN, "--out", "no/such/folder.csv"], "does not exist"),
        (["fuel", "PLANT", "gaz"], 'Did you mean "gas"?'),
        (["export", "PLANT", "--out", "x.csv"], "Nothing is stored yet"),
        (["recompute", "PLANT", "--from", "soon", "--to", "2026-01"], "--from"),
        (["recompute", "PLANT", "--from", "2026-02", "--to", "2026-01"], "not after"),
    ],
)
def test_bad_input_is_one_message_and_exit_2(plant, arguments, words):
    outcome = invoke(*(plant if argument == "PLANT" else argument for argument in arguments))
    assert (outcome.code, outcome.err.count("\n")) == (2, 1)
    assert words in outcome.err


def test_results_never_overwrite_their_input(plant, tmp_path):
    (tmp_path / "day.csv").write_bytes(CLEAN.read_bytes())
    assert invoke("balance", plant, tmp_path / "day.csv", "--out", tmp_path / "day.csv").code == 2
    assert (tmp_path / "day.csv").read_bytes() == CLEAN.read_bytes()


def test_a_boiler_name_never_becomes_a_formula(plant, tmp_path):
    succeed("balance", rewritten(plant, "boilers.B1", 'boilers."=1+1"'), CLEAN, "--out", tmp_path / "out.csv")
    assert set(pd.read_csv(tmp_path / "out.csv")["boiler"]) == {"'=1+1"}


def test_help_loads_no_heavy_library():
    argv = [sys.executable, "-X", "importtime", "-m", "boilerhouse", "--help"]
    done = subprocess.run(argv, capture_output=True, text=True, check=True)
    assert "balance" in done.stdout
    assert not {"numpy", "pandas", "pydantic"} & {line.split()[-1] for line in done.stderr.splitlines()}


def test_an_import_under_the_wrong_zone_is_not_counted_twice_and_can_be_taken_out(plant, tmp_path):
    succeed("import", rewritten(plant, "Europe/Moscow", "UTC"), CLEAN)
    assert "boilerhouse forget" in invoke("import", rewritten(plant, "", ""), CLEAN).err
    span = ("--from", "2026-01", "--to", "2026-02")
    assert invoke("forget", plant, *span).code == 2
    succeed("forget", plant, *span, "--yes")
    succeed("import", plant, CLEAN)
    succeed("export", plant, "--out", tmp_path / "x.csv")
    assert pd.read_csv(tmp_path / "x.csv")["time"].equals(pd.read_csv(DATA / "steam-expected.csv")["time"])


def test_a_log_too_slow_for_the_step_is_pointed_out(plant, tmp_path):
    pd.read_csv(CLEAN).iloc[::2].to_csv(tmp_path / "slow.csv", index=False)
    assert 'Set step = "2 h"' in succeed("balance", plant, tmp_path / "slow.csv")


def test_import_and_balance_give_the_same_heat_for_an_hourly_log_on_minute_steps(plant):
    rewritten(plant, '"1 h"', '"1 min"')
    total = f"{pd.read_csv(DATA / 'steam-expected.csv')['heat_output_mw'].sum():.1f} MWh"
    assert all(total in succeed(command, plant, CLEAN) for command in ("balance", "import"))


def test_a_table_given_to_python_is_not_misread_by_the_plants_decimal_comma(plant):
    loaded = boilerhouse.load_plant(rewritten(plant, "step =", 'decimal = ","\nstep ='))
    rows = boilerhouse.balance(loaded, pd.read_csv(CLEAN).assign(B1_CO=1.125))
    assert rows["q3"].max() < 0.001


def test_a_report_warns_of_a_running_signal_that_the_meters_contradict(plant):
    plant.write_text(STEAM_TOML + 'running = { tag = "B1_STEAM", above = 500 }', encoding="utf-8")
    succeed("import", plant, CLEAN)
    assert "the running signal said stopped while the meters showed load" in succeed(
        "report", plant, "month", "2026-01"
    )
