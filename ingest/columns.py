"""A table as named arrays of one length, which is far cheaper to build and cut than a DataFrame."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

# `time` is int64 milliseconds in rising order. Text columns are arrays of objects, and the rest are floats.
Columns = dict[str, NDArray[Any]]

TEXT_COLUMNS = frozenset({"status", "notes", "settings", "fuel", "uncertainty_source"})


def no_rows() -> Columns:
    return {"time": np.empty(0, np.int64)}


def blank(name: str, rows: int) -> NDArray[Any]:
    return np.full(rows, "", object) if name in TEXT_COLUMNS else np.full(rows, np.nan, np.float32)


def take(columns: Columns, rows: slice | NDArray[Any]) -> Columns:
    return {name: values[rows] for name, values in columns.items()}


def between(columns: Columns, start: int, end: int) -> Columns:
    return take(columns, slice(*np.searchsorted(columns["time"], [start, end])))


def stack(parts: Iterable[Columns], names: Sequence[str] | None = None) -> Columns:
    """One table after another. A column that a part lacks is blank there."""
    filled = [part for part in parts if len(part["time"])] or [no_rows()]
    wanted = dict.fromkeys(["time", *(names if names is not None else (name for part in filled for name in part))])
    pieces = {
        name: [part[name] if name in part else blank(name, len(part["time"])) for part in filled] for name in wanted
    }
    return {name: np.concatenate(arrays) if len(arrays) > 1 else arrays[0] for name, arrays in pieces.items()}
