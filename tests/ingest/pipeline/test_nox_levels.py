"""What sets the level of a NOx estimate, and where there is none."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from boilerhouse.alarms.kinds import KINDS
from config.boilers import build_boiler
from config.fuels import bundled_fuels
from engine.emissions.nox_levels import ROUGH_RANGE
from ingest.pipeline.nox import nox_method
from tests.support.described_boilers import FURNACE, columns, setup_of


def estimate(tonnes, load=100, **keys):
    setup = setup_of(rated_output=f"{tonnes} t/h", **keys)
    return columns(setup, steam_flow=tonnes / 3.6 * load / 100)["nox_mg_nm3"][0]


@pytest.mark.parametrize(
    ("tonnes", "keys", "level"),
    [
        (25, {"nox": {"class": "uncontrolled"}}, 166),
        (25, {"nox": {"class": "low_nox"}, "nox_reference_o2": 6}, 83 * 15 / 18),
        (5, {"nox": {"class": "low_nox_recirculation"}}, 53),
        (1000, {"nox": {"class": "uncontrolled"}}, 463),
        (25, {"nox": {"guaranteed": "30 ppm"}}, 61.5),
        (50, {"nox": {"guaranteed": "80 mg/Nm3"}, "furnace": FURNACE}, 80),
        (25, {"nox": {"guaranteed": "300 mg/Nm3"}, "fuel": "fuel_oil"}, 300),
    ],
)
def test_full_load_gives_the_class_or_guarantee(tonnes, keys, level):
    assert estimate(tonnes, **keys) == approx(level)
    assert 0.3 * level < estimate(tonnes, 50, **keys) < level


def test_part_load_follows_the_correlation_and_a_calibration_overrules_a_class():
    assert estimate(25, 25, nox={"class": "low_nox"}) == approx(83 * (0.025 + 0.03) / (0.05 + 0.03))
    assert estimate(25, nox={"class": "low_nox"}, nox_calibration={"factor": 0.5}) == approx(285 / 2, rel=0.02)


def test_a_guarantee_lapses_on_another_kind_of_fuel():
    raw = {"kind": "steam", "fuel": "fuel_oil", "rated_output": "25 t/h", "nox": {"guaranteed": "80 mg/Nm3"}}
    assert "Not calibrated" in str(nox_method(build_boiler("B", raw, bundled_fuels(), 60_000, 0.1, "natural_gas")))


@pytest.mark.parametrize("tonnes", [1, 10, 30])
def test_the_rough_range_spans_the_published_classes(tonnes):
    low, high = (factor * estimate(tonnes) for factor in ROUGH_RANGE)
    assert low < 53 and high > 166


@pytest.mark.parametrize(
    ("keys", "why"),
    [
        ({"rated_output": "1000 t/h"}, "only to 30 t/h"),
        ({"rated_output": "25 t/h", "fuel": "coke_oven_gas", "nox": {"class": "low_nox"}}, "manufactured gases"),
        ({"fuel": "blast_furnace_gas", "furnace": FURNACE}, "manufactured gases"),
    ],
)
def test_out_of_range_it_is_empty_but_old_results_keep_theirs(keys, why):
    setup = setup_of(**keys)
    steam = setup.model.rated_steam
    assert np.isnan(columns(setup, steam_flow=steam)["nox_mg_nm3"]) and why in str(nox_method(setup))
    first = replace(setup, settings={**setup.settings, "edition": 1})
    assert columns(first, steam_flow=steam)["nox_mg_nm3"] > 0


@pytest.mark.parametrize(
    ("keys", "watched"),
    [
        ({}, []),
        ({"nox": {"class": "low_nox"}}, ["nox_mg_nm3"]),
        ({"nox_calibration": {"factor": 0.3}}, ["nox_mg_nm3"]),
        ({"signals": {"nox": {"tag": "n", "unit": "ppm"}}}, ["nox_measured_mg_nm3"]),
    ],
)
def test_a_rough_estimate_raises_no_alarm(keys, watched):
    setup = setup_of(rated_output="25 t/h", nox_limit="100 mg/Nm3", **keys)
    assert [limit.column for limit in KINDS["nox"].limits(setup)] == watched
