"""One boiler's alarms over a span, from its stored results alone."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from boilerhouse.alarms.present import Watch, as_judged, watches
from boilerhouse.alarms.records import Alarm, new_alarm
from boilerhouse.alarms.settings import alarm_settings
from boilerhouse.targets.frames import gap_step_columns
from config.plant import Plant
from engine.messages import Message, Moment, msg
from engine.series import DAY, HOUR, SECOND, Millis
from engine.targets.episodes import Spans, changes, moments
from ingest.columns import Columns, stack
from ingest.store import Store
from ingest.store.filters import stopped_or_starting

_PIECE = 8 * DAY
_FEW = HOUR


class _Turn(NamedTuple):
    kind: str
    time: Millis
    seen: Message | None  # None: it clears


class Search(NamedTuple):
    plant: Plant
    store: Store
    boiler: str
    earliest: Millis  # no result before it is read
    now: Millis  # only stale data looks on to it

    def alarms(self, since: Millis, data_end: Millis, active: Mapping[str, Alarm]) -> list[Alarm]:
        """Those `active` at `since`, by kind, and all that were raised later."""
        still_open = {kind: replace(alarm, end=None) for kind, alarm in active.items()}
        ended: list[Alarm] = []
        while True:
            first = self.store.results.first_from(self.boiler, since)
            end = max(since, data_end if first is None else min(first + _PIECE, data_end))
            awaited_until = max(self.now, end) if end >= data_end else end
            for kind, time, seen in list(self._turns(since, end, awaited_until, set(still_open))):
                if seen:
                    still_open[kind] = new_alarm(self.boiler, kind, seen, time)
                else:
                    ended.append(replace(still_open.pop(kind), end=time))
            if end >= data_end:
                return [*ended, *still_open.values()]
            since = end

    def is_calm(self, since: Millis, data_end: Millis) -> bool:
        """Whether a few new steps fill their span, are within all limits and are not overdue. It reads no others."""
        stale = alarm_settings(self.plant, self.boiler)["stale"]
        if not 0 < data_end - since <= max(_FEW, self.plant.step) or (
            stale.enabled and self.now > data_end + stale.delay
        ):
            return False
        watching = watches(self.plant, self.boiler, data_end)
        rows = self.store.results.read(self.boiler, since, data_end, self._names(watching, data_end))
        if _spans(rows).ends.tolist()[:-1] != rows["time"].tolist()[1:] or since not in rows["time"][:1]:
            return False
        rows = as_judged(self.plant, self.store, self.boiler, rows)
        return not any(np.count_nonzero(limit.beyond(rows, setting)) for limit, setting, _ in watching.values())

    def _turns(self, since: Millis, end: Millis, awaited_until: Millis, active: set[str]) -> Iterator[_Turn]:
        plant, store, boiler, _, _ = self
        watching, settings = watches(plant, boiler, end), alarm_settings(plant, boiler)
        longest_delay = max(one.delay for name, one in settings.items() if name != "stale")
        start = plant.calendar.floor(since - longest_delay) - 2 * plant.step
        rows = as_judged(plant, store, boiler, self._rows(start, end, self._names(watching, end)))
        spans, silent, known = _spans(rows), stopped_or_starting(rows), (min([start, *rows["time"][:1]]), end)

        watched = set(watching)
        for kind, (limit, setting, _) in watching.items():
            if (beyond := limit.beyond(rows, setting)).any() or kind in active:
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

    def _names(self, watching: Mapping[str, Watch], time: Millis) -> list[str]:
        stored = (name for watch in watching.values() for name in watch.stored)
        return [*gap_step_columns(self.plant.equipped(self.boiler, time)), "starting", "o2", *stored]

    def _rows(self, start: Millis, end: Millis, names: list[str]) -> Columns:
        """With the last row before them, however old: it says since when there has been no data, and in what state."""
        _, store, boiler, earliest, _ = self
        rows = store.results.read(boiler, max(start, earliest), end, names)
        before = None if start in rows["time"][:1] else store.latest(boiler, start - 1)
        if before is None or before < earliest:
            return rows
        return stack([store.results.read(boiler, before, before + 1, names), rows], names)


def _spans(rows: Columns) -> Spans:
    return Spans(rows["time"], rows["time"] + np.rint(rows["seconds"].astype(float) * SECOND).astype(np.int64))


def _stale(rows: Columns, spans: Spans, since: Millis, until: Millis, delay: Millis, active: bool) -> Iterator[_Turn]:
    """Many loggers fall silent with their boiler, so a hole after a stop is no alarm."""
    if not len(spans.starts):
        return
    holes = Spans(spans.ends, np.append(spans.starts[1:], until))
    holes = holes.where((holes.ends > holes.starts + delay) & (rows["status"] != "off"))
    for time, raised in changes(active, holes.lasting(delay, since), spans.starts[spans.starts >= since]):
        last = int(spans.ends[np.searchsorted(spans.starts, time, "right") - 1])
        yield _Turn("stale", time, msg("No readings after {time}.", time=Moment(last)) if raised else None)
