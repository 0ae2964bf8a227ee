import math

import numpy as np
import pytest

from boilerhouse.reports.as_json import as_json
from boilerhouse.reports.build import build_report
from boilerhouse.reports.periods import period_holding
from engine.series import HOUR
from tests.boilerhouse.reports.plants import METHANE_MWH_PER_NM3, readings, remarks
from tests.support.simulator import Simulator

PROMISED = {"run_hours", "coverage", "heat_output_mwh", "fuel_input_mwh", "fuel_unbalanced_mwh", "standard_fuel_t"}
PROMISED |= {"efficiency", "q2", "q3", "q4", "q5", "q6"}


def test_a_day_is_weighted_by_energy(works):
    frame = readings("2026-03-14", 24, heat=np.repeat([3.0, 9.0], 12))
    frame["flue"] += np.repeat([-15, 0], 12)
    site = works(frame)
    rows = site.store.results.frame("B1", site.at("2026-03-14"), site.at("2026-03-15"))
    fuel = (100 * rows["heat_output_mw"] / rows["efficiency"]).sum()

    day = site.json("day", "2026-03-14")["plant"]

    assert day["heat_output_mwh"] == pytest.approx(144)
    assert day["efficiency"] == pytest.approx(100 * 144 / fuel)
    assert abs(day["efficiency"] - rows["efficiency"].mean()) > 0.2
    casing_mw = 0.01 * 10 / (0.99 - (rows["q2"] + rows["q3"]) / 100)  # 1 % of the fuel for 10 MW, at any load
    assert day["q5"] == pytest.approx(100 * casing_mw.sum() / fuel, rel=1e-4)
    assert day["efficiency"] + sum(day[f"q{n}"] for n in range(2, 7)) == pytest.approx(100)
    assert day["standard_fuel_t"] == pytest.approx(fuel * 3600 / 29_308)
    assert day["standard_fuel_kg_per_gcal"] == pytest.approx(14_286 / day["efficiency"], rel=1e-4)
    assert day["standard_fuel_kg_per_gj"] == pytest.approx(3412 / day["efficiency"], rel=1e-4)
    gas = day["fuels"]["gas"]
    assert (gas["unit"], gas["amount"]) == ("Nm3", pytest.approx(fuel / METHANE_MWH_PER_NM3))
    assert day["cost"] == pytest.approx(0.4 * gas["amount"])
    assert day["co2_t"] == pytest.approx(gas["amount"] * 1.9635e-3, rel=1e-3)


def test_net_efficiency_says_when_its_electricity_is_assumed(works):
    frame = readings("2026-03-14", 24).assign(fans=70.0)
    assumed = works(frame, boiler="auxiliary_kwh_per_gj = 2").json("day", "2026-03-14")
    metered = works(frame, signals='aux_power = { tag = "fans", unit = "kW" }').json("day", "2026-03-14")

    assert assumed["plant"]["auxiliary_assumed_kwh"] == pytest.approx(2 * 168 * 3.6)
    assert "assumed" in remarks(assumed)
    assert (metered["plant"]["auxiliary_kwh"], metered["plant"]["auxiliary_assumed_kwh"]) == (pytest.approx(1680), 0)
    assert metered["plant"]["efficiency_net"] == pytest.approx(metered["plant"]["efficiency"] * 0.99)
    assert "assumed" not in remarks(metered)


def test_time_with_no_rows_is_neither_running_nor_stopped(works):
    frame = readings("2026-03-14", 24)
    frame.iloc[4:8] = [0, 20.9, 40, 0]
    data = works(frame.drop(frame.index[12:18])).json("day", "2026-03-14")

    day = data["boilers"]["B1"]
    assert (day["run_hours"], day["off_hours"], day["missing_hours"], day["starts"]) == (14, 4, 6, 1)
    assert "No readings were stored for 6.0 h" in remarks(data)


def test_a_period_with_nothing_stored_is_unknown_and_a_stopped_one_is_zero(works):
    frame = readings("2026-03-14", 24)
    frame.iloc[:] = [0, 20.9, 40, 0]
    site = works(frame)

    stopped, nothing = (site.json("day", day)["plant"] for day in ("2026-03-14", "2026-03-20"))

    assert {key: stopped[key] for key in PROMISED if stopped[key] is not None} == dict.fromkeys(
        ("run_hours", "heat_output_mwh", "fuel_input_mwh", "fuel_unbalanced_mwh", "standard_fuel_t"), 0
    )
    assert {key for key in PROMISED if nothing[key] is not None} == {"run_hours"}


def test_running_with_no_output_reading_is_not_zero_heat(works):
    frame = readings("2026-03-13", 48)
    frame.iloc[24:, 3] = np.nan
    data = works(frame).json("day", "2026-03-14")

    assert data["plant"]["run_hours"] == 24
    assert (data["plant"]["heat_output_mwh"], data["plant"]["fuel_input_mwh"]) == (None, None)
    assert "Output is unknown for 24.0 h" in remarks(data)


def test_an_unfinished_period_says_so_and_its_future_is_not_missing(works):
    site = works(readings("2026-03-14", 10))
    data = site.json("day", "2026-03-14", now=site.at("2026-03-14 10:20"))
    assert (data["finished"], data["hours"], data["plant"]["missing_hours"]) == (False, 24, 0)


def test_fuel_priced_for_only_a_part_of_the_period_has_no_cost(works):
    dated = '[fuels.oil]\nlike = "fuel_oil"\n[[boilers.B1.dated]]\nfrom = "2026-03-14 12:00"\nfuel = "oil"'
    data = works(readings("2026-03-14", 24), more=dated).json("day", "2026-03-14")

    fuels = data["plant"]["fuels"]
    assert {name: fuel["unit"] for name, fuel in fuels.items()} == {"gas": "Nm3", "oil": "kg"}
    assert sum(fuel["standard_fuel_t"] for fuel in fuels.values()) == pytest.approx(data["plant"]["standard_fuel_t"])
    assert data["plant"]["cost"] is None
    assert data["shifts"][0]["plant"]["cost"] > 0
    assert "no price" in remarks(data)


def test_the_log_sheet_has_each_half_hour_s_readings(works):
    frame = readings("2026-03-14", 24)
    frame["o2"] = np.linspace(2, 4.3, 24)
    sheet = works(frame).json("day", "2026-03-14")["log_sheet"]["B1"]

    assert [line["time"][11:16] for line in sheet[:3]] == ["00:00", "00:30", "01:00"]
    assert [line["o2"] for line in sheet] == pytest.approx(np.repeat(frame["o2"].to_numpy(), 2))
    assert "air_temp" not in sheet[0], "a constant is no reading"


@pytest.fixture(scope="module")
def ten_days(demo):
    plant, store, now = demo
    return as_json(build_report(plant, store, "ten-day", period_holding(plant, "ten-day", "2026-03-05", ""), now))


def truth(plant, boiler, without=()):
    times = np.arange(plant.time("2026-03-01", ""), plant.time("2026-03-11", ""), plant.step)
    return Simulator(plant).truth(boiler, times, without).sum() * plant.step / HOUR


def test_simulated_totals_agree_with_the_truth(demo, ten_days):
    assert ten_days["simulated"]
    assert ten_days["boilers"]["B4"]["fuel_unbalanced_mwh"] > 50, "its thermometer froze for six hours"
    for boiler in ("B1", "B2", "B3", "B4"):
        true, reported = truth(demo[0], boiler), ten_days["boilers"][boiler]
        assert reported["heat_output_mwh"] == pytest.approx(true["heat_output_mw"], rel=0.005)
        assert reported["fuel_input_mwh"] == pytest.approx(true["fuel_input_mw"], rel=0.005)
        assert reported["cost"] == pytest.approx(true["cost_per_h"], rel=0.005)


def test_waste_heat_adds_heat_and_fuel_saved_but_no_fuel_or_efficiency(ten_days):
    plant, waste = ten_days["plant"], ten_days["boilers"]["W1"]
    fired = [figures for name, figures in ten_days["boilers"].items() if name != "W1"]
    heat, fuel = (math.fsum(one[key] for one in fired) for key in ("heat_output_mwh", "fuel_input_mwh"))

    assert waste["fuel_input_mwh"] is None
    assert waste["efficiency"] < 70
    assert plant["heat_output_mwh"] == pytest.approx(heat + waste["heat_output_mwh"])
    assert plant["fuel_input_mwh"] == pytest.approx(fuel)
    assert plant["efficiency"] == pytest.approx(100 * heat / fuel, abs=0.02)
    assert plant["fuel_saved_mwh"] == pytest.approx(waste["heat_output_mwh"] * fuel / heat, rel=0.002)


def test_nox_says_whether_it_is_measured_or_calibrated(works, ten_days):
    measured, estimated = ten_days["boilers"]["B1"], ten_days["boilers"]["B3"]
    assert measured["nox_measured_t"] == pytest.approx(measured["nox_t"], rel=0.01)
    assert estimated["nox_uncalibrated_t"] == pytest.approx(estimated["nox_t"], rel=0.01)
    assert "Not calibrated" in remarks(ten_days)

    data = works(readings("2026-03-14", 24), boiler="nox_calibration = { factor = 0.3 }").json("day", "2026-03-14")
    assert data["plant"]["nox_calibrated_t"] == pytest.approx(data["plant"]["nox_t"])
    assert "Calibrated" in remarks(data)


@pytest.mark.parametrize(
    ("boiler", "fault", "cause"), [("B1", "fouling", "flue_temp"), ("B3", "high_o2", "excess_air")]
)
def test_a_planted_fault_is_costed_under_its_cause(demo, ten_days, boiler, fault, cause):
    true = truth(demo[0], boiler)["cost_per_h"] - truth(demo[0], boiler, [fault])["cost_per_h"]
    figures = ten_days["boilers"][boiler]

    assert figures["causes"][cause]["cost"] == pytest.approx(true, rel=0.1)
    assert sum(part["cost"] for part in figures["causes"].values()) == pytest.approx(figures["excess_cost"])
    assert figures["excess_cost"] == pytest.approx(true, rel=0.1)


def test_the_shift_that_ran_with_too_much_air_stands_out_and_fouling_is_named(ten_days):
    careless, careful = (shift["boilers"]["B3"] for shift in ten_days["shifts"])
    assert careless["excess_cost"] > 20 * abs(careful["excess_cost"])
    assert [one["boilers"] for one in ten_days["findings"] if one["text"].startswith("Fouling")] == [["B1"]]
