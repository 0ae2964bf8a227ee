import math
from dataclasses import replace

import numpy as np
import pytest

from engine.series import HOUR, MINUTE
from engine.sharing import wording
from engine.sharing.advice import Memory, Rules, decide
from engine.sharing.day_plan import State
from engine.sharing.header import Header
from tests.engine.sharing.plants import boiler

GOOD = boiler("A", [10, 30], [94, 94], start_mwh=3)
POOR = boiler("B", [10, 30], [88, 88], start_mwh=3)
HEADER = Header("steam", (GOOD, POOR), currency="EUR")
FRESH = Memory()


def advise(loads, header=HEADER, now=0, memory=FRESH, outlook=(), hours=100):
    states = {name: State(load, hours) for name, load in zip("ABC", loads, strict=False)}
    return decide(header, states, now, memory, Rules(), lambda: outlook)


def test_the_advice_says_who_moves_by_how_much_and_what_it_saves():
    advice = advise([20, 25]).advice
    assert advice.saving.fuel.value == pytest.approx(10 / 0.88 - 10 / 0.94)
    assert str(wording.action(advice)) == "Raise A by 10.0 MW to 30.0 MW. Lower B by 10.0 MW to 15.0 MW."
    assert str(wording.reason(advice)) == "This saves 0.73 MW of fuel (±0.15 MW), worth 22 EUR/h."


def test_steam_boilers_are_told_in_tonnes():
    header = Header("steam", (replace(GOOD, mw_per_t_h=0.8), replace(POOR, mw_per_t_h=0.625)))
    action = wording.action(advise([20, 25], header).advice)
    assert str(action) == "Raise A by 12.5 t/h to 37.5 t/h. Lower B by 16.0 t/h to 24.0 t/h."


@pytest.mark.parametrize(("uncertainty", "speaks"), [(0.1, True), (0.8, False)])
def test_a_saving_inside_the_uncertainty_is_not_advised(uncertainty, speaks):
    pair = (boiler(name, [10, 30], [eta, eta], uncertainty=uncertainty) for name, eta in (("A", 92), ("B", 91)))
    decision = advise([20, 25], Header("steam", tuple(pair)))
    assert (decision.advice is not None) == speaks
    assert speaks or "uncertainty" in str(decision.why_quiet)


def test_followed_advice_ends_and_new_advice_waits():
    given = advise([20, 25])
    followed = advise([30, 15], now=HOUR, memory=given.memory)
    assert "well shared" in str(followed.why_quiet)
    assert advise([20, 25], now=2 * HOUR, memory=followed.memory).advice is None
    assert advise([20, 25], now=3 * HOUR, memory=followed.memory).advice is not None


def test_noise_about_the_threshold_does_not_make_the_advice_flicker():
    rng, memory, spoken = np.random.default_rng(1), FRESH, []
    for tick in range(40):
        load = 28.7 + rng.uniform(-0.3, 0.3)
        advice, memory, _ = advise([load, 20], now=tick * 30 * MINUTE, memory=memory)
        spoken.append(advice is not None)
    alone = [advise([load, 20]).advice is not None for load in (28.4, 29.0)]
    assert alone == [True, False]
    assert np.count_nonzero(np.diff(spoken)) <= 1
    assert spoken[-1]


@pytest.mark.parametrize(("start_mwh", "direction"), [(3, "stop"), (7, "down")])
def test_a_stop_is_advised_only_if_it_repays_the_next_start(start_mwh, direction):
    # Stopping saves 0.73 MW more than turning down, so 5.8 MWh in the eight hours allowed.
    header = Header("steam", (GOOD, replace(POOR, start_mwh=start_mwh)))
    assert advise([12, 14], header).advice.directions == {"A": "up", "B": direction}


def test_a_stop_says_how_long_it_must_last_to_pay():
    header = Header("steam", (GOOD, replace(POOR, start_mwh=3)))
    hours = 3 / (14 / 0.88 - 14 / 0.94)
    assert f"A stop of {hours:.1f} h repays the next start." in str(wording.reason(advise([12, 14], header).advice))


def test_a_short_stop_pays_where_the_boiler_stays_warm():
    # Three hours gain 3 × 1.02 MWh. A start takes 4 MWh from cold, and 4 − 3.5·exp(−3·0.5/3.5) = 1.72 by then.
    cold, cooling = replace(POOR, start_mwh=4), replace(POOR, start_mwh=4, rewarming_mwh=3.5, cooling_mw=0.5)
    kept, stopped = (advise([12, 14], Header("steam", (GOOD, one)), outlook=[26, 26, 50]) for one in (cold, cooling))
    assert (kept.advice.directions["B"], stopped.advice.directions["B"]) == ("down", "stop")
    hours = stopped.advice.repaid_in_h
    assert hours * (14 / 0.88 - 14 / 0.94) == pytest.approx(4 - 3.5 * math.exp(-hours / 7), abs=1e-3)


@pytest.mark.parametrize(("stood_h", "start_mwh"), [(7 * math.log(2), 2.25), (math.inf, 4)])
def test_a_start_costs_what_the_boiler_has_lost_since_it_stopped(stood_h, start_mwh):
    header = Header(
        "steam", (replace(GOOD, start_mwh=4, rewarming_mwh=3.5, cooling_mw=0.5), replace(POOR, start_mwh=0))
    )
    advice = advise([0, 25], header, hours=stood_h).advice
    assert advice.repaid_in_h == pytest.approx(start_mwh / (25 / 0.88 - 25 / 0.94))


def test_no_stop_just_before_the_demand_rises_or_inside_the_least_run():
    assert advise([12, 14], outlook=[27, 45, 50]).advice.directions["B"] == "down"
    young = Header("steam", (GOOD, replace(POOR, least_run_h=4)))
    assert advise([12, 14], young, hours=1).advice.directions["B"] == "down"


def test_one_boiler_is_stopped_where_stopping_two_would_not_last():
    # A alone is best for 26 MW, but 40 MW is coming. A and B can give that, and C is the worst.
    poor, worst = boiler("B", [5, 30], [88, 88], start_mwh=1), boiler("C", [5, 30], [80, 80], start_mwh=1)
    header = Header("steam", (GOOD, poor, worst))
    assert advise([16, 5, 5], header).advice.directions == {"A": "up", "B": "stop", "C": "stop"}
    assert advise([16, 5, 5], header, outlook=[40]).advice.directions == {"A": "up", "C": "stop"}
    assert advise([16, 5, 5], header, outlook=[70]).advice is None


def test_a_better_boiler_is_started_when_that_pays():
    advice = advise([0, 25]).advice
    assert str(wording.action(advice)) == "Start A and bring it to 25.0 MW. Stop B."
    assert "repays the start in 3.3 h" in str(wording.reason(advice))
    assert advise([0, 25], Header("steam", (replace(GOOD, available=False), POOR))).advice is None


def test_a_broken_limit_is_advised_at_once_whatever_it_costs():
    advice = advise([28, 0], replace(HEADER, reserve=10), now=HOUR, memory=Memory(given_at=0, held_from=0)).advice
    assert advice.directions == {"A": "down", "B": "start"}
    assert str(wording.reason(advice)) == "This is needed because the running boilers must keep 10.0 MW in reserve."


def test_advice_that_a_limit_calls_for_holds_back_no_saving():
    needed = advise([28, 0], replace(HEADER, reserve=10), now=2 * HOUR, memory=advise([20, 25]).memory)
    assert needed.advice.limit
    done = advise([30, 15], now=2 * HOUR + 30 * MINUTE, memory=needed.memory).memory
    assert [advise([20, 25], now=now, memory=done).advice is None for now in (3 * HOUR - 1, 3 * HOUR)] == [True, False]


def test_a_load_beyond_the_curve_is_owned_up_to():
    assert "A is extrapolated" in str(wording.reason(advise([7, 30]).advice))


def test_a_reserve_that_nothing_can_restore_does_not_silence_the_advice():
    advice = advise([25, 30], replace(HEADER, reserve=10)).advice
    assert (advice.directions, advice.limit) == ({"A": "up", "B": "down"}, None)
