"""Goes down one sheet of text, table after table, and accounts for every row."""

import re
from collections.abc import Callable, Iterable
from typing import BinaryIO

import numpy as np

from engine.errors import InputError
from engine.messages import Message, msg
from engine.series import Mask
from ingest.sources.files import summary as why
from ingest.sources.files.arrays import distinct, first_rows, matches
from ingest.sources.files.headers.header import (
    HEAD_ROWS,
    NUMBERS,
    Kind,
    Row,
    find_header,
    gist,
    is_unit_row,
    kind,
    names_tag,
)
from ingest.sources.files.headers.layout import Layout, find_layout
from ingest.sources.files.headers.legend import legend_entry
from ingest.sources.files.options import MAX_COLUMNS, MAX_TABLES
from ingest.sources.files.scanning.table_reader import Reading, TableReader, wanted_values
from ingest.sources.files.sheets.text import BROKEN, CONTINUED, SEPARATORS, Block, Sheet, Text
from ingest.sources.files.summary import FileSummary, count
from ingest.sources.files.times.carry import DateCarrier
from ingest.sources.files.times.dates import DateReader, date_in_prose
from ingest.sources.files.times.stamps import StampReader, Stamps
from ingest.sources.files.times.timeline import Timeline
from ingest.sources.files.words import TIME, TOTAL, quoted

_ROW_IN_A_CELL = re.compile(r"\d+[-./]\d.*\d:\d\d\S*[;,| ] ?-?\d")  # it has another separator
_HOPELESS_ROWS = 2000
_MOST_SCRATCH_ROWS = 50  # under the readings' own columns; more may be readings that have lost their times


def find_table(sheet: Sheet, file: BinaryIO, reading: Reading) -> tuple[Text, Layout] | None:
    """The first separator that gives a table with times under a header."""
    for separator in SEPARATORS if sheet.place.sheet is None else "\t":
        text = Text(sheet, file, separator)
        if layout := _layout_at(text, reading, at_top=False):
            return text, layout
    return None


def _layout_at(text: Text, reading: Reading, *, at_top: bool) -> Layout | None:
    rows = text.head(HEAD_ROWS)
    widths = sorted(map(len, rows))
    if not widths or widths[-1] < 2:
        return None
    if widths[-1] > MAX_COLUMNS:
        if text.aligned or max(len(gist(row)) for row in rows) <= MAX_COLUMNS:
            rows = [row[:MAX_COLUMNS] for row in rows]
        else:
            raise InputError(
                text.place.file,
                msg(
                    "The table has {count} columns, and the limit is {limit}",
                    count=count(widths[-1]),
                    limit=count(MAX_COLUMNS),
                ),
                msg("Export only the tags that are needed"),
            )
    header = find_header(rows, reading.sink.tags, at_top=at_top)
    return find_layout(header, reading.sink.tags, reading.sink.label_keys) if header else None


class SheetReader:
    def __init__(self, text: Text, reading: Reading, summary: FileSummary, tick: Callable[[], None]) -> None:
        self._text, self._reading, self._summary, self._tick = text, reading, summary, tick
        self._place = text.place
        self._carriers: list[DateCarrier] = []
        self._title_date: str | None = None
        self._wanted = True  # whether the table in hand may have a wanted tag
        self._judged = 0  # rows down to this line begin no new table
        self._short_rows = self._first_short = 0
        self.problem: InputError | None = None

    def read(self, first: Layout) -> None:
        layout: Layout | None = first
        for _ in range(MAX_TABLES):
            if layout is None:
                break
            layout = self._read_table(layout)
        else:
            raise InputError(
                self._place.at(self._text.line),
                msg("The header changes more than the limit of {limit} times", limit=count(MAX_TABLES)),
                msg("Export the readings under one header"),
            )
        if self._short_rows:
            self._summary.note(
                msg(
                    "Short rows, whose missing last cells are taken as blank: {rows}; the first is {row}",
                    rows=count(self._short_rows),
                    row=self._place.row(self._first_short),
                )
            )

    def _read_table(self, layout: Layout) -> Layout | None:
        """Read down to the next header that differs, and return its layout."""
        text, readers = self._text, self._begin(layout)
        columns, following = set().union(*(reader.columns for reader in readers)), None
        while following is None and (block := text.peek(columns, layout.width)):
            stamps = [reader.timeline.stamps(block) for reader in readers]
            cut = self._next_header(block, stamps, layout)
            if cut is not None:
                self._reading.calendar.forget(self._place, text.line + cut)
                block, stamps = text.peek(columns, layout.width, cut), [s[np.arange(cut)] for s in stamps]
            if block:
                self._read_block(block, stamps, readers)
                text.advance(block.size)
            if cut is not None:
                following = self._following(layout)
            self._tick()
            self._give_up_if_hopeless()
        for reader in readers:
            self._finish(reader)
        return following

    def _give_up_if_hopeless(self) -> None:
        lost, sound = self._summary.losses()
        if lost > max(_HOPELESS_ROWS, 9 * sound):
            self._reading.calendar.settle()  # it may know a better reason
            self._summary.refuse_losses()

    def _following(self, layout: Layout) -> Layout | None:
        """A note between rows may look like a header, but it does not name the time."""
        found = _layout_at(self._text, self._reading, at_top=True)
        names = found and _time_names(found)
        return found if names and (names == _time_names(layout) or any(name in TIME for name in names)) else None

    def _begin(self, layout: Layout) -> list[TableReader]:
        reading, text, header = self._reading, self._text, layout.header
        line = text.line + header.first
        if not self._carriers:
            self._summary.note(_describe(layout, self._place.row(line)))
        sample = {cell for table in layout.tables for values in table.values for cell in values.column.cells}
        reading.numbers.observe(list(sample), text.separator)
        for note in layout.notes:
            self._summary.note(note)
        self._carriers += [DateCarrier(self._place) for _ in layout.tables[len(self._carriers) :]]
        if _needs_title_date(layout):
            self._take_title_date(header.titles, line)
        text.advance(header.length)
        # The dates of a table that has nothing wanted are no reason to refuse the file.
        self._wanted = any(wanted_values(reading.sink, layout, table, self._place) for table in layout.tables)
        stamps = StampReader(reading.calendar if self._wanted else DateReader(None), reading.options.zone, self._place)
        return [
            TableReader(
                reading, layout, table, Timeline(table.time, stamps, carrier, reading.options), self._place, line
            )
            for table, carrier in zip(layout.tables, self._carriers, strict=False)
        ]

    def _take_title_date(self, titles: list[str], line: int) -> None:
        written = date_in_prose(titles) or self._title_date or date_in_prose([self._place.sheet or ""])
        if written and written != self._title_date:
            (day,) = self._reading.calendar.days([written], self._place, [line])
            if not self._title_date:
                self._summary.note(
                    msg("The rows have no date, so it is taken from the title: {text}", text=quoted(written))
                )
            self._title_date = written
            for carrier in self._carriers:
                carrier.start(day)

    def _finish(self, reader: TableReader) -> None:
        reader.finish()
        self.problem = self.problem or reader.problem
        for note in reader.timeline.notes:
            self._summary.note(note)
        if reader.timeless.count:
            self._summary.note(
                msg(
                    "Cells skipped because their own time is missing or can't be read: {cells}; the first is in {row}",
                    cells=count(reader.timeless.count),
                    row=self._place.row(reader.timeless.line),
                )
            )

    def _next_header(self, block: Block, stamps: list[Stamps], layout: Layout) -> int | None:
        """The row at which another table may begin, with its titles."""
        timeless = np.logical_and.reduce([s.timeless for s in stamps])
        rows = np.flatnonzero(timeless & (block.lines > self._judged))
        if not len(rows):
            return None
        texts, codes = distinct(block.raw.take(rows))
        for text, row in zip(texts.to_pylist(), rows[first_rows(codes)], strict=True):
            self._check_legend(self._text.cells(text), layout, int(block.lines[row]))
            if self._is_new_header(self._text.cells(text), layout):
                self._judged = int(block.lines[row])
                return int(np.flatnonzero(~timeless[:row]).max(initial=-1)) + 1
        return None

    def _check_legend(self, cells: Row, layout: Layout, line: int) -> None:
        """Under a second report's legend the header looks the same, but its columns are other points."""
        key, name = legend_entry(cells) or ("", "")
        if layout.header.legend.get(key, name) != name and not any(kind(cell) in NUMBERS for cell in cells):
            cause = msg("A second legend gives a column another name: {name}", name=quoted(name))
            raise InputError(self._place.at(line), cause, msg("Save each report in a file of its own"))

    def _is_new_header(self, cells: Row, layout: Layout) -> bool:
        filled = [cell for cell in cells if cell]
        if len(filled) == 1 and layout.header.titles and layout.is_lone:  # the title may be the tag
            return not re.match(r"(?i)page|стр|лист", filled[0])
        if len(filled) < 2 or sum(kind(cell) is Kind.TEXT for cell in filled) <= len(filled) / 2:
            return False
        if gist(cells) in layout.header.known and not self._title_date:
            return False
        tags = self._reading.sink.tags if layout.tables[0].tag is None else ()
        names = layout.header.rows[layout.header.main]
        return is_unit_row(cells) or any(c in TIME or c in names or names_tag(c, tags) for c in filled)

    def _read_block(self, block: Block, stamps: list[Stamps], readers: list[TableReader]) -> None:
        if not self._wanted:
            self._skip(why.OTHER_TAGS, np.ones(block.size, bool), block)
            return
        # In columns lined up by spaces a blank cell leaves no trace, so the cells after it move left.
        damaged = block.overfull | (block.short & self._text.aligned)
        cut_short = block.short & (block.lines == self._text.unfinished_line) & (len(readers) == 1)
        cut_short &= not self._short_rows and not np.any(block.short[:-1] & ~stamps[0].timeless[:-1])
        outcomes = [r.read(block, s, ~damaged & ~cut_short) for r, s in zip(readers, stamps, strict=True)]
        timed, wanted, used, stray = np.logical_or.reduce([list(vars(o).values()) for o in outcomes])
        self._summary.rows_read += int(used.sum())
        for reader, outcome in zip(readers, outcomes, strict=True):
            reader.count_timeless(block, timed & ~outcome.timed)
        if len(readers) == 1 and (short := block.short & used).any():
            self._first_short = self._first_short or int(block.lines[short][0])
            self._short_rows += int(short.sum())
        has_time = ~np.logical_and.reduce([s.timeless for s in stamps])
        damaged = (damaged & has_time) | (block.overfull & ~has_time & stamps[0].blank)
        self._skip(why.DAMAGED, damaged, block)
        self._skip(why.CUT_SHORT, cut_short & has_time & ~damaged, block)
        self._skip(why.OTHER_TAGS, timed & ~wanted, block)
        self._skip(why.STRAY_YEAR, stray & ~used, block)
        self._skip(why.NO_VALUES, wanted & ~used & ~stray, block)
        self._skip_untimed(~timed & ~damaged & ~(cut_short & has_time), stamps[0], block, readers)

    def _skip(self, reason: Message, rows: Mask, block: Block) -> None:
        if rows.any():
            row = int(np.argmax(rows))
            text = "" if reason in self._summary.skipped else self._shown(block.raw[row].as_py())
            self._summary.skip(reason, int(rows.sum()), self._place, int(block.lines[row]), text)

    def _skip_untimed(self, untimed: Mask, stamps: Stamps, block: Block, readers: list[TableReader]) -> None:
        if not len(rows := np.flatnonzero(untimed)):
            return
        below = self._below_the_log(untimed, block)
        texts, codes = distinct(block.raw.take(rows))
        for text, row, repeats in zip(texts.to_pylist(), rows[first_rows(codes)], np.bincount(codes), strict=True):
            if text != CONTINUED:
                cells = self._text.cells(text)
                reason = why.DAMAGED if text.startswith(BROKEN) else _reason(cells, stamps.blank[row])
                if reason in (why.NO_TIME, why.BAD_TIME) and _is_scratch(cells, readers, below=row > below):
                    reason = why.SCRATCH
                self._summary.skip(reason, repeats, self._place, int(block.lines[row]), self._shown(text))

    def _below_the_log(self, untimed: Mask, block: Block) -> int:
        """The blank row that parts the block's last readings from a few rows with no time, or else its size."""
        rows = np.arange(np.flatnonzero(~untimed).max(initial=-1) + 1, block.size)
        filled = matches(block.raw.take(rows), r"[^\s;,|\"]")
        if filled.all() or filled.sum() > min(_MOST_SCRATCH_ROWS, self._summary.rows_read):
            return block.size
        return int(rows[np.argmin(filled)])

    def _shown(self, text: str) -> str:
        text = text[:200].lstrip(BROKEN)
        return quoted(text if self._place.sheet is None else text.replace("e0\t", "\t").replace("\t", " | "))


def _reason(cells: Row, time_is_blank: bool) -> Message:
    if not any(cells):
        return why.BLANK
    if any(_ROW_IN_A_CELL.match(cell[:100]) for cell in cells):
        return why.DAMAGED
    if not any(kind(cell) in NUMBERS for cell in cells):
        return why.HEADING
    if any(TOTAL.search(cell) for cell in cells):
        return why.TOTALS
    return why.NO_TIME if time_is_blank else why.BAD_TIME


def _is_scratch(cells: Row, readers: list[TableReader], *, below: bool) -> bool:
    """Whether a row with no time is somebody's jotting, so that no reading is lost with it."""

    def under(columns: Iterable[int]) -> list[str]:
        return [cells[index] for index in columns if index < len(cells)]

    if any(re.search(r"\d[-./:]\d", cell) for reader in readers for cell in under(reader.time_columns)):
        return False
    return below or not any(kind(cell) in NUMBERS for reader in readers for cell in under(reader.value_columns))


def _time_names(layout: Layout) -> list[str]:
    indices = layout.tables[0].time.indices
    return [row[index] if index < len(row) else "" for row in layout.header.rows for index in indices]


def _needs_title_date(layout: Layout) -> bool:
    first = layout.header.sample[0]
    return not any(index < len(first) and first[index] for index in layout.tables[0].time.date)


def _describe(layout: Layout, header: Message) -> Message:
    if len(layout.tables) > 1:
        return msg("The header is at {row}; tables side by side: {count}", row=header, count=len(layout.tables))
    if layout.tables[0].tag is not None:
        return msg("The header is at {row}; each row holds one reading and names its tag", row=header)
    return msg("The header is at {row}; each tag has its own column", row=header)
