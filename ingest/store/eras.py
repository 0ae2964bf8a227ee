"""Which settings held when, for each boiler. The last stored era ends with the results, and the plant file follows."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from config.plant import Plant
from config.settings import Era, Settings
from engine.messages import msg
from engine.series import EVER, NEVER, Millis
from ingest.store import Store, StoreError
from ingest.store.records import Record
from ingest.store.store import QUARTER

ERAS, _SETTINGS = "eras", "era_settings"
_read: dict[str, Settings] = {}  # by key, which is a digest of the content and so holds for any store


def with_eras(plant: Plant, store: Store) -> Plant:
    found = {record.boiler: _eras(plant, store, record.boiler, record) for record in store.records.all(ERAS)}
    return replace(
        plant, eras={name: eras for name, eras in found.items() if _listed(eras) != _listed(_ever(plant, name))}
    )


def keep_eras(plant: Plant, store: Store, boiler: str) -> bool:
    """Call it in the transaction that saves results, before them. False: the plant's eras are no longer the store's."""
    record = _record(store, boiler)
    eras = _eras(plant, store, boiler, record)
    if _listed(eras) != _listed(plant.eras.get(boiler) or _ever(plant, boiler)):
        return False
    if record is None or record.body["eras"] != _listed(eras):
        put_eras(store, boiler, eras)
    return True


def apply_present(plant: Plant, store: Store, boiler: str, start: Millis, end: Millis) -> None:
    """Let the plant file hold over a span. Call it in the transaction that queues the span for recalculation.

    `plant` must come from `with_stored_changes`, which finds the eras of a store that has none yet.
    """
    apply_settings(plant, store, boiler, plant.settings(boiler), start, end)


def apply_to_readings(plant: Plant, store: Store, boiler: str, first: Millis, last: Millis) -> None:
    """`apply_present` for an import's first and last reading. A step shared with other readings keeps its settings."""
    calendar, channels = plant.calendar, plant.channels_of(boiler)
    start, end = calendar.floor(first), calendar.ceil(last + 1)
    if (earlier := store.readings.next_reading(channels, start)) is not None and earlier < first:
        start = calendar.ceil(first)
    if (later := store.readings.next_reading(channels, last + 1)) is not None:
        end = min(end, calendar.floor(later)) if plant.fed_live else calendar.floor(later)
    elif not plant.fed_live:
        end = NEVER  # any later result only holds the last readings over
    apply_present(plant, store, boiler, start, end)


def apply_settings(plant: Plant, store: Store, boiler: str, settings: Settings, start: Millis, end: Millis) -> None:
    old = _eras(plant, store, boiler, _record(store, boiler))
    if start >= end or not old:
        return
    asked = start, end
    # Where the step changes, the cut must spare the steps on both sides. Widening may meet yet another step.
    for _ in old:
        start = _cut(plant, start, settings.step, _at(old, start - 1), _at(old, start), later=False)
        end = end if end >= NEVER else _cut(plant, end, settings.step, _at(old, end - 1), _at(old, end), later=True)
    following = [_at(old, end)._replace(start=end), *(era for era in old if era.start > end)] if end < NEVER else []
    new = _joined([*(era for era in old if era.start < start), Era(start, settings), *following])
    if _listed(new) != _listed(old):
        put_eras(store, boiler, new)
        store.work.inputs_changed()
        if (start, end) != asked and (stored := store.span(boiler)):
            store.work.recalculate(boiler, max(start, stored[0]), min(end, stored[1]))


def put_eras(store: Store, boiler: str, eras: Sequence[Era]) -> None:
    for settings in {era.settings.key: era.settings for era in eras}.values():
        if store.records.get(_SETTINGS, settings.key) is None:
            store.records.put(_SETTINGS, settings.key, settings.document)
    record = _record(store, boiler)
    store.records.put(ERAS, record.key if record else boiler, {"eras": _listed(_joined(eras))}, boiler)


def _record(store: Store, boiler: str) -> Record | None:
    record = store.records.get(ERAS, boiler)  # a renamed boiler's is under its first name
    return record if record and record.boiler == boiler else next(iter(store.records.all(ERAS, boiler)), None)


def _ever(plant: Plant, boiler: str) -> tuple[Era, ...]:
    return (Era(EVER, plant.settings(boiler)),) if boiler in plant.boilers else ()


def _eras(plant: Plant, store: Store, boiler: str, record: Record | None) -> tuple[Era, ...]:
    present = _ever(plant, boiler)
    if record is None or record.body["eras"] == _listed(present):
        return present
    eras = _unlisted(store, record)
    if (span := store.span(boiler)) is None:
        return present
    if not present:
        return tuple(eras)
    last, end = store.latest(boiler, NEVER), span[1]
    if last is not None and (after := last + _at(eras, last).settings.step) > end - QUARTER:
        end = after
    eras, settings = [era for era in eras if era.start < end], present[0].settings
    return _joined([*eras, Era(_cut(plant, end, settings.step, eras[-1], later=True), settings)])


def _cut(plant: Plant, time: Millis, step: Millis, *beside: Era, later: bool) -> Millis:
    """The nearest time at which an era of this step can meet those beside it."""
    steps = {step, *(era.settings.step for era in beside)}
    unit = step if len(steps) == 1 else math.lcm(QUARTER, *steps)
    return time if time <= EVER else (plant.calendar.ceil if later else plant.calendar.floor)(time, unit)


def _at(eras: Sequence[Era], time: Millis) -> Era:
    return next((era for era in reversed(eras) if era.start <= time), eras[0])


def _joined(eras: Iterable[Era]) -> tuple[Era, ...]:
    joined: list[Era] = []
    for era in eras:
        if not joined or (era.settings.key, era.guessed) != (joined[-1].settings.key, joined[-1].guessed):
            joined.append(era if joined else era._replace(start=EVER))
    return tuple(joined)


def _listed(eras: Iterable[Era]) -> list[list[object]]:
    return [[int(era.start), era.settings.key, era.guessed] for era in eras]


def _unlisted(store: Store, record: Record) -> list[Era]:
    return [Era(start, _settings(store, key), guessed) for start, key, guessed in record.body["eras"]]


def _settings(store: Store, key: str) -> Settings:
    if key not in _read:
        if (record := store.records.get(_SETTINGS, key)) is None:
            cause = msg("The store can't be used: {error}", error=f"{_SETTINGS} {key}")
            raise StoreError(str(store.path), cause, msg("Restore it from a backup"))
        _read[key] = Settings.from_document(record.body)
    return _read[key]
