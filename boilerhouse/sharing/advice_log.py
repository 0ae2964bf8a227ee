"""Stored advice: each header's latest decision, and a record of every piece of advice that was given."""

import math
from typing import Any, NamedTuple

from engine.messages import Message
from engine.series import MINUTE, Millis
from engine.sharing import wording
from engine.sharing.advice import Advice, Decision, Memory
from ingest.store.store import Store

_DECISION, _GIVEN = "sharing_decision", "sharing_advice"
STALE_AFTER = 20 * MINUTE


class StoredAdvice(NamedTuple):
    header: str
    since: Millis
    action: Message
    reason: Message
    fuel_mw: float
    fuel_uncertainty_mw: float
    cost_per_h: float  # NaN without prices
    needed: bool  # a broken limit calls for it, so its saving may be negative
    present_mw: dict[str, float]
    advised_mw: dict[str, float]


class StoredDecision(NamedTuple):
    time: Millis
    advice: StoredAdvice | None
    why_quiet: Message | None
    memory: Memory


def standing_advice(store: Store, now: Millis) -> list[StoredAdvice]:
    """The advice in force: what a limit calls for, and then by saving. None is left once the job has stopped."""
    decisions = (_decision(record.body, record.start) for record in store.records.all(_DECISION))
    standing = [one.advice for one in decisions if one.advice and now - one.time <= STALE_AFTER]
    return sorted(
        standing, key=lambda one: (not one.needed, -(one.fuel_mw if math.isnan(one.cost_per_h) else one.cost_per_h))
    )


def last_decision(store: Store, header: str) -> StoredDecision | None:
    record = store.records.get(_DECISION, header)
    return _decision(record.body, record.start) if record else None


def advice_given(store: Store, header: str, start: Millis, end: Millis) -> list[StoredAdvice]:
    """Each as it read when it first appeared, oldest first."""
    given = (_advice(record.body) for record in store.records.between(_GIVEN, start, end))
    return [advice for advice in given if advice.header == header]


def as_stored(header: str, decision: Decision, now: Millis) -> StoredDecision:
    """A decision as it would be read back, for a reader that stores nothing."""
    return _decision(_decision_body(header, decision, now), now)


def keep(store: Store, header: str, decision: Decision, now: Millis) -> None:
    body = _decision_body(header, decision, now)
    with store.transaction():
        store.records.put(_DECISION, header, body, start=now, end=now)
        if body["advice"] and body["advice"]["since"] == now:
            store.records.put(_GIVEN, f"{now} {header}", body["advice"], start=now, end=now)


def _decision_body(header: str, decision: Decision, now: Millis) -> dict[str, Any]:
    advice, memory, why_quiet = decision
    return {
        "advice": advice and _body(header, advice, now if memory.given_at is None else memory.given_at),
        "why_quiet": why_quiet and why_quiet.to_json(),
        "standing": dict(memory.standing),
        "given_at": memory.given_at,
        "held_from": memory.held_from,
    }


def _body(header: str, advice: Advice, since: Millis) -> dict[str, Any]:
    saving = advice.saving
    return {
        "header": header,
        "since": since,
        "action": wording.action(advice).to_json(),
        "reason": wording.reason(advice).to_json(),
        "fuel_mw": saving.fuel.value,
        "fuel_uncertainty_mw": saving.fuel.uncertainty,
        "cost_per_h": None if math.isnan(saving.cost.value) else saving.cost.value,
        "needed": advice.limit is not None,
        "present_mw": advice.present.loads,
        "advised_mw": advice.advised.loads,
    }


def _advice(body: dict[str, Any]) -> StoredAdvice:
    words: dict[str, Any] = {key: Message.from_json(body[key]) for key in ("action", "reason")}
    cost: Any = math.nan if body["cost_per_h"] is None else body["cost_per_h"]
    return StoredAdvice(**(body | words | {"cost_per_h": cost}))


def _decision(body: dict[str, Any], time: Millis) -> StoredDecision:
    why_quiet = body["why_quiet"] and Message.from_json(body["why_quiet"])
    memory = Memory(body["standing"], body["given_at"], body.get("held_from", body["given_at"]))
    return StoredDecision(time, body["advice"] and _advice(body["advice"]), why_quiet, memory)
