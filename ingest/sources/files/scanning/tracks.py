"""One series as a file holds it, and what takes its readings."""

import re
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
import pyarrow as pa

from engine.series import Floats, Mask, Times
from ingest.sources.files.arrays import Ints
from ingest.sources.files.headers.layout import MEASUREMENT, TAG_SET
from ingest.sources.files.summary import Place
from ingest.sources.files.words import split_unit, tidy


@dataclass(frozen=True)
class Origin:
    """A column of a wide table or a tag of a long one, with the labels that pick one series of it."""

    place: Place
    header_line: int
    column: int
    name: str
    spellings: tuple[str, ...]
    measurement: str | None
    labels: tuple[tuple[str, str], ...]

    def units_by_spelling(self) -> dict[str, str]:
        """Each name it answers to, with the unit that this name leaves out."""
        return dict(map(split_unit, self.spellings)) | dict.fromkeys(self.spellings, "")


@dataclass
class Tally:
    """How many cells were of some sort, and the first of them."""

    count: int = 0
    line: int = 0
    text: str = ""

    def add(self, rows: Mask, lines: Ints, cells: pa.Array) -> None:
        if not self.count and rows.any():
            first = int(np.argmax(rows))
            self.line, self.text = int(lines[first]), cells[first].as_py() or ""
        self.count += int(rows.sum())


@dataclass(eq=False)
class Track:
    origin: Origin
    units: dict[str, int] = field(default_factory=dict)  # each stated unit, and a line that states it
    texts: Tally = field(default_factory=Tally)
    flagged: Tally = field(default_factory=Tally)
    states: Tally = field(default_factory=Tally)
    measured: bool = False  # it has a number other than 0 and 1

    def resolve_states(self, values: Floats) -> Floats:
        """State words as 1 and 0, or as bad readings in a series of measurements."""
        return np.where(np.isinf(values), np.nan if self.measured else values > 0, values)


class Sink(Protocol):
    tags: frozenset[str]  # folded; empty if every tag is wanted
    label_keys: frozenset[str]  # folded

    def wants(self, spellings: tuple[str, ...]) -> bool: ...

    def add(self, track: Track, times: Times, values: Floats) -> None: ...

    def restart(self) -> None:
        """Forget the file in hand, which is about to be read from its start."""


def read_labels(cells: dict[str, str]) -> tuple[str | None, tuple[tuple[str, str], ...]]:
    """A row's measurement and labels. InfluxDB 1.x packs its labels into one cell: ``boiler=B1,site=North``."""
    labels = {key: tidy(text) for key, text in cells.items()}
    for pair in re.findall(r"(?:\\.|[^,\\])+", labels.pop(TAG_SET, "")):
        key, _, value = re.sub(r"\\(.)", r"\1", re.sub(r"(?<!\\)=", "\0", pair, count=1)).partition("\0")
        labels[key.strip()] = value.strip()
    return labels.pop(MEASUREMENT, None), tuple(sorted(labels.items()))
