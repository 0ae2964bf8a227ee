"""Fuel by the meter: shared, silent for a time, repriced, or ruled out."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import boilerhouse
from config.calendar import Period
from dashboard.kit.history import read_rows
from dashboard.views.trends.rows import trend_rows
from tests.boilerhouse.reports.plants import METER, METHANE_MWH_PER_NM3, Works, plant_text, readings, remarks
from tests.support.invoke import succeed

SECOND = "[boilers" + plant_text(name="B2").partition("[boilers")[2].replace('"heat"', '"heat2"')
HOUSE = '[meters.house]\nmeasures = "fuel"\ntag = "count"\nunit = "Nm3"\n'
SHIFTS = 'day_starts = "00:00"\nshifts = ["08:00", "20:00"]'
HOURS = 5 * 24
ADDED = ("heat_output_mwh", "fuel_metered_mwh", "fuel_burnt_mwh", "fuel_input_mwh", "standard_fuel_t", "cost", "co2_t")


def swinging():
    return readings("2026-03-10", HOURS + 1, heat=6.5 + 2 * np.sin(np.arange(HOURS + 1) / 3))


def house_readings():
    """Two boilers on one gas counter. The logger is silent for 30 hours, across two midnights."""
    frame = swinging().assign(heat2=lambda frame: frame["heat"] / 2)
    gas = 1.5 * frame["heat"] / 0.92 / METHANE_MWH_PER_NM3
    frame["count"] = (70_000 + gas.cumsum() - gas).round()
    return frame.drop(frame["2026-03-11 21:00":"2026-03-13 02:00"].index)


@pytest.fixture(scope="module")
def house(tmp_path_factory):
    site = Works(tmp_path_factory.mktemp("house"), house_readings(), plant=SHIFTS, more=SECOND + HOUSE)
    with site.store:
        yield site


def counted(start, end):
    count = house_readings()["count"]
    return count[f"{end} 00:00"] - count[f"{start} 00:00"]


def test_a_house_meter_is_followed_across_a_silence_and_divided_by_the_balances(house):
    month = house.json("month", "2026-03")
    days = [day["plant"] for day in month["days"][9:14]]
    gas = counted("2026-03-10", "2026-03-15")
    first = {name: one["fuel_burnt_mwh"] / one["fuel_input_mwh"] for name, one in month["days"][9]["boilers"].items()}

    assert sum(day["fuels"]["gas"]["amount"] for day in days) == approx(gas, rel=1e-5)
    assert sum(day["cost"] for day in days) == approx(0.4 * gas, rel=1e-5)
    assert first["B1"] == approx(first["B2"], rel=1e-3)
    assert month["suspect_meters"] == []


def test_shifts_add_up_to_days_and_days_to_the_month(house):
    month = house.json("month", "2026-03")
    days = [house.json("day", f"2026-03-{day}") for day in range(10, 16)]
    for whole, parts in (month, days), (month, month["shifts"]), *((day, day["shifts"]) for day in days):
        for key in ADDED:
            assert sum(part["plant"].get(key) or 0 for part in parts) == approx(whole["plant"][key] or 0), key
            assert sum(one.get(key) or 0 for one in whole["boilers"].values()) == approx(whole["plant"][key] or 0), key


def test_money_follows_the_meter_at_a_backdated_price(works):
    site = works(house_readings(), more=SECOND + HOUSE)
    succeed("lab", site.plant.path, "--fuel", "gas", "--from", "2026-03-14", 'price={ value = 900, per = "1000 Nm3" }')
    before, after = (boilerhouse.report(site.plant, "day", f"2026-03-{day}")["plant"] for day in (10, 14))

    assert before["cost"] == approx(0.4 * counted("2026-03-10", "2026-03-11"), rel=1e-5)
    assert after["cost"] == approx(0.9 * counted("2026-03-14", "2026-03-15"), rel=1e-5)


def test_a_meter_that_is_ruled_out_gives_no_row_a_direct_efficiency(works, tmp_path):
    frame = swinging()[:HOURS]
    frame["gas"] = frame["heat"] / 0.93 / METHANE_MWH_PER_NM3 * np.repeat([1, 1.15], [48, HOURS - 48])
    frame["count"] = frame["heat"] / 0.93 / METHANE_MWH_PER_NM3
    site = works(frame, signals=METER, more=HOUSE.replace('"Nm3"', '"Nm3/h"'))
    plant, file = site.plant, site.plant.path.with_name("readings.csv")
    said = succeed("balance", plant.path, file, "--out", tmp_path / "balance.csv")
    succeed("export", plant.path, "--out", tmp_path / "export.csv")
    span = Period(site.at("2026-03-10"), site.at("2026-03-15"))
    stored = read_rows(plant, site.store, "B1", span, ["efficiency_direct"])
    trend = trend_rows(plant, site.store, "B1", span, ["efficiency_direct"]).frame
    written = [pd.read_csv(tmp_path / f"{name}.csv") for name in ("balance", "export")]

    for rows in (*written, boilerhouse.balance(plant, file), boilerhouse.results(plant), trend):
        assert rows["efficiency_direct"].tolist() == approx([93] * 48 + [np.nan] * 72, abs=0.3, nan_ok=True)
    assert stored.frame["efficiency_direct"].notna().all()
    assert "Ruled out    Against the other meters, the fuel meter reads" in said
    day = site.json("day", "2026-03-13")
    assert day["suspect_meters"] == [{"boiler": "B1", "signal": "fuel_flow", "bias": approx(15, abs=0.5)}]
    assert "The totals do not use it" in remarks(day)


def test_with_meters_alone_a_stuck_fuel_meter_gives_no_total(works):
    frame = readings("2026-03-05", 240, heat=6.5 + 2 * np.sin(np.arange(240) / 3)).drop(columns=["o2", "flue"])
    follows = np.where(np.arange(240) < 144, frame["heat"], 7.5 + frame["heat"] / 100)
    site = works(frame.assign(gas=follows / 0.9 / METHANE_MWH_PER_NM3), signals=METER, analyser=False)
    sound, stuck = (site.json("day", f"2026-03-{day:02}") for day in (8, 13))

    assert (sound["suspect_meters"], sound["plant"]["efficiency"]) == ([], approx(90, abs=0.2))
    assert "does not follow the load" in remarks(stuck)
    assert (stuck["plant"]["efficiency"], stuck["plant"]["coverage"]) == (None, 0)
    assert stuck["plant"]["heat_output_mwh"] == approx(frame.loc["2026-03-13", "heat"].sum())
    assert stuck["plant"]["fuel_unbalanced_mwh"] == approx(stuck["plant"]["fuel_burnt_mwh"])
