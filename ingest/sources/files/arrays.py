"""Small bridges between Arrow text and NumPy."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from engine.series import Mask

Ints = NDArray[np.int64]


def matches(texts: pa.Array, pattern: str) -> Mask:
    return pc.match_substring_regex(texts, pattern).fill_null(False).to_numpy(zero_copy_only=False)


def filled(texts: pa.Array) -> Mask:
    return texts.is_valid().to_numpy(zero_copy_only=False)


def distinct(cells: pa.Array) -> tuple[pa.Array, Ints]:
    """The different cells in order of appearance, and each row's place among them. Null text counts as empty."""
    encoded = pc.dictionary_encode(cells.fill_null("") if cells.null_count else cells)
    return encoded.dictionary, encoded.indices.to_numpy().astype(np.int64)


def first_rows(codes: Ints) -> Ints:
    """The first row with each code, for codes numbered in order of appearance."""
    return np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))


def combine(first: Ints, second: Ints) -> Ints:
    """One code, in order of appearance, for each pair of codes."""
    return distinct(pa.array(first * (second.max(initial=0) + 1) + second))[1]


def strings(texts: pa.Array) -> bytes:
    """All the texts end to end."""
    _, offsets, data = texts.buffers()
    if data is None or not len(texts):
        return b""
    bounds = np.frombuffer(offsets, np.int32)
    return data[bounds[texts.offset] : bounds[texts.offset + len(texts)]].to_pybytes()


def integers(digits: pa.Array) -> Ints:
    """Runs of digits as numbers; an empty or null one is 0."""
    return pc.cast(pc.utf8_lpad(digits.fill_null(""), 1, "0"), pa.int64()).to_numpy()
