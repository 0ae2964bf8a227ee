"""The job that sends back to the source the results that the store still owes it."""

import time
from collections.abc import Iterator

from filelock import Timeout

from boilerhouse.jobs.rounds import Turn
from config.plant import Plant
from engine.errors import BoilerhouseError, InputError
from ingest.pipeline.columns import published_rows
from ingest.sources.protocol import LiveSource, SourceUnavailable
from ingest.sources.registry import open_source
from ingest.store import Damaged, Store
from ingest.store.locks import publishing_lock

_TURN = 20.0  # s


def publish(turn: Turn) -> None:
    if not turn.plant.publishes_to:
        return
    deadline = time.monotonic() + _TURN
    try:
        with publishing_lock(turn.plant).acquire(timeout=0):
            for boiler, error in _send_owed(turn.plant, turn.store, turn.live):
                if error:
                    turn.errors[boiler] = error
                elif turn.stopping.is_set() or time.monotonic() > deadline:
                    turn.unfinished = True
                    return
    except Timeout:
        pass  # a command is publishing, and what it leaves is still owed next time


def publish_now(plant: Plant, store: Store) -> None:
    """For a command. What fails stays owed."""
    if plant.publishes_to and store.work.unpublished():
        with open_source(plant) as live, publishing_lock(plant):
            if errors := [error for _, error in _send_owed(plant, store, live) if error]:
                raise errors[0]


def _send_owed(plant: Plant, store: Store, live: LiveSource | None) -> Iterator[tuple[str, BoilerhouseError | None]]:
    """Each span's boiler, with any error that concerns that span alone. One that would stop any other is raised.

    Newest first, so that the present does not wait behind a year of history.
    """
    assert live and plant.publishes_to
    for span in sorted(store.work.unpublished(), key=lambda span: -span.end):
        try:
            rows = published_rows(store, span.boiler, span.start, span.end)
            live.publish(plant.publishes_to, span.boiler, rows, (span.start, span.end) if span.replacing else None)
        except (Damaged, InputError, SourceUnavailable) as error:
            if isinstance(error, SourceUnavailable) and not error.rejected:
                raise
            yield span.boiler, error
        else:
            store.work.done(span)
            yield span.boiler, None
