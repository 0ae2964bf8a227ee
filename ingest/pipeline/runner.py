"""Calculating into the store: onward from each boiler's mark, and over spans that are owed again."""

from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial

import numpy as np

from config.plant import Plant
from engine.series import EVER, NEVER, Millis
from ingest.columns import Columns, between, first_difference, no_rows, same_rows, stack, take
from ingest.pipeline.around_damage import around_damage
from ingest.pipeline.columns import DECIMALS, PUBLISHED, logged_rows
from ingest.pipeline.counter_gaps import gap_start, over_gaps
from ingest.pipeline.guessed_eras import settle_guesses
from ingest.pipeline.out_of_reach import kept_quarters
from ingest.pipeline.recent import BoilerReadings, Recent
from ingest.pipeline.sums import quarter_sums
from ingest.pipeline.windows import Window, affected_by, next_reading, whole_quarters, windows
from ingest.sources.protocol import Source
from ingest.sources.registry import Joined, horizon_of
from ingest.store import Damaged, Store
from ingest.store.changes import with_stored_changes
from ingest.store.eras import keep_eras
from ingest.store.first_eras import FINGERPRINTS
from ingest.store.past import keep_names_and_calendar
from ingest.store.store import QUARTER
from ingest.store.work import Span


class Runner:
    """Each item of its iterators is the end of a window that has been saved, so a caller may stop after any."""

    def __init__(
        self, plant: Plant, store: Store, live: Source | None, now: Millis, recent: Recent | None = None
    ) -> None:
        self._store, self._version = store, store.work.inputs_version()
        self._plant = with_stored_changes(plant, store)
        since = plant.source.since if plant.source else 0
        self._source: Source = store.readings if live is None else Joined(store.readings, live, since, now)
        self._now, self._until = now, None if live is None else plant.calendar.floor(now)
        self._recent, self._names_kept = recent, False
        self._lent: BoilerReadings | None = None
        self.steps = 0  # calculated so far
        self.skipped: list[Damaged] = []

    def advance(self, boiler: str, look_back: bool = True) -> Iterator[Millis]:
        """To the last whole step. The mark stops at the last reading, so a logger hours behind loses nothing."""
        if self._until is None:
            return
        direct = self._source
        if self._recent is None or not isinstance(direct, Joined):
            yield from self._advance(boiler, self._until, look_back)
            return
        self._lent = lent = self._recent.lend(boiler, direct.live, self._now)
        self._source = replace(direct, live=lent)
        try:
            yield from self._advance(boiler, self._until, look_back)
        finally:
            self._source, self._lent = direct, None
        if (mark := self._store.work.mark(boiler)) is not None:
            self._recent.keep(boiler, lent, max(direct.since, self._earliest_late(mark)))

    def _earliest_late(self, mark: Millis) -> Millis:
        return min(mark, self._until or NEVER) - self._plant.file.plant.late_readings

    def _advance(self, boiler: str, until: Millis, look_back: bool) -> Iterator[Millis]:
        mark = self._store.work.mark(boiler)
        if mark is None:
            start = next_reading(self._plant, boiler, self._source, 0)
        elif not look_back:
            start = min(mark, until)
        else:
            earliest_late = self._earliest_late(mark)
            start = affected_by(self._plant, boiler, earliest_late, earliest_late)[0]
            with suppress(Damaged):  # the calculation meets it too, and goes around it
                start = min(start, gap_start(self._plant, boiler, self._source, earliest_late))

        if start is not None:
            yield from self._run_around_damage(boiler, start, self._now, owed=None)

    def work_off(self, boiler: str) -> Iterator[Millis]:
        work = self._store.work
        if self._recent:
            self._recent.forget(boiler)
        for span in (span for span in work.pending() if span.boiler == boiler):
            with suppress(Damaged):
                if (wider := over_gaps(self._plant, boiler, self._source, span.start, span.end)) != (
                    span.start,
                    span.end,
                ):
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
        if self._lent:
            self._lent.drop()
        self._version = self._store.work.inputs_version()
        self._plant = with_stored_changes(self._plant, self._store)

    def _save(self, plant: Plant, boiler: str, window: Window, owed: Span | None, horizon: Millis) -> bool:
        """Saves nothing if another process has changed the readings, the entries or the eras since they were read."""
        store, kept = self._store, self._lent.kept if self._lent else None
        with store.transaction():
            if store.work.inputs_version() != self._version or not keep_eras(self._plant, store, boiler):
                return False
            # Whoever has written this boiler's results meanwhile may have seen newer readings than the kept ones.
            if kept and kept.revision and store.results.changed_since(boiler, kept.revision)[0] is not None:
                return False
            if not self._names_kept:
                keep_names_and_calendar(self._plant, store)
            self._write(plant, boiler, window, owed is not None, horizon)
            if owed:
                store.work.done(owed, until=window.end)
            else:
                self._move_mark(boiler, window, plant.step)
            if kept:
                kept.revision = store.results.last_revision()
        self._names_kept = True
        return True

    def _write(self, plant: Plant, boiler: str, window: Window, owed: bool, horizon: Millis) -> None:
        """Of a live step's hours, mostly the last quarter alone is new."""
        store = self._store
        stored = no_rows()
        if plant.publishes_to or not owed:
            stored = store.results.read(boiler, window.start, window.end, skip_damaged=True)
        if not owed and len(stored["time"]):
            if (changed := first_difference(stored, window.results)) is None:
                return
            start = max(window.start, whole_quarters(plant, changed, window.end)[0])
            window = Window(start, window.end, between(window.results, start, window.end))
        sums = quarter_sums(plant, boiler, window.results)
        for part in self._replaceable(plant, boiler, window, sums, horizon):
            if plant.publishes_to:
                self._queue_for_publishing(boiler, between(stored, part.start, part.end), part, plant.step, owed)
            store.results.replace(boiler, *part)
            store.sums.replace(boiler, part.start, part.end, between(sums, part.start, part.end))
        self._keep_settings(plant, boiler, window)

    def _move_mark(self, boiler: str, window: Window, step: Millis) -> None:
        times = window.results["time"]
        if len(times) and (self._until == window.end or times[-1] >= (self._store.work.mark(boiler) or 0)):
            self._store.work.set_mark(boiler, int(times[-1]) + step)

    def _replaceable(self, plant: Plant, boiler: str, window: Window, sums: Columns, horizon: Millis) -> list[Window]:
        """Before `horizon` the live source has nothing left. There a known output is not given up for an unknown."""
        if horizon <= window.start:
            return [window]
        kept = kept_quarters(plant, self._store, boiler, window.start, min(window.end, horizon), sums)
        spans = zip([window.start, *(kept + QUARTER).tolist()], [*kept.tolist(), window.end], strict=True)
        return [Window(first, after, between(window.results, first, after)) for first, after in spans if first < after]

    def _keep_settings(self, plant: Plant, boiler: str, window: Window) -> None:
        for segment in plant.segments(boiler, window.start, window.end):
            if self._store.records.get(FINGERPRINTS, segment.setup.fingerprint) is None:
                self._store.records.put(FINGERPRINTS, segment.setup.fingerprint, segment.setup.settings, boiler)

    def _queue_for_publishing(
        self, boiler: str, stored: Columns, window: Window, step: Millis, everything: bool
    ) -> None:
        old, new = (logged_rows(stack([rows], [*PUBLISHED, "logged"])) for rows in (stored, window.results))
        _, in_old, in_new = np.intersect1d(old["time"], new["time"], assume_unique=True, return_indices=True)
        before, after = take(old, in_old), take(new, in_new)
        same, emptied = same_rows(before, after, PUBLISHED) & (not everything), len(in_old) < len(old["time"])
        if everything:  # results that retention has dropped may have been published with more figures
            summed = self._store.sums.first_from(boiler, window.start)
            stepped = self._store.results.first_from(boiler, window.start)
            emptied |= summed is not None and summed + QUARTER <= min(stepped or NEVER, window.end)
        was, becomes = (np.isnan([rows[name] for name in DECIMALS]) for rows in (before, after))
        emptied |= bool((becomes & ~was).any())
        changed = np.setdiff1d(np.union1d(old["time"], new["time"]), after["time"][same], assume_unique=True)
        if len(changed):
            self._store.work.publish(boiler, int(changed[0]), int(changed[-1]) + step, emptied)


def settings_behind(store: Store, fingerprint: str) -> dict[str, object] | None:
    """The boiler's and fuels' tables that produced the results with this in their `settings` column."""
    record = store.records.get(FINGERPRINTS, fingerprint)
    return record.body if record else None
