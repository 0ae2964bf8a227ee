from dataclasses import replace

import numpy as np
import pytest

from engine.sharing.curve import Curve
from engine.sharing.header import FuelOption, Header
from engine.sharing.methods import compare_methods
from engine.sharing.optimum import optimum
from engine.sharing.refusal import Refusal
from tests.engine.sharing import brute
from tests.engine.sharing.plants import boiler, random_plant

GOOD = boiler("A", [10, 20, 30], [90, 93, 92])
POOR = boiler("B", [10, 30], [88, 89])


@pytest.mark.parametrize("batch", range(6))
def test_random_plants_match_brute_force_and_beat_the_hand_methods(batch):
    met = 0
    for seed in range(50 * batch, 50 * batch + 50):
        count = (2, 3, 3, 3, 4)[seed % 5]
        header, demand = random_plant(seed, count, limits=seed % 4 > 0)
        searched = brute.brute_force(header, demand, {2: 2000, 3: 100, 4: 20}[count])
        if (solved := optimum(header, demand)) is None:
            assert searched == np.inf, seed
            continue
        met += 1
        best, by_hand = compare_methods(header, demand)
        # The limits are checked apart, so a figure below the search's is a better answer and not a wrong one.
        brute.assert_keeps_every_limit(header, solved, demand)
        assert solved.burden == pytest.approx(sum(brute.burden(header, f, q) for _, f, q in solved.duties))
        assert solved.burden <= searched * 1.0001, seed
        for sharing in filter(None, (outcome.sharing for outcome in by_hand.values())):
            brute.assert_keeps_every_limit(header, sharing, demand)
            assert solved.burden <= sharing.burden * 1.0001, seed  # what advice and plans use
            assert best.burden <= sharing.burden  # what is shown beside the hand methods
    assert met >= 30


@pytest.mark.parametrize("seed", range(20))
def test_convex_curves_end_with_equal_increments(seed):
    rng = np.random.default_rng(seed)
    tops = rng.uniform(92.5, 93.5, 5)
    boilers = [boiler(f"B{k}", [5, 40], [top, top - rng.uniform(4, 6)], must_run=True) for k, top in enumerate(tops)]
    best, by_hand = compare_methods(Header("steam", tuple(boilers)), rng.uniform(90, 130))
    for sharing in (optimum(best.header, best.demand), by_hand["incremental"].sharing):
        slopes = [(brute.fuel(f, q + 1e-4) - brute.fuel(f, q - 1e-4)) / 2e-4 for _, f, q in sharing.duties]
        assert np.ptp(slopes) < 1e-6


def test_fuel_is_heat_over_the_efficiency_read_from_the_map():
    header = Header("steam", (GOOD,))
    assert optimum(header, 20).fuel_mw == pytest.approx(20 / 0.93)
    assert optimum(header, 12.5).fuel_mw == pytest.approx(12.5 / 0.9075)


def test_loads_land_on_map_points_and_limits_exactly():
    header = Header("steam", (boiler("A", [10, 21.37, 30], [90, 94, 88]), replace(POOR, must_run=True)))
    assert optimum(header, 40).loads == pytest.approx({"A": 21.37, "B": 18.63}, abs=1e-9)


def test_like_boilers_on_concave_curves_are_not_loaded_alike():
    twins = tuple(boiler(f"B{k}", [10, 30], [86, 93]) for k in range(12))
    loads = sorted(optimum(Header("steam", twins), 200).loads.values())
    assert loads == pytest.approx([0] * 5 + [20] + [30] * 6)


@pytest.mark.parametrize(("objective", "fuel"), [("fuel", "gas"), ("cost", "oil"), ("co2", "gas")])
def test_a_dual_fuel_boiler_burns_what_the_objective_asks(objective, fuel):
    oil = FuelOption("oil", Curve.from_regime([10, 30], [88, 89]), 20.0, 280.0)
    header = Header("steam", (replace(GOOD, firings=(GOOD.usual, oil)),), objective)
    assert optimum(header, 20).duties[0].firing.fuel == fuel


def test_a_tiny_boiler_house_and_a_small_currency_are_solved_as_well():
    header, demand = random_plant(3, 4, limits=False)
    shrunk = header.restated("GW", {each.name: 1000.0 for each in header.boilers})
    assert optimum(shrunk, demand / 1000).fuel_mw == pytest.approx(optimum(header, demand).fuel_mw, rel=1e-4)


def test_the_end_of_a_curve_does_not_limit_the_reserve():
    short = replace(boiler("A", [10, 22], [92, 93]), rating=30)
    assert optimum(Header("steam", (short, POOR), reserve=5), 21).loads == pytest.approx({"A": 21, "B": 0})


def test_no_demand_stops_everything():
    best, by_hand = compare_methods(Header("steam", (GOOD, POOR)), 0)
    assert best.loads == by_hand["merit"].sharing.loads == {"A": 0, "B": 0}


@pytest.mark.parametrize(
    ("method", "demand", "loads"),
    [
        ("merit", 25, [25, 0]),
        ("merit", 45, [30, 15]),
        ("merit", 35, [25, 10]),
        ("proportional", 45, [15, 30]),
        ("proportional", 24, [10, 14]),
        ("proportional", 15, [15, 0]),
    ],
)
def test_hand_methods(method, demand, loads):
    header = Header("steam", (GOOD, boiler("B", [10, 60], [88, 89])))
    assert list(compare_methods(header, demand).by_hand[method].sharing.loads.values()) == pytest.approx(loads)


def test_a_hand_method_steps_out_of_a_forbidden_band():
    header = Header("steam", (replace(GOOD, bands=((18, 25),)), POOR))
    assert compare_methods(header, 40).by_hand["proportional"].sharing.loads == pytest.approx({"A": 18, "B": 22})


def test_a_hand_method_that_breaks_the_nox_cap_says_so():
    dirty, clean = boiler("A", [10, 30], [93, 93], nox=[3, 9]), boiler("B", [10, 30], [88, 88], nox=[1, 3])
    best, by_hand = compare_methods(Header("steam", (dirty, clean), nox_cap_kg_h=7), 40)
    assert best.loads == pytest.approx({"A": 15, "B": 25})
    assert by_hand["merit"].sharing is None
    assert str(by_hand["merit"].problem) == "NOx is capped at 7.00 kg/h"


SMOKY = boiler("A", [10, 30], [90, 92], nox=[1, 3])


@pytest.mark.parametrize(
    ("header", "demand", "limit", "reach"),
    [
        (Header("", (GOOD, POOR)), 61, "greatest loads", "from 10.0 MW to 60.0 MW."),
        (Header("", (GOOD, POOR)), 5, "least loads", "from 10.0 MW to 60.0 MW."),
        (Header("", (GOOD, POOR), reserve=8), 55, "8.0 MW in reserve", "to 52.0 MW"),
        (Header("", (GOOD, POOR), survive_trip=True), 31, "trips", "from 20.0 MW to 30.0 MW"),
        (Header("", (GOOD, replace(POOR, available=False))), 40, "out of service (B)", "to 30.0 MW"),
        (Header("", (GOOD, replace(POOR, least=25, greatest=25, must_run=True))), 20, "B must", "from 25.0 MW"),
        (Header("", (replace(GOOD, bands=((15, 22),)),)), 20, "band (A)", "between 15.0 MW and 22.0 MW"),
        (Header("", (SMOKY,), nox_cap_kg_h=2), 25, "NOx", "to 20.0 MW"),
        (Header("", (replace(GOOD, rating=35),)), 33, "not extrapolated", "to 30.0 MW"),
        (Header("", (GOOD,), must_take={"WH": 6}), 4, "waste heat", "from 16.0 MW to 36.0 MW"),
        (Header("", (GOOD,), survive_trip=True), 20, "trips", "No demand can be met"),
    ],
)
def test_a_refusal_names_the_limit_and_the_range(header, demand, limit, reach):
    with pytest.raises(Refusal) as refusal:
        compare_methods(header, demand)
    assert limit in str(refusal.value.cause)
    assert reach in str(refusal.value.cure)
