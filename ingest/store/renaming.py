"""Carrying what is stored under a former name over to the present one.

Each step is a transaction that can be repeated, and the last one records that all is done. So whoever opens the store
after a kill finishes the work before reading anything.
"""

import re
import time
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from config.dated import Change
from config.former_names import FUEL_SUMS, names_in_use, renamed
from config.plant import Plant
from engine.errors import InputError
from engine.messages import Moment, msg
from engine.series import DAY, EVER, NEVER, SECOND, Millis, Times
from ingest.columns import Columns, no_rows, stack, take
from ingest.store.audit import log_change
from ingest.store.blocks import Blocks
from ingest.store.damage import Damaged
from ingest.store.entry_records import ENTRY, entry_id, stored_changes
from ingest.store.eras import ERAS, with_eras
from ingest.store.records import Record
from ingest.store.removed import same_meters
from ingest.store.store import QUARTER, Store

_KIND = "renamed"
_ALARM_MARK = "alarm_mark"  # it has its boiler only in its key
_LEFT_AS_WRITTEN = ("audit", "settings", "era_settings")  # what was done then, and what is known by its digest
_KNOWN = ("hours_heat_known", "hours_off")
_SAME_HEAT = 0.01  # the share by which two calculations of one boiler's heat may differ


def known_former_names(plant: Plant, store: Store) -> dict[tuple[str, str], str]:
    """With those that were carried over and have since left the plant file, unless they are in use again."""
    carried = {(one.body["section"], one.body["former"]): one.body["name"] for one in store.records.all(_KIND)}
    taken = names_in_use(plant.file.boilers, plant.file.fuels)
    return {key: name for key, name in carried.items() if key not in taken} | dict(plant.former_names)


def carry_over(plant: Plant, store: Store) -> None:
    for (section, old), new in plant.former_names.items():
        done = store.records.get(_KIND, f"{section}/{old}")
        first_time = done is None or done.body["name"] != new
        # A service that still runs on the earlier plant file goes on writing under the former name.
        if done and not first_time and _left(store, section, old) in ([], done.body["left"]):
            continue
        if section == "fuels":
            _carry_fuel(plant, store, old, new)
        elif new in plant.boilers:
            _refuse_two_boilers(plant, store, old, new)
            _carry_boiler(store, old, new, former_wins=first_time)
        else:
            continue
        with store.transaction():
            body = {"section": section, "former": old, "name": new, "left": _left(store, section, old)}
            store.records.put(_KIND, f"{section}/{old}", body)
            store.work.inputs_changed()
            if first_time:
                what = msg("{former} is now called {name}", former=old, name=new)
                log_change(store, round(time.time() * SECOND), "former_names", what)


def _refuse_two_boilers(plant: Plant, store: Store, old: str, new: str) -> None:
    """Of hours stored under both names one copy goes, so both must be one boiler's."""
    if not (store.span(new) and store.records.all(ERAS, old)):
        return
    was, now = (store.sums.read(name, EVER, NEVER, ["heat_output_mwh"], skip_damaged=True) for name in (old, new))
    both, here, there = np.intersect1d(was["time"], now["time"], assume_unique=True, return_indices=True)
    heats = was["heat_output_mwh"][here], now["heat_output_mwh"][there]
    differing = both[~np.isclose(*heats, rtol=_SAME_HEAT) & (heats[0] > 0) & (heats[1] > 0)]
    past = with_eras(plant, store)
    if len(differing) and not same_meters(*(past.boiler(name, int(differing[0])) for name in (old, new))):
        cause = msg(
            "{former} and {name} are two boilers: both ran at {time}, on different meters",
            former=old,
            name=new,
            time=Moment(int(differing[0])),
        )
        cure = msg("Take {former} out of former_names. Its history stays under its own name", former=old)
        raise InputError(f"{plant.path}: boilers.{new}.former_names", cause, cure)


def _carry_boiler(store: Store, old: str, new: str, former_wins: bool) -> None:
    """Where both names have results, those stored first stay: they may have been signed."""
    with store.transaction():
        was, now = store.span(old), store.span(new)
        if now:
            _queue_entries(store, "boilers", old, new, max(now[0], was[1] if was else EVER), now[1])
        if was:
            _queue_entries(store, "boilers", new, new, *was)
        _join_eras(store, *((old, new) if former_wins else (new, old)))
        _carry_records(store, "boilers", old, new, former_wins)
        if was and now:
            store.records.delete(_ALARM_MARK, new)  # finding the alarms again leaves one of each
        store.work.rename(old, new)
    for start, end in _pieces(store, new, *(was or (0, 0))):
        with suppress(Damaged), store.transaction():  # a damaged day can't be compared
            _merge(store, old, new, start, end, former_wins)
    with store.transaction():
        store.results.rename(old, new)
        store.sums.rename(old, new)


def _join_eras(store: Store, preferred: str, other: str) -> None:
    """Both names get the settings of the preferred one over its results, and the other's before and after them."""
    records = [record for name in (preferred, other) for record in store.records.all(ERAS, name)]
    if len(records) < 2:
        return
    own, others = (record.body["eras"] for record in records)
    span, reach = store.span(preferred), store.span(other)

    def during(eras: list[list[Any]], start: Millis, end: Millis) -> list[list[Any]]:
        begun = [era for era in eras if era[0] <= start][-1]
        return [[start, *begun[1:]], *(era for era in eras if start < era[0] < end)] if start < end else []

    joined = own if span else others
    if span and reach:
        start, end = span[0] if reach[0] < span[0] else EVER, span[1] if reach[1] > span[1] else NEVER
        joined = [*during(others, EVER, start), *during(own, start, end), *during(others, end, NEVER)]
    for record in records:
        store.records.put(ERAS, record.key, record.body | {"eras": joined}, record.boiler)


def _pieces(store: Store, name: str, start: Millis, end: Millis) -> Iterator[tuple[Millis, Millis]]:
    """The UTC days that a span touches and on which a name has sums. No block reaches beyond one."""
    start = start // DAY * DAY
    while (first := store.sums.first_from(name, start)) is not None and (start := first // DAY * DAY) < end:
        yield start, start + DAY
        start += DAY


def _merge(store: Store, old: str, new: str, start: Millis, end: Millis, former_wins: bool) -> None:
    """Each quarter comes from one name alone: the preferred one, unless the other knows more of it."""
    first, second = (old, new) if former_wins else (new, old)
    preferred, other = (store.sums.read(name, start, end, _KNOWN) for name in (first, second))
    known = dict(zip(preferred["time"].tolist(), np.nansum([preferred[n] for n in _KNOWN], axis=0), strict=True))
    offered = zip(other["time"].tolist(), np.nansum([other[n] for n in _KNOWN], axis=0), strict=True)
    taken = np.array([quarter for quarter, hours in offered if hours > known.get(quarter, -1) + 1e-6], np.int64)
    for blocks in (store.results, store.sums):
        kept, added = (blocks.read(name, start, end) for name in (first, second))
        rows = stack([take(kept, ~_in_quarters(kept, taken)), take(added, _in_quarters(added, taken))])
        blocks.replace(new, start, end, take(rows, np.argsort(rows["time"], kind="stable")))
        blocks.replace(old, start, end, no_rows())


def _in_quarters(rows: Columns, quarters: Times) -> np.ndarray:
    return np.isin(rows["time"] // QUARTER * QUARTER, quarters)


def _left(store: Store, section: str, old: str) -> list[Millis]:
    """How far results under a former name reach, found cheaply. Only a damaged day stays after a move."""
    if section == "boilers":
        return list(store.span(old) or ())
    ends = ((name, span[1]) for name in store.sums.names() if (span := store.span(name)))
    last = ((end, store.sums.read(name, end - QUARTER, end, skip_damaged=True)) for name, end in ends)
    return [end for end, sums in last if _burning(sums, old).any()]


def _burning(sums: Columns, fuel: str) -> np.ndarray:
    """The quarters on a fuel, alone or in a blend."""
    whole = stack([sums], ["fuel", FUEL_SUMS[0] + fuel])
    return np.asarray((whole["fuel"] == fuel) | (whole[FUEL_SUMS[0] + fuel] > 0))


def _carry_fuel(plant: Plant, store: Store, old: str, new: str) -> None:
    with store.transaction():
        for entered, burnt in ((old, new), (new, old)):
            for boiler in plant.boilers if _entries(store, "fuels", entered) else ():
                sums = store.sums.read(boiler, EVER, NEVER, ["fuel", FUEL_SUMS[0] + burnt], skip_damaged=True)
                if len(times := sums["time"][_burning(sums, burnt)]):
                    _queue_entries(store, "fuels", entered, boiler, int(times[0]), int(times[-1]) + QUARTER)
        _carry_records(store, "fuels", old, new, former_wins=False)
    for boiler in store.sums.names():
        for start, end in _pieces(store, boiler, EVER, NEVER):
            sums = store.sums.read(boiler, start, end, skip_damaged=True)
            if FUEL_SUMS[0] + old in sums or _burning(sums, old).any():
                with store.transaction():
                    for blocks in (store.results, store.sums):
                        with suppress(Damaged):  # it is rebuilt under the present name
                            _rename_fuel(blocks, boiler, start, end, old, new)


def _rename_fuel(blocks: Blocks, boiler: str, start: Millis, end: Millis, old: str, new: str) -> None:
    rows = blocks.read(boiler, start, end)
    if "fuel" in rows:
        rows["fuel"] = np.where(rows["fuel"] == old, new, rows["fuel"])
    for family in (family for family in FUEL_SUMS if family + old in rows):
        rows[family + new] = np.nan_to_num(rows.pop(family + old)) + np.nan_to_num(rows.get(family + new, 0.0))
    blocks.replace(boiler, start, end, rows)


def _entries(store: Store, section: str, name: str) -> list[Change]:
    return [change for change in stored_changes(store) if (change.section, change.name) == (section, name)]


def _queue_entries(store: Store, section: str, entered: str, boiler: str, start: Millis, end: Millis) -> None:
    """A span was calculated under one name, without what had been entered under the other."""
    for change in _entries(store, section, entered):
        if (first := max(start, change.start)) < (after := min(end, change.end or end)):
            store.work.recalculate(boiler, first, after)


def _carry_records(store: Store, section: str, old: str, new: str, former_wins: bool) -> None:
    """Of any kind: by its `boiler`, by the name as a part of its key, and by what `renamed` finds in its body."""

    def carry(record: Record) -> Record | None:
        moved = _carried(record, section, old, new)
        meets = moved.key != record.key and store.records.get(moved.kind, moved.key)
        # An entry made again under the new name was the later word.
        return None if meets and (record.kind == ENTRY or not former_wins) else moved

    store.records.rewrite(carry)


def _carried(record: Record, section: str, old: str, new: str) -> Record:
    if record.kind not in _LEFT_AS_WRITTEN:
        record = record._replace(body=renamed(record.body, section, old, new))
    if record.kind == ENTRY and (record.body["section"], record.body["name"]) == (section, new):
        change = Change(record.body["section"], new, record.start, record.body["values"])
        record = record._replace(key=entry_id(change))
    if section != "boilers" or not (record.boiler == old or (record.kind, record.key) == (_ALARM_MARK, old)):
        return record
    key = re.sub(rf"^{re.escape(old)}(?=$|[/ ])|(?<=[/ ]){re.escape(old)}$", lambda _: new, record.key, count=1)
    return record._replace(key=key, boiler=record.boiler and new)
