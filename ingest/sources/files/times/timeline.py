"""The time of each row of one table, in UTC."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from engine.errors import InputError
from engine.messages import Message, msg
from engine.series import DAY, HOUR, Floats, Mask, Times
from ingest.sources.files.arrays import Ints, distinct
from ingest.sources.files.headers.time_columns import TimeColumns
from ingest.sources.files.options import ReadOptions
from ingest.sources.files.sheets.text import Block
from ingest.sources.files.times import zones
from ingest.sources.files.times.carry import DateCarrier
from ingest.sources.files.times.ranges import start_of
from ingest.sources.files.times.stamps import NONE, StampReader, Stamps
from ingest.sources.files.words import TOTAL

_JOTTED = re.compile(r"([\t;,|][-\d.,e ]*\d)[\t;,|]{2,}.*")  # what follows a number and a blank cell


class Timeline:
    def __init__(self, columns: TimeColumns, reader: StampReader, carrier: DateCarrier, options: ReadOptions) -> None:
        self._columns, self._reader, self._carrier, self._options = columns, reader, carrier, options
        self._place = reader.place
        self._rises = self._falls = 0
        self._held: list[tuple[Ints, Ints, Times, Times, Floats]] = []
        self._repeated: list[tuple[Times, Ints, Ints]] = []
        self.problem: InputError | None = None
        self.notes: list[Message] = []

    def stamps(self, block: Block) -> Stamps:
        """The rows' own dates and times, before anything is carried from row to row."""
        date, clock = self._columns.date, self._columns.clock
        cells = _joined(block, clock, ":") if clock else _joined(block, date, "-")
        if self._columns.ranges:
            texts, codes = distinct(cells)
            cells = pa.array(map(start_of, texts.to_pylist()), pa.string()).take(codes)
        for suffix in self._columns.suffix:
            cells = pc.binary_join_element_wise(cells, block[suffix].fill_null(""), " ")
        if not clock:
            stamps = self._reader.read(cells, block.lines)
            _drop_totals(stamps, (stamps.day != NONE) & (stamps.clock == NONE), block)
            return stamps
        stamps = self._reader.read(cells, block.lines, clock_only=True)
        if date:
            dates = self._reader.read(_joined(block, date, "-"), block.lines)
            stamps.day = np.where(stamps.day == NONE, dates.day, stamps.day)
            stamps.broken = dates.broken
            stamps.heading &= stamps.clock == NONE
            _drop_totals(stamps, ~dates.blank & (dates.day == NONE), block)
        return stamps

    def local(self, stamps: Stamps, lines: Ints) -> Times:
        """Each row's time as written, or NONE. A bare date among full times is midnight."""
        day = self._carrier.fill(stamps.day, stamps.clock, stamps.broken, lines)
        self.problem = self.problem or self._carrier.problem
        clock = stamps.clock if self._columns.clock else np.maximum(stamps.clock, 0)
        known = (day != NONE) & (clock != NONE) & ~stamps.heading & ~stamps.broken
        return np.where(known, day * known * DAY + clock, NONE)

    def to_utc(self, local: Times, offset: Ints, lines: Ints, used: Mask, series: Ints) -> tuple[Times, Times]:
        """The two times that each row may have, which differ only in a repeated hour."""
        if self._columns.offset is not None:
            offset = np.where(offset == NONE, self._columns.offset, offset)
        zoned = (offset == NONE) & (local != NONE)
        first = np.where(offset == NONE, local, local - offset)
        second = first.copy()
        first[zoned], second[zoned] = zones.to_utc(local[zoned], self._options.zone)
        skipped = np.flatnonzero((first > second) & used)
        if len(skipped) and not self.problem:
            row = skipped[np.argmin(local[skipped])]
            self.problem = zones.skipped_hour(self._place, lines[row], int(local[row]), self._options.zone)
        repeated = first < second
        self._watch_order(local[zoned & ~repeated], lines[zoned & ~repeated], series[zoned & ~repeated])
        if repeated.any():
            self._repeated.append((first[repeated], lines[repeated], series[repeated]))
        return first, second

    def hold(self, series: Ints, lines: Ints, first: Times, second: Times, values: Floats) -> None:
        """Keep readings in a repeated hour until the order of all rows is known."""
        self._held.append((series, lines, first, second, values))

    def release(self) -> tuple[Ints, Times, Floats]:
        """The series, times and values of the readings that were held."""
        if not self._held:
            return np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0)
        series, lines, first, second, values = map(np.concatenate, zip(*self._held, strict=True))
        settled, later = self._settle(lines)
        if len(doubts := np.flatnonzero(~settled)):
            later[doubts] = self._options.repeated_hour == "second"
            self._doubt(int(lines[doubts[0]]), int(first[doubts[0]]))
        return series, np.where(later, second, first), values

    def _settle(self, wanted_lines: Ints) -> tuple[Mask, Mask]:
        """Every row in a repeated hour shows the order, even one that has no wanted reading."""
        times, lines, series = map(np.concatenate, zip(*self._repeated, strict=True))
        ordered = max(self._rises, self._falls) >= 4 * min(self._rises, self._falls)
        direction = (1 if self._rises >= self._falls else -1) * ordered
        settled, later = np.zeros((2, len(times)), bool)
        hours = np.unique(times // HOUR)
        night = np.searchsorted(hours[np.diff(hours, prepend=0) > 24], times // HOUR, "right")
        for rows in (night == each for each in np.unique(night)):
            settled[rows], later[rows] = zones.settle_repeated(times[rows], lines[rows], series[rows], direction)
        at = np.searchsorted(lines, wanted_lines)
        return settled[at], later[at]

    def _doubt(self, line: int, time: int) -> None:
        if choice := self._options.repeated_hour:
            self.notes.append(
                msg(
                    'From {row}, the hour that the clocks repeat is read by repeated_hour = "{choice}"',
                    row=self._place.row(line),
                    choice=choice,
                )
            )
        else:
            self.problem = self.problem or zones.repeated_hour(self._place, line, time, self._options.zone)

    def _watch_order(self, local: Times, lines: Ints, series: Ints) -> None:
        steps, same = np.diff(local), series[1:] == series[:-1]
        if same.sum() > len(same) / 2:  # sorted by tag: time starts again with each
            steps = steps * same
        falls = np.flatnonzero(steps < 0)
        self._rises, self._falls = self._rises + int(np.sum(steps > 0)), self._falls + len(falls)
        same_day = local[falls] // DAY == local[falls + 1] // DAY
        if len(falls) and not self.notes and np.all(same_day & (steps[falls] <= -11 * HOUR)):
            self.notes.append(
                msg(
                    "At {row} the time goes back to {time} on the same date, and is read as written. "
                    "If the next day or the afternoon is meant, correct it",
                    row=self._place.row(lines[falls[0] + 1]),
                    time=zones.local_text(local[falls[0] + 1]),
                )
            )


def _joined(block: Block, columns: tuple[int, ...], mark: str) -> pa.Array:
    if len(columns) == 1:
        return block[columns[0]]
    return pc.binary_join_element_wise(*(pc.utf8_trim_whitespace(block[column]) for column in columns), mark)


def _drop_totals(stamps: Stamps, suspects: Mask, block: Block) -> None:
    """A row of totals may carry its day, or the hour at which it was made up."""
    rows = np.flatnonzero(suspects & ~stamps.timeless)
    if len(rows):
        texts = block.raw.take(rows).to_pylist()
        totals = rows[[bool(TOTAL.search(text) and TOTAL.search(_JOTTED.sub(r"\1", text[:2000]))) for text in texts]]
        if len(totals) <= block.size / 2:
            stamps.day[totals] = stamps.clock[totals] = NONE
