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


def test_no_stop_just_before_the_demand_rises_or_inside_the_least_run():
    assert advise([12, 14], outlook=[27, 45, 50]).advice.directions["B"] == "down"
    young = Header("steam", (GOOD, replace(POOR, least_run_h=4)))
    assert advise([12, 14], young, hours=1).advice.directions["B"] == "down"


def test_a_better_boiler_is_started_when_that_pays():
    advice = advise([0, 25]).advice
    assert str(wording.action(advice)) == "Start A and bring it to 25.0 MW. Stop B."
    assert "repays the start in 3.3 h" in str(wording.reason(advice))
    assert advise([0, 25], Header("steam", (replace(GOOD, available=False), POOR))).advice is None


def test_a_broken_limit_is_advised_at_once_whatever_it_costs():
    advice = advise([28, 0], replace(HEADER, reserve=10), now=HOUR, memory=Memory(given_at=0)).advice
    assert advice.directions == {"A": "down", "B": "start"}
    assert str(wording.reason(advice)) == "This is needed because the running boilers must keep 10.0 MW in reserve."


def test_a_load_beyond_the_curve_is_owned_up_to():
    assert "A is extrapolated" in str(wording.reason(advise([7, 30]).advice))


def test_a_reserve_that_nothing_can_restore_does_not_silence_the_advice():
    advice = advise([25, 30], replace(HEADER, reserve=10)).advice
    assert (advice.directions, advice.limit) == ({"A": "up", "B": "down"}, None)
