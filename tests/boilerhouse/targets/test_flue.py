"""The flue target's allowances, and advice to clean. Each test makes its flue temperatures by a rule of its own."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from boilerhouse.alarms import update_history
from boilerhouse.targets import gaps, slow_changes, standing, target_of
from boilerhouse.targets.actions import record_action
from boilerhouse.targets.present import replay
from engine.series import DAY, HOUR, MINUTE
from engine.targets.lasting import Trail, fouling
from engine.targets.response import HOT_WATER, Response
from engine.targets.response_fit import LAGS, Lesson, taught
from tests.boilerhouse.targets.house import MAP, START, House, mapped_flue
from tests.support.invoke import succeed

CASE = Path(__file__).parents[2] / "data" / "cases" / "provisional-map-add-air"


def daily(day):
    return 35 + 10 * np.sin(2 * np.pi * day)


def response(house):
    return target_of(house.plant, house.store, "B", house.end).regime.response


def hours_of_cleaning_advice(house, first_day=0):
    moments = range(START + first_day * DAY, house.end, 2 * HOUR)
    given = replay(house.plant, house.store, "B", moments)
    return [(time - START) // HOUR for time, advice in given if any(one.kind == "clean" for one in advice)]


def test_a_lag_is_learned_and_raises_no_alarm_before_or_after(tmp_path):
    batches = np.repeat(np.random.default_rng(1).uniform(21, 49, 200), 19)[: 9 * 288]
    house = House(tmp_path, hours=9 * 24, step=5 * MINUTE, steam=batches)
    by_minute = pd.Series(np.repeat(mapped_flue(batches), 5)).ewm(alpha=1 - np.exp(-1 / 26)).mean()
    house.readings["flue_temp"] = by_minute.to_numpy().reshape(-1, 5).mean(axis=1)
    update_history(house.plant, house.run().store)
    assert house.alarms() == []
    assert response(house).lag.value == pytest.approx(24 * MINUTE, rel=0.15)
    steps = house.store.results.frame("B", START + 7 * DAY, house.end)
    whole = gaps(house.plant, house.store, "B", steps)
    assert (steps["flue_temp"] - whole["target_flue_temp"]).abs().max() < 1.5
    for some in (steps.iloc[100:103], steps.sample(20, random_state=1)):
        pd.testing.assert_frame_equal(gaps(house.plant, house.store, "B", some), whole.loc[some.index])


def test_slopes_are_learned_within_days_and_never_from_what_moves_with_time(tmp_path):
    moving, drifting = (House(tmp_path / name, hours=15 * 24, step=HOUR, steam=daily) for name in "ab")
    swing = 6 * np.sin(moving.day * 17)
    moving.readings["feedwater_temp"] += swing
    moving.readings["flue_temp"] += 0.25 * swing + 0.8 * moving.day
    drifting.readings["feedwater_temp"] += 0.8 * drifting.day
    drifting.readings["flue_temp"] += 1.5 * drifting.day
    assert response(moving.run()).slopes["feedwater_temp"].value == 0.25
    assert response(drifting.run()).slopes["feedwater_temp"] == (0.6, 0, 1)


def test_weeks_that_show_an_impossible_slope_leave_the_default():
    prior = Response({"water_in_temp": HOT_WATER[0]})

    def after(*slopes):
        weeks = [Lesson(0, {"water_in_temp": [slope, 0.05]}, [0.0] * len(LAGS), {}) for slope in slopes]
        return taught(prior, weeks).slopes["water_in_temp"]

    assert after(0.5, 0.5, 0.5).value == 0.5 and after(0.5, -0.5, 0.5) == HOT_WATER[0]


def test_what_the_plant_file_gives_is_not_learned_over(tmp_path):
    house = House(tmp_path, MAP + 'flue_per_water = 0.9\nflue_lag = "20 min"', hours=8 * 24, step=HOUR, steam=daily)
    house.readings["feedwater_temp"] += 6 * np.sin(house.day * 17)
    found = response(house.run())
    assert (found.slopes["feedwater_temp"].value, found.lag.value) == (0.9, 20 * MINUTE)


@pytest.fixture
def fouled(tmp_path):
    house = House(tmp_path, hours=8 * 24, step=HOUR, steam=daily)
    house.readings["flue_temp"] += 12 * (house.day >= 2)
    return house


def test_cleaning_is_advised_after_three_days_at_what_it_costs_and_withdrawn_within_hours(fouled):
    fouled.readings["flue_temp"] -= 12 * (fouled.day >= 7)
    hours = hours_of_cleaning_advice(fouled.run())
    assert hours == list(range(5 * 24, 7 * 24 + 4, 2))
    (advice,) = standing(fouled.plant, fouled.store, "B", START + 6 * DAY).advice
    fuel_mw = fouled.store.results.frame("B", START + 5 * DAY, START + 6 * DAY)["fuel_input_mw"].mean()
    siegert = 12 * (0.66 / (21 - 3.25) + 0.009)
    assert advice.fuel_mw == pytest.approx(fuel_mw * siegert / 93, rel=0.06) and "12 K over" in str(advice.message)


def test_a_recorded_cleaning_starts_the_evidence_again(fouled):
    record_action(fouled.plant, fouled.run().store, "B", "cleaning", START + 6 * DAY + HOUR, "", fouled.end)
    assert hours_of_cleaning_advice(fouled) == list(range(5 * 24, 6 * 24 + 2, 2))


def test_a_small_creep_is_advised_on_and_later_readings_change_no_earlier_advice(tmp_path):
    house = House(tmp_path, hours=20 * 24, step=HOUR, steam=daily)
    house.readings["flue_temp"] += np.clip(0.4 * (house.day - 4), 0, 4.4) * (house.day < 19)
    then = hours_of_cleaning_advice(house.run(START + 16 * DAY), 8)
    assert 11.5 * 24 <= then[0] <= 14 * 24
    assert [time for time in hours_of_cleaning_advice(house.run(), 8) if time <= then[-1]] == then
    assert [one.kind for one in slow_changes(house.plant, house.store, "B", START + 19 * DAY)] == ["fouling"]
    assert slow_changes(house.plant, house.store, "B", START + 19 * DAY + 6 * HOUR) == []


@pytest.mark.parametrize(
    ("load_rise", "water_fall", "found"), [(0, 0, True), (40, 0, False), (0, 16, False)], ids=["soot", "load", "water"]
)
def test_a_rise_that_the_season_could_explain_is_no_creep(load_rise, water_fall, found):
    times = np.arange(60 * 96) * 15 * MINUTE
    season = np.clip((times / DAY - 10) / 40, 0, 1)
    load = 45 + load_rise * season + 8 * np.sin(2 * np.pi * times / DAY)
    trail = Trail(times, 4 * season, load, {"water_in_temp": -water_fall * season})
    assert bool(fouling(trail, {"water_in_temp": HOT_WATER[0]}, 60 * DAY)) == found


def test_a_provisional_map_gives_no_advice(tmp_path):
    path = shutil.copy(CASE / "plant.toml", tmp_path)
    succeed("import", path, CASE / "in.csv")
    shown = succeed("targets", path)
    assert "Learned for now" in shown and "add air" not in shown.lower() and "\n1. " not in shown
