"""The service: the jobs on a schedule and the dashboard beside them, until it is told to stop."""

import logging
import os
import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import UTC, datetime, timedelta
from threading import Event, Thread

from apscheduler.executors.pool import ThreadPoolExecutor
from apscheduler.schedulers.background import BackgroundScheduler
from apscheduler.triggers.interval import IntervalTrigger

from boilerhouse.commands.common import now
from boilerhouse.dashboard_process import DashboardProcess
from boilerhouse.logs import FailureLog, log_to
from config.plant import Plant
from engine.errors import BoilerhouseError
from engine.series import MINUTE, SECOND, Millis
from ingest.jobs.locks import sole_service
from ingest.jobs.rounds import Rounds
from ingest.jobs.status import BEAT, Heartbeat, note_heartbeat
from ingest.pipeline.sources import open_source
from ingest.store import Store

_WATCH_EVERY = 0.2  # s
_GRACE = 10.0  # s for a job to finish after a request to stop
_CLOCK_JUMP = 5.0  # s

log = logging.getLogger(__name__)


def run_once(plant: Plant) -> list[BoilerhouseError]:
    """Catch up, and return what could not be done."""
    from boilerhouse.job_table import JOBS

    log_to(sys.stdout, plant.calendar.zone)
    outcomes: dict[str, list[BoilerhouseError]] = {}
    with open_source(plant) as live, sole_service(plant):
        started = now()  # a plant too large for its step would otherwise never be caught up with
        Rounds(plant, live, JOBS, lambda: started, outcomes.__setitem__, Event()).catch_up()
    return list({str(error): error for errors in outcomes.values() for error in errors}.values())


def serve(plant: Plant, host: str, port: int, dashboard: bool) -> None:
    """Returns after Ctrl-C or SIGTERM."""
    log_to(sys.stderr, plant.calendar.zone)
    pages = DashboardProcess(plant, host, port) if dashboard else None
    stopping = Event()
    with _stop_signals() as signals, open_source(plant) as live, sole_service(plant), ExitStack() as children:
        Store.open(plant).close()  # a store that can't be used is refused before anything starts
        if pages:
            print(f"Dashboard: {children.enter_context(pages).address}", flush=True)
        log.info("Started on %s, with %d boilers. Ctrl-C stops it", plant.path, len(plant.boilers))

        from boilerhouse.job_table import JOBS  # while the dashboard is loading too

        rounds = Rounds(plant, live, JOBS, now, FailureLog().note, stopping)

        def beat() -> None:
            with suppress(BoilerhouseError), Store.open(plant) as store:  # the rounds tell of a failing store
                down = bool(pages and pages.down)
                note_heartbeat(store, Heartbeat(now(), not stopping.is_set(), rounds.busy_for, down))

        scheduler = _scheduler(min(plant.step, MINUTE), rounds.catch_up, beat)
        try:
            _watch(scheduler, pages, signals)
        finally:
            stopping.set()
            children.close()
            _wind_down(scheduler, beat)


@contextmanager
def _stop_signals() -> Iterator[list[int]]:
    """The signals that arrive. A list, because a handler that takes a lock can deadlock."""
    arrived: list[int] = []
    names = (name for name in ("SIGINT", "SIGTERM", "SIGBREAK") if hasattr(signal, name))
    handlers = {
        number: signal.signal(number, lambda number, _: arrived.append(number))
        for number in (getattr(signal, name) for name in names)
    }
    try:
        yield arrived
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)


def _scheduler(tick: Millis, work: Callable[[], None], beat: Callable[[], None]) -> BackgroundScheduler:
    scheduler = BackgroundScheduler(
        executors={name: ThreadPoolExecutor(1) for name in ("work", "beat")},
        job_defaults={"coalesce": True, "max_instances": 1, "misfire_grace_time": None},
        timezone=UTC,
    )
    # A little after each step ends, so that its last readings have arrived.
    first = datetime.fromtimestamp(0, UTC) + timedelta(milliseconds=min(5 * SECOND, tick // 4))
    for executor, job, every in (("work", work, tick), ("beat", beat, min(BEAT, tick))):
        scheduler.add_job(job, executor=executor)  # at once
        scheduler.add_job(job, IntervalTrigger(seconds=every / SECOND, start_date=first), executor=executor)
    scheduler.start()
    return scheduler


def _watch(scheduler: BackgroundScheduler, pages: DashboardProcess | None, signals: list[int]) -> None:
    offset = time.time() - time.monotonic()
    while not signals:
        if pages:
            pages.keep_alive()
        jump = time.time() - time.monotonic() - offset
        offset += jump
        if abs(jump) > _CLOCK_JUMP:
            log.warning("The clock jumped %s by %s", "ahead" if jump > 0 else "back", timedelta(0, round(abs(jump))))
            for job in scheduler.get_jobs():  # or they would wait for the clock to come round again
                if isinstance(job.trigger, IntervalTrigger):
                    job.reschedule(job.trigger)
        time.sleep(_WATCH_EVERY)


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
