"""Keeping the alarm history true to the results.

Whenever results change, be it by a new step, a late reading, an import or a recompute, the alarms are found again from
that point on. So a service that ran all along and one that caught up afterwards hold the same history.
"""

from dataclasses import replace
from typing import NamedTuple

from boilerhouse.alarms.finding import Search
from boilerhouse.alarms.records import Alarm, alarms_between, discard, open_alarms, save
from boilerhouse.alarms.settings import alarm_setting
from config.plant import Plant
from engine.errors import BoilerhouseError, for_each
from engine.series import DAY, EVER, NEVER, SECOND, Millis
from ingest.store import Store
from ingest.store.damage import readable_from
from ingest.store.store import QUARTER

_MARK = "alarm_mark"


class Mark(NamedTuple):
    """How far a boiler's alarms have been found."""

    revision: int = 0  # of its results
    data_end: Millis = EVER
    awaiting: bool = False  # its last step was a running one, and no stale-data alarm stands yet


def _marks(store: Store) -> dict[str, Mark]:
    return {record.key: Mark(**record.body) for record in store.records.all(_MARK)}


def mark_of(store: Store, boiler: str) -> Mark:
    record = store.records.get(_MARK, boiler)
    return Mark(**record.body) if record else Mark()


def update_history(plant: Plant, store: Store, now: Millis = NEVER, fetching: bool = False) -> None:
    """Results dated after `now` wait. Only a caller that is `fetching` readings can tell that they have stopped."""
    for alarm in open_alarms(store):
        if alarm.boiler not in plant.boilers and alarm.boiler not in plant.broken:
            save(store, replace(alarm, end=max(alarm.start, mark_of(store, alarm.boiler).data_end)))
    awaited_until = now if fetching else EVER
    marks, lost, quiet = _marks(store), store.known_damage(), {}

    def update(boiler: str) -> None:
        search = Search(plant, store, boiler, readable_from(lost, boiler), awaited_until)
        if moved_on := _update(search, marks.get(boiler, Mark()), now):
            quiet[boiler] = moved_on

    with store.flushing_later(), store.reading_on():
        try:
            for_each(plant.boilers, update, BoilerhouseError)
        finally:
            _move_marks(store, marks, quiet)


def _move_marks(store: Store, old: dict[str, Mark], new: dict[str, Mark]) -> None:
    if new:
        with store.transaction():
            stored = _marks(store)
            for boiler in (one for one in new if stored.get(one) == old.get(one)):
                store.records.put(_MARK, boiler, new[boiler]._asdict())


def _update(search: Search, mark: Mark, now: Millis) -> Mark | None:
    """Where the alarms stay as they are, the new mark is left for the caller to save with the others."""
    plant, store, boiler, earliest, awaited_until = search
    changed, revision = store.results.changed_since(boiler, mark.revision)
    latest = store.latest(boiler, now)
    if latest is None:
        return None
    same_end = latest < mark.data_end <= now + DAY  # or the clock has reached later results, or has been put back
    if changed is None and same_end and not _staleness_changed(plant, store, boiler, mark, awaited_until):
        return None
    last = store.results.read(boiler, latest, latest + 1, ["seconds", "status"])
    data_end = latest + round(float(last["seconds"][0]) * SECOND)
    since = min(data_end, NEVER if changed is None else changed, mark.data_end if mark.revision else NEVER)
    since = max(since, earliest)  # or lost results would stop every later alarm

    standing = _standing_from(store, boiler, since)
    active = {alarm.kind: alarm for alarm in standing if alarm.start < since}
    calm = not standing and since <= mark.data_end and search.is_calm(since, data_end)
    found = [] if calm else search.alarms(since, data_end, active)
    found = [alarm for alarm in found if not _hole_left_by_retention(plant, store, alarm)]
    stale = any(alarm.kind == "stale" and alarm.end is None for alarm in found)
    moved_on = Mark(revision, data_end, awaiting=last["status"][0] != "off" and not stale)
    if found == standing:
        return moved_on
    with store.transaction():
        if mark_of(store, boiler) == mark:  # or another process has just done the same work
            lost = _replace(store, _standing_from(store, boiler, since), found)
            for alarm in (one for one in lost if not _thinned(plant, store, boiler, one.start)):
                _take_back(store, alarm, data_end)
            store.records.put(_MARK, boiler, moved_on._asdict())
    return None


def _hole_left_by_retention(plant: Plant, store: Store, alarm: Alarm) -> bool:
    if alarm.kind != "stale" or alarm.end is None:
        return False
    return _thinned(plant, store, alarm.boiler, alarm.end - QUARTER - 1)


def _staleness_changed(plant: Plant, store: Store, boiler: str, mark: Mark, now: Millis) -> bool:
    stale = alarm_setting(plant, boiler, "stale")
    if stale.enabled:
        return mark.awaiting and now > mark.data_end + stale.delay
    return not mark.awaiting and any(alarm.kind == "stale" for alarm in open_alarms(store, boiler))


def _standing_from(store: Store, boiler: str, since: Millis) -> list[Alarm]:
    return [alarm for alarm in alarms_between(store, since - 1, NEVER, boiler) if not alarm.withdrawn]


def _replace(store: Store, stored: list[Alarm], found: list[Alarm]) -> list[Alarm]:
    """An alarm that is found again, even with other times, keeps its id and what people have done about it.

    Returns those that were not found again.
    """
    unmatched: dict[str, list[Alarm]] = {}
    for alarm in stored:
        unmatched.setdefault(alarm.kind, []).append(alarm)
    for new in sorted(found, key=lambda alarm: alarm.start):
        old = _take_overlapping(unmatched.get(new.kind, []), new)
        kept = replace(old, message=new.message, start=new.start, end=new.end) if old else new
        if kept != old:
            save(store, kept)
    return [alarm for alarms in unmatched.values() for alarm in alarms]


def _take_back(store: Store, alarm: Alarm, data_end: Millis) -> None:
    if alarm.acknowledged or alarm.announced:
        save(store, replace(alarm, end=alarm.end or max(alarm.start, data_end), withdrawn=True))
    else:
        discard(store, alarm)


def _thinned(plant: Plant, store: Store, boiler: str, time: Millis) -> bool:
    """Whether retention has dropped the results that once led up to a time. Their alarms can't be found again."""
    summed, result = store.sums.last_until(boiler, time), store.latest(boiler, time + QUARTER)
    return summed is not None and (result is None or result + plant.step <= summed)


def _take_overlapping(stored: list[Alarm], new: Alarm) -> Alarm | None:
    for index, old in enumerate(stored):
        if old.start > (new.end or NEVER):
            break
        if new.start <= (old.end or NEVER):
            return stored.pop(index)
    return None
