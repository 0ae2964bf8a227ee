"""A table of results as line protocol, built a column at a time."""

import re

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from engine.errors import InputError
from engine.messages import msg
from engine.series import Floats
from ingest.columns import Columns
from ingest.sources.influx.influxql import refuse_control_characters

# Line protocol has no escape for a backslash in a name, so the server would read these as another name.
_LOST_IN_A_TAG = re.compile(r"^$|\\$")
_LOST_IN_A_MEASUREMENT = re.compile(r'^$|^#|\\([ ,="]|$)')


def series_key(measurement: str, boiler: str) -> str:
    return (
        _escaped(measurement, "[ ,]", _LOST_IN_A_MEASUREMENT) + ",boiler=" + _escaped(boiler, "[ ,=]", _LOST_IN_A_TAG)
    )


def figure_columns(rows: Columns) -> list[str]:
    return [column for column, values in rows.items() if values.dtype.kind == "f"]


def encode(key: str | list[str], rows: Columns) -> bytes:
    """One line per row. Unknown figures are left out; empty text is written, to overwrite an older note."""
    figures = figure_columns(rows)
    texts = [column for column in rows if column != "time" and column not in figures]
    pieces = [_literal(key) if isinstance(key, str) else pa.array(key, pa.string()), _literal(" ")]
    for place, column in enumerate(texts):
        pieces += [_literal("," * (place > 0) + f'{column}="'), _text(rows[column]), _literal('"')]
    table = np.column_stack([rows[column] for column in figures])
    times = pa.array(rows["time"]).cast(pa.string())
    pieces += [_figures(figures, table), _literal(" "), times, _literal("\n")]
    lines = pc.binary_join_element_wise(*pieces, _literal(""))
    return _joined(lines, np.array([len(lines)]))[0].as_buffer().to_pybytes()


def one_line(text: object) -> str:
    return " ".join(str(text).splitlines())


def _literal(text: str) -> pa.Scalar:
    return pa.scalar(text, pa.string())  # guessing the type would cost more than a live step's rows do


def _joined(parts: pa.Array, counts: np.ndarray) -> pa.Array:
    """One string from each run of so many parts."""
    offsets = pa.array(np.append(0, counts.cumsum()).astype(np.int32))
    return pc.binary_join(pa.ListArray.from_arrays(offsets, parts), _literal(""))


def _figures(names: list[str], table: Floats) -> pa.Array:
    """With no "i" after it, a whole number is a float too, so a field never changes its type."""
    known = np.isfinite(table)
    labels = pa.array([f",{name}=" for name in names], pa.string()).take(np.nonzero(known)[1])
    fields = pc.binary_join_element_wise(labels, pa.array(table[known]).cast(pa.string()), _literal(""))
    return _joined(fields, known.sum(axis=1))


def _text(column: np.ndarray) -> pa.Array:
    codes, distinct = pd.factorize(column)
    escaped = [re.sub(r'([\\"])', r"\\\1", one_line(text)) for text in distinct]
    return pa.array([*escaped, ""], pa.string()).take(np.where(codes < 0, len(escaped), codes))


def _escaped(name: str, special: str, lost: re.Pattern[str]) -> str:
    refuse_control_characters(name)
    if lost.search(name):
        raise InputError(
            f"“{name}”",
            msg(
                "InfluxDB can't store a name that is empty or ends in a backslash, nor a measurement that "
                "begins with # or has a backslash before a space, comma, quote or equals sign"
            ),
            msg("Rename it"),
        )
    return re.sub(special, r"\\\g<0>", name)
