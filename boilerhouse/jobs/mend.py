"""The job that looks for damage in the store, and queues what can be rebuilt."""

import logging

from boilerhouse.jobs.rounds import Turn
from boilerhouse.jobs.status import WHOLE_JOB
from engine.series import DAY, HOUR, Millis
from ingest.store import StoreError

log = logging.getLogger(__name__)


class Mending:
    """When the service starts, once a day, and as soon as any process has met damage."""

    def __init__(self) -> None:
        self._last: tuple[object, Millis] = (None, 0)
        self._failure: StoreError | None = None

    def __call__(self, turn: Turn) -> None:
        store, (path, time) = turn.store, self._last
        # A repair that failed would fail again, and each try keeps other writers waiting.
        pause = HOUR if self._failure else 0 if store.suspect else DAY
        if path != store.path or abs(turn.now - time) >= pause:
            self._last, self._failure = (store.path, turn.now), None
            try:
                if store.repair(turn.plant.boilers):
                    log.warning("The store was damaged, and has been written anew. Check the disk")
            except StoreError as error:
                self._failure = error
            for damage in store.known_damage():
                log.warning("%s", damage.cause)
        if self._failure:
            turn.errors[WHOLE_JOB] = self._failure
