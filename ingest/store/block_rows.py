"""A block's row: what is known of it without its bytes."""

import json
import zlib
from collections.abc import Iterable
from typing import Any, NamedTuple

from engine.series import DAY, HOUR, Millis
from ingest.store.damage import Damage

LENGTHS = {"readings": DAY, "results": 6 * HOUR, "sums": DAY}

Packed = tuple[str, bytes]
Spans = list[tuple[Millis, Millis]]
NOTHING: Packed = ("", b"")


def digest(packed: tuple[Any, ...]) -> int | None:
    header, data = packed
    return zlib.crc32(data, zlib.crc32(header.encode())) if isinstance(header, str) and type(data) is bytes else None


def lost_text(spans: Spans) -> str:
    return json.dumps(sorted(spans)) if spans else ""


class Entry(NamedTuple):
    """A deleted block keeps its entry, with no `first` or `last`, so that its revision tells of the deletion."""

    kind: str
    name: str
    start: Millis
    first: Millis | None  # lost rows count
    last: Millis | None
    revision: int
    lost: str  # the spans whose rows were destroyed, as JSON. They are refused until they are written again
    digest: int | None  # of the header and data

    @property
    def lost_spans(self) -> Spans:
        return [(start, end) for start, end in json.loads(self.lost)] if self.lost else []

    @property
    def losses(self) -> list[Damage]:
        return [Damage(self.kind, self.name, *span) for span in self.lost_spans]

    def destroyed(self) -> "Entry":
        """What it becomes when its bytes are damaged."""
        spans = [] if self.first is None or self.last is None else [(self.first, self.last + 1)]
        return self._replace(lost=lost_text(spans), digest=digest(NOTHING))


def in_order(entries: Iterable[Entry]) -> list[Damage]:
    return sorted(loss for entry in entries for loss in entry.losses)
