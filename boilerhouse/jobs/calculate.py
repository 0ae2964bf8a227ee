"""The job that turns new readings into results."""

import logging
import time
from weakref import WeakKeyDictionary

from boilerhouse.jobs.late_readings import count_is_due, owe_late_readings
from boilerhouse.jobs.rounds import Turn, explained
from engine.series import HOUR
from ingest.pipeline.recent import Recent
from ingest.pipeline.repricing import repricing
from ingest.pipeline.runner import Runner
from ingest.pipeline.windows import affected_by
from ingest.sources.mixed import Mixed
from ingest.sources.protocol import LiveSource, SourceUnavailable
from ingest.store import StoreError

_TURN = 60.0  # s, shared among the boilers, so that one's long backlog delays no other's results or alarms
_WHILE_COPYING = 2.0  # s between rounds

log = logging.getLogger(__name__)

_recent: WeakKeyDictionary[LiveSource, Recent] = WeakKeyDictionary()


def calculate(turn: Turn) -> None:
    with turn.store.flushing_later():
        _calculate_all(turn)


def _kept_readings(turn: Turn) -> Recent | None:
    """None for a mix of sources, whose outages may pass for gaps, and whose readings are mostly in the store."""
    if turn.live is None or isinstance(turn.live, Mixed):
        return None
    recent = _recent.setdefault(turn.live, Recent())
    recent.new_round()
    for boiler in turn.plant.boilers:
        if count_is_due(turn, boiler):  # a count takes it that the advance after it reads the source itself
            recent.forget(boiler)
    return recent


def _calculate_all(turn: Turn) -> None:
    turn.errors |= turn.plant.broken
    runner = Runner(turn.plant, turn.store, turn.live, turn.now, _kept_readings(turn))
    mixed = turn.live if isinstance(turn.live, Mixed) else None
    boilers = list(turn.plant.boilers)
    if mixed:
        mixed.try_again()
        boilers.sort(key=lambda boiler: mixed.asks_a_server(turn.plant.boilers[boiler].channels))  # it may hang
    for boiler in boilers:
        if turn.stopping.is_set():
            return
        deadline = time.monotonic() + _TURN / len(turn.plant.boilers)
        try:
            _calculate(turn, runner, boiler, deadline)
        except StoreError:
            raise
        except Exception as error:
            if isinstance(error, SourceUnavailable):
                _raise_if_down_for_all(turn, error)
            turn.errors[boiler] = explained(error, boiler)
    if mixed:
        turn.errors |= mixed.failures()
        if mixed.catching_up:  # so that no report is issued on half of a table's history
            turn.unfinished = True
            turn.stopping.wait(_WHILE_COPYING)


def _calculate(turn: Turn, runner: Runner, boiler: str, deadline: float) -> None:
    _reprice(turn, boiler, deadline)
    try:
        _count(turn, boiler)
        _advance(turn, runner, boiler, deadline)
        if any(span.boiler == boiler for span in turn.store.work.pending()):
            _work_off(turn, runner, boiler, deadline)
    except SourceUnavailable as error:
        if not (isinstance(turn.live, Mixed) and turn.live.is_outage(error)):
            raise
        _advance_through_outage(turn, turn.live, boiler, deadline)


def _advance_through_outage(turn: Turn, live: Mixed, boiler: str, deadline: float) -> None:
    """On the sources that are up. Those steps stay owed, and so are calculated again once all are."""
    plant, work = turn.plant, turn.store.work
    if live.all_down(plant.channels_of(boiler, turn.now, turn.now + 1)):
        return
    mark = work.mark(boiler)
    start = 0 if mark is None else min(mark, turn.now) - plant.file.plant.late_readings
    work.recalculate(boiler, *affected_by(plant, boiler, start, turn.now))
    with live.outages_as_gaps():
        _advance(turn, Runner(plant, turn.store, live, turn.now), boiler, deadline, look_back=False)


def _reprice(turn: Turn, boiler: str, deadline: float) -> None:
    for _ in repricing(turn.plant, turn.store, boiler):
        if _must_give_way(turn, deadline):
            turn.unfinished = True
            return


def _count(turn: Turn, boiler: str) -> None:
    """A server that will not count must not hold up the results."""
    try:
        owe_late_readings(turn, boiler)
    except SourceUnavailable as error:
        if isinstance(turn.live, Mixed) and turn.live.is_outage(error):
            raise
        _raise_if_down_for_all(turn, error)
        log.warning("%s: can't look for late readings: %s", boiler, error)


def _advance(turn: Turn, runner: Runner, boiler: str, deadline: float, look_back: bool = True) -> None:
    work, last_step = turn.store.work, turn.plant.calendar.floor(turn.now)
    before = work.mark(boiler)
    for reached in runner.advance(boiler, look_back):
        # Not before the mark has moved, or each turn would only repeat the look back for late readings.
        if reached < last_step and _must_give_way(turn, deadline) and work.mark(boiler) != before:
            turn.unfinished = True
            break
    after = work.mark(boiler)
    if after is not None and (before is None or after - before > max(HOUR, turn.plant.step)):
        log.info("%s: calculated up to %s", boiler, turn.plant.calendar.text(after))


def _work_off(turn: Turn, runner: Runner, boiler: str, deadline: float) -> None:
    for _ in runner.work_off(boiler):
        if _must_give_way(turn, deadline):
            turn.unfinished = True
            return
    log.info("%s: calculated again where readings or settings had changed", boiler)


def _must_give_way(turn: Turn, deadline: float) -> bool:
    return turn.stopping.is_set() or time.monotonic() > deadline


def _raise_if_down_for_all(turn: Turn, error: SourceUnavailable) -> None:
    """A trivial query tells an outage from one boiler's query being too much for the server."""
    if isinstance(turn.live, Mixed):  # it has asked, and one source's outage is not the whole job's
        return
    if error.retry_after or turn.stopping.is_set() or turn.live is None:
        raise error
    turn.live.describe()
