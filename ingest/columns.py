"""A table as named arrays of one length, which is far cheaper to build and cut than a DataFrame."""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.series import Floats, Mask, Millis

# `time` is int64 milliseconds in rising order. Text columns are arrays of objects, and the rest are floats.
Columns = dict[str, NDArray[Any]]

TEXT_COLUMNS = frozenset({"status", "notes", "settings", "fuel", "uncertainty_source"})


def no_rows() -> Columns:
    return {"time": np.empty(0, np.int64)}


def blank(name: str, rows: int) -> NDArray[Any]:
    return np.full(rows, "", object) if name in TEXT_COLUMNS else np.full(rows, np.nan, np.float32)


def take(columns: Columns, rows: slice | NDArray[Any]) -> Columns:
    return {name: values[rows] for name, values in columns.items()}


def floats_of(columns: Columns | pd.DataFrame, names: Iterable[str]) -> dict[str, Floats]:
    """In double precision, as the engine takes them. A column that is absent is unknown."""
    return {name: np.array(columns.get(name, blank(name, len(columns["time"]))), float) for name in names}


def between(columns: Columns, start: int, end: int) -> Columns:
    first, after = columns["time"].searchsorted((start, end)).tolist()
    return dict(columns) if after - first == len(columns["time"]) else take(columns, slice(first, after))


def stack(parts: Iterable[Columns], names: Sequence[str] | None = None) -> Columns:
    """One table after another. A column that a part lacks is blank there."""
    filled = [part for part in parts if len(part["time"])] or [no_rows()]
    wanted = dict.fromkeys(["time", *(names if names is not None else chain.from_iterable(filled))])
    if len(filled) == 1:
        only = filled[0]
        return {name: only[name] if name in only else blank(name, len(only["time"])) for name in wanted}
    whole = [part | {name: blank(name, len(part["time"])) for name in wanted.keys() - part.keys()} for part in filled]
    return {name: np.concatenate([part[name] for part in whole]) for name in wanted}


def same_rows(one: Columns, other: Columns, names: Sequence[str]) -> Mask:
    """Row for row, where two tables of results agree to the bit, as the store would keep them."""
    numbers = [name for name in names if name not in TEXT_COLUMNS]
    here, there = (np.array([rows[name] for name in numbers], np.float32) for rows in (one, other))
    same: Mask = ((here.view(np.uint32) == there.view(np.uint32)) | (np.isnan(here) & np.isnan(there))).all(axis=0)
    for name in TEXT_COLUMNS.intersection(names):
        same &= one[name] == other[name]
    return same


def first_difference(one: Columns, other: Columns) -> Millis | None:
    """The time of the first row that one table of results lacks, or has otherwise than the other."""
    names = sorted((one.keys() | other.keys()) - {"time"})
    shared = min(len(one["time"]), len(other["time"]))
    here, there = (take(stack([rows], names), slice(shared)) for rows in (one, other))
    same = same_rows(here, there, names) & (here["time"] == there["time"])
    row = shared if same.all() else int(same.argmin())
    return min((int(rows["time"][row]) for rows in (one, other) if row < len(rows["time"])), default=None)
