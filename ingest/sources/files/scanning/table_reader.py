"""Turns the rows of one table into readings."""

from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from engine.errors import InputError
from engine.messages import msg
from engine.series import Floats, Mask, Times
from ingest.sources.files.arrays import Ints, combine, distinct, first_rows
from ingest.sources.files.headers.columns import Column
from ingest.sources.files.headers.header import Kind
from ingest.sources.files.headers.layout import Layout, Table, Values
from ingest.sources.files.options import MAX_SERIES, ReadOptions
from ingest.sources.files.scanning.tracks import Origin, Sink, Tally, Track, read_labels
from ingest.sources.files.sheets.text import Block
from ingest.sources.files.summary import Place, count
from ingest.sources.files.times.crowding import Crowding
from ingest.sources.files.times.dates import DateReader
from ingest.sources.files.times.stamps import NONE, Stamps
from ingest.sources.files.times.strays import Days, out_of_year
from ingest.sources.files.times.timeline import Timeline
from ingest.sources.files.values.numbers import NumberReader, Numbers
from ingest.sources.files.values.quality import QualityReader
from ingest.sources.files.words import split_unit, tidy

NO_SERIES = -1


@dataclass
class Reading:
    """What the tables of one file share: where readings go, and the evidence on how they are written."""

    sink: Sink
    options: ReadOptions
    numbers: NumberReader
    calendar: DateReader
    quality: QualityReader
    days: Days
    tracks: list[Track] = field(default_factory=list)
    numbers_of: dict[Origin, int] = field(default_factory=dict)  # each track's place in the list
    names: dict[str, None] = field(default_factory=dict)  # of all columns and tags, wanted or not


@dataclass
class Outcome:
    """What one table made of each row of a block."""

    timed: Mask
    wanted: Mask
    used: Mask
    stray: Mask


def wanted_values(sink: Sink, layout: Layout, table: Table, place: Place) -> list[Values]:
    """The columns to read. Which tags a long table has is known only row by row."""
    return [v for v in table.values if table.tag is not None or sink.wants(_spellings(layout, v.column, place))]


def _spellings(layout: Layout, column: Column, place: Place) -> tuple[str, ...]:
    """A lone column goes by a title above it, or by the name of its sheet or file."""
    if not layout.is_lone or column.kind is Kind.TEXT:
        return column.spellings
    titles = [title.rpartition(": ")[2] for title in layout.header.titles]
    points = [title.rpartition("/")[2] for title in titles if title.startswith("history:")]  # history:Station/Point
    return (place.sheet or place.file.rpartition(".")[0], *column.spellings, *titles, *points)


class TableReader:
    def __init__(
        self, reading: Reading, layout: Layout, table: Table, timeline: Timeline, place: Place, line: int
    ) -> None:
        self._reading, self._layout, self._table, self._place, self._line = reading, layout, table, place, line
        self.timeline = timeline
        self._series: dict[tuple[int, tuple[str, ...]], int] = {}
        self._values = wanted_values(reading.sink, layout, table, place)
        self._keys = [i for i in (table.tag, table.unit) if i is not None] + list(layout.labels.values())
        self._last_tag = ""
        self._crowding = [Crowding(place) for _ in self._values]
        self.timeless = Tally()  # readings in a table side by side whose own time is missing
        if table.tag is None:
            reading.names.update(dict.fromkeys(values.column.name for values in table.values))

    @property
    def columns(self) -> set[int]:
        columns = [c.index for values in self._values for c in (values.column, values.quality) if c]
        return {*self._table.time.indices, *self._keys, *columns}

    @property
    def time_columns(self) -> tuple[int, ...]:
        return self._table.time.indices

    @property
    def value_columns(self) -> list[int]:
        return [values.column.index for values in self._values]

    @property
    def problem(self) -> InputError | None:
        return self.timeline.problem or next(filter(None, (one.problem for one in self._crowding)), None)

    def read(self, block: Block, stamps: Stamps, sound: Mask) -> Outcome:
        local = np.where(sound, self.timeline.local(stamps, block.lines), NONE)
        timed, wanted, used = local != NONE, *np.zeros((2, block.size), bool)
        codes, keys = self._row_keys(block, timed)
        found = []
        for values in self._values:
            series = [self._series_of(values, key, line) if key is not None else NO_SERIES for key, line in keys]
            series_of_row = np.array(series)[codes]
            rows = timed & (series_of_row != NO_SERIES)
            numbers = self._read_cells(block, values, series_of_row, rows)
            wanted |= rows
            used |= numbers.present
            found.append((series_of_row, numbers))
        first, second = self.timeline.to_utc(local, stamps.offset, block.lines, used, found[0][0] if found else codes)
        stray = np.zeros(block.size, bool)
        stray[timed] = out_of_year(first[timed]) | self._reading.days.stray(first[timed])
        stray &= used
        used &= ~stray
        self._reading.days.add(first[used], block.lines[used], self._place)
        self._reading.days.add_blank(first[wanted & ~used & ~stray])
        for (series_of_row, numbers), crowding in zip(found, self._crowding, strict=True):
            rows = numbers.present & used
            crowding.watch(block, rows & (first == second), local, first, series_of_row, numbers.values)
            if (held := rows & (first < second)).any():
                self.timeline.hold(
                    series_of_row[held], block.lines[held], first[held], second[held], numbers.values[held]
                )
                rows &= ~held
            if rows.all():
                self._emit(series_of_row, first, numbers.values)
            else:
                self._emit(series_of_row[rows], first[rows], numbers.values[rows])
        return Outcome(timed, wanted, used, stray)

    def count_timeless(self, block: Block, rows: Mask) -> None:
        for values in self._values if rows.any() else ():
            cells = block[values.column.index]
            self.timeless.add(rows & np.asarray(cells.is_valid()), block.lines, cells)

    def finish(self) -> None:
        self._emit(*self.timeline.release())

    def _row_keys(self, block: Block, timed: Mask) -> tuple[Ints, list[tuple[tuple[str, ...] | None, int]]]:
        """A code for each row, and for each code its cells in the columns that tell series apart."""
        if not self._keys:
            return np.zeros(block.size, np.int64), [((), self._line)]
        codes, columns = timed.astype(np.int64), [block[column] for column in self._keys]
        if self._table.tag_once:
            columns[0] = pc.fill_null_forward(columns[0]).fill_null(self._last_tag)
            self._last_tag = columns[0][-1].as_py()
        for column in columns:
            codes = combine(codes, distinct(column)[1])
        first = first_rows(codes)
        cells = zip(*(column.take(first).fill_null("").to_pylist() for column in columns), strict=True)
        return codes, [(k if timed[row] else None, int(block.lines[row])) for k, row in zip(cells, first, strict=True)]

    def _series_of(self, values: Values, key: tuple[str, ...], line: int) -> int:
        if (values.column.index, key) not in self._series:
            if len(self._series) >= MAX_SERIES:
                raise InputError(
                    self._place.at(line),
                    msg("The file has more than the limit of {limit} tags", limit=count(MAX_SERIES)),
                    msg("Export only the tags that are needed"),
                )
            self._series[values.column.index, key] = self._open_track(
                values, dict(zip(self._keys, key, strict=True)), line
            )
        return self._series[values.column.index, key]

    def _open_track(self, values: Values, cells: dict[int, str], line: int) -> int:
        reading, table, column = self._reading, self._table, values.column
        spellings = _spellings(self._layout, column, self._place)
        if table.tag is not None:
            tag = tidy(cells[table.tag]).strip("'")
            reading.names[tag] = None
            # InfluxDB's name, time, value is also one field called value, in several measurements.
            spellings = (tag, column.name) if table.tag in self._layout.labels.values() else (tag,)
            if not tag or not reading.sink.wants(spellings):
                return NO_SERIES
        measurement, labels = read_labels({key: cells[index] for key, index in self._layout.labels.items()})
        origin = Origin(self._place, self._line, column.index, spellings[0], spellings, measurement, labels)
        number = reading.numbers_of.setdefault(origin, len(reading.tracks))
        if number == len(reading.tracks):
            reading.tracks.append(Track(origin))
        headed = column.unit or (split_unit(column.name)[1] if self._layout.is_lone else "")
        stated = ((headed, self._line), ("" if table.unit is None else tidy(cells[table.unit]), line))
        reading.tracks[number].units.update((unit, at) for unit, at in stated if unit.strip("-–—"))
        return number

    def _read_cells(self, block: Block, values: Values, series: Ints, rows: Mask) -> Numbers:
        """A column's readings in the chosen rows, with the bad ones counted against their tracks."""
        reading, everywhere = self._reading, bool(rows.all())

        def chosen(index: int) -> pa.Array:
            return block[index] if everywhere else block[index].filter(rows)

        cells, lines, series = chosen(values.column.index), block.lines[rows], series[rows]
        numbers = reading.numbers.read(cells, (self._place, values.column.name), self._place, lines)
        flagged, marks = np.zeros(len(cells), bool), cells
        if values.quality:
            marks = chosen(values.quality.index).filter(numbers.present)
            flagged[numbers.present] = reading.quality.bad(marks, values.quality_kind, self._place)
            marks = chosen(values.quality.index)
        texts = numbers.present & np.isnan(numbers.values) & ~flagged
        amounts = np.where(flagged, np.nan, numbers.values)
        for number, own in _by_series(series):
            track, mine = reading.tracks[number], amounts[own]
            track.measured = track.measured or bool(np.any(np.isfinite(mine) & (mine != 0) & (mine != 1)))
            sorts = (
                (track.texts, texts[own], cells),
                (track.flagged, flagged[own], marks),
                (track.states, np.isinf(mine), cells),
            )
            for tally, odd, source in sorts:
                if odd.any():
                    tally.add(odd, lines[own], source.take(np.arange(len(source))[own]))
            for unit, at in numbers.units.items():
                if at[own].any():
                    track.units.setdefault(unit, int(lines[own][np.argmax(at[own])]))
        if everywhere:
            return Numbers(amounts, numbers.present)
        spread = Numbers(np.full(block.size, np.nan), np.zeros(block.size, bool))
        spread.values[rows], spread.present[rows] = amounts, numbers.present
        return spread

    def _emit(self, series: Ints, times: Times, values: Floats) -> None:
        for number, own in _by_series(series):
            whole = isinstance(own, slice)
            self._reading.sink.add(self._reading.tracks[number], times if whole else times[own], values[own])


def _by_series(series: Ints) -> list[tuple[int, slice | Ints]]:
    if not len(series) or np.all(series == series[0]):
        return [(int(number), slice(None)) for number in series[:1]]
    order = np.argsort(series.astype(np.uint16) if series.max() < 2**16 else series, kind="stable")
    return [(int(series[rows[0]]), rows) for rows in np.split(order, np.flatnonzero(np.diff(series[order])) + 1)]
