"""One boiler's alarms over a span, from its stored results alone."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from boilerhouse.alarms.present import as_judged, watches
from boilerhouse.alarms.records import Alarm, new_alarm
from boilerhouse.alarms.settings import alarm_settings
from boilerhouse.targets.frames import gap_step_columns
from config.plant import Plant
from engine.messages import Message, Moment, msg
from engine.series import DAY, SECOND, Millis
from engine.targets.episodes import Spans, changes, moments
from ingest.columns import Columns, stack
from ingest.store import Store
from ingest.store.filters import stopped_or_starting

_PIECE = 8 * DAY


class _Turn(NamedTuple):
    kind: str
    time: Millis
    seen: Message | None  # None: it clears


def find_alarms(
    plant: Plant,
    store: Store,
    boiler: str,
    since: Millis,
    data_end: Millis,
    now: Millis,
    active: Mapping[str, Alarm],
    earliest: Millis,
) -> list[Alarm]:
    """Those `active` at `since`, by kind, and all that were raised later. Only stale data looks on to `now`.

    No result before `earliest` is read.
    """
    still_open = {kind: replace(alarm, end=None) for kind, alarm in active.items()}
    ended: list[Alarm] = []
    while True:
        first = store.results.first_from(boiler, since) if data_end > since + _PIECE else None
        end = max(since, data_end if first is None else min(first + _PIECE, data_end))
        awaited_until = max(now, end) if end >= data_end else end
        for kind, time, seen in list(
            _turns(plant, store, boiler, since, end, awaited_until, set(still_open), earliest)
        ):
            if seen:
                still_open[kind] = new_alarm(boiler, kind, seen, time)
            else:
                ended.append(replace(still_open.pop(kind), end=time))
        if end >= data_end:
            return [*ended, *still_open.values()]
        since = end


def _turns(
    plant: Plant,
    store: Store,
    boiler: str,
    since: Millis,
    end: Millis,
    awaited_until: Millis,
    active: set[str],
    earliest: Millis,
) -> Iterator[_Turn]:
    setup, settings = plant.equipped(boiler, end), alarm_settings(plant, boiler)
    watching = watches(plant, boiler, end)
    longest_delay = max(one.delay for name, one in settings.items() if name != "stale")
    start = plant.calendar.floor(since - longest_delay) - 2 * plant.step
    stored = (name for watch in watching.values() for name in watch.stored)
    rows = _rows(store, boiler, start, end, earliest, [*gap_step_columns(setup), "starting", "o2", *stored])
    rows = as_judged(plant, store, boiler, rows)
    times = rows["time"]
    spans = Spans(times, times + np.round(rows["seconds"].astype(float) * SECOND).astype(np.int64))
    silent = stopped_or_starting(rows)
    known = min([start, *times[:1]]), end

    watched = set(watching)
    for kind, (limit, setting, _) in watching.items():
        if np.count_nonzero(beyond := limit.beyond(rows, setting)) or kind in active:
            holding = limit.holding(rows, setting)
            raising, clearing = moments(spans, beyond, holding, silent, setting.delay, known, since)
            past = np.flatnonzero(beyond & ~silent)
            for time, raised in changes(kind in active, raising[raising <= end], clearing):
                seen = limit.seen(rows, setting, past[np.searchsorted(spans.ends[past], time)]) if raised else None
                yield _Turn(kind, time, seen)
    if settings["stale"].enabled:
        watched.add("stale")
        yield from _stale(rows, spans, since, awaited_until, settings["stale"].delay, "stale" in active)
    yield from (_Turn(kind, since, None) for kind in active - watched)


def _rows(store: Store, boiler: str, start: Millis, end: Millis, earliest: Millis, names: list[str]) -> Columns:
    """With the last row before them, however old: it says since when there has been no data, and in what state."""
    rows = store.results.read(boiler, max(start, earliest), end, names)
    before = None if start in rows["time"][:1] else store.latest(boiler, start - 1)
    if before is None or before < earliest:
        return rows
    return stack([store.results.read(boiler, before, before + 1, names), rows], names)


def _stale(rows: Columns, spans: Spans, since: Millis, until: Millis, delay: Millis, active: bool) -> Iterator[_Turn]:
    """Many loggers fall silent with their boiler, so a hole after a stop is no alarm."""
    if not len(spans.starts):
        return
    holes = Spans(spans.ends, np.append(spans.starts[1:], until))
    long = (holes.ends > holes.starts + delay) & (rows["status"] != "off")
    if not (active or long.any()):
        return
    holes = holes.where(long)
    for time, raised in changes(active, holes.lasting(delay, since), spans.starts[spans.starts >= since]):
        last = int(spans.ends[np.searchsorted(spans.starts, time, "right") - 1])
        yield _Turn("stale", time, msg("No readings after {time}.", time=Moment(last)) if raised else None)
