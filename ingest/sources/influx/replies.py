"""Asking statements and parsing the replies, so that a failure never passes for "no readings".

CSV is several times faster to parse than JSON, but it leaves out a statement's error. 1.x and 2.x stop at
the first error, so the answer to a closing statement proves that all before it were answered in full.
InfluxDB 3 carries on after an error, so it is only ever asked for JSON.
"""

import json
import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from http import HTTPStatus
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from engine.series import NEVER, Floats, Mask, Series, Times
from ingest.sources.influx.errors import TooMuchAsked, broken_reply, refusal
from ingest.sources.influx.transport import Transport

_CLOSING_STATEMENT = "SHOW RETENTION POLICIES"
_CLOSING_HEADER = b"name,tags,name,duration,"
_HEADER = re.compile(rb"name,tags,time,s(\d+)_0[\w,]*(?=\n)")
_TAG = re.compile(r"((?:\\[,= ]|[^=])+)=((?:\\[,= ]|[^,])*),?")
_BLANK = re.compile(r"\s*")

Tags = frozenset[tuple[str, str]]


class _Column:
    """Floats or text, null where the field was not written. It may hold the rows of many series, and is cast once."""

    def __init__(self, cells: pa.Array) -> None:
        self.cells = cells
        self.written: Mask | None = cells.is_valid().to_numpy(zero_copy_only=False) if cells.null_count else None

    @cached_property
    def numbers(self) -> Floats | None:
        """None if some cell is no plain number."""
        try:
            return _finite(self.cells.cast(pa.float64()).to_numpy(zero_copy_only=False))
        except pa.ArrowInvalid:
            return None


@dataclass(frozen=True)
class Rows:
    """A run of rows from one of the server's series."""

    tags: Tags
    times: Times
    columns: Sequence[_Column]
    place: slice  # in the columns

    def cells(self, column: int) -> pa.Array:
        return self.columns[column].cells[self.place]

    def readings(self, column: int) -> Series:
        whole, times = self.columns[column], self.times
        written = slice(None) if whole.written is None else whole.written[self.place]
        if whole.numbers is None:
            values = _finite(_numbers(self.cells(column).drop_null()))
        else:
            values = whole.numbers[self.place][written]
        if self._times_differ:
            return Series(times[written], values)
        last_of_its_millisecond = np.diff(times[written], append=NEVER) != 0
        return Series(times[written][last_of_its_millisecond], values[last_of_its_millisecond])

    @cached_property
    def _times_differ(self) -> bool:
        return not np.count_nonzero(self.times[1:] == self.times[:-1])


def select(transport: Transport, statements: Sequence[str]) -> list[list[Rows]]:
    """The rows of each statement. They come from `Selection.statement`, numbered by their place here."""
    if transport.stops_at_an_error:
        body = transport.query(";".join([*statements, _CLOSING_STATEMENT]), "application/csv")
        try:
            return _from_csv(body, len(statements))
        except (ValueError, IndexError):
            pass  # JSON will either succeed or name the error
    # One by one, because early releases of InfluxDB 3 take a single statement.
    answers = [ask(transport, statement) for statement in statements]
    try:
        return [[_from_json(series) for series in answer if series.get("values")] for answer in answers]
    except (ValueError, TypeError, AttributeError):
        raise broken_reply(transport.connection) from None


def ask(transport: Transport, statement: str, *, changes_data: bool = False) -> list[dict[str, Any]]:
    """The series in the JSON answer to one statement."""
    body = transport.query(statement, "application/json", chunked=not changes_data, changes_data=changes_data)
    if not body.strip() and not changes_data:  # InfluxDB 3 sends no chunk at all when there are no rows
        body = transport.query(statement, "application/json", chunked=False)
    try:
        chunks = list(_documents(body.decode()))
        results = [result for chunk in chunks for result in chunk.get("results", [])]
        errors = [str(part["error"]) for part in chunks + results if "error" in part]
        if errors:
            raise refusal(transport.connection, HTTPStatus.OK, errors[0])
        cut_short = any(part.get("partial") for part in [results[-1], *results[-1].get("series", [])])
        series = [series for result in results for series in result.get("series", [])]
    except (ValueError, TypeError, AttributeError, IndexError):
        raise broken_reply(transport.connection) from None
    if cut_short:
        raise broken_reply(transport.connection, TooMuchAsked)
    return series


def _documents(text: str) -> Iterator[Any]:
    """Up to InfluxDB 3.6 a line break follows each chunk, and from 3.7 nothing does."""
    decoder, place = json.JSONDecoder(), 0
    while (blank := _BLANK.match(text, place)) and blank.end() < len(text):
        document, place = decoder.raw_decode(text, blank.end())
        yield document


def _from_json(series: dict[str, Any]) -> Rows:
    times, *columns = zip(*series["values"], strict=True)
    tags = frozenset((key, value) for key, value in series.get("tags", {}).items() if value)
    return Rows(tags, np.array(times, np.int64), [_Column(_json_column(one)) for one in columns], slice(None))


def _json_column(cells: Sequence[Any]) -> pa.Array:
    try:
        return pa.array(cells, pa.float64())
    except (ValueError, TypeError):
        return pa.array([None if cell in (None, "") else str(cell) for cell in cells], pa.string())


def _from_csv(body: bytes, statements: int) -> list[list[Rows]]:
    end = body.rindex(_CLOSING_HEADER)
    headers = list(_HEADER.finditer(body, 0, end))
    if (headers[0].start() if headers else end) != 0:
        raise ValueError("the reply does not begin with a header")
    by_width: dict[int, list[_Block]] = defaultdict(list)
    blocks = []
    for header, stop in zip(headers, [*(later.start() for later in headers), end][1:], strict=True):
        blocks.append(block := _Block(int(header[1]), body[header.end() + 1 : stop].rstrip(b"\n"), []))
        by_width[header[0].count(b",") + 1].append(block)
    for width, alike in by_width.items():
        _parse([block for block in alike if block.lines], width)
    answers: list[list[Rows]] = [[] for _ in range(statements)]
    for block in blocks:
        answers[block.statement] += block.rows
    return answers


class _Block(NamedTuple):
    statement: int
    lines: bytes  # without the header
    rows: list[Rows]


def _parse(blocks: list[_Block], width: int) -> None:
    """Fills in their rows. To start the parser costs as much as an hour of readings, so they go through it as one."""
    if not blocks:
        return
    text, names = b"\n".join([*(block.lines for block in blocks), b""]), [str(number) for number in range(width)]
    table = pyarrow.csv.read_csv(
        pa.BufferReader(text),
        pyarrow.csv.ReadOptions(use_threads=False, block_size=len(text) + 1, column_names=names),
        pyarrow.csv.ParseOptions(newlines_in_values=True),
        pyarrow.csv.ConvertOptions(
            column_types=dict.fromkeys(names, pa.string()) | {names[2]: pa.int64()},
            include_columns=names[1:],
            null_values=[""],
            strings_can_be_null=True,
        ),
    )
    ends = [len(table)] if len(blocks) == 1 else list(accumulate(block.lines.count(b"\n") + 1 for block in blocks))
    if ends[-1] != len(table):  # some text holds a line break
        for block in blocks:
            _parse([block], width)
        return
    tags, times, *cells = (column.combine_chunks() for column in table.columns)
    runs, times, columns = pc.run_end_encode(tags), times.to_numpy(), [_Column(one) for one in cells]
    run_ends, run_tags = runs.run_ends.to_pylist(), runs.values.to_pylist()
    for first, stop in pairwise(sorted({0, *ends, *run_ends})):
        own_tags = _csv_tags(run_tags[bisect_right(run_ends, first)] or "")
        blocks[bisect_right(ends, first)].rows.append(Rows(own_tags, times[first:stop], columns, slice(first, stop)))


@lru_cache(maxsize=4096)
def _csv_tags(text: str) -> Tags:
    def plain(escaped: str) -> str:
        return re.sub(r"\\([,= ])", r"\1", escaped)

    return frozenset((plain(key), plain(value)) for key, value in _TAG.findall(text) if value)


def _numbers(cells: pa.Array) -> np.ndarray:
    try:
        return cells.cast(pa.float64()).to_numpy()
    except pa.ArrowInvalid:
        words = cells.dictionary_encode()
        distinct = pd.Series(words.dictionary).str.strip().str.lower().replace({"true": "1", "false": "0"})
        return pd.to_numeric(distinct, errors="coerce").to_numpy(float)[words.indices.to_numpy()]


def _finite(values: Floats) -> Floats:
    return np.where(np.isfinite(values), values, np.nan)
