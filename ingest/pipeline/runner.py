"""Calculating into the store: onward from each boiler's mark, and over spans that are owed again."""

from collections.abc import Iterator
from contextlib import closing, suppress
from functools import partial

from config.plant import Plant
from engine.series import EVER, NEVER, Millis
from ingest.pipeline.around_damage import around_damage
from ingest.pipeline.counter_gaps import gap_start, over_gaps
from ingest.pipeline.guessed_eras import settle_guesses
from ingest.pipeline.saving import keep_settings, write_again, write_changes
from ingest.pipeline.windows import Window, affected_by, next_reading, whole_quarters, windows
from ingest.sources.protocol import Source
from ingest.sources.registry import Joined, horizon_of
from ingest.store import Damaged, Store
from ingest.store.changes import with_stored_changes
from ingest.store.eras import keep_eras
from ingest.store.first_eras import FINGERPRINTS
from ingest.store.past import keep_names_and_calendar
from ingest.store.work import Span


class Runner:
    """Each item of its iterators is the end of a window that has been saved, so a caller may stop after any."""

    def __init__(self, plant: Plant, store: Store, live: Source | None, now: Millis) -> None:
        self._store, self._version = store, store.work.inputs_version()
        self._plant = with_stored_changes(plant, store)
        since = plant.source.since if plant.source else 0
        self._source: Source = store.readings if live is None else Joined(store.readings, live, since, now)
        self._now, self._until = now, None if live is None else plant.calendar.floor(now)
        self._names_kept = False
        self.steps = 0  # calculated so far
        self.skipped: list[Damaged] = []

    def advance(self, boiler: str, look_back: bool = True) -> Iterator[Millis]:
        """To the last whole step. The mark stops at the last reading, so a logger hours behind loses nothing."""
        if self._until is None:
            return
        mark = self._store.work.mark(boiler)
        start = self._start(boiler, mark) if look_back or mark is None else min(mark, self._until)
        if start is not None:
            yield from self._run_around_damage(boiler, start, self._now, owed=None)

    def _earliest_late(self, mark: Millis) -> Millis:
        return min(mark, self._until or NEVER) - self._plant.file.plant.late_readings

    def _start(self, boiler: str, mark: Millis | None) -> Millis | None:
        """The first result that a late reading can change. With no mark, the first reading."""
        if mark is None:
            return next_reading(self._plant, boiler, self._source, 0)
        earliest_late = self._earliest_late(mark)
        start = affected_by(self._plant, boiler, earliest_late, earliest_late)[0]
        with suppress(Damaged):  # the calculation meets it too, and goes around it
            start = min(start, gap_start(self._plant, boiler, self._source, earliest_late))
        return start

    def work_off(self, boiler: str) -> Iterator[Millis]:
        work = self._store.work
        for span in (span for span in work.pending() if span.boiler == boiler):
            with suppress(Damaged):
                wider = over_gaps(self._plant, boiler, self._source, span.start, span.end)
                if wider != (span.start, span.end):
                    work.recalculate(boiler, *wider)
        for span in (span for span in work.pending() if span.boiler == boiler):
            yield from self._run_around_damage(boiler, span.start, span.end, owed=span)
            work.done(span)

    def _run_around_damage(self, boiler: str, start: Millis, end: Millis, owed: Span | None) -> Iterator[Millis]:
        return around_damage(self._plant, boiler, partial(self._run, boiler, owed=owed), start, end, self.skipped)

    def _run(self, boiler: str, start: Millis, end: Millis, owed: Span | None) -> Iterator[Millis]:
        """`owed` is the span being worked off, which is published again in full. With none, the mark moves."""
        horizon, end = EVER, min(end, NEVER if self._until is None else self._now)
        if owed and isinstance(self._source, Joined):
            oldest = next_reading(self._plant, boiler, self._source.live, self._source.since)
            horizon = horizon_of(self._plant, boiler, self._source.live, oldest)
        while start < end:
            if settle_guesses(self._plant, self._store, boiler, self._source, start, end):
                self._reload()
            first, after, plant = self._plant.by_step(boiler, start, end)[0]
            last = whole_quarters(plant, first, after)[1]
            last = last if self._until is None else min(last, plant.calendar.floor(self._now))
            with closing(windows(plant, boiler, self._source, first, last)) as calculated:
                for window in calculated:
                    if not self._save(plant, boiler, window, owed, horizon):
                        calculated.close()  # the window being worked out ahead is stale too
                        self._reload()
                        break
                    start, self.steps = window.end, self.steps + len(window.results["time"])
                    yield start
                else:
                    start = after

    def _reload(self) -> None:
        self._version = self._store.work.inputs_version()
        self._plant = with_stored_changes(self._plant, self._store)

    def _save(self, plant: Plant, boiler: str, window: Window, owed: Span | None, horizon: Millis) -> bool:
        """Saves nothing if another process has changed the readings, the entries or the eras since they were read."""
        store = self._store
        with store.transaction():
            if store.work.inputs_version() != self._version or not keep_eras(self._plant, store, boiler):
                return False
            if not self._names_kept:
                keep_names_and_calendar(self._plant, store)
            if owed:
                write_again(plant, store, boiler, window, horizon)
                store.work.done(owed, until=window.end)
            else:
                write_changes(plant, store, boiler, window)
                self._move_mark(boiler, window, plant.step)
            keep_settings(plant, store, boiler, window)
        self._names_kept = True
        return True

    def _move_mark(self, boiler: str, window: Window, step: Millis) -> None:
        times = window.results["time"]
        if len(times) and (self._until == window.end or times[-1] >= (self._store.work.mark(boiler) or 0)):
            self._store.work.set_mark(boiler, int(times[-1]) + step)


def settings_behind(store: Store, fingerprint: str) -> dict[str, object] | None:
    """The boiler's and fuels' tables that produced the results with this in their `settings` column."""
    record = store.records.get(FINGERPRINTS, fingerprint)
    return record.body if record else None
