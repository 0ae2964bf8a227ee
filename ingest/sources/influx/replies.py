"""Asking statements and parsing the replies, so that a failure never passes for "no readings".

CSV is several times faster to parse than JSON, but it leaves out a statement's error. 1.x and 2.x stop at
the first error, so the answer to a closing statement proves that all before it were answered in full.
InfluxDB 3 carries on after an error, so it is only ever asked for JSON.
"""

import json
import re
from collections.abc import Iterator, Sequence
from http import HTTPStatus
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from engine.series import Series, Times
from ingest.sources.influx.errors import TooMuchAsked, broken_reply, refusal
from ingest.sources.influx.transport import Transport

_CLOSING_STATEMENT = "SHOW RETENTION POLICIES"
_CLOSING_HEADER = b"name,tags,name,duration,"
_HEADER = re.compile(rb"name,tags,time,s(\d+)_0[\w,]*(?=\n)")
_TAG = re.compile(r"((?:\\[,= ]|[^=])+)=((?:\\[,= ]|[^,])*),?")
_BLANK = re.compile(r"\s*")

Tags = frozenset[tuple[str, str]]


class Rows(NamedTuple):
    """A run of rows from one of the server's series."""

    tags: Tags
    times: Times
    columns: list[pa.Array]  # floats or text; null where the field was not written

    def readings(self, column: int) -> Series:
        cells, times = self.columns[column], self.times
        if cells.null_count:
            times, cells = times[cells.is_valid().to_numpy(zero_copy_only=False)], cells.drop_null()
        values = _numbers(cells)
        values = np.where(np.isfinite(values), values, np.nan)
        last_of_its_millisecond = np.append(times[1:] != times[:-1], True)
        if last_of_its_millisecond.all():
            return Series(times, values)
        return Series(times[last_of_its_millisecond], values[last_of_its_millisecond])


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
    return Rows(tags, np.array(times, np.int64), [_json_column(column) for column in columns])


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
    answers: list[list[Rows]] = [[] for _ in range(statements)]
    for header, stop in zip(headers, [*(later.start() for later in headers), end][1:], strict=True):
        block = memoryview(body)[header.start() : stop]
        answers[int(header[1])] += _csv_block(block, header[0].decode().split(","))
    return answers


def _csv_block(block: memoryview, names: list[str]) -> list[Rows]:
    table = pyarrow.csv.read_csv(
        pa.BufferReader(block),
        pyarrow.csv.ReadOptions(use_threads=False, block_size=len(block) + 1),
        pyarrow.csv.ParseOptions(newlines_in_values=True),
        pyarrow.csv.ConvertOptions(
            column_types=dict.fromkeys(names, pa.string()) | {"time": pa.int64()},
            include_columns=names[1:],
            null_values=[""],
            strings_can_be_null=True,
        ),
    )
    tags, times, *columns = (column.combine_chunks() for column in table.columns)
    runs = pc.run_end_encode(tags)
    return [
        Rows(_csv_tags(text or ""), times[first:stop].to_numpy(), [column[first:stop] for column in columns])
        for text, (first, stop) in zip(runs.values.to_pylist(), pairwise([0, *runs.run_ends.to_pylist()]), strict=True)
    ]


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
