"""Answers to advice. Each keeps one piece quiet for a while, and goes into the log of changes."""

import math
import uuid
from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from typing import Any, Literal

from boilerhouse.answers.pieces import Piece
from boilerhouse.targets.actions import LONGEST_NOTE, one_line, plan_action, planned_actions
from config.plant import Plant
from engine.errors import InputError
from engine.messages import Message, Moment, Value, msg
from engine.series import DAY, HOUR, MINUTE, Millis
from ingest.store import Store
from ingest.store.audit import log_change
from ingest.store.records import Record

_KIND = "advice_answer"
_TO_SHOW = 20 * MINUTE  # the advice rests on the last 15 minutes, or on the last three steps
_STEPS_TO_SHOW = 4
_WORSE = 2.0  # times the loss; a change of load alone seldom does as much

Verdict = Literal["done", "put_off", "declined", "planned"]


@dataclass(frozen=True)
class Answer:
    id: str
    boiler: str
    time: Millis
    until: Millis | None  # None: until things change
    topic: str
    header: str
    verdict: Verdict
    who: str
    reason: Message | None
    fuel_mw: float | None  # that was being lost
    cost_per_h: float | None
    action: str = ""  # the work that was planned
    absent_since: Millis | None = None  # when the advice was first seen to have gone

    @property
    def summary(self) -> Message:
        facts: dict[str, Value] = {"who": self.who, "until": Moment(self.until or self.time)}
        match self.verdict:
            case "done":
                return msg("Done, {who}. Judged again at {until}", **facts)
            case "put_off":
                return msg("Put off until {until}, {who}", **facts)
            case "planned":
                return msg("Work planned: {reason}", reason=self.reason or "")
        return msg("Declined, {who}: {reason}", who=self.who, reason=self.reason or "")

    def is_outgrown_by(self, piece: Piece) -> bool:
        """Load advice may save money and no fuel, so there the money counts."""
        by_money = not self.boiler and self.cost_per_h is not None
        then, now = (self.cost_per_h, piece.cost_per_h) if by_money else (self.fuel_mw, piece.fuel_mw)
        return then is not None and then > 0 and now >= _WORSE * then


def mark_done(plant: Plant, store: Store, piece: Piece, who: str, now: Millis) -> None:
    """Quiet until the readings can show it. If it still stands then, it is back."""
    wait = DAY if piece.is_slow else max(_TO_SHOW, _STEPS_TO_SHOW * plant.step)
    _answer(store, piece, "done", who, now, now + wait)


def put_off(plant: Plant, store: Store, piece: Piece, who: str, now: Millis) -> None:
    """To the end of the shift, and for at least an hour."""
    _answer(store, piece, "put_off", who, now, max(plant.calendar.period("shift", now).end, now + HOUR))


def decline(store: Store, piece: Piece, reason: Message | str, who: str, now: Millis) -> None:
    if isinstance(reason, str):
        if not (typed := one_line(reason, LONGEST_NOTE)):
            raise InputError("", msg("No reason is given"), msg("Say why, for the next shift"))
        reason = msg("“{words}”", words=typed)
    _answer(store, piece, "declined", who, now, None, reason)


def plan_work(
    plant: Plant, store: Store, piece: Piece, kind: str, owner: str, due: Millis, who: str, now: Millis
) -> None:
    """Quiet until the work is done, withdrawn or overdue."""
    if due <= now:
        raise InputError("", msg("This date has passed"), msg("Check the date and the time"))
    with store.transaction():
        action = plan_action(plant, store, piece.boiler, kind, owner, due, who, now)
        what = msg("{work}, {owner}", work=action.title, owner=action.owner)
        _answer(store, piece, "planned", who, now, due, what, action.id)


def take_back(store: Store, answer: Answer, piece: Piece, who: str, now: Millis) -> None:
    """Planned work stays planned."""
    with store.transaction():
        _end_all(store, answer.boiler, answer.topic, now)
        log_change(store, now, who, msg("Took back the answer to: {advice}", advice=piece.words), answer.boiler)


def in_force(store: Store, now: Millis) -> list[Answer]:
    found = [_read(record) for record in store.records.between(_KIND, now, now + 1)]
    planned = {action.id for action in planned_actions(store)}
    return [one for one in found if (one.until is None or one.until > now) and one.action in ("", *planned)]


def answer_to(piece: Piece, answers: Iterable[Answer]) -> Answer | None:
    """The one that keeps it quiet, if any does."""
    own = (one for one in answers if (one.boiler, one.topic) == piece.key and not one.is_outgrown_by(piece))
    return None if piece.must_stand else next(own, None)


def keep(store: Store, answer: Answer) -> None:
    body = {name: value for name, value in asdict(answer).items() if name not in ("id", "boiler", "time", "until")}
    body["reason"] = answer.reason and answer.reason.to_json()
    store.records.put(_KIND, answer.id, body, answer.boiler, answer.time, answer.until)


def _answer(
    store: Store,
    piece: Piece,
    verdict: Verdict,
    who: str,
    now: Millis,
    until: Millis | None,
    reason: Message | None = None,
    action: str = "",
) -> None:
    if piece.must_stand:
        raise InputError("", msg("This advice is about safety, and can't be silenced"), msg("It goes with its cause"))
    fuel, cost = (None if math.isnan(value) else float(value) for value in (piece.fuel_mw, piece.cost_per_h))
    key = uuid.uuid4().hex
    answer = Answer(key, piece.boiler, now, until, piece.topic, piece.header, verdict, who, reason, fuel, cost, action)
    with store.transaction():
        _end_all(store, *piece.key, now)
        keep(store, answer)
        text = msg("{answer}. The advice was: {advice}", answer=answer.summary, advice=piece.words)
        log_change(store, now, who, text, piece.boiler)


def _end_all(store: Store, boiler: str, topic: str, now: Millis) -> None:
    for earlier in in_force(store, now):
        if (earlier.boiler, earlier.topic) == (boiler, topic):
            keep(store, replace(earlier, until=now))


def _read(record: Record) -> Answer:
    reason: Any = record.body["reason"] and Message.from_json(record.body["reason"])
    return Answer(record.key, record.boiler, record.start, record.end, **(record.body | {"reason": reason}))
