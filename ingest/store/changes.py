"""Laboratory results, prices and fuel switches that are entered while the plant runs."""

import json
from dataclasses import replace

from config.dated import Change
from config.fuels import RawTable
from config.mistakes import reported_in
from config.plant import Plant, side_by_side
from engine.errors import InputError
from engine.messages import Message, Moment, msg
from engine.series import Millis
from ingest.store import Store
from ingest.store.audit import log_change
from ingest.store.entry_records import ENTRY, entry_id
from ingest.store.entry_records import stored_changes as stored_changes
from ingest.store.eras import ERAS, with_eras
from ingest.store.first_eras import derive_eras
from ingest.store.past import with_names_and_calendars
from ingest.store.prices import owe_repricing, without_prices


def with_stored_changes(plant: Plant, store: Store) -> Plant:
    """The plant with its history: the entries, and the settings that held when.

    A fuel that was once switched to is remembered, so history still opens after it has left the plant file.
    """
    if not store.records.any(ERAS):
        derive_eras(_with_entries(replace(plant, former_names={}), store), store)
    return with_eras(_with_entries(with_names_and_calendars(plant, store), store), store)


def _with_entries(plant: Plant, store: Store) -> Plant:
    remembered = {name: table for one in store.records.all(ENTRY) for name, table in one.body.get("fuels", {}).items()}
    plant = replace(plant, fuel_tables=remembered | dict(plant.fuel_tables), entered_fuels=remembered, eras={})
    return plant.with_changes(stored_changes(store))


def with_any_stored_changes(plant: Plant) -> Plant:
    """For a command that stores nothing, and so makes no store where there is none."""
    if not Store.exists(plant):
        return plant
    with Store.open(plant) as store:
        return with_stored_changes(plant, store)


def describe(change: Change) -> str:
    return ", ".join(f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in change.values.items())


def enter(plant: Plant, store: Store, change: Change, who: str, now: Millis) -> Change:
    """Store a change and queue the span it alters. One with the same start and keys is corrected by it.

    `ingest.pipeline.batch.recalculate_owed` then works the span out; so does a running service.
    """
    with reported_in(change.name):
        change.check()
    change = replace(change, id=entry_id(change))
    details = _details(change)
    with store.transaction():
        before, corrects = with_stored_changes(plant, store), store.records.get(ENTRY, change.id)
        body: dict[str, object] = {"section": change.section, "name": change.name, "values": dict(change.values)}
        body["fuels"] = _fuels_named(before, change)
        store.records.put(ENTRY, change.id, body, start=change.start, end=change.end)
        after = with_stored_changes(plant, store)
        (after.fuel if change.section == "fuels" else after.boiler)(change.name, change.start)
        what = msg("Corrected: {entry}", entry=details) if corrects else msg("Entered: {entry}", entry=details)
        _queue_and_log(before, after, store, change, who, now, what)
    return change


def withdraw(plant: Plant, store: Store, change_id: str, who: str, now: Millis) -> Change:
    with store.transaction():
        change = next((one for one in stored_changes(store) if one.id == change_id), None)
        if change is None:
            raise InputError(change_id, msg("No entry has this id"), msg("List them with `boilerhouse lab`"))
        before = with_stored_changes(plant, store)
        store.records.delete(ENTRY, change_id)
        what = msg("Withdrawn: {entry}", entry=_details(change))
        _queue_and_log(before, with_stored_changes(plant, store), store, change, who, now, what)
    return change


def _fuels_named(plant: Plant, change: Change) -> dict[str, RawTable]:
    """The tables of the fuel that a change switches to, and of the parts of a blend."""
    name = str(change.values.get("fuel"))
    parts = plant.fuel_tables.get(name, change.values).get("parts")
    named = [name, *(parts if isinstance(parts, dict) else ())]
    return {one: plant.fuel_tables[one] for one in named if one in plant.fuel_tables}


def _details(change: Change) -> Message:
    return msg("{name} from {start}: {values}", name=change.name, start=Moment(change.start), values=describe(change))


def _queue_and_log(
    before: Plant, after: Plant, store: Store, change: Change, who: str, now: Millis, what: Message
) -> None:
    for boiler in after.boilers:
        stored = store.span(boiler)
        start = after.as_of(boiler, change.start).calendar.ceil(change.start)
        end = max(start + after.step, stored[1] if stored else 0)
        for first, stop, only_prices in _altered(before, after, boiler, start, end):
            owe_repricing(store, boiler, first, stop)
            if not only_prices:
                store.work.recalculate(boiler, first, stop)
    store.work.inputs_changed()
    log_change(store, now, who, what, change.name if change.section == "boilers" else "")


def _altered(before: Plant, after: Plant, boiler: str, start: Millis, end: Millis) -> list[tuple[Millis, Millis, bool]]:
    """Where the settings differ, and whether only in prices. It also refuses a change that spoils a later date."""
    new = after.segments(boiler, start, end)
    try:
        old = before.segments(boiler, start, end)
    except InputError:  # the entry being mended or withdrawn no longer fits the plant file
        return [(start, end, False)]
    return [
        (first, stop, without_prices(was.settings) == without_prices(becomes.settings))
        for first, stop, was, becomes in side_by_side(old, new)
        if was.fingerprint != becomes.fingerprint
    ]
