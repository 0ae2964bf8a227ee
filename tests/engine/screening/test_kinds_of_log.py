"""Daily rows, amounts per row, steady meters, shared changes, dead analysers and orifices, as a user meets them."""

import shutil

import numpy as np
import pandas as pd
import pytest
from iapws import IAPWS97
from pytest import approx

import boilerhouse
from engine.errors import InputError
from engine.screening.flags import Flag
from engine.series import EVER, HOUR, MINUTE, NEVER, Series
from ingest.columns import stack
from ingest.pipeline.sums import quarter_sums
from ingest.pipeline.windows import affected_by, windows
from ingest.store import Store
from tests.ingest.pipeline.bench import MINUTES_TOML, RO2, bench, results_of
from tests.support.invoke import invoke, succeed
from tests.support.needs import DATA
from tests.support.plants import plant_of

HOT_WATER = """
[plant]
name = "Log"
timezone = "{zone}"
step = "{step}"
[boilers.K1]
kind = "hot_water"
fuel = "natural_gas"
rated_output = "20 MW"
[boilers.K1.signals]
o2 = {{ tag = "O2", unit = "%" }}
flue_temp = {{ tag = "T", unit = "degC" }}
air_temp = {{ value = 20, unit = "degC" }}
heat_output = {{ tag = "Q", {heat} }}
{more}
"""
PER_ROW = 'unit = "MWh", per_row = true'


def case(name, folder):
    shutil.copytree(DATA / "cases" / name, folder, dirs_exist_ok=True)
    return folder / "plant.toml", folder / "in.csv"


class Log:
    def __init__(self, times, **columns):
        self.times = times.as_unit("ms").asi8
        waver = np.sin(2.0 * np.arange(len(times)))
        self.columns = {"O2": 3 + waver / 10, "T": 130 + waver} | columns

    def read(self, channels, start, end):
        return {one: Series(self.times, np.array(self.columns[one.tag], float)).between(start, end) for one in channels}

    def next_reading(self, channels, start):
        return next((int(time) for time in self.times if time >= start), None)


def calculated(folder, log, step, zone="UTC", heat='unit = "MW"', more=""):
    """The rows, and the sums."""
    plant = plant_of(HOT_WATER.format(zone=zone, step=step, heat=heat, more=more), folder)
    span = affected_by(plant, "K1", int(log.times[0]), int(log.times[-1]))
    rows = stack(one.results for one in windows(plant, "K1", log, *span))
    return pd.DataFrame(rows), pd.DataFrame(quarter_sums(plant, "K1", rows))


def test_daily_rows_stand_on_their_own_dates_in_summer(tmp_path):
    plant, file = case("daily-summer-shift", tmp_path)
    rows = boilerhouse.balance(boilerhouse.load_plant(plant), file).reset_index()
    assert [f"{time:%F %R}" for time in rows["time"]] == [f"{day} 00:00" for day in pd.read_csv(file)["Date"]]
    assert set(rows["status"]) == {"ok"}
    succeed("import", plant, file)
    for day, heat in (("2025-04-02", 24 * 13.5), ("2025-03-30", 23 * 12.0)):
        assert boilerhouse.report(boilerhouse.load_plant(plant), "day", day)["plant"]["heat_output_mwh"] == approx(heat)


@pytest.mark.parametrize("hours", [2, 8, 24])
@pytest.mark.parametrize(
    ("zone", "first"),
    [
        ("Europe/Riga", "2025-10-10"),
        ("America/Denver", "2025-02-25"),
        ("America/Santiago", "2025-03-28"),  # the clocks change at midnight
        ("America/Santiago", "2025-08-28"),
        ("Australia/Lord_Howe", "2025-09-20"),  # by half an hour
        ("Asia/Almaty", "2024-02-15"),  # for good
    ],
)
def test_long_steps_follow_the_clock_in_any_zone(tmp_path, zone, first, hours):
    wall = pd.date_range(first, periods=20 * 24 // hours + 1, freq=f"{hours}h")
    edges = wall.tz_localize(zone, ambiguous=np.ones(len(wall), bool), nonexistent="shift_forward")
    if zone == "Australia/Lord_Howe":  # pandas moves a skipped time to the next whole hour, past the jump
        edges = edges.where(edges.hour != 3, edges - pd.Timedelta("30min"))
    log = Log(edges[:-1], Q=10 + np.sin(np.arange(len(edges) - 1)))
    rows, sums = calculated(tmp_path, log, f"{hours} h", zone)
    lengths = np.diff(edges.as_unit("ms").asi8) / HOUR
    assert len(set(lengths)) > 1
    assert (rows["time"].tolist(), set(rows["status"])) == (log.times.tolist(), {"ok"})
    assert sums["heat_output_mwh"].sum() == approx((log.columns["Q"] * lengths).sum(), rel=1e-6)


def test_amounts_taken_for_a_counter_are_refused_and_per_row_reads_them(tmp_path):
    plant, file = case("per-hour-amounts", tmp_path)
    for command in ("balance", "import", "check"):
        outcome = invoke(command, plant, file)
        assert outcome.code != 0
        assert "boilers.K1.signals.heat_output" in outcome.err
        assert "per_row" in outcome.err
    assert not Store.exists(boilerhouse.load_plant(plant))
    plant.write_text(plant.read_text("utf-8").replace('"Gcal" }', '"Gcal", per_row = true }'), "utf-8")
    rows = boilerhouse.balance(boilerhouse.load_plant(plant), file)
    assert (rows["status"].tolist(), rows["heat_output_mw"].sum()) == (["ok"] * 48, approx(446.7, abs=0.05))


@pytest.mark.parametrize(
    ("pace", "step", "keys"),
    [
        *((pace, "1 h", "") for pace in ("10min", "30min", "8h", "D")),
        ("h", "5 min", ""),
        ("D", "24 h", ""),
        ("7D", "24 h", ', every = "7 d"'),
        ("MS", "24 h", ', every = "30 d"'),
    ],
)
def test_amounts_of_any_interval_add_up_and_a_missing_row_is_not_filled(tmp_path, pace, step, keys):
    edges = pd.date_range("2025-03-25", periods=15, freq=pace, tz="Europe/Riga")
    rates, kept = 10 + np.sin(np.arange(14)), np.arange(14) != (8 if pace not in ("10min", "30min") else -1)
    amounts = (rates * np.diff(edges.as_unit("ms").asi8) / HOUR)[kept]
    if pace == "10min":
        kept[12:], amounts = False, amounts[:12]  # whole steps
    rows, sums = calculated(tmp_path, Log(edges[:-1][kept], Q=amounts), step, "Europe/Riga", PER_ROW + keys)
    own = rows[rows["flag.heat_output"] == Flag.GOOD]
    assert (own["heat_output_mw"] * own["seconds"]).sum() / 3600 == approx(amounts.sum(), rel=1e-5)
    assert sums["heat_output_mwh"].sum() == approx(amounts.sum(), rel=1e-5)
    assert own["heat_output_mw"].between(8.5, 11.5).all()


def test_a_false_counter_gives_no_figure_when_nothing_refuses_it(tmp_path):
    times = pd.date_range("2026-01-14", periods=96, freq="h", tz="UTC")
    rows, _ = calculated(tmp_path, Log(times, Q=9 + 3 * np.cos(np.arange(96) / 3.82)), "1 h", heat='unit = "MWh"')
    assert rows["heat_output_mw"].isna().all()
    assert "per_row" in rows["notes"][20]


@pytest.mark.parametrize(
    "totals",
    [10.0 * (np.arange(96) % 8 + 1), 5000 + np.minimum(np.arange(96), 9) * 10 + np.arange(96) % 2 / 100],
    ids=["reset every shift", "flickers at rest"],
)
def test_a_true_counter_that_sometimes_falls_is_not_refused(tmp_path, totals):
    plant = plant_of(HOT_WATER.format(zone="UTC", step="1 h", heat='unit = "MWh"', more=""), tmp_path)
    times = pd.date_range("2026-01-14", periods=96, freq="h", tz="UTC")
    rows = boilerhouse.balance(plant, pd.DataFrame(Log(times, Q=totals).columns, times))
    assert rows["heat_output_mw"].iloc[3] == approx(10, abs=0.02)


def frozen_fuel(plant, file):
    succeed("import", plant, file)
    with Store.open(boilerhouse.load_plant(plant)) as store:
        return (store.results.frame("K1", EVER, NEVER)["flag.fuel_flow"] == Flag.FROZEN).sum()


def test_a_steady_meter_under_a_steady_load_is_not_frozen(tmp_path):
    plant, file = case("base-load-frozen", tmp_path)
    assert frozen_fuel(plant, file) == 0
    report = boilerhouse.report(boilerhouse.load_plant(plant), "day", "2026-01-14")
    assert report["plant"]["fuel_input_mwh"] == approx(269, abs=0.5)


@pytest.mark.parametrize(
    ("steam", "gas"),
    [(12 + 0.4 * np.sin(np.arange(12)), 33.4), (12, 33.4172), (12.037, 33.4), (np.nan, 33.4)],
    ids=["the load moves a little", "too fine a figure", "the logger has stuck", "no witness"],
)
def test_a_stuck_meter_still_is(tmp_path, steam, gas):
    plant, file = case("base-load-frozen", tmp_path)
    table = pd.read_csv(file, dtype={"Steam": float})
    table.loc[4:15, "Steam"], table.loc[4:15, "Gas"] = steam, gas
    table.to_csv(file, index=False)
    assert frozen_fuel(plant, file) == 12


def test_a_day_of_lower_load_and_higher_o2_is_no_spike(tmp_path):
    plant, file = case("low-load-day-spike", tmp_path)
    assert boilerhouse.balance(boilerhouse.load_plant(plant), file)["status"].tolist() == ["ok"] * 21


@pytest.mark.parametrize("minutes", [1, 60, 1440])
@pytest.mark.parametrize(
    ("changes", "spikes"),
    [
        ({"Q": -7, "O2": 3.6}, set()),
        ({"O2": 3, "CO2": -1.7}, {"o2", "ro2"}),  # one analyser is one witness
        ({"Q": -7}, {"heat_output"}),
        ({"O2": 3.6}, {"o2"}),
        ({"Q": -7, "O2": -2.5}, {"heat_output", "o2"}),  # less load does not bring less air
        ({"Q": -7, "O2": 12}, {"heat_output", "o2"}),
    ],
)
def test_a_jump_is_real_if_signals_share_it_at_any_pace(tmp_path, minutes, changes, spikes):
    waver = np.sin(2.0 * np.arange(21))
    log = Log(pd.date_range("2026-01-05", periods=21, freq=f"{minutes}min", tz="UTC"), Q=17 + waver / 3)
    log.columns["CO2"] = 10 - waver / 20
    for tag, change in changes.items():
        log.columns[tag][10] += change
    rows, _ = calculated(tmp_path, log, f"{minutes} min", more='co2 = { tag = "CO2", unit = "%" }')
    assert {name for name in ("heat_output", "o2", "ro2") if (rows[f"flag.{name}"] == Flag.SPIKE).any()} == spikes


def test_amounts_per_row_vouch_for_a_jump_too(tmp_path):
    log = Log(pd.date_range("2026-01-05", periods=21, freq="h", tz="UTC"), Q=np.where(np.arange(21) == 10, 10, 17))
    log.columns["O2"][10] += 3.6
    assert calculated(tmp_path, log, "1 h", heat=PER_ROW)[0]["status"].tolist() == ["ok"] * 21


@pytest.mark.parametrize(
    ("dead", "co", "keys", "flag"),
    [
        (("O2", "CO2", "NOX"), 0, "", Flag.DEAD_ANALYSER),
        (("O2", "NOX"), 0, "", Flag.GOOD),
        (("O2", "CO2", "NOX"), 45.5, "", Flag.GOOD),
        (("O2", "CO2", "NOX"), 0, ", separate_sample = true", Flag.GOOD),
    ],
)
def test_no_co_from_a_dead_analyser_is_not_healthy(tmp_path, dead, co, keys, flag):
    text = (MINUTES_TOML + RO2 + 'nox = { tag = "B1_NOX", unit = "ppm" }').replace('"B1_CO"', f'"B1_CO"{keys}')
    plant, source = bench(tmp_path, text, minutes=120)
    for tag, value in {**dict.fromkeys(dead, 0), "CO": co}.items():
        source.put(f"B1_{tag}", 30, *[value] * 60)
    row = results_of(plant, source).loc[80]
    assert (row["flag.co"], np.isnan(row["co"])) == (flag, flag != Flag.GOOD)


def orifice(folder, made_for, signals):
    text = HOT_WATER.format(
        zone="UTC", step="1 h", heat=f'unit = "kg/s", calibrated_at = {{ {made_for} }}', more=signals
    )
    return plant_of(text.replace("hot_water", "steam").replace("heat_output", "steam_flow"), folder)


@pytest.mark.parametrize(
    ("made_for", "temp", "factor"),
    [
        ('pressure = "1.1 MPa", gauge = false', None, 0.8843),
        ('pressure = "9.98675 barg"', None, 0.8843),
        (
            'pressure = "11 bara", temp = "250 degC"',
            300,
            (IAPWS97(P=0.85, T=573.15).rho / IAPWS97(P=1.1, T=523.15).rho) ** 0.5,
        ),
    ],
)
def test_an_orifice_meter_is_corrected_for_density(tmp_path, made_for, temp, factor):
    signals = 'steam_pressure = { value = 8.5, unit = "bara" }\n'
    plant = orifice(tmp_path, made_for, signals + (f'steam_temp = {{ value = {temp}, unit = "degC" }}' if temp else ""))
    log = Log(pd.date_range("2026-01-05", periods=3, freq="h", tz="UTC"), Q=[5, 6, 0])
    (window,) = windows(plant, "K1", log, int(log.times[0]), int(log.times[-1]) + 60 * MINUTE)
    assert window.results["steam_flow"] == approx(np.array([5, 6, 0]) * factor, rel=1e-4)


@pytest.mark.parametrize(
    ("made_for", "signals", "words"),
    [
        ('pressure = "11 bara"', "", "steam_pressure"),
        ('pressure = "11 bar"', 'steam_pressure = { tag = "P", unit = "bara" }', "gauge"),
        ('pressure = "11 bara", temp = "90 degC"', 'steam_pressure = { tag = "P", unit = "bara" }', "not steam"),
    ],
)
def test_an_orifice_that_cannot_be_corrected_is_refused(tmp_path, made_for, signals, words):
    with pytest.raises(InputError, match=words):
        orifice(tmp_path, made_for, signals)


def test_co2_and_ro2_are_one_signal(tmp_path):
    with pytest.raises(InputError, match="one signal"):
        plant_of(MINUTES_TOML + RO2 + RO2.replace("ro2", "co2"), tmp_path)
