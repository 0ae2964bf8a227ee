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
from pathlib import Path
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
from boilerhouse.service.launch import LOOPBACK, command, setup_command
from boilerhouse.service.logs import FailureLog, log_to
from boilerhouse.service.reloading import PlantFileWatch
from boilerhouse.service.whereabouts import leave_note
from config.load import load_plant
from config.notices import notices
from config.plant import Plant
from engine.errors import BoilerhouseError
from engine.series import MINUTE, SECOND, Millis
from ingest.sources.protocol import LiveSource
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
    pages = DashboardProcess(command(plant, host, port), host, port) if dashboard else None
    with _stop_signals() as signals, ExitStack() as children:
        _serve(plant, pages, signals, children)


def serve_from_nothing(path: Path, port: int) -> None:
    """The pages that make a plant file, on this computer only. Once it is there, they go on as that plant's."""
    if path.exists():
        serve(load_plant(path, keep_going=True), LOOPBACK, port, dashboard=True)
        return
    pages = DashboardProcess(setup_command(path, port), LOOPBACK, port)
    with _stop_signals() as signals, ExitStack() as children:
        print(f"Open {children.enter_context(pages).address} in a browser. Ctrl-C stops it.", flush=True)
        if _wait(path.exists, pages, signals):
            plant = load_plant(path, keep_going=True)
            log_to(sys.stderr, plant.calendar.zone)
            _serve(plant, pages, signals, children)


def _serve(plant: Plant, pages: DashboardProcess | None, signals: SimpleQueue[int], children: ExitStack) -> None:
    """The jobs start afresh with each sound change of the plant file; the pages and the lock stay."""
    watch, leaving = PlantFileWatch(plant), Event()
    with ExitStack() as held:
        live = (source := held.enter_context(ExitStack())).enter_context(open_source(plant))
        held.enter_context(sole_service(plant))
        Store.open(plant).close()  # a store that can't be used is refused before anything starts
        leave_note(plant)
        if pages and pages.down:
            print(f"Dashboard: {children.enter_context(pages).address}", flush=True)
        log.info("Started on %s; Ctrl-C stops it", plant.path)
        while _run_jobs(watch, live, pages, signals, children, leaving):
            source.close()
            live = source.enter_context(open_source(watch.plant))
            log_to(sys.stderr, watch.plant.calendar.zone)
            log.info("Took up the changed plant file")


def _run_jobs(
    watch: PlantFileWatch,
    live: LiveSource | None,
    pages: DashboardProcess | None,
    signals: SimpleQueue[int],
    children: ExitStack,
    leaving: Event,
) -> bool:
    """Until the plant file changes, which gives True, or the service is told to stop."""
    plant, stopping, changed = watch.plant, Event(), False
    _log_notices(plant)
    with ExitStack() as collectors:
        collectors.enter_context(collecting(plant, live, now))

        from boilerhouse.service.job_table import JOBS  # while the dashboard is loading too

        rounds = Rounds(plant, live, JOBS, now, FailureLog().note, stopping)
        beat = partial(_beat, plant, watch, rounds, pages, leaving)
        scheduler = _scheduler(min(plant.step, MINUTE), rounds.catch_up, beat)
        try:
            if _wait(watch.took_a_change, pages, signals, scheduler):
                stopping.set()
                changed = _wait(lambda: not rounds.busy_for, pages, signals, scheduler)
        finally:
            stopping.set()
            if changed:
                scheduler.shutdown()
            else:
                leaving.set()
                collectors.close()
                children.close()
                _wind_down(scheduler, beat)
    return changed


def _log_notices(plant: Plant) -> None:
    for line in notices(plant):
        log.info("%s", line)


def _beat(plant: Plant, watch: PlantFileWatch, rounds: Rounds, pages: DashboardProcess | None, leaving: Event) -> None:
    with suppress(BoilerhouseError), Store.open(plant) as store:  # the rounds tell of a failing store
        down = bool(pages and pages.down)
        beat = Heartbeat(now(), not leaving.is_set(), rounds.busy_for, down, watch.refused, rounds.store_failing)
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


def _wait(
    until: Callable[[], bool],
    pages: DashboardProcess | None,
    signals: SimpleQueue[int],
    scheduler: BackgroundScheduler | None = None,
) -> bool:
    """False if the service is told to stop first."""
    offset = time.time() - time.monotonic()
    while not until():
        with suppress(Empty):
            signals.get(timeout=_WATCH_EVERY)
            return False
        if pages:
            pages.keep_alive()
        jump = time.time() - time.monotonic() - offset
        offset += jump
        if scheduler and abs(jump) > _CLOCK_JUMP:
            log.warning("The clock jumped %s by %s", "ahead" if jump > 0 else "back", timedelta(0, round(abs(jump))))
            for job in scheduler.get_jobs():  # or they would wait for the clock to come round again
                job.reschedule(job.trigger)
    return True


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
