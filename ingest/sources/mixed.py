"""A plant's named sources as one: each channel is read from its own, and one's outage is its own too."""

import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pkgutil import resolve_name
from typing import TypeVar

from config.channel import Channel
from config.feeds import UNNAMED, key_of, sources_of
from config.plant import Plant
from config.plant_table import PlantFile
from engine.errors import BoilerhouseError
from engine.series import EVER, HOUR, NEVER, SECOND, Millis, Series
from ingest.columns import Columns
from ingest.sources.protocol import LiveSource, Receipt, Signature, SourceUnavailable
from ingest.sources.registry import COLLECTED, KINDS
from ingest.store import Store

T = TypeVar("T")

_LONGEST_BATCH = 60.0  # s
_THINNED = "retention", "readings_from"  # a record's kind and key


def drop_collected_before(store: Store, before: Millis) -> bool:
    """The note comes first: it is what keeps a later calculation from replacing the results with unknowns."""
    earlier = store.records.get(*_THINNED)
    store.records.put(*_THINNED, {"time": max(before, earlier.body["time"] if earlier else EVER)})
    return store.readings.drop_collected(EVER, before)


class Collected(LiveSource):
    """What has been copied into the store from one source."""

    def __init__(self, plant: Plant, name: str) -> None:
        self._plant, self._name = plant, name

    def _ask(self, question: Callable[[Store], T], nothing: T) -> T:
        if not Store.exists(self._plant):
            return nothing
        with Store.open(self._plant) as store:
            return question(store)

    def describe(self) -> str:
        return key_of(self._name)

    def read(self, channels: Sequence[Channel], start: Millis, end: Millis) -> dict[Channel, Series]:
        return self._ask(lambda store: store.readings.collected_from(self._name).read(channels, start, end), {})

    def next_reading(self, channels: Sequence[Channel], start: Millis) -> Millis | None:
        return self._ask(lambda store: store.readings.collected_from(self._name).next_reading(channels, start), None)

    def latest(self, channels: Sequence[Channel]) -> dict[Channel, Millis]:
        def ask(store: Store) -> dict[Channel, Millis]:
            own, now = store.readings.collected_from(self._name), round(time.time() * SECOND)
            return {channel: last for channel in channels if (last := own.latest(channel, now)) is not None}

        return self._ask(ask, {})

    def whole_from(self, channels: Sequence[Channel]) -> Millis:
        thinned = self._ask(lambda store: store.records.get(*_THINNED), None)
        return int(thinned.body["time"]) if thinned else EVER


class Mixed(LiveSource):
    """A server that is found down is not asked again until `try_again`, so a hung one is waited for once a round."""

    def __init__(self, plant: Plant, file: PlantFile) -> None:
        self._plant, self.setups = plant, sources_of(file, plant.calendar)
        self._open: dict[str, LiveSource] = {}
        self._closing = ExitStack()
        self._down: dict[str, tuple[SourceUnavailable, float]] = {}  # with the end of the pause that it asked for
        self._as_gaps = False
        self._moved = {replace(one, source=None): one.source for one in plant.channels if one.source}
        self._unnamed = {one for one in plant.channels if one.source is None}
        self.read_directly: set[str] = set()  # collected sources to read on their servers, for `check`
        # From the threads that collect: what is wrong now, and what is still to be told once.
        self.faults: dict[str, BoilerhouseError] = {}
        self.refusals: list[BoilerhouseError] = []
        self.backlogs: dict[str, float] = {}  # when each that is still copying its history last stored some

    def __exit__(self, *_: object) -> None:
        self._closing.close()

    def make(self, name: str) -> LiveSource:
        """A source of the caller's own, to close. Its errors are best placed at `key_of(name)`."""
        setup = self.setups[name]
        source: LiveSource = resolve_name(KINDS[setup.kind])(self._plant, setup.table, name)
        return source

    def part(self, name: str) -> LiveSource:
        if name not in self._open:
            self._open[name] = self._closing.enter_context(self.make(name))
        return self._open[name]

    def reader(self, name: str) -> LiveSource:
        """A source that has left the plant file still has what was collected from it."""
        return self.part(name) if self._is_server(name) or name in self.read_directly else Collected(self._plant, name)

    def name_of(self, channel: Channel) -> str:
        """Settings from when the plant had one source name none; the same tag's source of today stands in."""
        if channel.source is not None:
            return channel.source
        first = next(iter(self.setups), UNNAMED)
        return first if channel in self._unnamed else self._moved.get(channel, first)

    def by_source(self, channels: Sequence[Channel]) -> dict[str, list[Channel]]:
        found = defaultdict(list)
        for channel in channels:
            found[self.name_of(channel)].append(channel)
        return dict(found)

    def _is_server(self, name: str) -> bool:
        return name in self.setups and self.setups[name].kind not in COLLECTED

    def asks_a_server(self, channels: Sequence[Channel]) -> bool:
        return any(map(self._is_server, self.by_source(channels)))

    def _since(self, name: str, start: Millis) -> Millis:
        return max(start, self.setups[name].since) if name in self.setups else start

    def _ask(self, name: str, question: Callable[..., T], *arguments: object) -> T | None:
        if name not in self._down:
            try:
                return question(*arguments)
            except SourceUnavailable as error:
                if not self._confirm_outage(name, error):
                    raise
        if self._as_gaps:
            return None
        raise self._down[name][0].with_traceback(None)

    def _confirm_outage(self, name: str, error: SourceUnavailable) -> bool:
        """A trivial request tells an outage from one request being too much for the server."""
        if not error.retry_after:
            try:
                self.part(name).describe()
                return False
            except SourceUnavailable as outage:
                error = outage
        self._down[name] = error, time.monotonic() + min(error.retry_after or 0, HOUR) / SECOND
        return True

    def try_again(self) -> None:
        self._down = {name: down for name, down in self._down.items() if down[1] > time.monotonic()}

    def is_outage(self, error: SourceUnavailable) -> bool:
        return any(error is known for known, _ in self._down.values())

    def all_down(self, channels: Sequence[Channel]) -> bool:
        return self.by_source(channels).keys() <= self._down.keys()

    @contextmanager
    def outages_as_gaps(self) -> Iterator[None]:
        self._as_gaps = True
        try:
            yield
        finally:
            self._as_gaps = False

    @property
    def catching_up(self) -> bool:
        """One that has hung in the middle does not count, or it would hold up the reports for good."""
        return any(time.monotonic() - last < _LONGEST_BATCH for last in self.backlogs.copy().values())

    def failures(self) -> dict[str, BoilerhouseError]:
        """By the source's key in the plant file. A refusal is given once."""
        found = {key_of(name): error for name, error in self.faults.copy().items()}
        found |= {key_of(name): error for name, (error, _) in self._down.items()}
        while self.refusals:
            refusal = self.refusals.pop(0)
            found[f"refused: {refusal.place}"] = refusal
        return found

    def describe(self) -> str:
        return ", ".join(self.reader(name).describe() for name in self.setups)

    def read(self, channels: Sequence[Channel], start: Millis, end: Millis) -> dict[Channel, Series]:
        found: dict[Channel, Series] = {}
        for name, own in self.by_source(channels).items():
            if (first := self._since(name, start)) < end:
                found |= self._ask(name, self.reader(name).read, own, first, end) or {}
        return found

    def next_reading(self, channels: Sequence[Channel], start: Millis) -> Millis | None:
        times = (
            self._ask(name, self.reader(name).next_reading, own, self._since(name, start))
            for name, own in self.by_source(channels).items()
        )
        return min((one for one in times if one is not None), default=None)

    def whole_from(self, channels: Sequence[Channel]) -> Millis:
        """Where a boiler has several sources, a server may have dropped its part of what the others still have."""
        parts, times = self.by_source(channels), [EVER]
        for name, own in parts.items():
            times.append(self.reader(name).whole_from(own))
            if len(parts) > 1 and self._is_server(name):
                times.append(self.next_reading(own, 0) or EVER)
        return max(times)

    def hourly_counts(self, channels: Sequence[Channel], start: Millis, end: Millis) -> dict[Millis, int] | None:
        """Of the servers alone: late readings that are collected are queued as they are stored."""
        counts = [
            self._ask(name, self.reader(name).hourly_counts, own, first, end)
            for name, own in self.by_source(channels).items()
            if self._is_server(name) and (first := self._since(name, start) // HOUR * HOUR) < end
        ]
        known = [Counter(one) for one in counts if one is not None]
        return dict(sum(known, Counter())) if known else None

    @property
    def publisher(self) -> LiveSource:
        return self.part(next(name for name, setup in self.setups.items() if setup.publishes_to))

    def publish(
        self,
        measurement: str,
        boiler: str,
        rows: Columns,
        replacing: tuple[Millis, Millis] | None,
        settled: Millis = NEVER,
    ) -> Receipt:
        return self.publisher.publish(measurement, boiler, rows, replacing, settled)

    def publish_together(self, measurement: str, boilers: Sequence[str], rows: Columns) -> bool:
        return self.publisher.publish_together(measurement, boilers, rows)

    def sign(self, measurement: str, own: Sequence[Signature], since: Millis) -> list[Signature]:
        return self.publisher.sign(measurement, own, since)
