"""Times written as ranges, such as 0-1, 0800–0900 or "с 8 до 9". A row stands at the start of its range."""

import re
from collections.abc import Iterable
from functools import lru_cache
from itertools import groupby, pairwise
from typing import NamedTuple

from ingest.sources.files.times.dates import parse_date
from ingest.sources.files.words import plain

_DAY = 24 * 60
_END = r"(\d\d?)(?:([:.h-]?)([0-5]\d)(?::\d\d)?)? ?(?:([ap])\.?m\.?|(?:h|hrs?|ч|час\w*|uhr)\.?)?"
_DATE = r"(?:(\S{6,11}?),?[ t])?"
_RANGE = re.compile(
    rf"{_DATE}(?:(?:from|с|c|von) ?)?{_END} ?(?:[-‐‑–—−~÷/]|--|\.\.\.?|to|до|по|bis) ?(?:\S{{8,11}} )?{_END}"
)
_MOST = 0.7


class Range(NamedTuple):
    date: str  # as written before it, or empty
    start: int  # minutes since midnight
    end: int
    sure: bool  # it can't be anything else, as 8-15 may be a quarter past eight and 08:00-05:00 have an offset


@lru_cache(maxsize=20_000)
def parse_range(cell: str) -> Range | None:
    text = plain(cell[:60]).strip("' ")
    if not (parts := _RANGE.fullmatch(text)) or (parts[1] and not parse_date(parts[1])):
        return None
    date, hour, mark, minute, half, end_hour, end_mark, end_minute, end_half = parts.groups()
    if int(hour) > 24 or int(end_hour) > 24 or (mark != end_mark and not end_half) or (not date and parse_date(text)):
        return None
    end = _minutes(end_hour, end_minute, end_half)
    # In "11-12 pm" the start takes the half of the day that makes the range short.
    halves = half or ("ap" if end_half else None)
    starts = [_minutes(hour, minute, each) for each in halves or [None]]
    start = min(starts, key=lambda start: (end - start - 1) % _DAY)
    doubtful = re.fullmatch(r"\d\d?-\d\d", text.rpartition(" ")[2]) or (date and mark == ":" and not end_half)
    return Range(date or "", start, end, not doubtful)


def _minutes(hour: str, minute: str | None, half: str | None) -> int:
    return (int(hour) % 12 + 12 * (half == "p") if half else int(hour) % 24) * 60 + int(minute or 0)


def are_ranges(cells: Iterable[str], *, named: bool) -> bool:
    """Whether a column's ranges follow on from each other. Under a time's heading, less will do."""
    parsed = [parse_range(cell) for cell, _ in groupby(cells)]
    found = [one for one in parsed if one]
    if len(found) <= len(parsed) / 2:
        return False
    # 8:00-8:59 is followed by 9:00-9:59.
    onward = sum((b.start - a.end) % _DAY <= 1 for a, b in pairwise(found))
    backward = sum((a.start - b.end) % _DAY <= 1 for a, b in pairwise(found))
    if max(onward, backward) >= max(1 if named else 2, _MOST * (len(found) - 1)) and len({r.end for r in found}) > 1:
        return True
    lengths, starts = {(r.end - r.start) % _DAY for r in found}, {r.start for r in found}
    even = len(lengths) == 1 and (len(starts) > 2 or (named and lengths == {60} and not found[0].date))
    return even or (named and any(one.sure for one in found))


def start_of(cell: str) -> str:
    """The cell with its range as a plain time."""
    found = parse_range(cell)
    return f"{found.date} {found.start // 60}:{found.start % 60:02}".strip() if found else cell
