"""A table of results as line protocol, built a column at a time."""

import re

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from engine.errors import InputError
from engine.messages import msg
from engine.series import Floats
from ingest.influx.influxql import refuse_control_characters

# Line protocol has no escape for a backslash in a name, so the server would read these as another name.
_LOST_IN_A_TAG = re.compile(r"^$|\\$")
_LOST_IN_A_MEASUREMENT = re.compile(r'^$|^#|\\([ ,="]|$)')


def series_key(measurement: str, boiler: str) -> str:
    return (
        _escaped(measurement, "[ ,]", _LOST_IN_A_MEASUREMENT) + ",boiler=" + _escaped(boiler, "[ ,=]", _LOST_IN_A_TAG)
    )


def figure_columns(rows: pd.DataFrame) -> list[str]:
    return [str(column) for column, dtype in rows.dtypes.items() if dtype.kind == "f"]


def encode(key: str, rows: pd.DataFrame) -> bytes:
    """One line per row. Unknown figures are left out; empty text is written, to overwrite an older note."""
    figures = figure_columns(rows)
    texts = [column for column in rows if column != "time" and column not in figures]
    pieces = [_literal(key + " ")]
    for place, column in enumerate(texts):
        pieces += [_literal("," * (place > 0) + f'{column}="'), _text(rows[column]), _literal('"')]
    for column in figures:
        pieces += _figure(column, rows[column].to_numpy(float))
    pieces += [_literal(" "), pa.array(rows["time"].to_numpy(np.int64)).cast(pa.string()), _literal("\n")]
    lines = pc.binary_join_element_wise(*pieces, _literal(""), null_handling="replace")
    everything = pa.ListArray.from_arrays([0, len(lines)], lines)
    return pc.binary_join(everything, _literal(""))[0].as_buffer().to_pybytes()


def _literal(text: str) -> pa.Scalar:
    return pa.scalar(text, pa.string())  # guessing the type would cost more than a live step's rows do


def _figure(column: str, values: Floats) -> list[pa.Array | pa.Scalar]:
    """With no "i" after it, a whole number is a float too, so a field never changes its type."""
    known = np.isfinite(values)
    if not known.any():
        return []
    label = _literal(f",{column}=")
    if known.all():
        return [label, pa.array(values).cast(pa.string())]
    return [pc.binary_join_element_wise(label, pa.array(values, mask=~known).cast(pa.string()), _literal(""))]


def _text(column: pd.Series) -> pa.Array:
    codes, distinct = pd.factorize(column)
    escaped = [re.sub(r'([\\"])', r"\\\1", " ".join(str(text).splitlines())) for text in distinct]
    return pa.array(escaped, pa.string()).take(pa.array(codes, mask=codes < 0))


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
