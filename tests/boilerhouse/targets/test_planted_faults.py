"""The simulated plant's faults against its own truth, and the two real records."""

import shutil

import numpy as np
import pytest

from boilerhouse.alarms import alarms_between, update_history
from boilerhouse.alarms.job import watch
from boilerhouse.targets import slow_changes, standing, target_of, total
from config.demo import write_demo
from config.load import load_plant
from engine.series import DAY, EVER, HOUR, MINUTE, NEVER
from ingest.store import Store
from tests.boilerhouse.targets.house import stored_gaps
from tests.support.needs import EXAMPLES, real_record
from tests.support.plants import NOW, catch_up, import_files, simulated_plant
from tests.support.simulator import Simulator


def true_cost(plant, boiler, fault):
    times, simulator = np.arange(NOW - 41 * DAY, NOW, 10 * MINUTE), Simulator(plant)
    return (
        simulator.truth(boiler, times)["cost_per_h"] - simulator.truth(boiler, times, [fault])["cost_per_h"]
    ).sum() / 6


def test_each_of_the_demos_faults_is_named_and_costed(tmp_path):
    plant, store, now = simulated_plant(tmp_path, 40, step="5 min")
    watch(plant, store, now)
    alarms = alarms_between(store, EVER, NEVER)
    named = {("B1", "flue_temp"), ("B3", "o2_high"), ("B4", "sensor.flue_temp")}
    assert {(alarm.boiler, alarm.kind) for alarm in alarms} == named
    assert {plant.calendar.shift_number(one.start) for one in alarms if one.boiler == "B3"} == {
        plant.calendar.shift_number(now)
    }
    (frozen,) = (alarm for alarm in alarms if alarm.boiler == "B4")
    assert "frozen" in str(frozen.message) and frozen.end - frozen.start == pytest.approx(6 * HOUR, abs=HOUR / 2)

    air = total(stored_gaps(plant, store, "B3", EVER, NEVER)).parts["excess_air"]
    assert air.cost == pytest.approx(true_cost(plant, "B3", "high_o2"), rel=0.1)
    assert [advice.cause for advice in standing(plant, store, "B3", now).advice] == ["excess_air"]
    changes = [(name, change) for name in plant.boilers for change in slow_changes(plant, store, name, now)]
    assert [(name, change.kind) for name, change in changes] == [("B1", "fouling")]
    assert changes[0][1].cost == pytest.approx(true_cost(plant, "B1", "fouling"), rel=0.1)


def test_a_healthy_month_with_a_stop_and_a_start_raises_no_alarm(tmp_path):
    plant, store, now = simulated_plant(tmp_path, 31, faults=False, step="2 min")
    watch(plant, store, now)
    assert store.sums.frame("B2", EVER, NEVER)["starts"].sum() == 1
    assert alarms_between(store, EVER, NEVER) == []
    for name in plant.boilers:
        assert slow_changes(plant, store, name, now) == standing(plant, store, name, now).advice == []


def test_growing_in_leakage_gets_its_rate_and_its_cost(tmp_path):
    path = write_demo(tmp_path, NOW, 30, faults=False, step="15 min")
    leak = '{ kind = "leakage", boiler = "B1", from = "2026-02-20", size = 0.01 },'
    path.write_text(path.read_text(encoding="utf-8").replace("events = [", f"events = [{leak}"), encoding="utf-8")
    plant = load_plant(path)
    with Store.open(plant) as store:
        catch_up(plant, store, Simulator(plant), NOW)
        (change,) = slow_changes(plant, store, "B1", NOW)
        assert [advice.cause for advice in standing(plant, store, "B1", NOW).advice] == ["air_leakage"]
    assert change.kind == "leakage" and change.rate == pytest.approx(0.01, rel=0.1)
    assert change.cost == pytest.approx(true_cost(plant, "B1", "leakage"), rel=0.1)


@pytest.mark.parametrize(
    ("example", "record", "dead_hours"), [("campus", "campus-boiler-2021", 1900), ("coal-unit", "coal-unit", 0)]
)
def test_a_real_record_gets_a_map_that_describes_the_rest_of_it(tmp_path, example, record, dead_hours):
    plant = load_plant(shutil.copy(EXAMPLES / f"{example}.toml", tmp_path))
    (boiler,) = plant.boilers
    with Store.open(plant) as store:
        import_files(plant, store, [real_record(f"{record}.csv")], "test", NOW)
        update_history(plant, store)
        rows, alarms = stored_gaps(plant, store, boiler, EVER, NEVER), alarms_between(store, EVER, NEVER)
        assert target_of(plant, store, boiler, NOW).learned
    assert rows["points"].count() > 0.9 * rows["efficiency"].count()
    assert rows["points"].abs().median() < 0.3
    assert "stale" not in {alarm.kind for alarm in alarms}
    blind = [(one.end or rows["time"].max()) - one.start for one in alarms if one.kind == "sensor.o2"]
    assert sum(blind) >= dead_hours * HOUR if dead_hours else not blind
