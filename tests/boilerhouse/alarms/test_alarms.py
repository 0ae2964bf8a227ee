import numpy as np
import pytest

from boilerhouse.alarms import acknowledge, active_alarms, alarms_between, shelve, unshelve, update_history
from boilerhouse.alarms.job import watch
from boilerhouse.jobs.status import note_run
from engine.errors import InputError
from engine.series import DAY, EVER, HOUR, MINUTE, NEVER
from ingest.store import Store
from ingest.store.audit import entries
from tests.boilerhouse.targets.house import MAP, OIL, START, House
from tests.support.invoke import invoke, succeed
from tests.support.plants import plant_of

STALE = '[alarms]\nstale = { delay = "10 min" }\n'


def watched(house, minute=None):
    now = house.end if minute is None else START + minute * MINUTE
    watch(house.plant, house.run(now).store, now)
    return house.alarms()


def test_an_alarm_waits_for_its_delay_and_clears_only_through_its_deadband(tmp_path):
    house = House(tmp_path)  # the target is 3.25, so the limit is 4.75 and it clears at 4.45
    for value, start, end in (
        (4.9, 20, 29),
        (4.6, 29, 50),
        (4.9, 60, 90),
        (4.6, 90, 150),
        (4.3, 150, 153),
        (4.6, 153, 200),
    ):
        house.put("o2", value, start, end)
    assert watched(house) == [("o2_high", 70, 205)]


@pytest.mark.parametrize(
    ("signal", "value", "keys", "expected"),
    [
        ("o2", 1.5, MAP, [("o2_low", 70, 185)]),
        ("o2", 7.0, "o2_max = 6", [("o2_high", 70, 185)]),
        ("co", 300, MAP, [("co", 62, 182)]),
        ("co", 300, MAP + 'co_limit = "500 mg/m3"', []),
        ("flue_temp", 148, MAP, [("flue_temp", 90, 185)]),
        ("flue_temp", 148, MAP + 'alarms.flue_temp = { margin = "27 degF" }', []),
        ("flue_temp", 165, MAP + "alarms.flue_temp.enabled = false", [("efficiency", 90, 185)]),
        ("nox", 140, MAP + 'nox_limit = "125 mg/Nm3"', [("nox", 90, 185)]),
        ("o2", 0.0, MAP, [("sensor.o2", 75, 185)]),
    ],
)
def test_each_kind_is_raised_by_its_own_limit(tmp_path, signal, value, keys, expected):
    house = House(tmp_path, keys, hours=4, units={"nox": "mg/Nm3"})
    house.put("nox", 100)
    (house.put if value else house.freeze)(signal, value, 60, 180)
    assert watched(house) == expected


def test_flue_gas_under_the_acid_dew_point_is_an_alarm(tmp_path):
    house = House(tmp_path, "", hours=1, fuel=OIL)
    house.put("flue_temp", 120)
    assert watched(house) == [("dew_point", 30, None)]


def test_high_co_takes_the_place_of_the_alarm_that_asks_for_less_air(tmp_path):
    house = House(tmp_path, hours=1)
    house.put("o2", 5.0)
    house.put("co", 300)
    assert watched(house) == [("co", 2, None)]


def test_a_stop_ends_an_alarm_and_the_start_raises_none(tmp_path):
    house = House(tmp_path, more=STALE)
    house.put("co", 900, 30, 260)
    house.stop(60, 240)
    house.fall_silent(90, 200)
    assert watched(house) == [("co", 32, 60)]


def eventful(folder):
    house = House(folder, hours=9, step=2 * MINUTE, steam=lambda day: 35 + 2 * np.sin(day * 60), more=STALE)
    house.readings["o2"] += 1.4 + 0.6 * np.sin(house.minute / 17)
    house.put("co", 500, 350, 370)
    house.freeze("flue_temp", 149.37, 60, 280)  # which shows only hours later
    house.fall_silent(400, 430)
    house.stop(480, 500)
    return house


def test_the_history_is_the_same_live_and_caught_up(tmp_path):
    live, seen = eventful(tmp_path / "live"), set()
    for minute in range(18, 541, 18):
        seen |= {kind for kind, _, _ in watched(live, minute)}
    caught_up = eventful(tmp_path / "late")
    assert watched(caught_up) == live.alarms()
    assert {kind for kind, _, _ in live.alarms()} == {"o2_high", "co", "sensor.flue_temp", "stale"}
    assert "flue_temp" in seen  # until the thermometer was known to be frozen
    messages = [[str(one.message) for one in alarms_between(h.store, EVER, NEVER)] for h in (live, caught_up)]
    assert messages[0] == messages[1]


def test_an_alarm_that_begins_after_calm_steps_is_raised_on_time_when_each_step_is_judged(tmp_path):
    house = House(tmp_path, hours=2, step=2 * MINUTE, more=STALE)
    house.put("co", 500, 30, 40)
    house.fall_silent(60, 80)
    for minute in range(20, 100, 2):
        watched(house, minute)
        assert [kind for kind, _, _ in house.alarms()] == ["co"] * (minute >= 32) + ["stale"] * (minute > 70)
    assert house.alarms() == [("co", 32, 42), ("stale", 70, 80)]


def test_an_acknowledged_alarm_that_later_readings_disprove_is_kept_as_withdrawn(tmp_path):
    house = eventful(tmp_path)
    watched(house, 100)
    (alarm,) = (one for one in active_alarms(house.store, START) if one.kind == "flue_temp")
    acknowledge(house.store, alarm.id, "operator", START + 100 * MINUTE)
    watched(house)
    (kept,) = (one for one in alarms_between(house.store, EVER, NEVER) if one.kind == "flue_temp")
    assert kept.withdrawn and kept.end and kept.acknowledged.who == "operator"


def test_a_long_alarm_is_one_alarm_and_files_in_any_order_give_the_same_history(tmp_path):
    house = House(tmp_path, hours=20 * 24, step=HOUR)
    house.put("o2", 5.0, 1440, 19 * 1440)
    for start in (START + 10 * DAY, START):
        update_history(house.plant, house.bring_file(start, start + 10 * DAY).store)
    assert house.alarms() == [("o2_high", 1450, 19 * 1440 + 5)]


def test_results_dated_in_the_future_do_not_hide_the_present(tmp_path):
    house = House(tmp_path, hours=5 * 24, step=HOUR)
    house.put("o2", 5.0, 600, 900)
    watch(house.plant, house.bring_file(START, house.end).store, house.end)
    for minute, expected in ((700, [("o2_high", 610, None)]), (1000, [("o2_high", 610, 905)])):
        watch(house.plant, house.store, START + minute * MINUTE)
        assert house.alarms() == expected


def test_history_outlives_the_results_that_retention_drops(tmp_path):
    house = House(tmp_path, hours=12 * 24, step=HOUR, more='[alarms]\nstale = { delay = "3 h" }')
    house.put("o2", 5.0, 5 * 1440, 5 * 1440 + 120)
    update_history(house.plant, house.bring_file(START + DAY, house.end).store)
    house.store.thin(START + 9 * DAY)
    update_history(house.plant, house.bring_file(START, START + DAY).store)
    assert house.alarms() == [("o2_high", 5 * 1440 + 10, 5 * 1440 + 125)]


def test_stale_data_is_an_alarm_only_where_readings_are_expected(tmp_path):
    by_files, expected = House(tmp_path / "files", hours=1), House(tmp_path / "timed", hours=2, more=STALE)
    assert watched(by_files, 5000) == []
    expected.fall_silent(60, 100)
    assert watched(expected, 69) == []
    note_run(expected.store, "calculate", START, {}, catching_up=True)
    assert watched(expected, 80) == []
    note_run(expected.store, "calculate", START, {}, catching_up=False)
    assert watched(expected, 80) == [("stale", 70, None)]
    assert watched(expected) == [("stale", 70, 100)]


def test_acknowledging_and_shelving_are_logged_and_survive_a_restart(tmp_path):
    house = House(tmp_path, hours=2)
    house.put("o2", 5.0)
    watched(house, 30)
    now, (alarm,) = START + HOUR, active_alarms(house.store, START)
    acknowledge(house.store, alarm.id, "first", now)
    acknowledge(house.store, alarm.id, "second", now + 1)
    shelve(house.store, alarm.id, 2 * HOUR, "damper stuck", "foreman", now + 2)
    house.store.close()
    house.store = store = Store.open(house.plant)
    watched(house)
    (again,) = active_alarms(store, house.end)
    assert (again.id, again.acknowledged, again.shelved.reason) == (alarm.id, ("first", now), "damper stuck")
    assert active_alarms(store, now + 3 * HOUR)[0].shelved is None
    unshelve(store, "B", "o2_high", "engineer", house.end)
    assert active_alarms(store, house.end)[0].shelved is None
    assert [entry.who for entry in entries(store, EVER, NEVER)] == ["first", "foreman", "engineer"]


def test_the_command_finds_imported_alarms_and_answers_them(tmp_path):
    house = House(tmp_path, hours=2)
    house.put("o2", 5.0, 60)
    house.put("co", 500, 10, 20)
    path = house.bring_file(START, house.end).plant.path
    listed = succeed("alarms", path)
    assert "High O2" in listed and "High CO" not in listed and "High CO" in succeed("alarms", path, "--history")
    alarm_id = listed.splitlines()[2].split()[0]
    assert "(fan repair)" in succeed(
        "alarms", path, "--acknowledge", "all", "--shelve", alarm_id, "--reason", "fan repair"
    )
    assert active_alarms(house.store, START)[0].acknowledged
    assert "shelved" not in succeed("alarms", path, "--unshelve", alarm_id)
    for wrong in (["--acknowledge", "nothing"], ["--shelve", alarm_id, "--for", "90 day"], ["--unshelve", alarm_id]):
        assert invoke("alarms", path, *wrong).code == 2


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ('notify_env = "json://user:hunter2@127.0.0.1"', "not the name of an environment variable"),
        ("o2 = { margn = 1 }", 'Did you mean "margin"'),
        ("flue_temp = { margin = 15 }", "not a number with a unit"),
    ],
)
def test_a_mistake_in_the_settings_is_named_and_a_secret_is_not_repeated(tmp_path, line, complaint):
    with pytest.raises(InputError, match=complaint) as raised:
        plant_of(f"{House(tmp_path, hours=1).text}[alarms]\n{line}", tmp_path)
    assert "hunter2" not in str(raised.value)
