"""Room to regulate, hot standby, and where a saving comes from. The curves are level, so the figures are by hand."""

from dataclasses import replace

import numpy as np
import pytest

from engine.series import HOUR
from engine.sharing import wording
from engine.sharing.advice import Memory, Rules, decide
from engine.sharing.day_plan import Profile, State, plan_day
from engine.sharing.header import Header
from engine.sharing.look_back import look_back
from engine.sharing.optimum import optimum
from engine.sharing.room import Room
from tests.engine.sharing.plants import boiler

GOOD, POOR = boiler("A", [10, 30], [94, 94], start_mwh=3), boiler("B", [5, 30], [88, 88], start_mwh=1)
HEADER = Header("steam", (GOOD, POOR), currency="EUR")
ROOM = Room(0.05, [6])
MORNING = Room(0.05, [3] * 24 + [12] * 16 + [3] * 56)  # steeper from six to ten hours ahead


def advise(loads, header=HEADER, outlook=(), room=ROOM, **more):
    states = {name: State(load, 100) for name, load in zip("AB", loads, strict=True)}
    return decide(header, states, 0, Memory(), Rules(room=room), lambda: outlook, **more).advice


def kept_hot(standby_mw):
    return replace(HEADER, boilers=(GOOD, replace(POOR, standby_mw=standby_mw)))


def test_advice_leaves_room_where_the_optimum_leaves_none():
    assert advise([20, 25]).advised.loads == pytest.approx({"A": 28.5, "B": 16.5})
    assert optimum(HEADER, 45).loads == pytest.approx({"A": 30, "B": 15})


def test_a_start_is_advised_while_there_is_still_steam_in_hand():
    assert advise([23.9, 0]) is None
    advice = advise([24.5, 0])
    assert advice.directions == {"A": "down", "B": "start"}
    assert "only 5.5 MW in hand" in str(wording.reason(advice))


def test_poor_readings_silence_a_saving_but_not_a_shortage():
    assert advise([20, 25], needs_only=True) is None
    assert advise([27, 0], needs_only=True).directions["B"] == "start"


def test_room_that_cannot_be_had_does_not_stop_the_advice():
    advice = advise([26, 30])
    assert (advice.limit, advice.advised.loads["A"]) == (None, pytest.approx(28.5))


def test_a_stop_keeps_the_room_and_says_when_to_start_again():
    assert advise([12, 14]).directions["B"] == "down"
    advice = advise([10, 10], outlook=[20] * 9 + [25, 30])
    assert advice.directions["B"] == "stop"
    assert advice.restart.demand == 24
    assert 9 * HOUR < advice.restart.time <= 10 * HOUR
    assert "Start B again when the demand passes 24.0 MW." in str(wording.reason(advice))


def test_a_stop_names_a_lower_demand_for_the_hours_in_which_it_rises_faster():
    # A alone gives 30 MW: less 3 in hand now, and less 12 in the morning.
    advice = advise([10, 10], outlook=[16] * 7 + [19, 25], room=MORNING)
    assert advice.restart == (27, 7.5 * HOUR, (6 * HOUR, 18))
    told = "passes 27.0 MW. From 1970-01-01 06:00 UTC the demand can rise faster, so start at 18.0 MW then."
    assert told in str(wording.reason(advice))
    assert advise([10, 7], outlook=[16] * 7 + [19, 25], room=MORNING).restart == (18, 7.5 * HOUR, None)


def test_no_stop_that_the_coming_rise_would_undo_before_it_pays():
    # The stop gains 0.36 MW over B at its least load, so 1.25 starts of 1 MWh take four hours.
    soon, later = (Room(0.05, [3] * quarters + [12] * 16) for quarters in (12, 16))
    assert [advise([10, 10], room=room).directions["B"] for room in (soon, later)] == ["down", "stop"]


def test_the_plan_keeps_the_room_of_each_hour():
    plan = plan_day(HEADER, Profile(0, HOUR, [20] * 14), room=MORNING)
    assert "".join(".#"[sharing.loads["B"] > 0] for sharing in plan.sharings) == "......####...."


def test_the_plan_keeps_room_in_every_hour_that_allows_it():
    plan = plan_day(HEADER, Profile(0, HOUR, [20, 20, 20, 27, 45, 59]), room=ROOM)
    assert [sharing.loads["A"] for sharing in plan.sharings] == pytest.approx([20, 20, 20, 22, 28.5, 30])
    assert plan.cramped
    assert not plan_day(HEADER, Profile(0, HOUR, [20, 45]), room=ROOM).cramped


@pytest.mark.parametrize(("standby_mw", "load", "fuel"), [(0.3, 0, 25 / 0.94 + 0.3), (0.4, 5, 20 / 0.94 + 5 / 0.88)])
def test_a_boiler_that_is_kept_hot_stops_only_if_that_saves_its_standby(standby_mw, load, fuel):
    best, plan = optimum(kept_hot(standby_mw), 25), plan_day(kept_hot(standby_mw), Profile(0, HOUR, [25, 25]))
    assert (best.loads["B"], best.fuel_mw) == pytest.approx((load, fuel))
    assert plan.total("fuel") == pytest.approx(2 * fuel)


def test_standby_is_taken_off_the_saving_live_and_in_hindsight():
    saved = 10 / 0.88 - 10 / 0.94 - 0.1
    assert advise([10, 10], kept_hot(0.1)).saving.fuel.value == pytest.approx(saved)
    past = look_back(kept_hot(0.1), np.full((24, 2), 10.0), np.ones(24))
    assert past.saving.fuel.value == pytest.approx(24 * saved - 1)


def test_money_is_split_into_less_fuel_and_cheaper_fuel():
    dear = boiler("B", [5, 30], [88, 88], price=50)
    advice = advise([20, 25], replace(HEADER, boilers=(GOOD, dear), objective="cost"))
    mean_price = (30 * 20 / 0.94 + 50 * 25 / 0.88) / (20 / 0.94 + 25 / 0.88)
    less, money = mean_price * (8.5 / 0.88 - 8.5 / 0.94), 50 * 8.5 / 0.88 - 30 * 8.5 / 0.94
    told = f"{less:.0f} EUR/h comes from burning less, and {money - less:.0f} EUR/h from cheaper fuel."
    assert told in str(wording.reason(advice))
    assert "cheaper" not in str(wording.reason(advise([20, 25])))
