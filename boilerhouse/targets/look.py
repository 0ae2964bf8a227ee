"""A boiler as it could be seen at one moment. Advisers read the past through this, so they see nothing later."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from config.boilers import BoilerSetup
from config.plant import Plant
from engine.series import Millis
from engine.targets.advice import Present
from ingest.columns import Columns, between
from ingest.store import Store
from ingest.store.blocks import Blocks
from ingest.store.store import QUARTER

T = TypeVar("T")


@dataclass(frozen=True)
class Past:
    """One boiler's history up to `end`, read once for all the moments that are looked at."""

    plant: Plant
    store: Store
    boiler: str
    end: Millis
    _kept: dict[Hashable, Any] = field(default_factory=dict)

    def once(self, key: Hashable, work: Callable[[], T]) -> T:
        """For what many moments share. Whoever works it out over the whole past must cut it at each moment."""
        if key not in self._kept:
            self._kept[key] = work()
        found: T = self._kept[key]
        return found

    def since(self, key: Hashable, start: Millis, read: Callable[[Millis, Millis], Columns]) -> Columns:
        """`read(start, end)`, which is called again only for an earlier start."""
        if key not in self._kept or start < self._kept[key][0]:
            self._kept[key] = start, read(start, self.end)
        return between(self._kept[key][1], start, self.end)

    def stored(self, blocks: Blocks, start: Millis, names: Sequence[str]) -> Columns:
        return self.since((blocks, *names), start, lambda first, end: blocks.read(self.boiler, first, end, names))


@dataclass(frozen=True)
class Look:
    past: Past
    time: Millis  # the end of the latest step
    setup: BoilerSetup
    present: Present | None  # None while the boiler is stopped or starting
    moment: Millis  # entries made by hand count up to this, which may be a little after `time`

    def steps(self, start: Millis, names: Sequence[str]) -> Columns:
        return between(self.past.stored(self.past.store.results, start, names), start, self.time)

    def sums(self, start: Millis, names: Sequence[str]) -> Columns:
        """Of the quarters that are over."""
        return between(self.past.stored(self.past.store.sums, start, names), start, self.time // QUARTER * QUARTER)
