"""Applying the plant file to the past, and saying what that changes."""

from collections.abc import Callable, Iterable

from config.differences import Difference, differences
from config.plant import Plant, side_by_side
from engine.errors import InputError
from engine.messages import Message, Moment, msg
from engine.series import Millis
from ingest.pipeline.batch import Progress, no_progress, recalculate_owed
from ingest.pipeline.windows import next_reading, whole_quarters
from ingest.sources.registry import Joined, open_source
from ingest.store import Store
from ingest.store.audit import log_change
from ingest.store.calendars import apply_to_past
from ingest.store.changes import with_stored_changes
from ingest.store.eras import apply_present, apply_settings
from ingest.store.prices import owe_repricing


def recompute_span(
    plant: Plant,
    store: Store,
    boilers: Iterable[str],
    start: Millis,
    end: Millis,
    who: str,
    now: Millis,
    progress: Progress = no_progress,
    tell: Callable[[Message], None] = lambda _: None,
) -> int:
    """Returns the steps calculated. `tell` hears of each setting that changes, and so does the log of changes."""
    with open_source(plant) as live:
        source = Joined(store.readings, live, plant.source.since, now) if live and plant.source else store.readings
        firsts = {name: next_reading(plant.present, name, source, start, end) for name in boilers}
    plant = with_stored_changes(plant, store)  # carrying a former name over takes transactions of its own
    with store.transaction():
        before = with_stored_changes(plant, store)
        for boiler, first in firsts.items():
            _apply(before, store, boiler, start, end, first)
        after = with_stored_changes(plant, store)
        changed = [line for boiler in firsts for line in _changed(before, after, store, boiler)]
        if apply_to_past(after, store, start, end):
            changed.append(msg("The plant file's shifts, day start and time zone now hold for all the stored results"))
        for what in (msg("Recalculated from {start} to {end}", start=Moment(start), end=Moment(end)), *changed):
            log_change(store, now, who, what)
    for line in changed:
        tell(line)
    return recalculate_owed(plant, store, now, progress)


def _apply(plant: Plant, store: Store, boiler: str, start: Millis, end: Millis, first_reading: Millis | None) -> None:
    """Results from before the first reading can't be made again. They keep their settings, but for the prices."""
    reached = end if first_reading is None else max(start, whole_quarters(plant, first_reading, end)[0])
    if start < reached and (stored := store.span(boiler)) and stored[0] < reached:
        eras = plant.eras.get(boiler, ())
        for era, after in zip(eras, [*(era.start for era in eras[1:]), reached], strict=False):
            priced = era.settings.with_prices_of(plant.settings(boiler))
            if priced.key != era.settings.key and (first := max(era.start, start)) < min(after, reached):
                apply_settings(plant, store, boiler, priced, first, min(after, reached))
                owe_repricing(store, boiler, first, min(after, reached))
        start = reached
    if start < end:
        apply_present(plant, store, boiler, start, end)
        owe_repricing(store, boiler, start, end)
        store.work.recalculate(boiler, start, end)


def _changed(before: Plant, after: Plant, store: Store, boiler: str) -> list[Message]:
    if (stored := store.span(boiler)) is None:
        return []
    try:
        old = before.segments(boiler, *stored)
    except InputError:  # an entry that never fitted those settings; the plant file is the cure
        return []
    found: list[tuple[Difference, list[Millis]]] = []
    for first, stop, was, now in side_by_side(old, after.segments(boiler, *stored)):
        for difference in differences(was, now):
            if span := next((span for one, span in found if span[1] == first and one == difference), None):
                span[1] = stop
            else:
                found.append((difference, [first, stop]))
    return [
        msg(
            "{boiler}, from {start} to {end}: {key} was {was}, and is now {now}",
            boiler=boiler,
            start=Moment(first),
            end=Moment(stop),
            **difference._asdict(),
        )
        for difference, (first, stop) in found
    ]
