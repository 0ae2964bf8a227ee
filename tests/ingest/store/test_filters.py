from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from engine.series import HOUR
from ingest.store import filters
from ingest.store.store import QUARTER

SETUP = SimpleNamespace(table=SimpleNamespace(fuel="gas", co_limit=100))
START = 1000 * HOUR
SOUND = {"fuel": "gas", "load": 60.0, "load.min": 58.0, "load.max": 62.0, "heat_output_mw": 6.0, "co.max": 20.0}
SOUND |= {"hours_ok": 0.25, "hours_estimated": 0.0, "hours_no_data": 0.0, "hours_off": 0.0, "hours_starting": 0.0}


def quarters(changes, at=6):
    """Three sound hours, but for one quarter."""
    rows = pd.DataFrame([SOUND | (changes if n == at else {}) for n in range(12)])
    return {"time": START + QUARTER * np.arange(12)} | {name: rows[name].to_numpy() for name in rows}


def rules_met(sums, at=6):
    masks = {
        "checks": filters.fit_for_cross_checks(sums, SETUP),
        "gap": filters.fit_for_gap(sums),
        "replay": filters.fit_for_replay(sums),
        "curve": filters.fit_for_curve(sums, SETUP, 10),
        "map": filters.fit_for_map(sums, SETUP, START),
    }
    return " ".join(name for name, mask in masks.items() if mask[at])


@pytest.mark.parametrize(
    ("changes", "met"),
    [
        ({}, "checks gap replay curve map"),
        ({"co.max": 101.0}, "checks gap replay curve"),
        ({"fuel": "oil"}, "gap replay"),
        ({"hours_ok": 0.24}, "checks gap curve map"),
        ({"hours_ok": 0.24, "hours_estimated": 0.01}, "checks gap curve"),
        ({"hours_ok": 0.22, "hours_estimated": 0.03}, "checks gap"),
        ({"hours_ok": 0.13, "hours_no_data": 0.12}, "checks gap"),
        ({"hours_ok": 0.12, "hours_no_data": 0.13}, "checks"),
        ({"hours_ok": 0.24, "hours_off": 0.01}, "curve"),
        ({"hours_ok": 0.2, "hours_no_data": 0.05, "hours_starting": 0.05}, ""),
        ({"load.max": 74.0}, "checks gap replay map"),
        ({"load": 71.0, "heat_output_mw": 7.1}, "checks gap replay"),
    ],
)
def test_each_analysis_keeps_the_quarters_that_it_can_use(changes, met):
    assert rules_met(quarters(changes)) == met


@pytest.mark.parametrize(
    ("changes", "at", "start", "hours"),
    [
        ({"co.max": 101.0}, 3, START, [0, 1, 1]),
        ({"load": 71.0}, 3, START, [0, 0, 1]),
        ({"load": 71.0}, 3, START + HOUR, [0, 0, 1]),
        ({}, 0, START + HOUR, [0, 1, 1]),
    ],
)
def test_a_map_takes_whole_hours_and_heeds_the_load_just_before(changes, at, start, hours):
    assert filters.fit_for_map(quarters(changes, at), SETUP, start).tolist() == np.repeat(hours, 4).tolist()


def test_a_map_needs_half_of_an_hour_to_be_logged():
    sums = quarters({})
    sums["hours_ok"] = np.repeat([0.125, 0.12, 0.25], 4)
    assert filters.fit_for_map(sums, SETUP, START)[::4].tolist() == [True, False, True]
