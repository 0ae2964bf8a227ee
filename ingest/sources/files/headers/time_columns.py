"""Which columns tell the time of a row."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace

from engine.messages import Message, msg
from engine.series import HOUR
from ingest.sources.files import words
from ingest.sources.files.headers.columns import Column
from ingest.sources.files.headers.header import TIMES, Kind, names_tag
from ingest.sources.files.times.stamps import offset_in

_ZONE = re.compile(r"(?:time ?zone|часовой пояс|times? (?:are )?in(?= utc| gmt))[ :=]+(.+)")
_FIXED_ZONE = re.compile(r"(utc|gmt)( ?[-+]\d\d?(:?\d\d)?)?\.?")
_SUFFIX = re.compile(r"[ap]\.?m\.?|(utc|gmt)?[-+]\d\d:\d\d|(utc|gmt)([-+]\d\d?)?", re.IGNORECASE)
_MIDNIGHT = re.compile(r"[ T](0?0:00(:00([.,]0+)?)?|12:00(:00)? ?AM)$")


@dataclass(frozen=True)
class TimeColumns:
    """A date, a time of day, or both; either may be spread over columns, as in Year, Month, Day."""

    date: tuple[int, ...]  # it may hold the time of day too
    clock: tuple[int, ...]
    offset: int | None  # from UTC, if the heading states one
    suffix: tuple[int, ...] = ()  # a column of AM and PM, or of offsets
    ranges: bool = False  # the times are written as ranges, such as 8-9

    @property
    def indices(self) -> tuple[int, ...]:
        return self.suffix + self.date + self.clock


def find_time_columns(columns: list[Column], tags: Collection[str]) -> list[TimeColumns]:
    """Every candidate from left to right: tables side by side have one each."""
    if split := _split_date(columns):
        return [split]
    possible = [c for c in columns if _may_tell_time(c, tags)]
    possible = [c for c in possible if c.ranges or not c.is_(words.OTHER_TIME)] or possible
    named = [c for c in possible if c.is_(words.TIME)]
    if named:  # among named ones, a column of dates with a name of its own is some other date
        near = [c for c in possible if c.ranges or _beside(c, named) or c.index < named[0].index]
        possible = [c for c in possible if c in named or (c in near if c.name else not _is_jotting(c, named))]
    if not possible:
        possible = [c for c in columns if c.cells][:1]
        possible = [c for c in possible if c.kind is Kind.TIME_NUMBER and not names_tag(c.name, tags)]
    times = [_with_suffix(time, columns) for time in _pair(possible, columns)]
    return [replace(time, ranges=columns[time.indices[-1]].ranges) for time in times]


def with_stated_zone(times: list[TimeColumns], titles: list[str]) -> tuple[list[TimeColumns], list[Message]]:
    """A title's fixed offset is followed. A named zone such as "(UTC+01:00) Berlin" is left to the plant file."""
    stated = next((found[1] for title in titles if (found := _ZONE.search(words.plain(title[:300])))), "")
    if _FIXED_ZONE.fullmatch(stated):
        times = [time if time.offset is not None else replace(time, offset=offset_in(stated)) for time in times]
    elif stated:
        return times, [msg("The file names the zone {zone}: check that it is the plant's", zone=words.quoted(stated))]
    offsets = sorted({time.offset / HOUR for time in times if time.offset is not None})
    return times, [msg("Times are read as UTC{hours}, as the header says", hours=f"{h:+g}") for h in offsets]


def _may_tell_time(column: Column, tags: Collection[str]) -> bool:
    if column.kind in TIMES:
        return column.kind is Kind.STAMP or column.is_(words.TIME) or not names_tag(column.name, tags)
    weekday = column.kind is Kind.TEXT and not any(cell[0].isdigit() for cell in column.cells)
    return column.is_(words.TIME) and not weekday and not names_tag(column.name, tags)


def _is_jotting(column: Column, named: list[Column]) -> bool:
    return len(column.cells) < min(3, max(len(c.cells) for c in named) / 2)


def _beside(column: Column, others: list[Column]) -> bool:
    return any(abs(column.index - other.index) == 1 for other in others)


def _pair(possible: list[Column], columns: list[Column]) -> list[TimeColumns]:
    clocks = [c for c in possible if _is_clock(c, possible)]
    dates = [c for c in possible if c not in clocks and (c.kind is not Kind.NUMBER or c.is_(words.DATE))]
    found: list[TimeColumns] = []
    paired: set[int] = set()
    for clock in clocks:
        date = min(dates, key=lambda d: (abs(d.index - clock.index), d.index), default=None)
        if date and date.kind is Kind.STAMP and not _is_midnight(date):
            continue
        if date and abs(date.index - clock.index) > 1 and date.index in paired and not _is_headed(clock):
            continue
        offset = _offset(clock)
        offset = _offset(date) if offset is None and date else offset
        found.append(TimeColumns((date.index,) if date else (), _with_minutes(clock, columns), offset))
        paired.update(found[-1].date)
    found += [TimeColumns((d.index,), (), _offset(d)) for d in dates if d.index not in paired]
    return sorted(found, key=lambda time: max(time.indices))


def _is_headed(clock: Column) -> bool:
    return clock.ranges or clock.is_(words.TIME)


def _is_clock(column: Column, possible: list[Column]) -> bool:
    if column.kind is Kind.CLOCK:
        return True
    earlier = [c for c in possible if c.index == column.index - 1 and c.kind is not Kind.STAMP]
    dotted = column.kind is Kind.DATE and earlier and all(len(cell) <= 8 for cell in column.cells)  # 08.15.00
    counted = column.kind in (Kind.NUMBER, Kind.TEXT) and not column.is_(words.DAY_OF_MONTH)
    compact = column.kind is Kind.TIME_NUMBER and earlier and all(c.isdigit() and len(c) <= 6 for c in column.cells)
    return bool(dotted or counted or compact) and not column.is_(words.DATE)


def _is_midnight(column: Column) -> bool:
    return all(":" not in cell or _MIDNIGHT.search(cell) for cell in column.cells)


def _with_suffix(time: TimeColumns, columns: list[Column]) -> TimeColumns:
    following = columns[max(time.indices) + 1 :][:1]
    return replace(time, suffix=tuple(c.index for c in following if c.cells and all(map(_SUFFIX.fullmatch, c.cells))))


def _offset(column: Column) -> int | None:
    return offset_in(" ".join((*column.parts[-2:], column.unit)))


def _with_minutes(hours: Column, columns: list[Column]) -> tuple[int, ...]:
    indices = [hours.index]
    for part, column in zip((words.MINUTE, words.SECOND), columns[hours.index + 1 :], strict=False):
        if not (hours.is_(words.HOUR) and column.is_(part)):
            break
        indices.append(column.index)
    return tuple(indices)


def _split_date(columns: list[Column]) -> TimeColumns | None:
    def find(part: words.Words) -> Column | None:
        return next((c for c in columns if c.is_(part) and c.cells), None)

    date = [c for c in map(find, (words.YEAR, words.MONTH, words.DAY_OF_MONTH)) if c]
    if len(date) < 3 or any(c.kind in (Kind.STAMP, Kind.DATE) for c in columns):
        return None
    clock = next((c for c in columns if c.kind is Kind.CLOCK), None) or find(words.HOUR)
    clocks = _with_minutes(clock, columns) if clock else ()
    return TimeColumns(tuple(c.index for c in date), clocks, None, ranges=bool(clock and clock.ranges))
