"""One boiler's alarms over a span, from its stored results alone."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from boilerhouse.alarms.conditions import condition_columns, conditions
from boilerhouse.alarms.records import Alarm, new_alarm
from boilerhouse.alarms.settings import alarm_settings
from boilerhouse.targets.frames import gap_rows
from config.plant import Plant
from engine.messages import Message, Moment, msg
from engine.series import DAY, SECOND, Millis
from engine.targets.episodes import Spans, changes, moments
from ingest.columns import Columns, stack
from ingest.store import Store

_PIECE = 8 * DAY


class _Turn(NamedTuple):
    kind: str
    time: Millis
    seen: Message | None  # None: it clears


def find_alarms(
    plant: Plant, store: Store, boiler: str, since: Millis, data_end: Millis, now: Millis, active: Mapping[str, Alarm]
) -> list[Alarm]:
    """Those `active` at `since`, by kind, and all that were raised later. Only stale data looks on to `now`."""
    still_open = {kind: replace(alarm, end=None) for kind, alarm in active.items()}
    ended: list[Alarm] = []
    while True:
        first = store.result_blocks.first_from(boiler, since)
        end = max(since, data_end if first is None else min(first + _PIECE, data_end))
        awaited_until = max(now, end) if end >= data_end else end
        for kind, time, seen in list(_turns(plant, store, boiler, since, end, awaited_until, set(still_open))):
            if seen:
                still_open[kind] = new_alarm(boiler, kind, seen, time)
            else:
                ended.append(replace(still_open.pop(kind), end=time))
        if end >= data_end:
            return [*ended, *still_open.values()]
        since = end


def _turns(
    plant: Plant, store: Store, boiler: str, since: Millis, end: Millis, awaited_until: Millis, active: set[str]
) -> Iterator[_Turn]:
    setup, settings = plant.boilers[boiler], alarm_settings(plant, boiler)
    longest_delay = max(one.delay for name, one in settings.items() if name != "stale")
    start = plant.calendar.floor(since - longest_delay) - 2 * plant.step
    rows = _rows(store, boiler, start, end, condition_columns(setup))
    times = rows["time"]
    spans = Spans(times, times + np.round(rows["seconds"].astype(float) * SECOND).astype(np.int64))
    silent = (rows["status"] == "off") | (rows["starting"] > 0)
    known = min([start, *times[:1]]), end

    watched = set()
    for one in conditions(setup, settings, rows, gap_rows(plant, store, boiler, rows, hindsight=False)):
        if not one.setting.enabled:
            continue
        watched.add(one.kind)
        if one.kind in active or one.beyond.any():
            raising, clearing = moments(spans, one.beyond, one.holding, silent, one.setting.delay, known, since)
            past = np.flatnonzero(one.beyond & ~silent)
            for time, raised in changes(one.kind in active, raising[raising <= end], clearing):
                yield _Turn(one.kind, time, one.seen(past[np.searchsorted(spans.ends[past], time)]) if raised else None)
    if settings["stale"].enabled:
        watched.add("stale")
        yield from _stale(rows, spans, since, awaited_until, settings["stale"].delay, "stale" in active)
    yield from (_Turn(kind, since, None) for kind in active - watched)


def _rows(store: Store, boiler: str, start: Millis, end: Millis, names: list[str]) -> Columns:
    """With the last row before them, however old: it says since when there has been no data, and in what state."""
    rows = store.result_blocks.read(boiler, start, end, names)
    before = None if start in rows["time"][:1] else store.latest(boiler, start - 1)
    return rows if before is None else stack([store.result_blocks.read(boiler, before, before + 1, names), rows], names)


def _stale(rows: Columns, spans: Spans, since: Millis, until: Millis, delay: Millis, active: bool) -> Iterator[_Turn]:
    """Many loggers fall silent with their boiler, so a hole after a stop is no alarm."""
    if not len(spans.starts):
        return
    holes = Spans(spans.ends, np.append(spans.starts[1:], until))
    holes = holes.where((holes.ends > holes.starts + delay) & (rows["status"] != "off"))
    for time, raised in changes(active, holes.lasting(delay, since), spans.starts[spans.starts >= since]):
        last = int(spans.ends[np.searchsorted(spans.starts, time, "right") - 1])
        yield _Turn("stale", time, msg("No readings after {time}.", time=Moment(last)) if raised else None)
