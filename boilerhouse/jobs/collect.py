"""Copying readings from their sources into the store: a thread for each, so that no job or other source delays it."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from threading import Event, Thread
from time import monotonic
from typing import Any

from boilerhouse.jobs.rounds import explained
from config.channel import Channel
from config.feeds import collected_channels, key_of
from config.plant import Plant
from engine.errors import BoilerhouseError
from engine.messages import msg
from engine.series import MINUTE, SECOND, Millis, Series
from ingest.pipeline.collecting import keep
from ingest.sources.mixed import Mixed
from ingest.sources.protocol import Batch, CollectedSource, LiveSource
from ingest.sources.registry import COLLECTED
from ingest.store import Store
from ingest.store.audit import log_change

_MOST_POLLS_HELD = 10_000  # while the store can't be written
_LOOK_AGAIN = 0.25  # s, at a file that `run --once` is waiting out
_LONGEST_WAIT = 90.0  # s, for such files
_GRACE = 3.0  # s, for the last polls to be stored


class Collector:
    """One source's. Polls are stored together once a step or a minute, by a second thread that does the waiting."""

    def __init__(self, plant: Plant, mixed: Mixed, name: str, clock: Callable[[], Millis], alone: bool = False) -> None:
        self._plant, self._mixed, self._name, self._clock = plant, mixed, name, clock
        self._alone = alone  # nothing is being calculated meanwhile
        self._source: CollectedSource | None = None
        self._polls: deque[dict[Channel, Series]] = deque(maxlen=_MOST_POLLS_HELD)
        self._store_fault: BoilerhouseError | None = None
        self._caught_up = False
        self._due, self.stopping = Event(), Event()

    def collect(self, now: Millis) -> bool:
        """Returns whether something is waiting to be taken. A failure is left for the round of jobs to show."""
        fault, waiting = self._store_fault, False
        try:
            for batch in self._batches(now):
                fault, waiting = batch.fault or fault, waiting or batch.waiting
                self._take(batch)
                if self.stopping.is_set():
                    break
            self._caught_up = True
        except Exception as error:
            fault, self._caught_up = explained(error, key_of(self._name)), False
        self._mixed.backlogs.pop(self._name, None)
        if fault:
            self._mixed.faults[self._name] = fault
        else:
            self._mixed.faults.pop(self._name, None)
        return waiting

    def _batches(self, now: Millis) -> Iterator[Batch]:
        if self._source is None:
            source = self._mixed.make(self._name)
            assert isinstance(source, CollectedSource)
            self._source = source
        wanted = collected_channels(self._plant, now if self._source.polled else None)
        if not (channels := self._mixed.by_source(wanted).get(self._name)):
            return iter(())
        progress: dict[str, Any] = {}
        if not self._source.polled:
            with Store.open(self._plant) as store:
                progress = store.readings.collected_from(self._name).progress()
        return self._source.collect(channels, progress, now)

    def _take(self, batch: Batch) -> None:
        if batch.progress is None:
            if batch.readings:
                self._polls.append(batch.readings)
            return
        if not self._caught_up:
            self._mixed.backlogs[self._name] = monotonic()
        with Store.open(self._plant) as store, store.transaction():
            self._keep(store, batch.readings, batch.progress)
            if refused := batch.refused:
                what = msg("Refused {file}: {cause}", file=refused.place, cause=refused.cause)
                log_change(store, self._clock(), key_of(self._name), what)
        if refused:
            self._mixed.refusals.append(refused)

    def _keep(self, store: Store, readings: dict[Channel, Series], progress: dict[str, Any] | None) -> None:
        keep(self._plant, store, self._name, readings, progress, None if self._alone else self._clock())

    def store_polls(self) -> None:
        """Those that can't be stored are held for the next time."""
        polls = [self._polls.popleft() for _ in range(len(self._polls))]
        parts = defaultdict(list)
        for channel, series in (item for poll in polls for item in poll.items()):
            parts[channel].append(series)
        try:
            if parts:
                with Store.open(self._plant) as store:
                    self._keep(store, {channel: Series.merged(own) for channel, own in parts.items()}, None)
            self._store_fault = None
        except Exception as error:
            self._polls.extendleft(reversed(polls))
            self._store_fault = self._mixed.faults[self._name] = explained(error, key_of(self._name))

    def close(self) -> None:
        if self._source:
            self._source.__exit__()

    def once(self) -> None:
        deadline = monotonic() + _LONGEST_WAIT
        while self.collect(self._clock()) and monotonic() < deadline and not self.stopping.is_set():
            self.stopping.wait(_LOOK_AGAIN)
        self.store_polls()
        self.close()

    def keep_collecting(self) -> None:
        tick = min(self._plant.step, MINUTE)
        while not self.stopping.is_set():
            began = self._clock()
            self.collect(began)
            every, now = self._source.every if self._source else MINUTE, self._clock()
            following = (now // every + 1) * every  # on the clock, so that each step has as many polls
            if following // tick != began // tick:
                self._due.set()
            self.stopping.wait((following - now + 1) / SECOND)
        self.close()

    def keep_storing(self) -> None:
        while not self.stopping.is_set():
            self._due.wait()
            self._due.clear()
            self.store_polls()
        self.store_polls()

    def stop(self) -> None:
        self.stopping.set()
        self._due.set()


def _collectors(plant: Plant, live: LiveSource | None, clock: Callable[[], Millis], alone: bool) -> list[Collector]:
    if not isinstance(live, Mixed):
        return []
    return [Collector(plant, live, name, clock, alone) for name, one in live.setups.items() if one.kind in COLLECTED]


def collect_once(plant: Plant, live: LiveSource | None, clock: Callable[[], Millis]) -> None:
    """All that the sources hold by now, side by side."""
    if collectors := _collectors(plant, live, clock, alone=True):
        Store.open(plant).close()
        with ThreadPoolExecutor(len(collectors)) as threads:
            try:
                list(threads.map(Collector.once, collectors))
            finally:
                for collector in collectors:
                    collector.stop()


@contextmanager
def collecting(plant: Plant, live: LiveSource | None, clock: Callable[[], Millis]) -> Iterator[None]:
    """For as long as the block lasts. A thread that waits for a hung server is left behind."""
    collectors = _collectors(plant, live, clock, alone=False)
    threads = [
        Thread(target=work, daemon=True) for one in collectors for work in (one.keep_storing, one.keep_collecting)
    ]
    for thread in threads:
        thread.start()
    try:
        yield
    finally:
        for collector in collectors:
            collector.stop()
        deadline = monotonic() + _GRACE
        for thread in threads:
            thread.join(max(deadline - monotonic(), 0))
