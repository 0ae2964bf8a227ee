"""Burners that cycle, boilers with only meters, portable tests and silent stops, on readings worked out by hand."""

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from pytest import approx

from boilerhouse.reports.build import build_report
from boilerhouse.targets import standing
from engine.series import DAY, EVER, HOUR, MINUTE, NEVER
from ingest.pipeline.sums import quarter_sums
from ingest.store import Store
from ingest.store.silent_starts import silent_starts
from tests.ingest.pipeline.bench import START, Memory, results_of
from tests.support.plants import NOW, catch_up, import_files, plant_of

UNITS = {
    "o2": 'unit = "%"',
    "flue_temp": 'unit = "degC"',
    "air_temp": 'unit = "degC"',
    "water_in_temp": 'unit = "degC"',
    "heat_output": 'unit = "kW"',
    "fuel_flow": 'unit = "kW"',
    "running": "above = 0.5",
    "firing_rate": 'unit = "%"',
}
ANALYSED = ("o2", "flue_temp", "air_temp", "water_in_temp", "heat_output")
SETTLED = slice(8 * 60, 20 * 60 - 1)  # whole cycles, well after the first
MAP = """regime = [
    { load = "200 kW", o2 = 8, flue_temp = "120 degC" },
    { load = "1 MW", o2 = 4, flue_temp = "180 degC" },
]"""


def house(folder, names, keys="", step="1 min", spot=False, boilers=("B1",)):
    text = f'[plant]\nname = "T"\ntimezone = "UTC"\nstep = "{step}"\n'
    text += '[fuels.gas]\nkind = "gas"\ncomposition = { CH4 = 100 }\nprice = { value = 1, per = "Nm3" }\n'
    for boiler in boilers:
        text += f'[boilers.{boiler}]\nkind = "hot_water"\nfuel = "gas"\nrated_output = "1 MW"\nq5_rated = 1\n{keys}\n'
        text += f"[boilers.{boiler}.signals]\n"
        for name in names:
            text += f'{name} = {{ tag = "{name}", {UNITS[name]}{", spot = true" * (spot and name == "o2")} }}\n'
    return plant_of(text, folder)


def readings(lit, heat=300.0, means_of=1):
    """By the minute. A little ripple keeps each sensor from looking frozen."""
    ripple = 1 + 1e-4 * np.sin(np.arange(len(lit)))
    table = {
        "o2": np.where(lit, 4, 20.9),
        "flue_temp": np.where(lit, 180, 70),
        "air_temp": 20,
        "water_in_temp": 70,
        "heat_output": heat,
        "fuel_flow": 1150 * lit,
        "firing_rate": 100 * lit,
    }
    frame = pd.DataFrame({name: values * ripple for name, values in table.items()}).assign(running=1.0 * lit)
    frame = frame.groupby(frame.index // means_of * means_of).mean()
    source = object.__new__(Memory)
    source.by_tag = dict(frame.set_index(START + frame.index * MINUTE).items())
    return source


def on_off(period=20, burn=6, minutes=1440):
    return np.arange(minutes) % period < burn


@pytest.fixture(scope="module")
def firing_loss(tmp_path_factory):
    """The flue and unburnt losses of the same flame in a boiler that never stops, as a share."""
    plant = house(tmp_path_factory.mktemp("steady"), ANALYSED)
    row = results_of(plant, readings(np.ones(30, bool), 1000)).iloc[-1]
    assert row["q2"] == approx(7.9, abs=0.4)  # Siegert: 160 × (0.66/17 + 0.009) = 7.7
    return float(row["q2"] + row["q3"]) / 100


@pytest.mark.parametrize("witness", [("running",), ("firing_rate",), ()])
def test_whole_cycles_are_charged_their_casing_draught_and_purges(tmp_path, firing_loss, witness):
    rows = results_of(house(tmp_path, ANALYSED + witness), readings(on_off())).loc[SETTLED]
    rated_input = 1000 / (1 - firing_loss - 0.01)
    casing = draught = 0.01 * rated_input
    air = rated_input / 35_810 * 9.52 * 1.21  # Nm3/s for methane at 4 % O2
    flameless = 0.7 * (casing + draught) + 3 * air * 1.3 * 60 * 50 / 3600
    fuel = (300 + 0.3 * casing + flameless) / (1 - firing_loss)

    assert set(rows["notes"]) == {"boiler: balanced over whole cycles"}
    assert not rows.filter(like="flag.").to_numpy().any()
    assert rows["started"].sum() == 36
    assert rows["firing_share"].mean() == approx(30)
    assert 1000 * rows["fuel_input_mw"].mean() == approx(fuel, rel=1e-3)
    assert 1000 * rows["cycling_loss_mw"].mean() == approx(flameless / (1 - firing_loss), rel=5e-3)
    assert rows["efficiency"].to_numpy() == approx(100 * 300 / fuel, abs=0.1)


def test_a_loggers_means_are_unmixed_into_flame_and_air(tmp_path):
    plant = house(tmp_path, (*ANALYSED, "running"), step="15 min")
    rows = results_of(plant, readings(on_off(), means_of=15)).loc[SETTLED]
    assert rows["o2"].to_numpy() == approx(4, abs=0.02)
    assert rows["flue_temp"].to_numpy() == approx(180, abs=0.2)
    assert rows["firing_share"].mean() == approx(30)


@pytest.mark.parametrize(
    ("burn", "keys", "step"),
    [(6, "", "1 h"), (14, "", "1 h"), (6, 'control = "modulating"', "1 h"), (6, "", "1 min")],
)
def test_a_mean_of_the_run_signal_is_no_stop_while_cycling_is_not_recognised(tmp_path, burn, keys, step):
    plant = house(tmp_path, (*ANALYSED, "fuel_flow", "running"), keys, step)
    source = readings(on_off(burn=burn, minutes=480), 50.0 * burn, means_of=60)
    rows = results_of(plant, source)
    assert rows["heat_output_mw"].to_numpy() == approx(0.05 * burn, rel=1e-3)
    assert rows["fuel_metered_mw"].to_numpy() == approx(1.15 * burn / 20, rel=1e-3)
    assert set(rows["status"][rows["firing_share"].isna()]) == {"no_data"}  # the flue gas is mixed with air


def test_a_small_reading_under_the_threshold_is_a_stop_if_the_meters_rest(tmp_path):
    source = readings(np.zeros(180, bool), 0.0, means_of=60)
    source.by_tag["running"] += 0.1
    rows = results_of(house(tmp_path, (*ANALYSED, "fuel_flow", "running"), step="1 h"), source)
    assert list(rows["status"]) == ["off"] * 3


def test_it_gives_the_seasonal_efficiency_of_the_textbook(tmp_path, firing_loss):
    """η/(1 + q·(8760/2000 − 1)) is 0.85934 for an η of 0.9 and a q of 0.014."""
    full_load, share = 1 - firing_loss - 0.01, 2000 / 8760
    standing_kw = 0.014 * 1000 / full_load * (1 - firing_loss)
    plant = house(tmp_path, (*ANALYSED, "running"), f'standby_loss = "{standing_kw} kW"')
    source = readings(np.concatenate([on_off(44, 10, 176), on_off(43, 10, 43)] * 6), 1000 * share)
    source.by_tag["water_in_temp"] *= 20 / 70  # so that a purge costs nothing
    rows = results_of(plant, source).loc[438:]  # 50 minutes of flame in every 219
    assert rows["heat_output_mw"].sum() / rows["fuel_input_mw"].sum() == approx(0.85934 * full_load / 0.9, abs=3e-4)


def test_a_modulating_boilers_stops_and_its_analysers_checks_in_air_are_not_cycling(tmp_path):
    lit = on_off(period=480, burn=400)
    source = readings(lit, 600.0 * lit)
    for minute in range(30, 380, 30):
        source.put("o2", minute, 20.9, 20.9, 20.9)
    rows = results_of(house(tmp_path, ANALYSED), source)
    assert rows["firing_share"].isna().all()
    assert ((rows["status"] == "off") == ~lit).all()


def test_control_overrules_what_the_readings_show(tmp_path):
    names, seldom = (*ANALYSED, "running"), readings(on_off(period=150, burn=45, minutes=600))
    assert results_of(house(tmp_path, names), seldom)["firing_share"].isna().all()
    assert results_of(house(tmp_path, names, 'control = "on_off"'), seldom)["firing_share"].loc[50:].notna().all()
    assert results_of(house(tmp_path, names, 'control = "modulating"'), readings(on_off()))["firing_share"].isna().all()


def test_an_analyser_that_reads_air_through_the_burns_has_failed(tmp_path):
    source = readings(on_off())
    source.by_tag["o2"][source.by_tag["o2"].index >= START + 4 * HOUR] = 20.8 + 0.01 * np.sin(np.arange(1200))
    rows = results_of(house(tmp_path, (*ANALYSED, "running")), source).loc[SETTLED]
    assert set(rows["status"]) == {"no_data"}
    assert rows["notes"].str.contains("o2: analyser is reading air").all()
    assert rows["heat_output_mw"].to_numpy() == approx(0.3, rel=1e-3)


@pytest.mark.parametrize("names", [(*ANALYSED, "running"), ANALYSED, ("heat_output", "fuel_flow")])
def test_live_and_catch_up_runs_agree(tmp_path, names):
    lit = np.concatenate([on_off(17, 5, 400), np.ones(200, bool), np.zeros(500, bool), on_off(45, 9, 900)])
    plant, source = (
        house(tmp_path, names, "hot_standby = true"),
        readings(lit, 300.0 * (np.arange(2000) // 100 % 11 < 7)),
    )
    with Store(tmp_path / "at-once.db") as at_once, Store(tmp_path / "live.db") as live:
        catch_up(plant, at_once, source, NOW)
        for minute in range(37, 2400, 139):
            catch_up(plant, live, source, START + minute * MINUTE + 5000)
        for kind in ("results", "sums"):
            found, wanted = (getattr(store, kind).frame("B1", EVER, NEVER) for store in (live, at_once))
            assert wanted["firing_share"].notna().any()
            assert_frame_equal(found, wanted, check_exact=True)


def test_a_boiler_kept_hot_burns_its_standing_loss_while_stopped(tmp_path):
    plant = house(tmp_path, ANALYSED, 'hot_standby = true\nstandby_loss = "46 kW"')
    rows = results_of(plant, readings(np.zeros(120, bool), 0.0))
    sums = pd.DataFrame(quarter_sums(plant, "B1", {name: rows[name].to_numpy() for name in rows})).sum()
    assert sums["hours_off"] == approx(2)
    assert sums["fuel_covered_mwh"] == sums["cycling_loss_mwh"] == approx(0.1)  # 46 kW at 92 % for 2 h
    assert sums["cost"] == approx(0.1 * 3600 / 35.81, rel=2e-3)
    assert sums["heat_input_mwh"] == 0


def test_two_meters_give_an_efficiency_with_their_own_uncertainty(tmp_path):
    plant, lit = house(tmp_path, ("heat_output", "fuel_flow")), np.ones(90, bool)
    row = results_of(plant, readings(lit, 1035.0)).iloc[-1]
    assert row["efficiency"] == approx(90, abs=0.01)
    assert row["efficiency_uncertainty"] == approx(90 * (0.02**2 + 0.02**2 + 0.01**2) ** 0.5, abs=0.01)
    assert row["fuel_input_mw"] == approx(1.15, rel=1e-3)
    assert np.isnan(row["q2"])
    wrong = results_of(plant, readings(lit, 300.0)).iloc[-1]
    assert (wrong["status"], wrong["notes"]) == (
        "no_data",
        "boiler: the fuel and output meters give an impossible efficiency",
    )


def test_hourly_meters_that_lag_each_other_lose_no_step(tmp_path):
    source = readings(np.ones(2880, bool), 1035.0 * (1 + 0.2 * (-1) ** (np.arange(2880) // 60)) / 2, means_of=60)
    source.by_tag["fuel_flow"] *= (1 - 0.2 * (-1) ** np.arange(48)) / 2
    rows = results_of(house(tmp_path, ("heat_output", "fuel_flow"), step="1 h"), source).iloc[12:]
    assert rows["efficiency"].to_numpy() == approx(90, abs=0.01)


def test_a_portable_tests_distance_from_the_map_is_carried_to_other_loads(tmp_path):
    heat = np.repeat([1000.0, 600.0], 600)
    source, analysed = readings(np.ones(1200, bool), heat), readings(np.ones(1200, bool), heat)
    source.by_tag["o2"] = pd.Series({START + HOUR: 5.5})  # 1.5 over the map, which has 6 at 600 kW
    analysed.by_tag["o2"] *= 7.5 / 4
    rows = results_of(house(tmp_path, ANALYSED, MAP, spot=True), source)
    wanted = results_of(house(tmp_path, ANALYSED, MAP), analysed).iloc[-1]
    last = rows.iloc[-1]
    assert set(rows["status"].loc[:59]) == {"no_data"}
    assert (last["status"], last["notes"]) == ("estimated", "o2: carried on from the last portable test")
    assert last["efficiency"] == approx(wanted["efficiency"], abs=0.01)
    assert last["efficiency_uncertainty"] > 1.2 * wanted["efficiency_uncertainty"]
    assert not rows["flag.o2"].any()


def test_a_test_imported_later_reaches_the_weeks_after_it_and_then_expires(tmp_path):
    plant = house(tmp_path, ANALYSED, MAP, "2 h", spot=True)
    times = pd.date_range("2025-01-01", periods=12 * 110, freq="2h", name="time")
    wave = np.sin(np.arange(len(times)))
    log = {"flue_temp": 150 + wave, "air_temp": 20 + wave, "water_in_temp": 70 + wave, "heat_output": 600 + 9 * wave}
    pd.DataFrame(log, times).to_csv(tmp_path / "log.csv")
    pd.DataFrame({"o2": [6.0, 6.2]}, times[1:3]).to_csv(tmp_path / "test.csv")
    with Store.open(plant) as store:
        for name in ("log.csv", "test.csv"):
            import_files(plant, store, [tmp_path / name], "test", NOW)
        status = store.results.read("B1", EVER, NEVER, ["status"])["status"]
    assert set(status[1 : 12 * 95]) == {"estimated"}
    assert set(status[12 * 96 :]) == {"no_data"}


@pytest.mark.parametrize("stopped", [True, False])
def test_a_start_after_a_silent_stop_is_counted(tmp_path, stopped):
    lit = (np.arange(4000) < 60) | (np.arange(4000) > 100) | (not stopped)
    plant, source = house(tmp_path, (*ANALYSED, "running")), readings(lit, 600.0 * lit)
    for tag in source.by_tag:
        source.drop(tag, 63, 3800)
    with Store.open(plant) as store:
        catch_up(plant, store, source, NOW)
        for since in (START, START + 2 * DAY):
            sums = store.sums.read("B1", since, NOW)
            assert sums["starts"].sum() + silent_starts(plant, store, "B1", sums).sum() == stopped


@pytest.mark.parametrize(
    ("period", "boilers", "heat", "wanted"),
    [
        (10, ("B1",), 200, ["Widen the gap", "air damper"]),
        (30, ("B1", "B2"), 300, ["off line"]),
        (30, ("B1", "B2"), 800, []),
    ],
)
def test_the_advice_names_the_remedy_that_fits(tmp_path, period, boilers, heat, wanted):
    plant = house(tmp_path, (*ANALYSED, "running"), boilers=boilers)
    with Store.open(plant) as store:
        catch_up(plant, store, readings(on_off(period, period * heat // 1000, 600), heat), NOW)
        advice = standing(plant, store, "B1", START + 10 * HOUR).advice
    assert [one.kind for one in advice] == ["fewer_starts"] * len(wanted)
    assert all(any(words in str(one.message) for one in advice) for words in wanted)


def test_an_ordinary_start_is_not_counted_in_the_starts_an_hour_of_cycling(tmp_path):
    plant = house(tmp_path, (*ANALYSED, "running"))
    minutes = np.arange(2 * 1440)
    lit = np.where(minutes < 1440, minutes % 480 >= 120, on_off(minutes=len(minutes)))  # three long runs, then cycles
    with Store.open(plant) as store:
        catch_up(plant, store, readings(lit, np.where(minutes < 1440, 1000.0 * lit, 300)), START + 2 * DAY)
        figures = build_report(plant, store, "month", plant.calendar.period("month", START), NOW).whole.boilers["B1"]
    assert figures["starts_per_hour"] == approx(3, abs=0.05)  # one in 20 minutes
