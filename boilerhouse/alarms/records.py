"""Alarms and shelves as the store keeps them."""

import secrets
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import NamedTuple

from boilerhouse.alarms.kinds import Level, kind_of
from config.calendar import Period
from engine.messages import Message
from engine.series import HOUR, NEVER, Millis
from ingest.store import Store
from ingest.store.records import Record

_ALARM, _SHELF = "alarm", "alarm_shelf"


class Signed(NamedTuple):
    who: str
    time: Millis


class Shelf(NamedTuple):
    """One kind of alarm on one boiler, put out of sight for a while."""

    boiler: str
    kind: str
    until: Millis
    who: str
    time: Millis
    reason: str

    @property
    def label(self) -> Message:
        return kind_of(self.kind).label


@dataclass(frozen=True)
class Alarm:
    id: str
    boiler: str
    kind: str
    message: Message  # what was seen when it was raised
    start: Millis
    end: Millis | None = None  # None: it is active
    acknowledged: Signed | None = None
    announced: bool = False  # a message about it has been queued
    withdrawn: bool = False  # later readings did not bear it out, but someone had already been told
    shelved: Shelf | None = None  # filled by `active_alarms` alone

    @property
    def label(self) -> Message:
        return kind_of(self.kind).label

    @property
    def level(self) -> Level:
        return kind_of(self.kind).level

    @property
    def action(self) -> Message:
        return kind_of(self.kind).action


class AlarmCount(NamedTuple):
    boiler: str
    name: Message
    times: int
    first: Millis
    hours: float  # within the period


def counted(alarms: list[Alarm], period: Period, now: Millis) -> list[AlarmCount]:
    """By boiler and kind, in the order given. One that later readings did not bear out is not counted."""
    by_kind = defaultdict(list)
    for alarm in (one for one in alarms if not one.withdrawn):
        by_kind[alarm.boiler, alarm.kind].append(alarm)
    counts = []
    for (boiler, _), alike in by_kind.items():
        lengths = (min(alarm.end or now, period.end) - max(alarm.start, period.start) for alarm in alike)
        hours = sum(max(length, 0) for length in lengths) / HOUR
        counts.append(AlarmCount(boiler, alike[0].label, len(alike), alike[0].start, hours))
    return counts


def new_alarm(boiler: str, kind: str, message: Message, start: Millis) -> Alarm:
    return Alarm(secrets.token_hex(5), boiler, kind, message, start)


def save(store: Store, alarm: Alarm) -> None:
    body = {
        "kind": alarm.kind,
        "message": alarm.message.to_json(),
        "acknowledged": alarm.acknowledged and alarm.acknowledged._asdict(),
        "announced": alarm.announced,
        "withdrawn": alarm.withdrawn,
    }
    store.records.put(_ALARM, alarm.id, body, alarm.boiler, alarm.start, alarm.end)


def discard(store: Store, alarm: Alarm) -> None:
    store.records.delete(_ALARM, alarm.id)


def _alarm(record: Record) -> Alarm:
    body = dict(record.body)
    body["message"] = Message.from_json(body["message"])
    body["acknowledged"] = body["acknowledged"] and Signed(**body["acknowledged"])
    return Alarm(record.key, record.boiler, start=record.start, end=record.end, **body)


def alarm_by_id(store: Store, alarm_id: str) -> Alarm | None:
    record = store.records.get(_ALARM, alarm_id)
    return _alarm(record) if record else None


def alarms_between(store: Store, start: Millis, end: Millis, boiler: str | None = None) -> list[Alarm]:
    """Those that overlap a span, oldest first."""
    found = map(_alarm, store.records.between(_ALARM, start, end, boiler))
    return sorted(found, key=lambda alarm: (alarm.start, alarm.boiler, alarm.kind))


def open_alarms(store: Store, boiler: str | None = None) -> list[Alarm]:
    return alarms_between(store, NEVER, NEVER, boiler)


def active_alarms(store: Store, now: Millis) -> list[Alarm]:
    """The gravest first, and among equals the unacknowledged and the newest. Shelved ones come last."""
    shelved = {(shelf.boiler, shelf.kind): shelf for shelf in shelves(store, now)}
    alarms = (replace(alarm, shelved=shelved.get((alarm.boiler, alarm.kind))) for alarm in open_alarms(store))
    return sorted(alarms, key=lambda a: (bool(a.shelved), a.level != "alarm", bool(a.acknowledged), -a.start))


def shelves(store: Store, now: Millis) -> list[Shelf]:
    """Those in force."""
    return [
        Shelf(one.boiler, one.body["kind"], one.end, one.body["who"], one.start, one.body["reason"])
        for one in store.records.all(_SHELF)
        if one.end is not None and now < one.end
    ]


def save_shelf(store: Store, shelf: Shelf) -> None:
    body = {"kind": shelf.kind, "who": shelf.who, "reason": shelf.reason}
    store.records.put(_SHELF, f"{shelf.boiler}/{shelf.kind}", body, shelf.boiler, shelf.time, shelf.until)
