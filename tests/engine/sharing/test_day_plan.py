import itertools
from dataclasses import replace

import numpy as np
import pytest

from engine.errors import InputError
from engine.series import HOUR, MINUTE
from engine.sharing.day_plan import Profile, State, plan_day
from engine.sharing.header import Header
from tests.engine.sharing import brute
from tests.engine.sharing.plants import boiler, random_plant

BASE = boiler("A", [10, 30], [90, 93])
PEAK = boiler("B", [5, 20], [80, 88])
BOTH_RUN = {"A": State(25), "B": State(15)}


def runs(plan, name):
    return "".join("#" if sharing.loads[name] else "." for sharing in plan.sharings)


def plan_for(demands, before=BOTH_RUN, step=HOUR, **limits):
    return plan_day(Header("steam", (BASE, replace(PEAK, **limits))), Profile(0, step, demands), before)


def keeps_times(each, pattern):
    stretches = [(on, len(list(group))) for on, group in itertools.groupby((True, *pattern))]
    return all(n >= (each.least_run_h if on else each.least_rest_h) for on, n in stretches[1:-1])


def best_of_all_patterns(header, demands):
    patterns = [
        [p for p in itertools.product([False, True], repeat=len(demands)) if keeps_times(each, p)]
        for each in header.boilers
    ]
    hourly = {
        (hour, on): brute.best_for(header, [(b, b.usual) for b in itertools.compress(header.boilers, on)], d, 80)
        for hour, d in enumerate(demands)
        for on in itertools.product([False, True], repeat=len(header.boilers))
    }

    def total(chosen):
        starts = (sum(b > a for a, b in itertools.pairwise((True, *pattern))) for pattern in chosen)
        running = sum(hourly[step] for step in enumerate(zip(*chosen, strict=True)))
        return running + sum(n * each.start_mwh for n, each in zip(starts, header.boilers, strict=True))

    return min(map(total, itertools.product(*patterns)))


@pytest.mark.parametrize("seed", range(6))
def test_short_plans_match_a_search_of_every_pattern(seed):
    rng = np.random.default_rng(seed)
    header, _ = random_plant(seed, 3, limits=False)
    boilers = [replace(b, start_mwh=rng.uniform(0, 0.6), least_run_h=2, least_rest_h=2) for b in header.boilers]
    header = replace(header, boilers=tuple(boilers))
    demands = rng.uniform(0.35, 0.8, 5) * sum(b.rating for b in boilers)
    plan = plan_day(header, Profile(0, HOUR, demands), {b.name: State(b.rating) for b in boilers})
    assert plan.total("fuel") == pytest.approx(best_of_all_patterns(header, demands), rel=5e-4)


def test_a_full_day_keeps_every_limit():
    header, _ = random_plant(2, 5, limits=False)
    limits = {"start_mwh": 0.3, "least_run_h": 4, "least_rest_h": 3}
    boilers = [replace(b, ramp_per_h=b.rating / 4, **limits) for b in header.boilers]
    header = replace(header, boilers=tuple(boilers), reserve=5)
    demands = sum(b.rating for b in boilers) * (0.55 + 0.3 * np.cos(np.arange(24) / 24 * 2 * np.pi))
    plan = plan_day(header, Profile(0, HOUR, demands), {b.name: State(0.85 * b.rating) for b in boilers})
    assert plan.starts
    assert 0 <= plan.gap < 0.003
    for sharing, demand in zip(plan.sharings, demands, strict=True):
        brute.assert_keeps_every_limit(header, sharing, demand)
    for each in boilers:
        loads = [0.85 * each.rating, *(sharing.loads[each.name] for sharing in plan.sharings)]
        assert keeps_times(each, [load > 0 for load in loads[1:]])
        for a, b in itertools.pairwise(loads):
            assert abs(a - b) <= max(each.ramp_per_h, 0 if a and b else each.usual.curve.loads[0]) + 1e-5


def test_a_boiler_rides_out_a_dip_when_a_start_costs_more():
    assert runs(plan_for([45, 25, 25, 45], start_mwh=0.5), "B") == "#..#"
    assert runs(plan_for([45, 25, 25, 45], start_mwh=5), "B") == "####"


def test_starts_are_listed_and_paid_for():
    plan = plan_for([45, 25, 45], start_mwh=0.2)
    assert [(time, each.name) for time, each in (*plan.stops, *plan.starts)] == [(HOUR, "B"), (2 * HOUR, "B")]
    assert plan.total("fuel") == pytest.approx(2 * (25 / 0.9225 + 20 / 0.88) + 25 / 0.9225 + 0.2)


def test_a_run_under_way_is_finished_first():
    plan = plan_for([25] * 6, {"A": State(20), "B": State(5, hours=1)}, 30 * MINUTE, least_run_h=3)
    assert runs(plan, "B") == "####.."


def test_a_slow_boiler_is_started_early():
    plan = plan_for([25, 25, 25, 45], {"A": State(25), "B": State(0)}, ramp_per_h=5)
    assert [sharing.loads["B"] for sharing in plan.sharings] == pytest.approx([0, 5, 10, 15])


def test_a_demand_that_cannot_be_met_is_refused_with_its_time():
    with pytest.raises(InputError, match=r"02:00.*55\.0 MW can't be met.*to 50\.0 MW"):
        plan_for([30, 40, 55])


def test_a_plan_that_only_the_ramps_forbid_says_so():
    with pytest.raises(InputError, match="ramp limits"):
        plan_for([15, 50], ramp_per_h=4)
