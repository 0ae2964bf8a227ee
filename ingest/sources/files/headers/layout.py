"""What each column is for: wide, long or side by side, with quality marks and the labels of a series."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace

from engine.messages import Message
from ingest.sources.files import words
from ingest.sources.files.headers.columns import Column, gather_columns
from ingest.sources.files.headers.header import NUMBERS, TIMES, Kind, TableHead, names_tag
from ingest.sources.files.headers.time_columns import TimeColumns, find_time_columns, with_stated_zone
from ingest.sources.files.sheets.text import Width
from ingest.sources.files.values.quality import is_quality, is_worded
from ingest.sources.files.words import fold, plain

MEASUREMENT, TAG_SET = "_measurement", "_tags"
_INFLUX_OWN = {"result", "table", "_start", "_stop"}


@dataclass(frozen=True)
class Values:
    """A column of readings, and the one that marks their quality."""

    column: Column
    quality: Column | None = None
    quality_kind: str = ""


@dataclass(frozen=True)
class Table:
    """Columns that share a time. A long table names its tag, and perhaps its unit, in each row."""

    time: TimeColumns
    values: tuple[Values, ...]
    tag: int | None = None
    unit: int | None = None
    tag_once: bool = False  # the tag is written only where it changes


@dataclass(frozen=True)
class Layout:
    header: TableHead
    width: Width
    tables: tuple[Table, ...]
    labels: dict[str, int]  # columns that tell one series of a tag from another
    notes: list[Message]

    @property
    def is_lone(self) -> bool:
        """Whether it has one column of numbers, called Value or the like, whose tag is named elsewhere."""
        columns = [v.column for t in self.tables for v in t.values if t.tag is None and v.column.kind is not Kind.TEXT]
        name = words.split_unit(columns[0].name)[0] if len(columns) == 1 else ""
        return name in words.VALUE or name in words.MEAN


def find_layout(header: TableHead, tags: Collection[str], label_keys: Collection[str]) -> Layout | None:
    columns = gather_columns(header)
    times, notes = with_stated_zone(find_time_columns(columns, tags), header.titles)
    taken = {index for time in times for index in time.indices}
    influx = any(c.name == "_time" for c in columns)
    rest = [c for c in columns if c.index not in taken and (c.kind not in TIMES or names_tag(c.name, tags))]
    rest = [_named_by_time(c, columns, taken) for c in rest if not (influx and c.name in _INFLUX_OWN)]
    rest = [c for c in rest if c.name and c.parts and not c.is_(words.RECORD_FLAGS)]
    labels = _labels(rest, header, tags, label_keys, influx)
    tables = tuple(
        table
        for time, own in _share_out(times, rest, columns)
        if (table := _long_table(time, own, tags, labels) or _wide_table(time, own, tags, labels)).values
    )
    labels = {k: i for k, i in labels.items() if k == MEASUREMENT or all(i != t.tag for t in tables)}
    named = max((c.index + 1 for c in columns if c.name or len(c.cells) == len(header.sample)), default=0)
    width = Width(len(columns), max([named, *(c.index + 1 for c in rest), *(index + 1 for index in taken)]))
    return Layout(header, width, tables, labels, notes) if tables else None


def _named_by_time(column: Column, columns: list[Column], times: set[int]) -> Column:
    """Some historians write the tag over its times, and nothing over its values."""
    before = columns[column.index - 1]
    if not column.name and column.cells and before.index in times and not before.is_(words.TIME):
        return replace(column, name=before.name, parts=before.parts)
    return column


def _share_out(
    times: list[TimeColumns], rest: list[Column], columns: list[Column]
) -> list[tuple[TimeColumns, list[Column]]]:
    """Give each time its columns. Times with no readings between them are one time told in several ways."""
    numeric = [c.index for c in rest if c.kind is not Kind.TEXT or c.is_(words.VALUE)] or [c.index for c in rest]
    runs: dict[int, list[TimeColumns]] = {}
    for time in times:
        runs.setdefault(sum(index < max(time.indices) for index in numeric), []).append(time)
    best = [max(run, key=lambda time: _merit(time, columns)) for run in runs.values()]
    best = [time for time in best if _has_clock(time, columns)] or best
    if len(best) < 2:
        return [(time, rest) for time in best]
    ends = [max(time.indices) for time in best]
    if 0 not in runs and len(numeric) in runs:  # each time follows its readings
        edges = [-1, *ends[:-1], len(columns)]
    else:
        lead = ends[0] - min(ends[0], *(c.index for c in rest if c.is_(words.TAG) or c.is_(words.NAME)), ends[0])
        edges = [-1, *(end - lead - 1 for end in ends[1:]), len(columns)]
    return [(time, [c for c in rest if edges[i] < c.index <= edges[i + 1]]) for i, time in enumerate(best)]


def _has_clock(time: TimeColumns, columns: list[Column]) -> bool:
    column = columns[time.indices[-1]]
    return bool(time.clock) or column.kind is Kind.STAMP or not column.is_(words.DATE)


def _merit(time: TimeColumns, columns: list[Column]) -> tuple[int, ...]:
    column = columns[time.indices[-1]]
    has_clock = _has_clock(time, columns) and column.kind is not Kind.DATE
    named, fineness = column.is_(words.TIME), len(set(column.cells)) * column.ranges  # hours beat shifts
    return column.name == "_time", bool(column.cells), has_clock, time.offset is not None, named, fineness


def _labels(
    rest: list[Column], header: TableHead, tags: Collection[str], keys: Collection[str], influx: bool
) -> dict[str, int]:
    names = [c.name for c in rest]
    is_influx_1 = header.rows[header.main][:2] in (["name", "time"], ["name", "tags"])
    labels = {}
    for column in rest:
        grouped = header.grouped[column.index : column.index + 1] == ["true"]
        if column.name in (MEASUREMENT, "measurement", "iox::measurement") or (column.name == "name" and is_influx_1):
            labels[MEASUREMENT] = column.index
        elif column.name == "tags" and is_influx_1:
            labels[TAG_SET] = column.index
        elif fold(column.name) in keys:
            labels[column.name] = column.index
        elif column.name in ("_field", "_value") or names_tag(column.name, tags) or _holds_units(column):
            continue
        elif grouped or (influx and "_value" in names and not _quality_word(column)) or _names_boiler(column):
            labels[column.name] = column.index
    return labels


def _names_boiler(column: Column) -> bool:
    return column.name in words.BOILER and not any("." in cell for cell in column.cells if cell[0].isdigit())


def _holds_units(column: Column) -> bool:
    return column.is_(words.UNIT) and (not column.cells or any(cell in words.UNIT_TEXT for cell in column.cells))


def _long_table(
    time: TimeColumns, columns: list[Column], tags: Collection[str], labels: dict[str, int]
) -> Table | None:
    def merit(column: Column) -> tuple[bool, ...]:
        wanted = column.kind is Kind.TEXT and any(names_tag(cell, tags) for cell in set(column.cells))
        return wanted, column.is_(words.TAG), column.is_(words.NAME)

    free = [c for c in columns if c.index not in labels.values()]
    numeric = [c for c in free if c.kind in NUMBERS and not _quality_word(c) and not any(merit(c))]
    value = next((c for w in (words.VALUE, words.MEAN) for c in free if c.is_(w)), None)
    others = [c for c in columns if c is not value and not _quality_word(c) and not _holds_units(c)]
    tag = max((c for c in others if c.cells), key=merit, default=None)
    if tag is None or any(names_tag(c.name, tags) for c in columns if c is not value):
        return None
    if value is None and len(numeric) == 1 and any(merit(tag)[:2]):
        value = numeric[0]
    if value is None:
        return None
    plain_tags = tag.kind is Kind.TEXT and tag in free and len(free) <= 4 and len(tag.cells) >= len(value.cells)
    if not (any(merit(tag)) or (plain_tags and not names_tag(value.name, tags))):
        return None
    marks = [c for c in free if c is not tag and _quality_word(c)]
    quality = min(marks, key=lambda c: ("opc" not in plain(c.name), not c.cells, c.is_(words.STATUS)), default=None)
    unit = next((c.index for c in free if _holds_units(c)), None)
    return Table(
        time,
        (Values(value, quality, _quality_word(quality) if quality else ""),),
        tag.index,
        unit,
        len(tag.cells) <= len(value.cells) / 2,
    )


def _wide_table(time: TimeColumns, columns: list[Column], tags: Collection[str], labels: dict[str, int]) -> Table:
    columns = [c for c in columns if c.index not in labels.values()]
    owners = {fold(words.split_unit(c.name)[0]): c.index for c in columns}
    marks = {c.index: found for c in columns if (found := _quality_of(c, owners, tags))}
    values = [c for c in columns if c.index not in marks and not _holds_units(c)]
    qualities: dict[int, tuple[Column, str]] = {}
    leading = bool(marks and values) and min(marks) < values[0].index and max(marks) < values[-1].index
    for column in sorted(columns, key=lambda c: c.is_(words.STATUS)):
        if column.index in marks:
            owner, kind = marks[column.index]
            before = [c.index for c in values if c.index < column.index][-1:]
            beside = [c.index for c in values if c.index > column.index][:1] if leading else before
            whole_row = owner is None and len(marks) == 1 and column.parts[0] == kind
            for index in [c.index for c in values] if whole_row else beside if owner is None else [owner]:
                qualities.setdefault(index, (column, kind))
    unit = next((c.index for c in columns if _holds_units(c) and len(values) == 1), None)
    return Table(time, tuple(Values(c, *qualities.get(c.index, (None, ""))) for c in values), unit=unit)


def _is_fraction(cell: str) -> bool:
    return bool(re.search(r"[.,]\d", cell.removesuffix(".0")))


def _quality_word(column: Column) -> str:
    return next(filter(is_quality, reversed(column.parts)), "")


def _quality_of(column: Column, owners: dict[str, int], tags: Collection[str]) -> tuple[int | None, str] | None:
    """For a column of quality marks: the column it is about, if its name says, and the word it goes by."""
    if names_tag(column.name, tags) or any(map(_is_fraction, column.cells[:20])):
        return None
    worded = any(map(is_worded, column.cells))
    last = _quality_word(column) or column.parts[-1]
    if is_quality(last):
        # Alone in a wide table, Status is as likely the boiler's, and Q a flow of heat.
        doubtful = (last in words.STATUS or plain(last) == "q") and len(column.parts) == 1
        return (None, last) if worded or not doubtful or set(column.cells) & {"192"} else None
    for parts in (re.fullmatch(r"(.+?)[ _.:/(\[-]+(\w+)[)\]]?", last), re.fullmatch(r"(.+)[_.](\w+?)", last)):
        if parts and is_quality(parts[2]) and fold(parts[1]) in owners:
            return owners[fold(parts[1])], parts[2]
    return None
