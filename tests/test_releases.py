"""Stores and plant files as each release left them, holding a simulated day. They are never made again."""

import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import boilerhouse
from boilerhouse.alarms import alarms_between
from boilerhouse.alarms.records import shelves
from boilerhouse.answers.records import in_force
from boilerhouse.reports.issued import issued_between
from boilerhouse.sharing.advice_log import last_decision
from boilerhouse.sharing.outages import out_of_service
from boilerhouse.shifts.handover import handovers
from boilerhouse.shifts.log import shift_notes
from boilerhouse.targets.actions import done_actions, planned_actions
from boilerhouse.targets.learned import fresh_starts
from boilerhouse.targets.portable import PortableTest, portable_tests
from config.channel import Channel
from engine.series import DAY, EVER, HOUR, NEVER
from ingest.pipeline.batch import recalculate_owed
from ingest.pipeline.hand_readings import hand_readings
from ingest.pipeline.runner import settings_behind
from ingest.store import Store, audit, schema
from ingest.store.calendars import dated_calendar
from ingest.store.changes import stored_changes, with_stored_changes
from ingest.store.renaming import known_former_names
from tests.support.invoke import succeed
from tests.support.needs import DATA
from tests.support.plants import NOW

RELEASES = sorted((DATA / "releases").iterdir())
EDITED = NOW - 4 * HOUR  # 08:00 at the plant


def unpacked(release, folder):
    (folder / "data").mkdir()
    shutil.copy(release / "boilerhouse.db", folder / "data")
    plant = boilerhouse.load_plant(shutil.copy(release / "plant.toml", folder))
    return plant, pd.read_csv(release / "results.csv")


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def released(request, tmp_path):
    return unpacked(request.param, tmp_path)


@pytest.fixture(params=RELEASES[1:], ids=lambda folder: folder.name)
def since_format_2(request, tmp_path):
    plant, expected = unpacked(request.param, tmp_path)
    with Store.open(plant) as store:
        yield with_stored_changes(plant, store), store, expected


def test_each_format_has_its_fixture():
    assert {folder.name for folder in RELEASES} == {str(version + 1) for version in range(schema.VERSION)}


def test_its_results_and_sums_are_all_there(released, tmp_path):
    plant, expected = released
    succeed("export", plant.path, "--all", "--out", tmp_path / "out.csv")
    assert_frame_equal(pd.read_csv(tmp_path / "out.csv")[expected.columns], expected)
    half_hours = expected[expected["time"].str.startswith("2026-03-11")]
    heat = boilerhouse.report(plant, "day", "2026-03-11")["plant"]["heat_output_mwh"]
    assert heat == pytest.approx(half_hours["heat_output_mw"].sum() / 2, rel=1e-5)


def test_its_readings_and_records_are_all_there(released):
    plant, expected = released
    with Store.open(plant) as store:
        (readings,) = store.readings.read([Channel("B3_TFLUE")], EVER, NEVER).values()
        assert readings.values.tolist() == [171.5, 172.25]
        assert [change.values for change in stored_changes(store) if change.name == "gas"] == [{"lhv": "36.2 MJ/Nm3"}]
        assert all(settings_behind(store, name)["boiler"] for name in set(expected["settings"]))
        assert [note.text for note in shift_notes(store, EVER, NEVER)] == ["Обдувка экономайзера"]
        assert [one.acknowledged.who for one in alarms_between(store, EVER, NEVER) if one.acknowledged] == ["operator"]
        assert [one.stem for one in issued_between(store, EVER, NEVER)] == ["day-2026-03-11"]
        assert list(out_of_service(store)) == ["B2"]
        assert last_decision(store, "steam") is not None
        assert {entry.who for entry in audit.entries(store, EVER, NEVER)} - {"former_names"} == {
            "engineer",
            "chemist",
            "operator",
            "foreman",
        }


def test_the_settings_shifts_and_names_from_before_an_edit_are_kept(since_format_2):
    plant, store, _ = since_format_2
    assert [plant.boiler("B2", time).table.blowdown for time in (EDITED - 1, EDITED)] == [3, 4]
    calendar = dated_calendar(plant, store)
    assert calendar.period("shift", NOW - DAY) == (EDITED - DAY, EDITED - 12 * HOUR)
    assert calendar.period("shift", NOW + DAY) == (EDITED + 23 * HOUR, EDITED + 35 * HOUR)
    assert known_former_names(replace(plant, former_names={}), store) == {("boilers", "K5"): "B5"}


def test_a_price_that_was_still_owed_is_applied(since_format_2):
    plant, store, expected = since_format_2
    before = expected[expected["boiler"] == "B2"]
    rise = np.where(pd.to_datetime(before["time"]) >= pd.Timestamp(NOW - DAY, unit="ms", tz="UTC"), 630 / 420, 1)
    recalculate_owed(boilerhouse.load_plant(plant.path), store, NOW)
    cost = store.results.read("B2", EVER, NEVER, ["cost_per_h"])["cost_per_h"]
    assert cost == pytest.approx(before["cost_per_h"].to_numpy() * rise, abs=0.01, nan_ok=True)


def test_entered_replaced_and_collected_readings_are_there(since_format_2):
    plant, store, _ = since_format_2
    entered = NOW - 2 * HOUR
    assert [one[:6] for one in hand_readings(plant, store)] == [("B2", "flue_temp", entered, 176.5, "degC", "operator")]
    assert store.readings.withdrawn(Channel("B2_TAIR"), EVER, NEVER) == [entered]
    assert store.readings.replaced(Channel("B1_AUX"), EVER, NEVER) == [(NOW - 31 * HOUR, NOW - 30.5 * HOUR + 1)]
    copied = store.readings.collected_from("historian")
    assert copied.read([Channel("B4_O2")], EVER, NEVER)[Channel("B4_O2")].values.tolist() == [3.25, 3.5]
    assert copied.progress() == {"until": NOW - HOUR}


def test_the_sums_of_cycling_and_of_a_shared_meter_are_there(since_format_2):
    _, store, expected = since_format_2
    half_hours, sums = expected[expected["boiler"] == "B5"], store.sums.frame("B5", EVER, NEVER)
    for name, column, scale in (
        ("hours_flame", "firing_share", 0.01),
        ("cycling_loss_mwh", "cycling_loss_mw", 1),
        ("counted.shared_fuel_flow", "shared_fuel_flow", 1),
    ):
        assert 0 < sums[name].sum() == pytest.approx(half_hours[column].sum() * scale / 2, rel=1e-3)


def test_what_people_recorded_is_there(since_format_2):
    _, store, _ = since_format_2
    assert list(portable_tests(store).values()) == [PortableTest("B3", NOW - 3 * HOUR, 3.4, 25.0, None, "engineer")]
    (done,), (planned,) = done_actions(store), planned_actions(store)
    assert (done.boiler, done.kind, done.done, done.note) == ("B3", "tuning", NOW - 2 * HOUR, "Наладка горелки")
    assert (planned.boiler, planned.kind, planned.due, planned.owner) == ("B1", "cleaning", NOW + 7 * DAY, "day shift")
    assert fresh_starts(store, "B4") == [EVER, NOW - DAY]
    assert [(one.until, one.reason) for one in shelves(store, NOW)] == [(NOW + 8 * HOUR, "The fitter is on the way")]


def test_answers_to_advice_and_handovers_are_there(since_format_2):
    _, store, _ = since_format_2
    (answer,), (handover,) = in_force(store, NOW), handovers(store, EVER, NEVER)
    assert (answer.boiler, answer.topic, answer.fuel_mw, answer.cost_per_h) == ("B3", "less_air", 0.3, 12.5)
    assert str(answer.summary) == "Declined, operator: “Шибер заклинило”"
    assert (handover.time, handover.given_by, handover.accepted_by) == (EDITED, "night shift", "day shift")
    assert [str(line) for line in handover.state] == ["Cut the air"]
