"""Cells as a day, a time of day and an offset from UTC, any of which may be missing.

A column is cut at its first colon. Each half then has few different texts, and only those are parsed.
"""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from engine.series import DAY, HOUR, MINUTE, SECOND, Floats, Mask
from ingest.sources.files.arrays import Ints, combine, distinct, first_rows, integers, matches, strings
from ingest.sources.files.options import FIRST_YEAR, LAST_YEAR
from ingest.sources.files.summary import Place
from ingest.sources.files.times.dates import DateReader, date_in_prose
from ingest.sources.files.words import plain

NONE = -(2**62)
EXCEL_ZERO_DAY = r"^(?:1899-12-3[01]|3[01][./]12[./]1899|12/3[01]/1899|1900-01-0[01])[ T]"  # before a bare time

INTERVAL = r"^(\S+ \d\d?:\d\d(?::\d\d)?)(?:[-–—]| [-–—] )(?:\S+ )?\d\d?:\d\d(?::\d\d)?$"

# After an offset, which has said all that is needed: Chicago, America/New_York, (Moscow Standard Time), GMT+5.
ZONE_NAME = r"(?: ?\[.*\]| ?\(.*\)| [^\W\d]\D*| (?:etc/)?(?:gmt|utc)[-+]\d\d?)$"

_BEFORE_COLON = r"^(?P<before>|.*\D)(?P<hour>\d{1,2})$"
_AFTER_COLON = r"^(?P<minute>\d\d?)(?::(?P<second>\d\d?)(?:[.,:](?P<fraction>\d{1,3})\d*)?)?(?P<after>|\D.*)$"
_WITHOUT_COLONS = (
    (r"^((?:19|20)\d\d[01]\d[0-3]\d)[T_ -]?([0-2]\d)([0-5]\d)([0-5]\d)(Z|[-+]\d{4})?$", r"\1 \2:\3:\4\5"),
    (r"^((?:19|20)\d\d[01]\d[0-3]\d)[T_ -]?([0-2]\d)([0-5]\d)(Z?)$", r"\1 \2:\3\4"),
    (r"^(\S{6,11})[ T_]+(\d\d?)[-.](\d\d)[-.](\d\d(?:[.,]\d+)?)$", r"\1 \2:\3:\4"),
    (r"^(\S{6,11})[ T_]+(\d\d?)[-.h](\d\d)$", r"\1 \2:\3"),
    (r"(?i)^(|\S{6,11} )(\d\d?) ?([ap]m)$", r"\1\2:00 \3"),
)
_CLOCK_FORMS = (
    (r"^(\d\d?[:.]\d\d) ?[-–] ?\d\d?[:.]\d\d$", r"\1"),  # an interval stands at its start
    (r"^(\d\d?)[-.](\d\d)[-.](\d\d)$", r"\1:\2:\3"),
    (r"^(\d\d?)[-.,h](\d\d)$", r"\1:\2"),
    (r"^(\d\d?) ?(?:h|ч)?\.?$", r"\1:00"),
    (EXCEL_ZERO_DAY, ""),
)
_NUMBER = r"^\d{1,19}(?:[.,]\d*)?(?:[eE][-+]?\d\d?)?$"
_MERIDIEM = re.compile(r"^([ap])\.? ?m\b\.?")
_OFFSET = re.compile(rf"(?:(?<![a-z])(?:utc|gmt) ?|^| )([-+−])(\d\d?)(?::?(\d\d))?(?!\d)( ?\[.*\]|{ZONE_NAME})?")
_NAMED_OFFSETS = {"z": 0, "utc": 0, "gmt": 0, "msk": 3 * HOUR, "мск": 3 * HOUR}
_SEASONAL_HOURS = {"cet": 1, "cest": 2, "eet": 2, "eest": 3, "est": -5, "edt": -4, "mst": -7, "mdt": -6, "pdt": -7}
_EXCEL_EPOCH_DAYS = 25_569
_FIRST_DAY, _LAST_DAY = (FIRST_YEAR - 1970) * 365.25, (LAST_YEAR - 1969) * 365.25


@dataclass
class Stamps:
    day: Ints
    clock: Ints
    offset: Ints
    blank: Mask
    heading: Mask  # the day is that of a title, and not of a reading
    broken: Mask  # it has the look of a date, but is none

    def __getitem__(self, rows: Ints) -> "Stamps":
        return Stamps(*(part[rows] for part in vars(self).values()))

    @property
    def timeless(self) -> Mask:
        return ((self.day == NONE) & (self.clock == NONE)) | self.heading


def may_be_time(number: float) -> bool:
    """Whether a number fits Excel's count of days, or one of seconds down to nanoseconds since 1970."""
    days = [number - _EXCEL_EPOCH_DAYS, *(number / 86_400 / 1000**n for n in range(4))]
    return any(_FIRST_DAY <= day < _LAST_DAY for day in days)


def offset_in(text: str) -> int | None:
    """The offset from UTC that a heading such as "Time (UTC+3)" states."""
    words = plain(text)
    if found := re.search(r"(?:utc|gmt) ?[-+−]\d.*", words):
        return _take_offset(found[0], {})[0]
    return next((_NAMED_OFFSETS[w] for w in re.findall(r"[^\W\d]{3,}", words) if w in _NAMED_OFFSETS), None)


class StampReader:
    def __init__(self, calendar: DateReader, zone: ZoneInfo, place: Place) -> None:
        self._calendar, self.place, self._names = calendar, place, _offset_names(zone)

    def read(self, cells: pa.Array, lines: Ints, *, clock_only: bool = False) -> Stamps:
        """``clock_only`` is for a column beside a column of dates, where 8, 8.00 and 0.333 are times of day."""
        cells = pc.utf8_trim(cells.fill_null(""), " \t\u00a0'")
        if _are_intervals(cells[:200]):
            cells = pc.replace_substring_regex(cells, INTERVAL, r"\1")
        repeats = len(pc.unique(cells[:200])) < 100
        if not (clock_only or repeats):
            return self._read(cells, lines)
        texts, codes = distinct(cells)
        return self._read(_clock_texts(texts) if clock_only else texts, lines[first_rows(codes)])[codes]

    def _read(self, cells: pa.Array, lines: Ints) -> Stamps:
        size = len(cells)
        stamps = Stamps(*np.full((3, size), NONE), *np.zeros((3, size), bool))
        colon = pc.find_substring(cells, ":").to_numpy() >= 0
        if not colon.all():
            cells, colon = self._read_colonless(cells, colon, lines, stamps)
        if colon.any():
            rows = np.flatnonzero(colon)
            parts = self._read_clocks(cells if colon.all() else cells.take(rows), lines[rows])
            stamps.day[rows], stamps.clock[rows], stamps.offset[rows] = parts
        if len(rest := np.flatnonzero(stamps.timeless & ~stamps.blank)):
            texts, codes = distinct(cells.take(rest))
            titles = [(date_in_prose([t]) or "") if t[:1].isalpha() else "" for t in texts.to_pylist()]
            days = self._days(titles, lines[rest][first_rows(codes)])[codes]
            stamps.day[rest], stamps.heading[rest] = days, days != NONE
            stamps.broken[rest] = matches(texts, r"^\d+[-/. ]+\w+[-/. ]+\d")[codes] & (days == NONE)
        return stamps

    def _read_colonless(self, cells: pa.Array, colon: Mask, lines: Ints, stamps: Stamps) -> tuple[pa.Array, Mask]:
        """Fill in numbers and bare dates, and give colons to the times that are written without."""
        stamps.blank = pc.binary_length(cells).to_numpy() == 0
        rows = np.flatnonzero(~colon & ~stamps.blank)
        numeric = matches(cells.take(rows), _NUMBER) & ~matches(cells.take(rows), r"^20\d{10}(\d\d)?$")
        at = rows[numeric]
        stamps.day[at], stamps.clock[at], stamps.offset[at] = _read_numbers(cells.take(at))
        rows = rows[stamps.day[rows] == NONE]
        texts = cells.take(rows)
        for form, plain_form in _WITHOUT_COLONS:
            texts = pc.replace_substring_regex(texts, form, plain_form)
        timed = matches(texts, ":")
        dates, codes = distinct(texts.filter(~timed))
        at = rows[~timed]
        stamps.day[at] = self._days(dates.to_pylist(), lines[at][first_rows(codes)])[codes]
        mended = np.zeros(len(cells), bool)
        mended[rows[timed]] = True
        return pc.replace_with_mask(cells, pa.array(mended), texts.filter(timed)), colon | mended

    def _read_clocks(self, cells: pa.Array, lines: Ints) -> tuple[Ints, Ints, Ints]:
        halves = pc.split_pattern(cells, ":", max_splits=1)
        lefts, left = distinct(pc.list_element(halves, 0))
        rights, right = distinct(pc.list_element(halves, 1))
        head, tail = pc.extract_regex(lefts, _BEFORE_COLON), pc.extract_regex(rights, _AFTER_COLON)
        before, hours = head.flatten()
        minutes, seconds, fractions, after = tail.flatten()
        minute, second = integers(minutes), integers(seconds)
        within = minute * MINUTE + second * SECOND + integers(pc.utf8_rpad(fractions, 3, "0"))
        sound = (np.asarray(tail.is_valid()) & (minute < 60) & (second < 60))[right]
        sound &= np.asarray(head.is_valid())[left]

        befores, before_code = distinct(before)
        afters, after_code = distinct(after)
        pair = combine(before_code[left], after_code[right])
        first = first_rows(pair)
        suffixes = [self._suffix(text) for text in afters.to_pylist()]
        chosen = [suffixes[code] for code in after_code[right[first]]]
        prefixes = befores.take(before_code[left[first]]).to_pylist()
        dates = [f"{prefix} {rest}".strip() for prefix, (_, _, rest) in zip(prefixes, chosen, strict=True)]
        days = self._days(dates, lines[first])
        sound &= ((days != NONE) | np.array([not text for text in dates]))[pair]

        hour, noon = integers(hours)[left], np.array([suffix[0] for suffix in chosen])[pair]
        sound &= (noon != 0) | (hour <= 12)
        clock = np.where((noon == NONE) | (hour > 12), hour, hour % 12 + noon) * HOUR + within[right]
        sound &= clock <= DAY
        offset = np.array([suffix[1] for suffix in chosen])[pair]
        return np.where(sound, days[pair], NONE), np.where(sound, clock, NONE), offset

    def _suffix(self, text: str) -> tuple[int, int, str]:
        """What follows a time: the hours that AM or PM adds, the offset, and what is left, which may be a date."""
        text, noon = plain(text), NONE
        if half := _MERIDIEM.match(text):
            text, noon = text[half.end() :].strip(), 12 * (half[1] == "p")
        offset, rest = _take_offset(text, self._names)
        return noon, NONE if offset is None else offset, rest

    def _days(self, texts: list[str], lines: Ints) -> Ints:
        days = self._calendar.days(texts, self.place, lines.tolist())
        return np.array([NONE if day is None else day for day in days], np.int64)


def _are_intervals(cells: pa.Array) -> bool:
    """08:00-09:00 ends an interval, and 08:00-05:00 has an offset, of which a zone has two at most."""
    ranges = cells.filter(matches(cells, INTERVAL)).to_pylist()
    return len({text[-5:] for text in ranges}) > 2 or any(re.search(r" [-–—] |^\d+\.", text) for text in ranges)


def _take_offset(text: str, names: dict[str, int]) -> tuple[int | None, str]:
    if (found := _OFFSET.search(text)) and int(found[2]) <= 14:
        size = int(found[2]) * HOUR + int(found[3] or 0) * MINUTE
        return size if found[1] == "+" else -size, text.replace(found[0], " ").strip()
    first, _, rest = re.sub(f"^z{ZONE_NAME}", "z", text).partition(" ")
    return (names[first.strip("()")], rest) if first.strip("()") in names else (None, text)


@lru_cache(maxsize=16)
def _offset_names(zone: ZoneInfo) -> dict[str, int]:
    """Names such as CST and IST mean different offsets around the world, so only the plant's own are known."""
    seasons = [datetime(2025, month, 15, tzinfo=zone) for month in (1, 7)]
    own = {str(t.tzname()).lower(): (t.utcoffset() or timedelta()) // timedelta(milliseconds=1) for t in seasons}
    return {name: hours * HOUR for name, hours in _SEASONAL_HOURS.items()} | own | _NAMED_OFFSETS


def _floats(texts: pa.Array) -> Floats:
    return pc.cast(pc.replace_substring(texts, ",", "."), pa.float64()).to_numpy()


def _fraction_of_day(texts: pa.Array, days: Floats) -> Ints:
    """Milliseconds in so many days. 0.3333 is 08:00, not 07:59:57: a whole minute within the rounding wins."""
    decimals = pc.binary_length(pc.replace_substring_regex(texts, r"^\d*[.,]?", "")).to_numpy()
    exact, minute = days * DAY, np.round(days * DAY / MINUTE) * MINUTE
    rounded = np.abs(exact - minute) <= 0.5 * DAY * 0.1 ** np.minimum(decimals, 20)
    return np.where(rounded, minute, np.round(exact / SECOND) * SECOND).astype(np.int64)


def _read_numbers(texts: pa.Array) -> tuple[Ints, Ints, Ints]:
    numbers = _floats(texts)
    day, clock, offset = np.full((3, len(numbers)), NONE)
    serial = (numbers - _EXCEL_EPOCH_DAYS >= _FIRST_DAY) & (numbers - _EXCEL_EPOCH_DAYS < _LAST_DAY)
    millis = _fraction_of_day(texts.filter(serial), numbers[serial] - _EXCEL_EPOCH_DAYS)
    day[serial], clock[serial] = np.divmod(millis, DAY)
    # A spreadsheet shows a long number as 1.76837E+12 and saves it so: its last digits are lost.
    whole = ~matches(texts, r"^\d[.,]\d{0,6}[eE]") if b"E" in strings(texts).upper() else True
    for per_milli in (1e-3, 1.0, 1e3, 1e6):
        epoch = (numbers >= _FIRST_DAY * DAY * per_milli) & (numbers < _LAST_DAY * DAY * per_milli) & whole
        day[epoch], clock[epoch] = np.divmod(np.round(numbers[epoch] / per_milli).astype(np.int64), DAY)
        offset[epoch] = 0
    return day, clock, offset


def _clock_texts(texts: pa.Array) -> pa.Array:
    numeric = matches(texts, _NUMBER)
    numbers = texts.filter(numeric)
    values = _floats(numbers)
    if len(values) and values.max() <= 1 and matches(numbers, r"[.,](\d|\d{3,})$|e").any():
        seconds = _fraction_of_day(numbers, values) // SECOND
        clocks = [f"{s // 3600}:{s // 60 % 60}:{s % 60}" for s in seconds.tolist()]
        texts = pc.replace_with_mask(texts, pa.array(numeric), pa.array(clocks))
    elif len(values) and values.max() >= 100:  # 830 or 083000
        digits, form = (6, r"\1:\2:\3") if values.max() > 2400 else (4, r"\1:\2")
        texts = pc.if_else(matches(texts, r"^\d+$"), pc.utf8_lpad(texts, digits, "0"), texts)
        texts = pc.replace_substring_regex(texts, "^" + r"(\d\d)" * (digits // 2) + "$", form)
    for form, plain_form in _CLOCK_FORMS:
        texts = pc.replace_substring_regex(texts, form, plain_form)
    return texts
