"""Curves, advice, plans and the look back on the simulated demo plant."""

from dataclasses import replace

import numpy as np
import pytest

from boilerhouse.sharing.advice_log import advice_given, last_decision, standing_advice
from boilerhouse.sharing.curves import learn
from boilerhouse.sharing.job import decision_for
from boilerhouse.sharing.like_days import expected_demand, room_for
from boilerhouse.sharing.look_back import sharing_estimate
from boilerhouse.sharing.outages import out_of_service, put_back, take_out
from boilerhouse.sharing.planning import plan_from_like_days
from boilerhouse.sharing.situation import situation_of
from config.headers import Member
from engine.series import DAY, HOUR, MINUTE
from ingest.store import audit
from tests.boilerhouse.sharing.simulated import FIRED, Shift
from tests.support.plants import NOW


@pytest.fixture(scope="module")
def week(tmp_path_factory):
    shift = Shift(tmp_path_factory.mktemp("week"), 12, fouling=15)
    shift.run_until(NOW)
    with shift.store:
        yield shift


@pytest.fixture
def fresh(tmp_path, request):
    shift = Shift(tmp_path, 5, getattr(request, "param", "cost"))
    with shift.store:
        yield shift


def truth(shift, column, start, end):
    times = np.arange(start, end, 5 * MINUTE)
    return np.array([shift.simulator.truth(name, times)[column] for name in FIRED])


@pytest.mark.parametrize("fresh", ["fuel"], indirect=True)
def test_following_the_advice_saves_what_was_promised(fresh):
    """With no room to regulate, since this plant could otherwise stop no boiler, and one move would settle it."""
    file = fresh.plant.file
    sharing = file.sharing.model_copy(update={"regulating_room": 0})
    fresh.plant, followed = replace(fresh.plant, file=file.model_copy(update={"sharing": sharing})), 0
    for now in range(NOW - 36 * HOUR, NOW - 20 * HOUR, HOUR):  # looks any rarer let a boiler pass its rating
        fresh.run_until(now)
        if advice := fresh.advice_at(now):
            fuel, money = fresh.follow(advice, now)
            assert fuel == pytest.approx(advice.fuel_mw, abs=advice.fuel_uncertainty_mw)
            assert advice.needed or fuel > 0
            assert money == pytest.approx(advice.cost_per_h, abs=40 * advice.fuel_uncertainty_mw)
            followed += not advice.needed
    assert followed >= 2


def test_a_week_brings_a_handful_of_changes_a_day(week):
    shown = [week.advice_at(now) for now in range(NOW - 7 * DAY, NOW, HOUR)]
    changes = np.diff([advice.since if advice else 0 for advice in shown]) != 0
    assert max(day.sum() for day in np.array_split(changes, 7)) <= 5
    assert sum(map(bool, shown)) > len(shown) / 2
    given = advice_given(week.store, "steam", NOW - 7 * DAY, NOW)
    assert [advice.since for advice in given] == sorted({advice.since for advice in shown if advice})


def test_history_shows_the_fouling_that_the_map_does_not(week):
    member = Member(week.plant, "B1")
    curve, regime = learn(member, week.store, NOW)[1], member.regime_curve()
    heat, efficiency = (truth(week, name, NOW - 7 * DAY, NOW)[0] for name in ("heat_output_mw", "efficiency"))
    assert curve.source == "history"
    assert np.mean(curve.efficiency(heat) - efficiency) == pytest.approx(0, abs=0.1)
    assert np.mean(regime.efficiency(heat) - efficiency) > 0.3
    assert learn(member, week.store, NOW - 12 * DAY)[1].source == "regime"


def test_like_days_foretell_the_demand(week):
    then = NOW - DAY
    situation = situation_of(week.plant, week.store, "steam", then)
    expected = np.array(expected_demand(week.plant, week.store, situation, then, 24).demands) - situation.header.taken
    came = truth(week, "heat_output_mw", then, NOW).sum(axis=0).reshape(24, -1).mean(axis=1)
    assert np.abs(expected - came).mean() < 0.6 * np.abs(came - came.mean()).mean()


def test_the_room_is_widest_when_the_demand_climbs_and_follows_the_clock(week):
    situation, midnight = situation_of(week.plant, week.store, "steam", NOW), NOW // DAY * DAY
    days = truth(week, "heat_output_mw", midnight - 7 * DAY, midnight).sum(axis=0).reshape(7, 24, -1).mean(axis=(0, 2))
    climb = np.roll(days, -1) - days
    for now in (NOW, NOW - 7 * HOUR):
        room = room_for(week.plant, week.store, situation, now)
        steepest, falling = (
            room.during((hour - now % DAY / HOUR) % 24).rise for hour in (climb.argmax(), climb.argmin())
        )
        assert steepest > 0.75 * climb.max()
        assert steepest > falling + 0.3 * climb.max()


def test_the_day_plan_starts_from_the_present_and_takes_the_waste_heat(week):
    situation = situation_of(week.plant, week.store, "steam", NOW)
    plan = plan_from_like_days(week.plant, week.store, situation, NOW, 24)
    waste_heat = week.simulator.truth("W1", [NOW])["heat_output_mw"][0]
    assert plan.sharings[0].demand == pytest.approx(situation.present.demand)
    assert [sharing.loads["W1"] for sharing in plan.sharings] == pytest.approx([waste_heat] * 24, rel=0.03)


def test_the_look_back_is_near_what_the_true_curves_allow(fresh):
    """The simulator prices a sharing that a person could find: oil at its least, and B1 before B3."""
    fresh.run_until(NOW)
    start = NOW - 2 * HOUR
    heat = truth(fresh, "heat_output_mw", start, NOW)
    estimate = sharing_estimate(fresh.plant, fresh.store, start, NOW)
    gas = heat.sum(axis=0).mean() - 0.4 * fresh.ratings[1, 0]
    b1 = min(fresh.ratings[0, 0], gas - 0.4 * fresh.ratings[2, 0])
    paid = truth(fresh, "cost_per_h", start, NOW).sum(axis=0).mean()
    fresh.followed.append((start, np.array([[b1], [0.4 * fresh.ratings[1, 0]], [gas - b1]])))
    could = truth(fresh, "cost_per_h", start, NOW).sum(axis=0).mean()
    assert estimate.hours == 2
    assert estimate.cost == pytest.approx(2 * (paid - could), rel=0.15)
    assert "estimate" in str(estimate.basis)
    assert sharing_estimate(fresh.plant, fresh.store, NOW + DAY, NOW + 2 * DAY) is None


def test_advice_falls_silent_when_the_data_or_the_job_stops(fresh):
    night = NOW - 60 * HOUR  # when the best boiler is far from full
    fresh.run_until(night)
    assert [fresh.advice_at(night)] == standing_advice(fresh.store, night) != [None]
    assert standing_advice(fresh.store, night + 25 * MINUTE) == []
    assert fresh.advice_at(night + 25 * MINUTE) is None
    assert "no recent readings" in str(last_decision(fresh.store, "steam").why_quiet)
    fresh.run_until(night + 30 * MINUTE)
    assert fresh.advice_at(night + 30 * MINUTE).since == night


def test_advice_falls_silent_when_a_sensor_fails(fresh):
    read = fresh.simulator.read

    def with_dead_probe(channels, start, end):
        found = read(channels, start, end)
        for channel, (times, values) in found.items():
            values[(times > NOW - HOUR) & (channel.tag == "B2_O2")] = 0
        return found

    fresh.simulator.read = with_dead_probe
    fresh.run_until(NOW)
    assert "readings of B2" in str(decision_for(fresh.plant, fresh.store, "steam", NOW).why_quiet)


def test_a_boiler_taken_out_is_dated_logged_and_relieved(fresh):
    night = NOW - 9 * HOUR
    fresh.run_until(night)
    for who in ("foreman", "again"):
        take_out(fresh.store, "B3", who, night)
    advice = fresh.advice_at(night)
    assert advice.advised_mw["B3"] == 0
    assert "B3 is out of service" in str(advice.reason)
    assert out_of_service(fresh.store) == {"B3": night}
    put_back(fresh.store, "B3", "engineer", NOW)
    assert out_of_service(fresh.store) == {}
    assert [entry.who for entry in audit.entries(fresh.store, night, NOW + 1)] == ["foreman", "engineer"]
