"""Which rows at the top of a table are titles, names, units and readings."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from enum import Enum, auto
from functools import lru_cache
from itertools import accumulate, groupby, takewhile

from ingest.sources.files.headers.legend import legend_of
from ingest.sources.files.times.dates import parse_date
from ingest.sources.files.times.ranges import parse_range
from ingest.sources.files.times.stamps import EXCEL_ZERO_DAY, INTERVAL, ZONE_NAME, may_be_time
from ingest.sources.files.words import TIME, UNIT, UNIT_TEXT, YEAR, fold, split_unit

Row = list[str]

HEAD_ROWS = 300
_MOST_HEADER_ROWS = 12
_MOST_CANDIDATES = 20
_SAMPLE_CELLS = 20_000
_ANNOTATIONS = ("#group", "#datatype", "#default")
_NUMBER = re.compile(r"[-+−(]?[\d.,][\d .,']*(?:[eE][-+]?\d+)?[-)]?")
_SMALL_NUMBER = re.compile(r"-?\d{1,4}(?:[.,]\d+)?")  # the commonest cell, and never a time
_CLOCK = re.compile(
    r"(|[^:]*[^\d:])\d\d?:\d\d?(?::\d\d?(?:[.,:]\d+)?)?(?: ?[ap]\.?m\.?)?"
    r"(?: ?(?:utc|gmt)?[-+–] ?\d\d?(?::?\d\d)?)?(?: ?(?!jan|feb|ma|apr|ju|aug|sep|oct|nov|dec)[^\W\d]{1,4}\b)?"
    r"(?:\[.*\])?(|\D.*)",
    re.IGNORECASE,
)
_ZONE_AFTER_OFFSET = re.compile(rf"(:\d\d(?:[.,]\d+)? ?(?:z|(?:utc|gmt)?[-+]\d\d:?\d\d)){ZONE_NAME}", re.IGNORECASE)
_COLONLESS = re.compile(r"(\S{6,11})[ T_]+\d\d?(?:[-.h]\d\d[-.,\d]*|\d{2,4}Z?| ?[ap]m)|(20\d{6})\d{4,6}", re.I)


class Kind(Enum):
    BLANK = auto()
    STAMP = auto()
    DATE = auto()
    CLOCK = auto()
    NUMBER = auto()
    TIME_NUMBER = auto()  # a number that could be a time
    TEXT = auto()


TIMES = (Kind.STAMP, Kind.DATE, Kind.CLOCK)
NUMBERS = (Kind.NUMBER, Kind.TIME_NUMBER)


@lru_cache(maxsize=20_000)
def kind(cell: str) -> Kind:
    """What a cell looks like."""
    cell = cell.strip("' ")
    if not cell or len(cell) > 80:
        return Kind.TEXT if cell else Kind.BLANK
    if _SMALL_NUMBER.fullmatch(cell):
        return Kind.NUMBER
    cell = _ZONE_AFTER_OFFSET.sub(r"\1", cell)
    if (hours := parse_range(cell)) and hours.date:
        return Kind.STAMP
    if ":" in cell and (parts := _CLOCK.fullmatch(re.sub(EXCEL_ZERO_DAY, "", re.sub(INTERVAL, r"\1", cell)))):
        date = f"{parts[1]} {parts[2]}".strip()
        return Kind.CLOCK if not date else Kind.STAMP if parse_date(date) else Kind.TEXT
    if (parts := _COLONLESS.fullmatch(cell)) and parse_date(parts[1] or parts[2]):
        return Kind.TIME_NUMBER if cell.isdigit() else Kind.STAMP
    if (written := parse_date(cell)) and (not cell.isdigit() or written.dmy):
        return Kind.TIME_NUMBER if cell.isdigit() else Kind.DATE
    if not _NUMBER.fullmatch(cell):
        return Kind.TEXT
    simple = re.fullmatch(r"\d+(?:[.,]\d*)?(?:[eE][-+]?\d\d?)?", cell)
    return Kind.TIME_NUMBER if simple and may_be_time(float(cell.replace(",", "."))) else Kind.NUMBER


@dataclass(frozen=True)
class TableHead:
    titles: list[str]
    rows: list[Row]  # the rows of names, from the top
    main: int  # which of them names the most columns
    units: Row
    grouped: Row  # InfluxDB's #group annotation
    first: int  # the number of rows above the main row
    length: int  # the number of rows above the readings
    known: frozenset[tuple[str, ...]]  # these rows again, lower down, are a page's heading
    sample: list[Row]
    legend: dict[str, str]  # the names of columns, by their folded headings


def find_header(rows: list[Row], tags: Collection[str], *, at_top: bool = False) -> TableHead | None:
    """The header of the table of readings, passing over export details that hold a date of their own.

    With ``at_top``, only a header above the very first row with a time is taken.
    """
    cells_so_far = accumulate(sum(map(bool, row)) for row in rows)
    rows = rows[: max(40, sum(cells <= _SAMPLE_CELLS for cells in cells_so_far))]
    timed, found = list(_timed(rows)), []
    starts = [i for i in range(1, len(rows)) if timed[i] and not timed[i - 1]]
    for start in starts[: 1 if at_top else _MOST_CANDIDATES]:
        if header := _header_above(rows, timed, start, tags):
            run = len(list(takewhile(bool, timed[start:])))
            named = any(cell in TIME for row in header.rows for cell in row)
            numbers = any(kind(cell) in NUMBERS for cell in rows[start])
            cells = {cell for row in header.rows for cell in row}
            if named or run > 2:  # the tags of a long table are in its rows
                cells |= {cell for row in header.sample for cell in row if kind(cell) is Kind.TEXT}
            if (named or numbers or run > 2) and any(names_tag(cell, tags) for cell in cells):
                return header
            found.append(((run > 2 or (named and numbers and run > 1), named), header))
    if not found:
        return None
    best = max(found, key=lambda pair: pair[0])[1]
    # The same header may have stood higher up, with only a row or two under it.
    return next(header for _, header in found if gist(header.rows[header.main]) == gist(best.rows[best.main]))


def names_tag(cell: str, tags: Collection[str]) -> bool:
    return bool(cell and tags) and (fold(cell) in tags or fold(split_unit(cell)[0]) in tags)


def gist(row: Row) -> tuple[str, ...]:
    """A row without its letter case and its trailing blanks."""
    end = max((i + 1 for i, cell in enumerate(row) if cell), default=0)
    return tuple(map(str.casefold, row[:end]))


def is_unit_row(row: Row) -> bool:
    cells = [cell for cell in row if cell.strip("-–— ") and cell not in TIME and cell not in UNIT]
    return sum(bare_unit(cell) in UNIT_TEXT for cell in cells) >= max(1, len(cells) / 2)


def bare_unit(cell: str) -> str:
    return cell[1:-1].strip() if cell[:1] + cell[-1:] in ("()", "[]") else cell.strip("-–— ")


def _timed(rows: list[Row]) -> Iterator[bool]:
    """Whether each row has a time. Under a heading such as Hour, any number is one, as is what has a colon."""
    headed: list[int] = []
    for row in rows:
        kinds = list(map(kind, row))
        counted = any(kinds[i] is Kind.NUMBER for i in headed if i < len(row))
        if Kind.NUMBER in kinds and not counted:
            counted = any(re.search(r"\d:\d\d", row[i]) for i in headed if i < len(row))
            counted = counted or any(parse_range(c) for c, k in zip(row, kinds, strict=True) if k is Kind.TEXT)
        if _numbers_columns(row):
            yield False
        elif (counted or Kind.TIME_NUMBER in kinds or any(k in TIMES for k in kinds)) and not _heads_a_log(row):
            yield True
        else:
            headed = [i for i, cell in enumerate(row) if cell in TIME or cell in YEAR] or headed
            yield False


def _heads_a_log(row: Row) -> bool:
    """Whether a time's heading and other names stand together, whatever is jotted beyond a blank cell."""
    if "" not in row:
        return False
    runs = (list(cells) for filled, cells in groupby(row, bool) if filled)
    names = (run for run in runs if len(run) > 1 and all(kind(cell) is Kind.TEXT for cell in run))
    return any(cell in TIME for run in names for cell in run)


def _numbers_columns(row: Row) -> bool:
    filled = [cell for cell in row if cell]
    return len(filled) > 2 and filled == [str(n + 1) for n in range(len(filled))]


def _header_above(rows: list[Row], timed: list[bool], start: int, tags: Collection[str]) -> TableHead | None:
    above = list(takewhile(lambda i: not timed[i], range(start - 1, -1, -1)))
    above = [i for i in above if any(rows[i])][:_MOST_HEADER_ROWS]
    candidates = [i for i in above if _may_name(rows[i], tags)]
    candidates = [i for i in candidates if not any(legend_of([rows[i]], rows[j][1:]) for j in candidates if j > i)]
    if not candidates:
        return None
    main = _main_row(rows, candidates, tags)
    table = takewhile(lambda i: timed[i] or not any(cell in TIME for cell in rows[i]), range(start, len(rows)))
    sample = [rows[i] for i in table if timed[i]]
    left = min(i for row in (rows[main], rows[start]) for i, cell in enumerate(row) if cell)

    def belongs(i: int) -> bool:
        return i in candidates and (any(rows[i][left + 1 :]) and not rows[i][left].endswith(":"))

    upper = list(takewhile(belongs, range(main - 1, -1, -1)))[::-1]
    lower = list(takewhile(belongs, range(main + 1, start)))
    units = next((i for i in (*range(main + 1, start), *upper) if is_unit_row(rows[i])), None)
    naming = [i for i in (*upper, main, *lower) if i != units]
    named = {column for i in naming for column, cell in enumerate(rows[i]) if cell}
    if not any(cell in TIME for i in naming for cell in rows[i]) and len(named) < sum(map(bool, rows[start])) / 2:
        return None
    end = max(*naming, units or 0) + 1
    while end < start and (not any(rows[end]) or _numbers_columns(rows[end])):
        end += 1
    return TableHead(
        titles=[" ".join(filter(None, row)) for row in rows[:main] if any(row) and row[0] not in _ANNOTATIONS],
        rows=[[cell.removeprefix("#").strip() or cell for cell in rows[i][:1]] + rows[i][1:] for i in naming],
        main=naming.index(main),
        units=[] if units is None else [bare_unit(cell) for cell in rows[units]],
        grouped=next((rows[i] for i in above if rows[i][0] == "#group"), []),
        first=main,
        length=end,
        known=frozenset(gist(rows[i]) for i in above),
        sample=sample,
        legend=legend_of(rows[: min(naming)], rows[main]),
    )


def _may_name(row: Row, tags: Collection[str]) -> bool:
    if row[0].lower() in _ANNOTATIONS:
        return False
    kinds = [kind(cell) for cell in row if cell]
    return kinds.count(Kind.TEXT) > len(kinds) / 2 or any(cell in TIME or names_tag(cell, tags) for cell in row)


def _main_row(rows: list[Row], candidates: list[int], tags: Collection[str]) -> int:
    """The best of the rows that adjoin the one naming the time, unless another names the wanted tags."""
    naming_time = [i for i in candidates if any(cell in TIME for cell in rows[i])][:1]

    def merit(i: int) -> tuple[int, ...]:
        wanted, *rest = _merit(rows[i], tags)
        adjoins = any(set(range(min(i, t), max(i, t))) <= set(candidates) for t in naming_time)
        return wanted, adjoins, *rest

    return max(candidates, key=merit)


def _merit(row: Row, tags: Collection[str]) -> tuple[int, ...]:
    """Tags come before descriptions, and descriptions before units."""
    names = [cell for cell in row if cell and bare_unit(cell) not in UNIT_TEXT]
    wanted = sum(names_tag(cell, tags) for cell in row) if sum(map(bool, row)) > 1 else 0
    return wanted, len(names), len(set(names)), -sum(name.count(" ") for name in names)
