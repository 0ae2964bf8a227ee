"""A header's cells gathered by column, with merged cells spread over the columns under them."""

import re
from collections import Counter
from dataclasses import dataclass

from ingest.sources.files.headers.header import NUMBERS, TIMES, Kind, Row, TableHead, kind
from ingest.sources.files.times.ranges import are_ranges
from ingest.sources.files.words import TIME, Words, fold, split_unit


@dataclass(frozen=True)
class Column:
    index: int
    name: str  # enough to tell it from the other columns
    parts: tuple[str, ...]  # its cell in each row of names, from the top
    unit: str  # from the row of units
    cells: tuple[str, ...]  # a sample, without blanks
    kind: Kind  # of most of the sample
    ranges: bool = False  # its times are ranges, such as 8-9
    key: str = ""  # its heading, where a legend gives its name

    def is_(self, words: Words) -> bool:
        return any(part in words for part in self.parts[-2:])

    @property
    def spellings(self) -> tuple[str, ...]:
        """Each name that a plant file may know it by: one cell, or a run of cells from the top down."""
        size = len(self.parts)
        runs = (" ".join(self.parts[i:j]) for i in range(size) for j in range(i + 1, size + 1))
        return tuple(
            dict.fromkeys((self.name, *runs, re.sub(r"(?i)[ .]Value[Y]?$", "", self.name), self.key or self.name))
        )


def gather_columns(header: TableHead) -> list[Column]:
    width = max(map(len, (*header.rows, header.units)))
    rows = _spread([row + [""] * (width - len(row)) for row in header.rows])
    stacks = [tuple(dict.fromkeys(cell for cell in stack if cell.strip("-–—"))) for stack in zip(*rows, strict=True)]
    times_used = Counter(fold(split_unit(name)[0]) for name in rows[header.main])
    columns = []
    for index, parts in enumerate(stacks):
        own = rows[header.main][index]
        name = own if own and times_used[fold(split_unit(own)[0])] == 1 else " ".join(parts)
        cells = tuple(row[index] for row in header.sample if index < len(row) and row[index])
        unit = header.units[index] if index < len(header.units) else ""
        if key := own if fold(own) in header.legend else "":
            name = header.legend[fold(own)]
            parts = tuple(name if part == own else part for part in parts)
        usual = _usual_kind(cells)
        ranges = are_ranges(cells, named=any(part in TIME for part in parts[-2:]))
        if ranges and usual is not Kind.STAMP:
            usual = Kind.CLOCK
        columns.append(Column(index, name, parts, unit, cells, usual, ranges, key))
    return columns


def _spread(rows: list[Row]) -> list[Row]:
    """A merged cell is saved in its first column alone. It reaches to the next cell in its row or above."""
    spread = [list(row) for row in rows]
    for level, row in enumerate(spread[:-1]):
        for column in range(1, len(row)):
            free = not any(above[column] for above in rows[: level + 1])
            if free and any(below[column] for below in rows[level + 1 :]) and row[column - 1] not in TIME:
                row[column] = row[column - 1]
    return spread


def _usual_kind(cells: tuple[str, ...]) -> Kind:
    kinds = Counter(map(kind, cells))
    times, numbers = sum(kinds[k] for k in TIMES), sum(kinds[k] for k in NUMBERS)
    if times and times >= len(cells) / 2:
        if kinds[Kind.STAMP] > kinds[Kind.CLOCK] or not kinds[Kind.DATE] + kinds[Kind.CLOCK]:
            return Kind.STAMP
        if kinds[Kind.CLOCK]:  # a date now and then among times of day is written once for the rows below
            return Kind.STAMP if kinds[Kind.DATE] + kinds[Kind.STAMP] else Kind.CLOCK
        return Kind.DATE
    if numbers and numbers >= len(cells) / 5:
        return Kind.TIME_NUMBER if kinds[Kind.TIME_NUMBER] >= 0.8 * numbers else Kind.NUMBER
    return Kind.TEXT if cells else Kind.BLANK
