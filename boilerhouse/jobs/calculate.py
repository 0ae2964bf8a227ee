"""The job that turns new readings into results."""

import logging
import time
from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from weakref import WeakKeyDictionary

from boilerhouse.jobs.late_readings import count_is_due, owe_late_readings
from boilerhouse.jobs.rounds import Turn, explained
from engine.errors import BoilerhouseError
from engine.series import EVER, HOUR, Millis
from ingest.pipeline.live_runner import LiveRunner
from ingest.pipeline.recent import Recent
from ingest.pipeline.repricing import repricing
from ingest.pipeline.runner import Runner
from ingest.pipeline.windows import MOST_STEPS, affected_by
from ingest.sources.mixed import Mixed
from ingest.sources.protocol import LiveSource, SourceUnavailable
from ingest.store import Damaged, StoreError
from ingest.store.prices import owed_repricing

_TURN = 60.0  # s, shared among the boilers, so that one's long backlog delays no other's results or alarms
_WHILE_COPYING = 2.0  # s between rounds

log = logging.getLogger(__name__)

_recent: WeakKeyDictionary[LiveSource, Recent] = WeakKeyDictionary()


def calculate(turn: Turn) -> None:
    before = turn.store.work.marks()
    with turn.store.flushing_later():
        _calculate_all(turn)
    for boiler, mark in turn.store.work.marks().items():
        if mark - before.get(boiler, EVER) > max(HOUR, turn.plant.step):
            log.info("%s: calculated up to %s", boiler, turn.plant.calendar.text(mark))


def _runner(turn: Turn) -> Runner:
    if turn.live is None:
        return Runner(turn.plant, turn.store, None, turn.now)
    recent = _recent.setdefault(turn.live, Recent())
    recent.new_round()
    for boiler in turn.plant.boilers:
        # A count takes it that the source itself is read next. A mix's readings are mostly in the store, and change.
        if count_is_due(turn, boiler) or isinstance(turn.live, Mixed):
            recent.read_in_full(boiler)
    return LiveRunner(turn.plant, turn.store, turn.live, turn.now, recent)


def _calculate_all(turn: Turn) -> None:
    turn.errors |= turn.plant.broken
    runner, boilers = _runner(turn), list(turn.plant.boilers)
    if not isinstance(mixed := turn.live, Mixed):
        _calculate_these(turn, runner, boilers)
        return
    mixed.try_again()
    served = [name for name in boilers if mixed.asks_a_server(turn.plant.boilers[name].channels)]
    for group in ([name for name in boilers if name not in served], served):  # a server may hang
        _calculate_these(turn, runner, group)
    turn.errors |= mixed.failures()
    if mixed.catching_up:  # so that no report is issued on half of a table's history
        turn.unfinished = True
        turn.stopping.wait(_WHILE_COPYING)


def _calculate_these(turn: Turn, runner: Runner, boilers: list[str]) -> None:
    """Those that owe nothing but their newest steps are done together."""
    if not isinstance(runner, LiveRunner):
        _each(turn, boilers, partial(_calculate, turn, runner))
        return
    owing = {one.boiler for one in turn.store.work.pending()} | {one.boiler for one in owed_repricing(turn.store)}
    marks, alone = turn.store.work.marks(), []

    def prepare(boiler: str, _: float) -> None:
        if boiler in owing or not _prepared(turn, runner, boiler, marks.get(boiler)):
            alone.append(boiler)
        elif runner.steps_prepared >= MOST_STEPS:
            alone.extend(_finish(runner))

    counting = any(count_is_due(turn, boiler) for boiler in boilers)  # a count asks the source itself
    try:
        with nullcontext() if counting else runner.recent.reading_ahead():
            _each(turn, boilers, prepare)
    finally:
        alone += _finish(runner)
    _each(turn, alone, partial(_calculate, turn, runner))


def _each(turn: Turn, boilers: list[str], work: Callable[[str, float], None]) -> None:
    """`work` takes a boiler and the deadline of its share of the turn."""
    for boiler in boilers:
        if turn.stopping.is_set():
            return
        try:
            work(boiler, time.monotonic() + _TURN / len(turn.plant.boilers))
        except StoreError:
            raise
        except Exception as error:
            if isinstance(error, SourceUnavailable):
                _raise_if_down_for_all(turn, error)
            turn.errors[boiler] = explained(error, boiler)


def _prepared(turn: Turn, runner: LiveRunner, boiler: str, mark: Millis | None) -> bool:
    """False leaves it to `_calculate`, which knows how to go on through damage and through an outage."""
    try:
        if count_is_due(turn, boiler):
            _count(turn, boiler)
            if _is_owed(turn, boiler):
                return False
        return runner.prepare(boiler, mark)
    except Damaged:
        return False
    except SourceUnavailable as error:
        if isinstance(turn.live, Mixed) and turn.live.is_outage(error):
            return False
        raise


def _finish(runner: LiveRunner) -> list[str]:
    """Returns the boilers that were not saved. Taken one by one, each then meets only its own fault."""
    try:
        runner.finish()
    except StoreError:
        raise
    except BoilerhouseError as error:
        log.warning("Boilers can't be calculated together: %s", error)
    except Exception:
        log.exception("Boilers can't be calculated together")
    finally:
        unsaved = runner.unsaved()
    return unsaved


def _is_owed(turn: Turn, boiler: str) -> bool:
    return any(span.boiler == boiler for span in turn.store.work.pending())


def _calculate(turn: Turn, runner: Runner, boiler: str, deadline: float) -> None:
    _reprice(turn, boiler, deadline)
    try:
        _count(turn, boiler)
        _advance(turn, runner, boiler, deadline)
        if _is_owed(turn, boiler):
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
