"""The service: the jobs on a schedule and the dashboard beside them, until it is told to stop."""

import logging
import os
import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import UTC, datetime, timedelta
from functools import partial
from queue import Empty, SimpleQueue
from threading import Event, Thread

from apscheduler.executors.pool import ThreadPoolExecutor
from apscheduler.schedulers.background import BackgroundScheduler
from apscheduler.triggers.interval import IntervalTrigger

from boilerhouse.caller import now
from boilerhouse.jobs.collect import collect_once, collecting
from boilerhouse.jobs.rounds import Rounds
from boilerhouse.jobs.status import BEAT, Heartbeat, note_heartbeat
from boilerhouse.service.dashboard_process import DashboardProcess
from boilerhouse.service.logs import FailureLog, log_to
from boilerhouse.service.whereabouts import leave_note
from config.notices import notices
from config.plant import Plant
from engine.errors import BoilerhouseError
from engine.series import MINUTE, SECOND, Millis
from ingest.sources.registry import open_source
from ingest.store import Store
from ingest.store.locks import sole_service

_WATCH_EVERY = 0.2  # s
_GRACE = 10.0  # s for a job to finish after a request to stop
_CLOCK_JUMP = 5.0  # s

log = logging.getLogger(__name__)


def run_once(plant: Plant) -> list[BoilerhouseError]:
    """Catch up, and return what could not be done."""
    from boilerhouse.service.job_table import JOBS

    log_to(sys.stdout, plant.calendar.zone)
    outcomes: dict[str, list[BoilerhouseError]] = {}
    with open_source(plant) as live, sole_service(plant):
        _log_notices(plant)
        collect_once(plant, live, now)
        started = now()  # a plant too large for its step would otherwise never be caught up with
        Rounds(plant, live, JOBS, lambda: started, outcomes.__setitem__, Event()).catch_up()
    return list({str(error): error for errors in outcomes.values() for error in errors}.values())


def serve(plant: Plant, host: str, port: int, dashboard: bool) -> None:
    """Returns after Ctrl-C or SIGTERM."""
    log_to(sys.stderr, plant.calendar.zone)
    pages = DashboardProcess(plant, host, port) if dashboard else None
    stopping, plant_file = Event(), plant.path.read_bytes()
    with _stop_signals() as signals, open_source(plant) as live, sole_service(plant), ExitStack() as children:
        Store.open(plant).close()  # a store that can't be used is refused before anything starts
        leave_note(plant)
        if pages:
            print(f"Dashboard: {children.enter_context(pages).address}", flush=True)
        log.info("Started on %s; Ctrl-C stops it", plant.path)
        _log_notices(plant)
        children.enter_context(collecting(plant, live, now))

        from boilerhouse.service.job_table import JOBS  # while the dashboard is loading too

        rounds = Rounds(plant, live, JOBS, now, FailureLog().note, stopping)
        beat = partial(_beat, plant, plant_file, rounds, pages, stopping)
        scheduler = _scheduler(min(plant.step, MINUTE), rounds.catch_up, beat)
        try:
            _watch(scheduler, pages, signals)
        finally:
            stopping.set()
            children.close()
            _wind_down(scheduler, beat)


def _log_notices(plant: Plant) -> None:
    for line in notices(plant):
        log.info("%s", line)


def _beat(plant: Plant, plant_file: bytes, rounds: Rounds, pages: DashboardProcess | None, stopping: Event) -> None:
    try:
        changed = plant.path.read_bytes() != plant_file
    except OSError:
        changed = True
    with suppress(BoilerhouseError), Store.open(plant) as store:  # the rounds tell of a failing store
        down = bool(pages and pages.down)
        beat = Heartbeat(now(), not stopping.is_set(), rounds.busy_for, down, changed, rounds.store_failing)
        note_heartbeat(store, beat)


@contextmanager
def _stop_signals() -> Iterator[SimpleQueue[int]]:
    """The signals that arrive. Unlike an Event, this queue can't deadlock in a handler."""
    arrived: SimpleQueue[int] = SimpleQueue()
    numbers = (getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGBREAK") if hasattr(signal, name))
    handlers = {number: signal.signal(number, lambda number, _: arrived.put(number)) for number in numbers}
    try:
        yield arrived
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)


class _OnTheClock(IntervalTrigger):
    """Counts from its start date, not from the previous run, which may have been off the beat or years ago."""

    def get_next_fire_time(self, previous_fire_time: datetime | None, now: datetime) -> datetime:
        return super().get_next_fire_time(None, now + timedelta(milliseconds=1))


def _scheduler(tick: Millis, work: Callable[[], None], beat: Callable[[], None]) -> BackgroundScheduler:
    scheduler = BackgroundScheduler(
        executors={"default": ThreadPoolExecutor(2)},
        job_defaults={"coalesce": True, "max_instances": 1, "misfire_grace_time": None},
        timezone=UTC,
    )
    # A little after each step ends, so that its last readings have arrived.
    first = datetime.fromtimestamp(0, UTC) + timedelta(milliseconds=min(5 * SECOND, tick // 4))
    for job, every in ((work, tick), (beat, min(BEAT, tick))):
        trigger = _OnTheClock(seconds=every / SECOND, start_date=first, timezone=UTC)
        scheduler.add_job(job, trigger, next_run_time=datetime.now(UTC))
    scheduler.start()
    return scheduler


def _watch(scheduler: BackgroundScheduler, pages: DashboardProcess | None, signals: SimpleQueue[int]) -> None:
    offset = time.time() - time.monotonic()
    while True:
        with suppress(Empty):
            signals.get(timeout=_WATCH_EVERY)
            return
        if pages:
            pages.keep_alive()
        jump = time.time() - time.monotonic() - offset
        offset += jump
        if abs(jump) > _CLOCK_JUMP:
            log.warning("The clock jumped %s by %s", "ahead" if jump > 0 else "back", timedelta(0, round(abs(jump))))
            for job in scheduler.get_jobs():  # or they would wait for the clock to come round again
                job.reschedule(job.trigger)


def _wind_down(scheduler: BackgroundScheduler, last_beat: Callable[[], None]) -> None:
    def finish() -> None:
        scheduler.shutdown()
        last_beat()

    finishing = Thread(target=finish)
    finishing.start()
    finishing.join(_GRACE)
    if finishing.is_alive():
        # Nothing can interrupt a thread that waits for a hung server. Leaving is safe: saves are all or nothing.
        log.info("Stopped without waiting for a job; the next start takes it up")
        os._exit(0)
    log.info("Stopped")
