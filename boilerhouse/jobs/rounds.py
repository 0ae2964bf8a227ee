"""A round: every job in order, each given a turn, and none able to stop the next."""

import time
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from threading import Event
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from boilerhouse.jobs.status import WHOLE_JOB, note_run
from config.plant import Plant
from engine.errors import BoilerhouseError
from engine.messages import msg
from engine.series import HOUR, SECOND, Millis
from ingest.sources.protocol import LiveSource, SourceUnavailable
from ingest.store import Damaged, Store, StoreError
from ingest.store.changes import with_stored_changes

_LONGEST_PAUSE = HOUR  # whatever a server's Retry-After asks for
# Between rounds. A source is opened again with a changed plant file, and no backup is restored under a service.
_memories: WeakKeyDictionary[LiveSource, dict[Hashable, Any]] = WeakKeyDictionary()


class OwnFault(BoilerhouseError):
    """An exception that no code expected. It is this one's `__cause__`."""


@dataclass
class Turn:
    """What a job is given, and where it leaves the failures that it worked around."""

    plant: Plant
    store: Store
    now: Millis
    live: LiveSource | None
    stopping: Event = field(default_factory=Event)
    errors: dict[str, BoilerhouseError] = field(default_factory=dict)  # by boiler
    unfinished: bool = False  # it gave way to the other jobs, and wants another turn at once


class Job(NamedTuple):
    name: str
    run: Callable[[Turn], None]
    needs_all_results: bool = False  # so it sits out a round in which an earlier job is still catching up


def plain(work: Callable[[Plant, Store, Millis], None]) -> Callable[[Turn], None]:
    return lambda turn: work(turn.plant, turn.store, turn.now)


def explained(error: Exception, place: str) -> BoilerhouseError:
    """Any exception as one that can be shown."""
    if isinstance(error, BoilerhouseError):
        return error
    if isinstance(error, OSError):
        cure = msg("Check the disk's free space and the folder's permissions")
        return BoilerhouseError(str(error.filename or place), error.strerror or str(error), cure)
    cause = msg("A fault in Boilerhouse itself: {error}", error=repr(error))
    fault = OwnFault(place, cause, msg("Report it, with the service's log"))
    fault.__cause__ = error
    return fault


class Rounds:
    def __init__(
        self,
        plant: Plant,
        live: LiveSource | None,
        jobs: Sequence[Job],
        clock: Callable[[], Millis],
        on_outcome: Callable[[str, list[BoilerhouseError]], None],
        stopping: Event,
    ) -> None:
        self._plant, self._live, self._jobs = plant, live, jobs
        self._clock, self._on_outcome, self._stopping = clock, on_outcome, stopping
        self._paused_until: dict[str, float] = {}
        self._began: float | None = None
        self.store_failing = False  # the last round broke off, and so could not record how its jobs went

    @property
    def busy_for(self) -> Millis:
        began = self._began
        return 0 if began is None else round((time.monotonic() - began) * SECOND)

    def catch_up(self) -> None:
        """Rounds until no job has work left that it can do."""
        unfinished = True
        while unfinished and not self._stopping.is_set():
            self._began = time.monotonic()
            try:
                with Store.open(self._plant) as store:
                    if self._live:
                        store.memory = _memories.setdefault(self._live, {})
                    unfinished = self._round(store)
            except Exception as error:
                self.store_failing = True
                self._on_outcome("store", [explained(error, "store")])
                return
            finally:
                self._began = None
            self.store_failing = False
            self._on_outcome("store", [])

    def _round(self, store: Store) -> bool:
        unfinished = False
        # One time for all, so that no job looks for a step that ended after the calculation began.
        plant, now = self._with_history(store), self._clock()
        for job in self._jobs:
            if self._stopping.is_set():
                break
            if (job.needs_all_results and unfinished) or time.monotonic() < self._paused_until.get(job.name, 0):
                continue
            turn = Turn(plant, store, now, self._live, self._stopping)
            self._take(job, turn)
            note_run(store, job.name, now, turn.errors, turn.unfinished)
            self._on_outcome(job.name, list(turn.errors.values()))
            unfinished |= turn.unfinished
        return unfinished

    def _with_history(self, store: Store) -> Plant:
        try:
            return with_stored_changes(self._plant, store)
        except (Damaged, StoreError):
            if not store.suspect:
                raise
        store.repair(self._plant.boilers)  # the job that repairs can't be reached without the history
        return with_stored_changes(self._plant, store)

    def _take(self, job: Job, turn: Turn) -> None:
        try:
            job.run(turn)
        except StoreError:
            raise  # every other job would wait for it, and fail too
        except Exception as error:
            turn.errors[WHOLE_JOB], turn.unfinished = explained(error, job.name), False
            if isinstance(error, SourceUnavailable) and error.retry_after:
                self._paused_until[job.name] = time.monotonic() + min(error.retry_after, _LONGEST_PAUSE) / SECOND
