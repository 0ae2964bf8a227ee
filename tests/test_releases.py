"""Stores and plant files as each release left them, holding a simulated day. They are never made again."""

import shutil

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import boilerhouse
from boilerhouse.alarms import alarms_between
from boilerhouse.reports.issued import issued_between
from boilerhouse.sharing.advice_log import last_decision
from boilerhouse.sharing.outages import out_of_service
from boilerhouse.shifts.log import shift_notes
from config.channel import Channel
from engine.series import EVER, NEVER
from ingest.pipeline.runner import settings_behind
from ingest.store import Store, audit, schema
from ingest.store.changes import stored_changes
from tests.support.invoke import succeed
from tests.support.needs import DATA

RELEASES = sorted((DATA / "releases").iterdir())


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def released(request, tmp_path):
    (tmp_path / "data").mkdir()
    shutil.copy(request.param / "boilerhouse.db", tmp_path / "data")
    plant = boilerhouse.load_plant(shutil.copy(request.param / "plant.toml", tmp_path))
    return plant, pd.read_csv(request.param / "results.csv")


def test_each_format_has_its_fixture():
    assert {folder.name for folder in RELEASES} == {str(version + 1) for version in range(schema.VERSION)}


def test_its_results_and_sums_are_all_there(released, tmp_path):
    plant, expected = released
    succeed("export", plant.path, "--out", tmp_path / "out.csv")
    assert_frame_equal(pd.read_csv(tmp_path / "out.csv")[expected.columns], expected)
    half_hours = expected[expected["time"].str.startswith("2026-03-11")]
    heat = boilerhouse.report(plant, "day", "2026-03-11")["plant"]["heat_output_mwh"]
    assert heat == pytest.approx(half_hours["heat_output_mw"].sum() / 2, rel=1e-5)


def test_its_readings_and_records_are_all_there(released):
    plant, expected = released
    with Store.open(plant) as store:
        (readings,) = store.readings.read([Channel("B3_TFLUE")], EVER, NEVER).values()
        assert readings.values.tolist() == [171.5, 172.25]
        assert [change.values for change in stored_changes(store)] == [{"lhv": "36.2 MJ/Nm3"}]
        assert all(settings_behind(store, name)["boiler"] for name in set(expected["settings"]))
        assert [note.text for note in shift_notes(store, EVER, NEVER)] == ["Обдувка экономайзера"]
        assert [one.acknowledged.who for one in alarms_between(store, EVER, NEVER) if one.acknowledged] == ["operator"]
        assert [one.stem for one in issued_between(store, EVER, NEVER)] == ["day-2026-03-11"]
        assert list(out_of_service(store)) == ["B2"]
        assert last_decision(store, "steam") is not None
        assert {entry.who for entry in audit.entries(store, EVER, NEVER)} == {
            "engineer",
            "chemist",
            "operator",
            "foreman",
        }
