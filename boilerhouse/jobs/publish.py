"""The job that sends to InfluxDB the results that the store still owes it."""

import time
from http import HTTPStatus

from filelock import Timeout

from boilerhouse.jobs.rounds import Turn
from config.plant import Plant
from engine.errors import BoilerhouseError, InputError
from ingest.pipeline.columns import published_rows
from ingest.sources.influx import InfluxSource, SourceUnavailable
from ingest.sources.registry import open_influx
from ingest.store import Store
from ingest.store.locks import publishing_lock
from ingest.store.work import Span

_TURN = 20.0  # s
_REJECTED_ROWS = (HTTPStatus.BAD_REQUEST, HTTPStatus.UNPROCESSABLE_ENTITY)


def publish(turn: Turn) -> None:
    if not isinstance(turn.live, InfluxSource):
        return
    deadline = time.monotonic() + _TURN
    try:
        with publishing_lock(turn.plant).acquire(timeout=0):
            for span in _owed(turn.plant, turn.store):
                if error := _send(turn.plant, turn.store, turn.live, span):
                    turn.errors[span.boiler] = error
                elif turn.stopping.is_set() or time.monotonic() > deadline:
                    turn.unfinished = True
                    return
    except Timeout:
        pass  # a command is publishing, and what it leaves is still owed next time


def publish_now(plant: Plant, store: Store) -> None:
    """For a command. What fails stays owed."""
    if not _owed(plant, store):
        return
    with open_influx(plant) as influx, publishing_lock(plant):
        errors = [error for span in _owed(plant, store) if (error := _send(plant, store, influx, span))]
    if errors:
        raise errors[0]


def _measurement(plant: Plant) -> str:
    return (plant.file.source and plant.file.source.results_measurement) or ""


def _owed(plant: Plant, store: Store) -> list[Span]:
    """Newest first, so that the present does not wait behind a year of history."""
    return sorted(store.work.unpublished(), key=lambda span: -span.end) if _measurement(plant) else []


def _send(plant: Plant, store: Store, influx: InfluxSource, span: Span) -> BoilerhouseError | None:
    """Returns an error that concerns this span alone, and raises one that would stop any other too."""
    rows = published_rows(store, span.boiler, span.start, span.end)
    try:
        influx.publish(_measurement(plant), span.boiler, rows, (span.start, span.end) if span.replacing else None)
    except InputError as error:
        return error
    except SourceUnavailable as error:
        if error.status not in _REJECTED_ROWS:
            raise
        return error
    store.work.done(span)
    return None
