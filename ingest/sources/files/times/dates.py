"""Written dates, and the evidence in a file on whether the day or the month comes first."""

import re
from collections.abc import Iterable
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from engine.errors import InputError
from engine.messages import Message, msg
from ingest.sources.files.options import FIRST_YEAR, LAST_YEAR
from ingest.sources.files.summary import Place
from ingest.sources.files.words import TOTAL, plain, quoted

EPOCH = date(1970, 1, 1)
_MONTHS = (
    "jan|янв", "feb|фев", "mar|мар|mär|mrz", "apr|апр", "may|ма[йя]|mai", "jun|июн",
    "jul|июл", "aug|авг", "sep|сен", "oct|окт|okt", "nov|ноя", "dec|дек|dez",
)  # fmt: skip
MONTH_NAME = rf"(?:{'|'.join(_MONTHS)})[^\W\d]{{0,6}}"
_WEEKDAY = r"\b(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|пн|вт|ср|чт|пт|сб|вс)\b"
_FILLER = re.compile(rf"{_WEEKDAY}|(?<=\d)(?:st|nd|rd|th|t$| ?г(?:ода)?\b)|\b(?:at|в)$|[«»\"]")
_YEAR_FIRST = re.compile(rf"(\d{{4}})([-/. ]?)(\d\d|(?<=\D)\d(?=\D)|{MONTH_NAME})\2(\d\d|(?<=\D)\d)")
_DAY_MONTH = re.compile(rf"(\d\d?)[-/. ]*({MONTH_NAME})[-/., ]*(\d{{4}}|\d\d)")
_MONTH_DAY = re.compile(rf"({MONTH_NAME})[-/. ]*(\d\d?)[-/., ]+(\d{{4}}|\d\d)")
_NUMERIC = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)")
_IN_PROSE = re.compile(
    rf"(?<![\d.])(?:\d{{4}}-\d\d-\d\d|\d\d?[-/.]\d\d?[-/.](?:\d{{4}}|\d\d)|\d\d?»?[- ]{MONTH_NAME}\.?[- ]\d{{4}}"
    rf"|{MONTH_NAME} \d\d?, \d{{4}})(?!\d)"
)
_OF_THE_FILE = re.compile(r"export|print|generat|creat|saved|сформир|выгру|печат|создан|утвержд|приказ")


class Written(NamedTuple):
    """Days since 1970 under each order of a date's parts; None where that is no date."""

    dmy: int | None
    mdy: int | None
    ymd: int | None = None  # only for three pairs of digits
    mark: str = ""  # between the parts of a date whose order is open


@lru_cache(maxsize=50_000)
def parse_date(text: str) -> Written | None:
    """None unless the whole text has the form of a date."""
    if len(text) > 50:
        return None
    text = _FILLER.sub("", plain(text)).strip(" ,.-/@")
    if parts := _NUMERIC.fullmatch(text):
        first, mark, second, last = parts.groups()
        ymd = _day(first, second, last) if len(first) == len(last) == 2 else None
        return Written(_day(last, second, first), _day(last, first, second), ymd, mark)
    for form, order in ((_YEAR_FIRST, (1, 3, 4)), (_DAY_MONTH, (3, 2, 1)), (_MONTH_DAY, (3, 1, 2))):
        if parts := form.fullmatch(text):
            day = _day(*parts.group(*order))
            return Written(day, day)
    return None


def date_in_prose(texts: Iterable[str]) -> str | None:
    """The one date that titles such as "Log for 14.01.2026" give to the rows below them."""
    about_rows = [t for t in map(plain, texts) if not _OF_THE_FILE.search(t) and not TOTAL.match(t)]
    found = {written for text in about_rows for written in _IN_PROSE.findall(text[:300])}
    return found.pop() if len(found) == 1 else None


def _day(year: str, month: str, day: str) -> int | None:
    full_year = int(year) if len(year) == 4 else FIRST_YEAR + (int(year) - FIRST_YEAR) % 100
    number = int(month) if month.isdigit() else 1 + [bool(re.match(m, month)) for m in _MONTHS].index(True)
    try:
        return (date(full_year, number, int(day)) - EPOCH).days if FIRST_YEAR <= full_year <= LAST_YEAR else None
    except ValueError:
        return None


class _Seen(NamedTuple):
    text: str
    place: Place
    line: int


class DateReader:
    """Reads one file's dates in the order that looks right so far, and says at the end whether it was."""

    def __init__(self, setting: str | None) -> None:
        self._setting = setting
        self._open: dict[Written, _Seen] = {}
        self._fixed: dict[int, _Seen] = {}
        self._used: set[str] = set()
        self._order, self._settled = setting or "dmy", False
        self.notes: list[Message] = []

    def days(self, texts: list[str], place: Place, lines: Iterable[int]) -> list[int | None]:
        dates, known = [parse_date(text) for text in texts], len(self._open)
        for written, text, line in () if self._settled else zip(dates, texts, lines, strict=True):
            if written and written.mark and written[:3] != (None, None, None):
                self._open.setdefault(written, _Seen(text, place, line))
            elif written and written.dmy is not None:
                self._fixed.setdefault(written.dmy, _Seen(text, place, line))
        if len(self._open) > known:
            self._order = self._likeliest()
        if any(written and written.mark for written in dates):
            self._used.add(self._order)
        return [written and getattr(written, self._order if written.mark else "dmy") for written in dates]

    def forget(self, place: Place, line: int) -> None:
        """The rows from this line on turned out to be another table's."""
        if not self._settled:
            self._open = {w: s for w, s in self._open.items() if s.place != place or s.line < line}
            self._fixed = {day: s for day, s in self._fixed.items() if s.place != place or s.line < line}
            self._order = self._likeliest()

    def settle(self) -> bool:
        """Refuse an order that stays open. True if the file must be read again."""
        if self._settled or not self._open:
            return False
        if self._order != "ymd":
            self._check_order()
            self._check_half_converted()
        written, seen = max(self._open.items(), key=lambda item: item[0].dmy != item[0].mdy)
        if (day := getattr(written, self._order)) is not None:
            self.notes = [msg("The date {text} is read as {date}", text=quoted(seen.text), date=_iso(day))]
        self._settled = True
        return bool(self._used - {self._order})

    def _only(self, order: str) -> _Seen | None:
        """The first date that is possible in this order and not in the other."""
        other = "mdy" if order == "dmy" else "dmy"
        proofs = (s for w, s in self._open.items() if getattr(w, order) is not None and getattr(w, other) is None)
        return next(proofs, None)

    def _likeliest(self) -> str:
        order = self._setting or ("mdy" if self._only("mdy") and not self._only("dmy") else "dmy")
        year_first = [written.ymd for written in self._open if written.ymd is not None and written.mark == "-"]
        usual = [day for written in self._open if (day := getattr(written, order)) is not None]
        # 26-01-14, 26-01-15 are two days running, not 26 January of two years.
        if len(year_first) == len(self._open) > 1 and _spread(year_first) + 300 < _spread(usual):
            return "ymd"
        return order

    def _check_order(self) -> None:
        day_first, month_first = self._only("dmy"), self._only("mdy")
        if day_first and month_first:
            raise InputError(
                month_first.place.at(month_first.line),
                msg(
                    "The date {text} has the month first, but {other} ({row}) has the day first",
                    text=quoted(month_first.text),
                    other=quoted(day_first.text),
                    row=day_first.place.row(day_first.line),
                ),
                msg("Write all the dates in one order"),
            )
        if against := {"dmy": month_first, "mdy": day_first}.get(self._setting or ""):
            raise InputError(
                against.place.at(against.line),
                msg(
                    'The date {text} does not fit date_order = "{order}"', text=quoted(against.text), order=self._order
                ),
                msg("Correct the date, or change date_order under [plant]"),
            )
        # With points, the day comes first wherever dates are written that way.
        doubt = next((s for w, s in self._open.items() if w.dmy != w.mdy and w.mark != "."), None)
        if doubt and not (self._setting or day_first or month_first):
            raise InputError(
                doubt.place.at(doubt.line),
                msg("The date {text} is ambiguous: the day or the month may come first", text=quoted(doubt.text)),
                msg('Set date_order = "dmy" (day first) or date_order = "mdy" (month first) under [plant]'),
            )

    def _check_half_converted(self) -> None:
        """A spreadsheet set to the other order swaps day and month where it can, and leaves the rest as text."""
        fixed = [EPOCH + timedelta(day) for day in self._fixed]
        if not fixed or any(d.day > 12 for d in fixed) or any(None not in w[:2] for w in self._open):
            return
        texts = [day for written in self._open if (day := getattr(written, self._order)) is not None]
        swapped = [(date(d.year, d.day, d.month) - EPOCH).days for d in fixed]
        if texts and _spread(texts + swapped) < _spread(texts + list(self._fixed)):
            seen = next(s for s, d in zip(self._fixed.values(), fixed, strict=True) if d.day != d.month)
            raise InputError(
                seen.place.at(seen.line),
                msg(
                    "A spreadsheet seems to have swapped day and month in {text}, and left {other} as text",
                    text=quoted(seen.text),
                    other=quoted(next(iter(self._open.values())).text),
                ),
                msg("Give the original export, from before it was opened in a spreadsheet"),
            )


def _spread(days: list[int]) -> int:
    return max(days, default=0) - min(days, default=0)


def _iso(day: int) -> str:
    return (EPOCH + timedelta(day)).isoformat()
