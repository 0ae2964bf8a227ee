"""A wide or long table's rows as readings. Every name is quoted, and every value bound."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import sqlalchemy as sa

from config.channel import Channel
from config.mistakes import suggestion
from config.plant import Plant
from config.sources import SqlTable
from engine.errors import InputError
from engine.messages import msg
from engine.series import DAY, MINUTE, Floats, Mask, Millis, Series, Times
from ingest.sources.files.summary import Place
from ingest.sources.files.values.duplicates import Duplicates
from ingest.sources.files.values.quality import QualityReader
from ingest.sources.files.values.spill import Spill
from ingest.sources.sql.clock import Clock
from ingest.sources.sql.connection import Connection

MOST_CELLS = 500_000  # in one reply
_MARKS_FROM = 7 * DAY  # before the rows in hand, to tell what their quality marks mean
_MARKS_SAMPLED = 2000


def _quoted(name: str) -> sa.quoted_name:
    return sa.quoted_name(name, quote=True)


def _numbers(cells: pd.Series) -> Floats:
    """A yes or no is 1 or 0. Text that is no number is a bad reading."""
    words = {"true": 1, "false": 0}

    def plain(cell: Any) -> Any:
        if isinstance(cell, bytes):  # BIT(1)
            return cell[0] if len(cell) == 1 else None
        return words.get(cell.strip().lower(), cell.replace(",", ".")) if isinstance(cell, str) else cell

    textual = pd.api.types.infer_dtype(cells) not in ("floating", "integer", "decimal", "boolean")
    values = pd.to_numeric(cells.map(plain) if textual else cells, errors="coerce").to_numpy(float)
    return np.where(np.isfinite(values), values, np.nan)


def _texts(cells: pd.Series) -> pd.Series:
    """For matching, as in a file: whatever the case, and without a CHAR column's padding."""
    return cells.map({one: str(one).strip().casefold() for one in cells.unique()})


class Rows:
    """The table as it is now. Make another to see a column that has been added."""

    def __init__(self, plant: Plant, settings: SqlTable, connection: Connection, place: str) -> None:
        self._plant, self._settings, self._connection, self._place = plant, settings, connection, place
        *schema, name = settings.table.rsplit(".", 1)
        self._table = sa.table(_quoted(name), schema=_quoted(schema[0]) if schema else None)
        self.names = connection.select(sa.select(sa.text("*")).select_from(self._table).where(sa.false()))[0]
        self._time, self._tag = self._named("time_column"), self._named("tag_column")
        self._value, self._quality = self._named("value_column"), self._named("quality_column")
        self._marks: Counter[str] = Counter()
        self._bad_marks: set[str] = set()

    def _spelling(self, name: str) -> str | None:
        return name if name in self.names else next((one for one in self.names if one.lower() == name.lower()), None)

    def _named(self, key: str) -> str:
        name = getattr(self._settings, key)
        if name and not self._spelling(name):
            cause = msg("The table has no column {name}", name=f'"{name}"')
            raise InputError(f"{self._place}.{key}", cause, suggestion(name, self.names))
        return (name and self._spelling(name)) or ""

    def _select(self, *what: Any, where: Sequence[Any] = (), limit: int | None = None, by: Any = None) -> list[Any]:
        query = sa.select(*what).select_from(self._table).where(*where).limit(limit)
        return self._connection.select(query if by is None else query.group_by(by))[1]

    def _column(self, name: str) -> sa.ColumnClause[Any]:
        return sa.column(_quoted(name))

    def lacking(self, channel: Channel) -> str | None:
        """A column that the signal needs, and the table does not have."""
        needed = [*([] if self._tag else [channel.tag]), *(key for key, _ in channel.where)]
        return next((name for name in needed if not self._spelling(name)), None)

    @cached_property
    def clock(self) -> Clock | None:
        """None while the table is empty."""
        sample = self._select(sa.func.max(self._column(self._time)))[0][0]
        table = self._plant.file.plant
        clock = Clock.of(sample, self._settings.timezone or table.timezone, table.repeated_hour)
        if sample is not None and clock is None:
            cause = msg("{value} is not a time that can be used", value=f"{sample!r:.40}")
            cure = msg("Give a column of timestamps, of text such as 2026-03-14 08:00:00, or of seconds since 1970")
            raise InputError(f"{self._place}.time_column", cause, cure)
        return clock

    @cached_property
    def _numbered_tags(self) -> bool:
        tag = self._column(self._tag)
        return any(isinstance(row[0], int) for row in self._select(tag, where=[tag.is_not(None)], limit=1))

    def _within(self, channels: Sequence[Channel] | None, start: Millis, end: Millis) -> list[Any]:
        assert self.clock
        time = self._column(self._time)
        # With no type, so that each driver sends the value as it is and the server takes it as the column's.
        first, after = (sa.bindparam(None, self.clock.bound(one), sa.types.NullType()) for one in (start, end))
        where = [time >= first, time < after]
        if self._tag and channels is not None:
            tags: list[Any] = sorted({channel.tag for channel in channels})
            tags = [int(tag) for tag in tags if tag.isdecimal()] if self._numbered_tags else tags
            where.append(self._column(self._tag).in_(tags))
        return where

    def edge(self, channels: Sequence[Channel] | None, start: Millis, end: Millis, last: bool = False) -> Millis | None:
        """The first or last row of a span, by the column's own clock."""
        assert self.clock
        where = self._within(channels, start, end)
        if channels and len(channels) == 1 and not self._tag:
            where.append(self._column(self._spelling(channels[0].tag) or "").is_not(None))
        cell = self._select((sa.func.max if last else sa.func.min)(self._column(self._time)), where=where)[0][0]
        return None if cell is None else min(max(self.clock.own(cell) or start, start), end - 1)

    def count(self, channels: Sequence[Channel], start: Millis, end: Millis) -> int:
        """Of the readings, so that a cell which is filled in later counts as a late row does."""
        names = [self._value] if self._tag else sorted({self._spelling(one.tag) or "" for one in channels})
        counts = (sa.func.count(self._column(name)) for name in names)
        return int(sum(self._select(*counts, where=self._within(channels, start, end))[0]))

    def tags(self, start: Millis, end: Millis) -> list[str]:
        if not self._tag:
            return [name for name in self.names if name not in (self._time, self._quality)]
        tag = self._column(self._tag)
        return sorted(
            str(row[0]) for row in self._select(tag, where=self._within(None, start, end), by=tag, limit=5000)
        )

    def readings(self, channels: Sequence[Channel], start: Millis, end: Millis) -> Iterator[dict[Channel, Series]]:
        """A span that has too many rows for one reply is halved."""
        asked = [self._time, self._tag, self._value, self._quality, *(key for one in channels for key, _ in one.where)]
        asked += [] if self._tag else [channel.tag for channel in channels]
        names = list(dict.fromkeys(self._spelling(name) or "" for name in asked if name))
        most, middle = MOST_CELLS // len(names), (start + end) // 2 // MINUTE * MINUTE
        limit = most + 1 if start < middle else None
        rows = self._select(*map(self._column, names), where=self._within(channels, start, end), limit=limit)
        if len(rows) == limit:
            del rows
            yield from self.readings(channels, start, middle)
            yield from self.readings(channels, middle, end)
        elif rows:
            yield self._by_channel(channels, pd.DataFrame(list(map(tuple, rows)), columns=names, dtype=object), end)

    def _by_channel(self, channels: Sequence[Channel], rows: pd.DataFrame, end: Millis) -> dict[Channel, Series]:
        assert self.clock
        times, known = self.clock.utc(rows[self._time].tolist())
        bad = self._bad(rows[self._quality], end) if self._quality else np.zeros(len(rows), bool)
        tags, found = _texts(rows[self._tag]).to_numpy() if self._tag else None, {}
        for channel in channels:
            cells = rows[self._value or self._spelling(channel.tag)]
            own = known if tags is None else known & (tags == channel.tag.strip().casefold())
            for key, value in channel.where:
                own = own & (_texts(rows[self._spelling(key)]) == value.strip().casefold()).to_numpy(bool)
            own = np.flatnonzero(own)
            own = own[cells.iloc[own].notna().to_numpy() | bad[own]]
            if len(own):
                found[channel] = self._series(
                    channel, times[own], np.where(bad[own], np.nan, _numbers(cells.iloc[own]))
                )
        return found

    def _series(self, channel: Channel, times: Times, values: Floats) -> Series:
        order = np.argsort(times, kind="stable")
        if np.all(np.diff(times[order]) > 0):
            return Series(times[order], values[order])
        spill = Spill()
        try:
            runs = Duplicates(spill, self._place).merge(channel, [spill.write(times, values)])
            return spill.read(runs, int(times.min()), int(times.max()) + 1)
        finally:
            spill.close()

    def _bad(self, cells: pd.Series, end: Millis) -> Mask:
        """By the rules for files. These judge by all the marks there are, so the last days' are counted too."""
        marks = cells.map({one: "" if one is None else str(one) for one in cells.unique()}).fillna("")
        if not set(marks.unique()) <= set(self._marks):
            assert self.clock
            column, newest = self._column(self._quality), self.edge(None, 0, end + 36500 * DAY, last=True) or end
            for after in {end, newest // DAY * DAY + DAY}:
                where = self._within(None, after - _MARKS_FROM, after)
                for mark, count in self._select(column, sa.func.count(), where=where, by=column):
                    self._marks["" if mark is None else str(mark)] += count
            self._marks.update(marks.unique())
            try:
                self._bad_marks = self._judge()
            except InputError:
                self._marks.clear()
                raise
        return marks.isin(self._bad_marks).to_numpy(bool)

    def _judge(self) -> set[str]:
        reader, total = QualityReader(self._plant.file.plant.good_quality), self._marks.total()
        sample = [mark for mark, count in self._marks.items() for _ in range(1 + count * _MARKS_SAMPLED // total)]
        reader.bad(pa.array(sample), self._quality, Place(self._place))
        reader.settle()
        verdicts = reader.bad(pa.array(list(self._marks)), self._quality, Place(self._place))
        return {mark for mark, bad in zip(self._marks, verdicts, strict=True) if bad}
