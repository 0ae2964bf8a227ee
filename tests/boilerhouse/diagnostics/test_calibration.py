import json
import shutil

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from config.load import load_plant
from engine.emissions.calibration import Sample, calibrate
from engine.series import DAY, HOUR
from ingest.store import Store, audit
from ingest.store.changes import stored_changes
from tests.support.invoke import invoke, succeed
from tests.support.needs import EXAMPLES, real_record
from tests.support.pages import run_page, text_of
from tests.support.plants import NOW


@pytest.fixture
def own_demo(demo, tmp_path):
    return shutil.copytree(demo.parent, tmp_path / "plant") / demo.name


def last_day(path, boiler):
    with Store.open(load_plant(path)) as store:
        return store.results.frame(boiler, NOW - DAY, NOW)


def test_campus_calibrated_on_its_first_half_predicts_its_second(tmp_path):
    plant = shutil.copy(EXAMPLES / "campus.toml", tmp_path / "plant.toml")
    succeed("import", plant, real_record("campus-boiler-2021.csv"))

    def good_hours():
        succeed("export", plant, "--out", tmp_path / "out.csv")
        return pd.read_csv(tmp_path / "out.csv").query("status == 'ok' and nox_measured_mg_nm3 > 0")

    before = good_hours()
    half = len(before) // 2
    promised = json.loads(succeed("calibrate", plant, "B2", "--dry-run", "--json"))
    succeed("calibrate", plant, "B2", "--to", before["time"].iloc[half], "--since", before["time"].iloc[half])
    later, measured = good_hours().iloc[half:], before["nox_measured_mg_nm3"]
    guesses = later["nox_mg_nm3"], measured.iloc[:half].median(), before["nox_mg_nm3"].iloc[half:]
    errors = [100 * (guess / measured.iloc[half:] - 1).abs().median() for guess in guesses]
    assert errors[0] <= 13 and errors[0] < errors[1] == approx(17, abs=1)
    assert errors == approx([promised[key] for key in ("error", "error_constant", "error_uncalibrated")], abs=0.3)
    assert (later["nox_calibrated"] == 1).all()
    assert (before["nox_mg_nm3"].median(), measured.median()) == approx((225, 54), rel=0.05)


def sample(slope, count=400):
    rng = np.random.default_rng(3)
    drivers = {"load": rng.uniform(30, 100, count), "excess_air": rng.uniform(1.1, 1.5, count)}
    estimate = 100 + drivers["load"]
    measured = 0.4 * estimate * np.exp(slope * (drivers["excess_air"] - 1.3) + rng.normal(0, 0.02, count))
    measured[::20] *= 5
    return Sample(estimate, measured, drivers)


def test_the_fit_finds_a_real_driver_through_wild_readings_and_invents_none():
    correction, trial = calibrate(sample(1.5))
    assert list(correction.terms) == ["excess_air"] and correction.terms["excess_air"].slope == approx(1.5, rel=0.03)
    assert trial.calibrated < 2 < trial.constant
    correction, _ = calibrate(sample(0))
    assert (correction.terms, correction.factor) == ({}, approx(0.4, rel=0.01))


def test_the_reported_error_owes_nothing_to_the_later_half():
    drifted = sample(0)
    drifted.measured[200:] *= 2
    assert calibrate(drifted)[1].calibrated == approx(50, abs=1.5)


def test_a_spot_measurement_is_stored_logged_and_can_be_withdrawn(own_demo):
    was, at = last_day(own_demo, "B3"), load_plant(own_demo).calendar.text(NOW - 5 * HOUR + 400_000)
    made = json.loads(succeed("calibrate", own_demo, "B3", "--spot", f"{at} = 50 ppm @ 6", "--json"))
    now = last_day(own_demo, "B3").set_index("time")
    assert now.loc[NOW - 5 * HOUR, "nox_mg_nm3"] == approx(50 * 2.05 * 18 / 15, rel=1e-3)
    assert now["nox_calibrated"].tolist() == [0] * 76 + [1] * 20
    assert "error" not in made and "fewer than four" in made["warnings"][0]
    with Store.open(load_plant(own_demo)) as store:
        assert "nox_calibration" in str(audit.entries(store, 0, 2**60)[-1].what)
    on_oil = json.loads(succeed("calc", "what-if", own_demo, "B3", "--at", at, "--fuel", "oil", "--json"))
    assert on_oil["comparison"]["nox"]["before"] == approx(was["nox_mg_nm3"].iloc[76], rel=1e-3)  # like against like
    succeed("lab", own_demo, "--withdraw", made["id"])
    assert last_day(own_demo, "B3")["nox_mg_nm3"].equals(was["nox_mg_nm3"])


def test_the_page_calibrates_on_the_analyser_and_a_second_run_replaces_that_from_the_raw_estimate(own_demo):
    page = run_page(
        own_demo, "desk", topic="calibration", boiler="B1", span="dates", **{"from": "2026-03-09", "to": "2026-03-12"}
    )
    assert "Not calibrated" in text_of(page)
    assert "Calibrated; the median error was" in text_of(page.button(key="desk-calibrate").click().run())
    rows = last_day(own_demo, "B1")
    assert (rows["nox_mg_nm3"] / rows["nox_measured_mg_nm3"] - 1).abs().median() < 0.04
    again = json.loads(succeed("calibrate", own_demo, "B1", "--from", "2026-03-08", "--json"))
    assert again["error_uncalibrated"] > 30
    with Store.open(load_plant(own_demo)) as store:
        assert [change.id for change in stored_changes(store)] == [again["id"]]


@pytest.mark.parametrize(
    ("arguments", "told"),
    [
        (["W1"], "burns no fuel"),
        (["B3"], "no NOx analyser"),
        (["B1", "--to", "2020-01-01"], "at least a day"),
        (["B3", "--spot", "60 ppm"], "is not a measurement"),
        (["B3", "--spot", "2026-03-10 09:00 = 60"], "not a number with a unit"),
        (["B3", "--spot", "2026-03-10 09:00 = 60 ppm @ 21"], "not a possible measurement"),
        (["B3", "--spot", "2020-03-10 09:00 = 60 ppm"], "no balance within half an hour"),
    ],
)
def test_what_cannot_be_calibrated_is_refused(demo, arguments, told):
    outcome = invoke("calibrate", demo, *arguments)
    assert outcome.code == 2 and told in outcome.err
