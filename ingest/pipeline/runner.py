"""Calculating into the store: onward from each boiler's mark, and over spans that are owed again."""

from collections.abc import Iterator
from contextlib import closing

import numpy as np

from config.plant import Plant
from engine.series import EVER, NEVER, Millis
from ingest.columns import Columns, between, stack, take
from ingest.pipeline.columns import PUBLISHED, logged_rows
from ingest.pipeline.sums import quarter_sums
from ingest.pipeline.windows import Window, affected_by, whole_quarters, windows
from ingest.sources.protocol import Source
from ingest.sources.registry import Joined
from ingest.store import Store
from ingest.store.changes import with_stored_changes
from ingest.store.store import QUARTER
from ingest.store.work import Span

_SETTINGS = "settings"


class Runner:
    """Each item of its iterators is the end of a window that has been saved, so a caller may stop after any."""

    def __init__(self, plant: Plant, store: Store, live: Source | None, now: Millis) -> None:
        self._store, self._version = store, store.work.inputs_version()
        self._plant = with_stored_changes(plant, store)
        since = plant.source.since if plant.source else 0
        self._source: Source = store.readings if live is None else Joined(store.readings, live, since, now)
        self._until = None if live is None else plant.calendar.floor(now)
        self.steps = 0  # calculated so far

    def advance(self, boiler: str) -> Iterator[Millis]:
        """To the last whole step. The mark stops at the last reading, so a logger hours behind loses nothing."""
        if self._until is None or not self._plant.boilers[boiler].channels:
            return
        mark = self._store.work.mark(boiler)
        if mark is None:
            start = self._source.next_reading(self._plant.boilers[boiler].channels, 0)
        else:
            earliest_late = min(mark, self._until) - self._plant.file.plant.late_readings
            start = affected_by(self._plant, boiler, earliest_late, earliest_late)[0]

        if start is not None:
            yield from self._run(boiler, start, self._until, owed=None)

    def work_off(self, boiler: str) -> Iterator[Millis]:
        work = self._store.work
        for span in (span for span in work.pending() if span.boiler == boiler):
            start, end = whole_quarters(self._plant, span.start, span.end)
            end = end if self._until is None else min(end, self._until)
            yield from self._run(boiler, start, end, owed=span)
            work.done(span)

    def _run(self, boiler: str, start: Millis, end: Millis, owed: Span | None) -> Iterator[Millis]:
        """`owed` is the span being worked off, which is published again in full. With none, the mark moves."""
        horizon = EVER
        if owed and isinstance(self._source, Joined):
            horizon = self._source.live.next_reading(self._plant.boilers[boiler].channels, self._source.since) or NEVER
        while start < end:
            with closing(windows(self._plant, boiler, self._source, start, end)) as calculated:
                for window in calculated:
                    if not self._save(boiler, window, owed, horizon):
                        break  # the window being worked out ahead is stale too
                    start, self.steps = window.end, self.steps + len(window.results["time"])
                    yield start
                else:
                    return

    def _save(self, boiler: str, window: Window, owed: Span | None, horizon: Millis) -> bool:
        """Saves nothing if another process has imported readings or entered an analysis since they were read."""
        store, sums = self._store, quarter_sums(self._plant, boiler, window.results)
        with store.transaction():
            if (version := store.work.inputs_version()) != self._version:
                self._plant, self._version = with_stored_changes(self._plant, store), version
                return False
            for part in self._replaceable(boiler, window, sums, horizon):
                if self._plant.publishes_to:
                    self._queue_for_publishing(boiler, part, everything=owed is not None)
                store.results.replace(boiler, *part)
                store.sums.replace(boiler, part.start, part.end, between(sums, part.start, part.end))
            self._keep_settings(boiler, window)
            if owed:
                store.work.done(owed, until=window.end)
            else:
                self._move_mark(boiler, window)
        return True

    def _move_mark(self, boiler: str, window: Window) -> None:
        times = window.results["time"]
        if len(times) and (self._until == window.end or times[-1] >= (self._store.work.mark(boiler) or 0)):
            self._store.work.set_mark(boiler, int(times[-1]) + self._plant.step)

    def _replaceable(self, boiler: str, window: Window, sums: Columns, horizon: Millis) -> list[Window]:
        """Before `horizon` the live source has nothing left. There a known output is not given up for an unknown."""
        if horizon <= window.start:
            return [window]
        names = ["hours_heat_known", "hours_off"]
        old = self._store.sums.read(boiler, window.start, min(window.end, horizon), names)
        was, now = (one["time"][one[names[0]] + one[names[1]] > 0] for one in (old, stack([sums], names)))
        kept = np.setdiff1d(was, now)
        spans = zip([window.start, *(kept + QUARTER).tolist()], [*kept.tolist(), window.end], strict=True)
        return [Window(first, after, between(window.results, first, after)) for first, after in spans if first < after]

    def _keep_settings(self, boiler: str, window: Window) -> None:
        for segment in self._plant.segments(boiler, window.start, window.end):
            if self._store.records.get(_SETTINGS, segment.setup.fingerprint) is None:
                self._store.records.put(_SETTINGS, segment.setup.fingerprint, segment.setup.settings, boiler)

    def _queue_for_publishing(self, boiler: str, window: Window, everything: bool) -> None:
        names = [*PUBLISHED, "logged"]
        old = logged_rows(self._store.results.read(boiler, window.start, window.end, names))
        new = logged_rows(stack([window.results], names))
        _, in_old, in_new = np.intersect1d(old["time"], new["time"], assume_unique=True, return_indices=True)
        before, after = take(old, in_old), take(new, in_new)
        same, emptied = np.full(len(in_new), not everything), len(in_old) < len(old["time"])
        if everything:  # results that retention has dropped may have been published with more figures
            summed = self._store.sums.first_from(boiler, window.start)
            stepped = self._store.results.first_from(boiler, window.start)
            emptied |= summed is not None and summed + QUARTER <= min(stepped or NEVER, window.end)
        for name in PUBLISHED:
            unknown = after[name] != after[name]
            was_unknown = before[name] != before[name]
            same &= (before[name] == after[name]) | (unknown & was_unknown)
            emptied = emptied or bool((unknown & ~was_unknown).any())
        changed = np.setdiff1d(np.union1d(old["time"], new["time"]), after["time"][same], assume_unique=True)
        if len(changed):
            self._store.work.publish(boiler, int(changed[0]), int(changed[-1]) + self._plant.step, emptied)


def settings_behind(store: Store, fingerprint: str) -> dict[str, object] | None:
    """The boiler's and fuels' tables that produced the results with this in their `settings` column."""
    record = store.records.get(_SETTINGS, fingerprint)
    return record.body if record else None
