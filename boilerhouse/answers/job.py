"""The job that lets a refusal lapse once its advice has ended or grown worse, so that the advice is heard again."""

from dataclasses import replace

from boilerhouse.answers.pieces import Piece, on_boiler, on_load
from boilerhouse.answers.records import Answer, in_force, keep
from boilerhouse.sharing.advice_log import STALE_AFTER, last_decision
from boilerhouse.targets import standing
from config.plant import Plant
from engine.errors import BoilerhouseError, for_each
from engine.series import HOUR, Millis
from ingest.store import Store

_ENDED_AFTER = HOUR  # advice near its threshold comes and goes


def review(plant: Plant, store: Store, now: Millis) -> None:
    declined = {answer.id: answer for answer in in_force(store, now) if answer.verdict == "declined"}
    for_each(declined, lambda key: _review(plant, store, declined[key], now), put_off=BoilerhouseError)


def _review(plant: Plant, store: Store, answer: Answer, now: Millis) -> None:
    time, pieces = _on_boiler(plant, store, answer.boiler, now) if answer.boiler else _on_load(store, answer, now)
    piece = next((one for one in pieces or () if one.topic == answer.topic), None)
    absent_since = None if piece or pieces is None else answer.absent_since or time
    ended = pieces is not None and answer.absent_since is not None and time - answer.absent_since >= _ENDED_AFTER
    lapsed = ended or (piece is not None and answer.is_outgrown_by(piece))
    if lapsed or absent_since != answer.absent_since:
        with store.transaction():
            if answer in in_force(store, now):  # or somebody has just changed it
                keep(store, replace(answer, absent_since=absent_since, until=now if lapsed else None))


def _on_boiler(plant: Plant, store: Store, boiler: str, now: Millis) -> tuple[Millis, list[Piece] | None]:
    """None while it can't be judged: a stop or a failed sensor has cured nothing."""
    latest = store.latest(boiler, now) if boiler in plant.boilers else None
    if latest is None:
        return now, None
    status = store.results.read(boiler, latest, latest + 1, ["status"])["status"][-1]
    if status not in ("ok", "estimated"):
        return latest, None
    return latest, [on_boiler(boiler, advice) for advice in standing(plant, store, boiler, latest).advice]


def _on_load(store: Store, answer: Answer, now: Millis) -> tuple[Millis, list[Piece] | None]:
    decision = last_decision(store, answer.header)
    if decision is None or now - decision.time > STALE_AFTER:
        return now, None
    return decision.time, [on_load(decision.advice)] if decision.advice else []
