"""The service's runner, which goes on from what its last round has kept, and saves many boilers' steps at once."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from config.plant import Plant
from engine.series import DAY, NEVER, Millis
from ingest.pipeline.guessed_eras import guessed_parts
from ingest.pipeline.live_step import Step, Tail, balanced, screen_again
from ingest.pipeline.recent import BoilerReadings, Kept, Recent
from ingest.pipeline.runner import Runner
from ingest.pipeline.saving import keep_settings, write_changes
from ingest.pipeline.windows import Window, affected_by, whole_quarters, window_length
from ingest.sources.protocol import Source
from ingest.sources.registry import Joined
from ingest.store import Store
from ingest.store.eras import keep_eras
from ingest.store.past import keep_names_and_calendar
from ingest.store.work import Span

_FEW_STEPS = 100


class LiveRunner(Runner):
    """`prepare` for some boilers, and then at once `finish` and `unsaved`, store what `advance` would."""

    def __init__(self, plant: Plant, store: Store, live: Source, now: Millis, recent: Recent) -> None:
        super().__init__(plant, store, live, now)
        self._live, self.recent = live, recent
        self._lent: BoilerReadings | None = None
        self._prepared: dict[str, tuple[Tail | Step, Kept]] = {}
        self.steps_prepared = 0
        self._bare_from = self._nothing_stored_from()

    def advance(self, boiler: str, look_back: bool = True) -> Iterator[Millis]:
        with self._on_kept_readings(boiler) as lent:
            lent.kept.sight = None
            yield from super().advance(boiler, look_back)
        if (mark := self._store.work.mark(boiler)) is not None:
            self._keep(boiler, lent, mark)

    def work_off(self, boiler: str) -> Iterator[Millis]:
        self.recent.forget(boiler)
        return super().work_off(boiler)

    def prepare(self, boiler: str, mark: Millis | None) -> bool:
        """Reads and screens. False leaves it to `advance`, as where there is more than one window to do."""
        plant, until = self._plant, self._plant.calendar.floor(self._now)
        with self._on_kept_readings(boiler) as lent:
            if (first := self._start(boiler, mark)) is None:
                return False
            start = whole_quarters(plant, first, until)[0]
            if (
                not 0 < until - start <= window_length(plant)
                or plant.by_step(boiler, start, until) != [(start, until, plant)]
                or guessed_parts(plant, boiler, start, until)
                or (found := screen_again(plant, boiler, self._source, start, until, lent.kept.sight)) is None
            ):
                return False
        if (moved := found.mark or mark) is not None:
            self._keep(boiler, lent, moved)
        self._prepared[boiler] = found, lent.kept
        self.steps_prepared += (until - start) // plant.step
        return True

    def finish(self) -> None:
        """Balances the prepared boilers and saves them in one transaction. See `unsaved`, also if it raises."""
        tails = [found for found, _ in self._prepared.values() if isinstance(found, Tail)]
        steps = [found for found, _ in self._prepared.values() if isinstance(found, Step)]
        steps += balanced(self._plant, self._source, tails)
        if not steps:
            return
        with self._store.transaction():
            if self._store.work.inputs_version() != self._version:
                return
            if not self._names_kept:
                keep_names_and_calendar(self._plant, self._store)
            saved = [step.boiler for step in steps if self._save_step(step, *self._prepared[step.boiler])]
        self._names_kept = True
        for boiler in saved:
            del self._prepared[boiler]

    def unsaved(self) -> list[str]:
        """The prepared boilers that `finish` has not saved. They are given up, and left to `advance`."""
        boilers, self._prepared, self.steps_prepared = list(self._prepared), {}, 0
        for boiler in boilers:
            self.recent.forget(boiler)
        return boilers

    def _save_step(self, step: Step, found: Tail | Step, kept: Kept) -> bool:
        plant, store, (boiler, window, sums, mark) = self._plant, self._store, step
        if self._overtaken(boiler, kept) or not keep_eras(plant, store, boiler):
            return False
        sight = found.sight if isinstance(found, Tail) else None
        if window.start < window.end:
            write_changes(plant, store, boiler, window, sums)
            if not (sight and kept.sight and sight.settings == kept.sight.settings):
                keep_settings(plant, store, boiler, window)
        if mark is not None:
            store.work.set_mark(boiler, mark)
        if sight and mark is not None and len(window.results["time"]) > _FEW_STEPS:  # a backlog need not be kept
            sight = sight.since(affected_by(plant, boiler, late := self._earliest_late(mark), late)[0])
        kept.revision, kept.sight = store.results.last_revision(), sight
        self.steps += len(window.results["time"])
        return True

    def _save(self, plant: Plant, boiler: str, window: Window, owed: Span | None, horizon: Millis) -> bool:
        kept = self._lent.kept if self._lent else Kept()
        with self._store.transaction():
            if self._overtaken(boiler, kept) or not super()._save(plant, boiler, window, owed, horizon):
                return False
            kept.revision = self._store.results.last_revision()
        return True

    def _overtaken(self, boiler: str, kept: Kept) -> bool:
        """Whoever has written this boiler's results meanwhile may have seen newer readings than the kept ones."""
        return kept.revision is not None and self._store.results.changed_since(boiler, kept.revision)[0] is not None

    def _reload(self) -> None:
        if self._lent:
            self._lent.drop()
        super()._reload()
        self._bare_from = self._nothing_stored_from()
        if self._lent and isinstance(self._source, Joined):
            self._source = replace(self._source, bare_from=self._bare_from)

    def _nothing_stored_from(self) -> Millis:
        """It holds for as long as the version of the inputs does, which is checked before any result is saved."""
        return NEVER if self._store.readings.any_between(self._now - DAY, self._now + DAY) else self._now - DAY

    @contextmanager
    def _on_kept_readings(self, boiler: str) -> Iterator[BoilerReadings]:
        direct, self._lent = self._source, self.recent.lend(boiler, self._live, self._now)
        assert isinstance(direct, Joined)
        self._source = replace(direct, live=self._lent, bare_from=self._bare_from)
        try:
            yield self._lent
        finally:
            self._source, self._lent = direct, None

    def _keep(self, boiler: str, lent: BoilerReadings, mark: Millis) -> None:
        since = self._plant.source.since if self._plant.source else 0
        self.recent.keep(boiler, lent, max(since, self._earliest_late(mark)))
