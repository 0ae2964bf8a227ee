"""How long an answer keeps advice quiet, on a boiler whose O2 is written by hand."""

import math

import pytest

from boilerhouse.answers import records
from boilerhouse.answers.job import review
from boilerhouse.answers.pieces import on_boiler, on_load
from boilerhouse.sharing.advice_log import StoredAdvice
from boilerhouse.shifts.handover import Handover, accept_shift, handovers
from boilerhouse.targets import standing
from boilerhouse.targets.actions import planned_actions, withdraw_action
from config.calendar import Period
from engine.errors import InputError
from engine.messages import msg
from engine.series import EVER, HOUR, MINUTE, NEVER
from ingest.store import audit
from tests.boilerhouse.targets.house import START, House


@pytest.fixture
def house(tmp_path):
    made = House(tmp_path, hours=10)
    made.put("o2", 4.75)  # 1.5 points over the map
    yield made
    made.store.close()


def at(house, hours):
    """The first piece of advice after a round of the service, and the answer that keeps it quiet."""
    now = START + int(hours * HOUR)
    house.run(now)
    review(house.plant, house.store, now)
    piece = next((on_boiler("B", one) for one in standing(house.plant, house.store, "B", now).advice), None)
    return piece, piece and records.answer_to(piece, records.in_force(house.store, now))


def declined(house):
    records.decline(house.store, at(house, 1)[0], " The damper\nis stuck ", "Ivanov", START + HOUR)


def test_declined_advice_is_logged_and_heard_again_once_it_has_ended_and_come_back(house):
    house.put("o2", 3.25, 120, 150)  # too short to be an end
    house.put("o2", 3.25, 300, 420)
    declined(house)
    assert "Declined, Ivanov: “The damper is stuck”. The advice was: O2 is 4.8" in str(
        audit.entries(house.store, EVER, NEVER)[-1].what
    )
    assert at(house, 2.4)[0] is None
    assert at(house, 3)[1].verdict == at(house, 4.5)[1].verdict == "declined"
    assert at(house, 5.5)[0] is at(house, 6.75)[0] is None
    piece, answer = at(house, 8)
    assert (piece.kind, answer) == ("less_air", None)


def test_a_stop_cures_nothing(house):
    house.stop(90, 300)
    declined(house)
    assert at(house, 2)[0] is at(house, 4)[0] is None
    assert at(house, 8)[1].verdict == "declined"


def test_declined_advice_is_back_for_good_when_it_gets_clearly_worse(house):
    house.put("o2", 5.25, 90, 180)
    house.put("o2", 7.0, 180, 240)
    declined(house)
    assert at(house, 2.5)[1]
    assert at(house, 3.75)[1] is at(house, 5)[1] is None


def test_done_waits_for_the_readings_and_put_off_for_the_next_shift(house):
    records.mark_done(house.plant, house.store, at(house, 1)[0], "me", START + HOUR)
    assert at(house, 1.25)[1].verdict == "done"
    piece, answer = at(house, 1.5)
    assert answer is None
    records.put_off(house.plant, house.store, piece, "me", START + 90 * MINUTE)
    assert at(house, 7.9)[1].verdict == "put_off"
    assert at(house, 8)[1] is None


def test_planned_work_keeps_it_quiet_until_it_is_overdue_or_withdrawn(house):
    def plan(hours):
        now = START + hours * HOUR
        records.plan_work(house.plant, house.store, at(house, hours)[0], "tuning", "Petrov", now + HOUR, "me", now)

    plan(1)
    assert (at(house, 1.9)[1].verdict, at(house, 2)[1]) == ("planned", None)
    plan(3)
    withdraw_action(house.store, planned_actions(house.store)[-1].id, "me", START + 3 * HOUR)
    assert at(house, 3.1)[1] is None


def test_co_cannot_be_silenced_and_a_refusal_needs_a_reason(house):
    house.put("co", 600, 120)
    with pytest.raises(InputError, match="No reason"):
        records.decline(house.store, at(house, 1)[0], " ", "me", START + HOUR)
    declined(house)
    piece, answer = at(house, 2.5)
    assert (piece.kind, answer) == ("more_air", None)
    for give in (records.mark_done, records.put_off):
        with pytest.raises(InputError, match="can't be silenced"):
            give(house.plant, house.store, piece, "me", START + 3 * HOUR)


def test_load_advice_is_the_same_while_the_same_boilers_go_the_same_way(house):
    def tip(first, second, cost=20.0, needed=False):
        loads = {"A": 10.0, "B": 10.0}, {"A": first, "B": second}
        return on_load(StoredAdvice("steam", START, msg("Load"), msg("Load"), -0.1, math.nan, cost, needed, *loads))

    records.decline(house.store, tip(14, 6), "Repairs", "me", START)
    others = [tip(13, 7, 30), tip(6, 14), tip(20, 0), tip(14, 6, 45), tip(14, 6, needed=True)]
    answers = records.in_force(house.store, START + HOUR)
    assert [bool(records.answer_to(one, answers)) for one in others] == [True, False, False, False, False]


def test_a_handover_needs_a_name_and_keeps_what_was_shown(house):
    handover = Handover(START, Period(START - 8 * HOUR, START), "Ivanov", "Petrov", "Watch B", [msg("Load")], "op")
    with pytest.raises(InputError, match="Nobody is named"):
        accept_shift(house.store, handover._replace(accepted_by=" "))
    accept_shift(house.store, handover)
    assert handovers(house.store, EVER, NEVER) == [handover]
