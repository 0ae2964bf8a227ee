"""Work on a boiler, planned or done. The advice and the learned maps read what was done, so withdrawing undoes it."""

import uuid
from collections.abc import Collection
from dataclasses import dataclass, replace

from config.plant import Plant
from engine.errors import InputError
from engine.messages import Message, Moment, msg
from engine.series import Millis
from ingest.store import Store
from ingest.store.audit import log_change
from ingest.store.records import Record

KINDS = {
    "tuning": msg("Burner tuning"),
    "cleaning": msg("Cleaning of surfaces"),
    "probe_check": msg("Probe check"),
    "repair": msg("Repair"),
    "other": msg("Other work"),
}
LONGEST_NOTE, LONGEST_NAME = 500, 80  # characters
_DONE, _PLANNED = "action", "planned_action"


@dataclass(frozen=True)
class Action:
    id: str
    boiler: str
    kind: str
    done: Millis | None  # None: only planned
    due: Millis | None = None
    owner: str = ""  # who is to do it
    note: str = ""
    who: str = ""  # who last wrote the record

    @property
    def title(self) -> Message:
        return KINDS[self.kind]

    def overdue(self, now: Millis) -> bool:
        return self.done is None and self.due is not None and self.due < now


def times_done(store: Store, boiler: str, kinds: Collection[str]) -> list[Millis]:
    """Oldest first."""
    return [record.start for record in store.records.all(_DONE, boiler) if record.body["kind"] in kinds]


def done_actions(store: Store, boiler: str | None = None) -> list[Action]:
    """Oldest first."""
    return [_action(record) for record in store.records.all(_DONE, boiler)]


def planned_actions(store: Store, boiler: str | None = None) -> list[Action]:
    """The first due first."""
    return [_action(record) for record in store.records.all(_PLANNED, boiler)]


def record_action(
    plant: Plant,
    store: Store,
    boiler: str,
    kind: str,
    done: Millis,
    who: str,
    now: Millis,
    note: str = "",
    owner: str = "",
) -> Action:
    """The same work at the same time is recorded once."""
    return _put_done(store, _checked(plant, Action(_new_id(), boiler, kind, done, None, owner, note, who)), done, now)


def plan_action(
    plant: Plant, store: Store, boiler: str, kind: str, owner: str, due: Millis, who: str, now: Millis, note: str = ""
) -> Action:
    """The same work with the same owner and date is planned once."""
    action = _checked(plant, Action(_new_id(), boiler, kind, None, due, owner, note, who))
    if not action.owner:
        raise InputError("", msg("The work has no owner"), msg("Name who is to do it"))
    with store.transaction():
        for other in planned_actions(store, boiler):
            if replace(other, id=action.id, who=who) == action:
                return other
        _put(store, _PLANNED, action, due)
        text = msg("Planned: {work}, by {time}, {owner}", work=action.title, time=Moment(due), owner=action.owner)
        log_change(store, now, who, text, boiler)
    return action


def complete_action(
    plant: Plant, store: Store, key: str, done: Millis, who: str, now: Millis, note: str = ""
) -> Action:
    """Without a note, the plan's is kept."""
    with store.transaction():
        planned = _find(store, key)
        if planned.done is not None:
            raise InputError(key, msg("This work is already recorded as done"), msg("Withdraw it to change its date"))
        action = _checked(plant, replace(planned, done=done, who=who, note=note or planned.note))
        store.records.delete(_PLANNED, key)
        return _put_done(store, action, done, now)


def withdraw_action(store: Store, key: str, who: str, now: Millis) -> Action:
    with store.transaction():
        action = _find(store, key)
        store.records.delete(_PLANNED if action.done is None else _DONE, key)
        time = Moment(action.done or action.due or now)
        log_change(store, now, who, msg("Withdrew: {work}, {time}", work=action.title, time=time), action.boiler)
    return action


def _new_id() -> str:
    return uuid.uuid4().hex[:8]


def _find(store: Store, key: str) -> Action:
    if record := store.records.get(_DONE, key) or store.records.get(_PLANNED, key):
        return _action(record)
    raise InputError(key, msg("There is no such action"), msg("It may have been withdrawn: look at the list again"))


def _checked(plant: Plant, action: Action) -> Action:
    plant.boiler(action.boiler)
    if action.kind not in KINDS:
        hint = msg("Use one of: {kinds}", kinds=", ".join(KINDS))
        raise InputError(action.kind, msg("There is no such kind of work"), hint)
    return replace(action, note=one_line(action.note, LONGEST_NOTE), owner=one_line(action.owner, LONGEST_NAME))


def one_line(text: str, most: int) -> str:
    text = "".join(letter for letter in " ".join(text.split()) if letter.isprintable())
    if len(text) > most:
        raise InputError(
            f"{text[:20]}…", msg("The text is longer than {most} characters", most=most), msg("Shorten it")
        )
    return text


def _put_done(store: Store, action: Action, done: Millis, now: Millis) -> Action:
    if done > now:
        raise InputError("", msg("This time is in the future"), msg("Check the date and the time"))
    with store.transaction():
        for other in done_actions(store, action.boiler):
            if (other.kind, other.done) == (action.kind, done):
                action = replace(action, id=other.id, note=action.note or other.note, owner=action.owner or other.owner)
        _put(store, _DONE, action, done)
        log_change(
            store, now, action.who, msg("Done: {work}, {time}", work=action.title, time=Moment(done)), action.boiler
        )
    return action


def _put(store: Store, kind: str, action: Action, time: Millis) -> None:
    body = {name: getattr(action, name) for name in ("kind", "due", "owner", "note", "who")}
    store.records.put(kind, action.id, body, action.boiler, time, time)


def _action(record: Record) -> Action:
    return Action(record.key, record.boiler, done=record.start if record.kind == _DONE else None, **record.body)
