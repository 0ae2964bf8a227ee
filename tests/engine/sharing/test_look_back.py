from dataclasses import replace

import numpy as np
import pytest

from engine.sharing.header import Header, Sharing
from engine.sharing.look_back import look_back
from engine.sharing.optimum import optimum
from tests.engine.sharing.plants import boiler, random_plant

GOOD = boiler("A", [10, 30], [94, 94], start_mwh=2)
POOR = boiler("B", [10, 30], [88, 88], start_mwh=2)
PER_MWH_MOVED = 1 / 0.88 - 1 / 0.94


def saved(rows, boilers=(GOOD, POOR), **limits):
    return look_back(Header("steam", boilers, **limits), np.array(rows, float), np.ones(len(rows)))


@pytest.mark.parametrize("seed", range(5))
def test_it_agrees_with_the_solver_hour_by_hour(seed):
    header, _ = random_plant(seed, 5, limits=False)
    header = replace(header, boilers=tuple(replace(b, must_run=True) for b in header.boilers))
    loads = np.random.default_rng(seed).uniform(0.5, 0.95, (6, 5)) * [b.rating for b in header.boilers]
    actual = [Sharing.at(header, {f"B{k + 1}": load for k, load in enumerate(row)}) for row in loads]
    exact = sum(each.fuel_mw - optimum(header, each.demand).fuel_mw for each in actual)
    assert look_back(header, loads, np.ones(6)).saving.fuel.value == pytest.approx(exact, rel=0.02)


def test_fuel_and_money_by_hand():
    result = saved([[20, 25]] * 10 + [[30, 15], [0, 20], [0, 0]])
    assert result.saving.fuel.value == pytest.approx(100 * PER_MWH_MOVED, rel=0.005)
    assert result.saving.cost.value == pytest.approx(30 * result.saving.fuel.value)
    assert (result.hours, result.stops) == (13, 0)


def test_a_boiler_is_rested_only_for_long_enough_to_repay_its_start():
    short, long = (saved([[30, 15]] + [[15, 10]] * hours + [[30, 15]]) for hours in (2, 6))
    assert (short.stops, long.stops) == (0, 1)
    assert short.saving.fuel.value == pytest.approx(0, abs=0.01)
    assert long.saving.fuel.value == pytest.approx(60 * PER_MWH_MOVED - 2, rel=0.005)


@pytest.mark.parametrize("limits", [{"reserve": 10}, {"survive_trip": True}])
def test_the_reserve_is_kept(limits):
    assert saved([[15, 10]] * 6, **limits).stops == 0


def test_a_forbidden_band_is_kept_and_extrapolated_hours_are_counted():
    result = saved([[10, 25], [7, 10]], (replace(GOOD, bands=((20, 28),)), replace(POOR, must_run=True)))
    assert result.saving.fuel.value == pytest.approx(10 * PER_MWH_MOVED, rel=0.005)
    assert result.extrapolated_hours == 1
