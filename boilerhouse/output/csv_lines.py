"""Long columns as lines of CSV, byte for byte as PyArrow writes them.

PyArrow seeks each number's shortest digits, which takes as long as the balance. A rounded number's digits can be looked
up instead. Cells are laid out in words of eight bytes, filled up with NUL, and the filling is taken out at the end.
"""

from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from engine.series import Floats

Cells = NDArray[np.uint64]  # a column of words for each cell, which ends with its comma

_WORD = 8  # bytes
_ROWS_AT_ONCE = 1024  # what stays in the processor's cache
_DIGITS_PER_ROW = 5  # a table of more entries than this for each row costs more than it saves


def text_cells(texts: pa.Array) -> Cells:
    return as_words(pc.binary_join_element_wise('"', pc.replace_substring(texts, '"', '""'), '",', "").fill_null(","))


def label_cells(labels: NDArray[np.object_]) -> Cells:
    """For texts that stay the same for many rows on end."""
    firsts = np.flatnonzero(np.append(True, labels[1:] != labels[:-1]))
    cells = text_cells(pa.array(labels[firsts], pa.string(), from_pandas=True))
    return cells.repeat(np.diff(firsts, append=len(labels)), axis=1)


def number_cells(values: Floats, decimals: int) -> Cells:
    """They must be rounded to `decimals` already, which is 6 at most. NaN gives an empty cell."""
    bits = values.view(np.uint64)
    if (bits == bits[0]).all():
        return _spelt(values[:1]).repeat(len(values), axis=1)
    scale, sizes = 10**decimals, np.fmax(np.abs(values), 0.0)  # NaN becomes 0
    if max(largest := sizes.max(), scale) > _DIGITS_PER_ROW * len(values):
        return _spelt(values)
    digits, negative = np.rint(sizes * scale).astype(np.intp), np.signbit(values)
    whole = digits // scale
    wholes = _wholes(int(largest).bit_length()).take((2 * whole + 1 + negative) * ~np.isnan(values), axis=1)
    width = len(str(int(largest))) + int(negative.any())
    if width + decimals + len(".,") <= _WORD:  # the fraction fits in the filling of the whole part
        return wholes | _fractions(decimals, width).take(digits - whole * scale, axis=1)
    return np.concatenate([wholes, _fractions(decimals, 0).take(digits - whole * scale, axis=1)])


def lines(columns: Sequence[Cells]) -> Iterator[bytes]:
    """Some rows at a time. There must be at least one row."""
    last = columns[-1].T.copy().view(np.uint8)
    ends = last.shape[1] - 1 - (last[:, ::-1] != 0).argmax(axis=1)
    last[np.arange(len(last)), ends] = ord("\n")
    columns = [*columns[:-1], last.view(np.uint64).T]
    for first in range(0, len(last), _ROWS_AT_ONCE):
        words = np.concatenate([cells[:, first : first + _ROWS_AT_ONCE] for cells in columns])
        yield words.T.tobytes().translate(None, b"\0")


@cache
def _wholes(bits: int) -> Cells:
    """Nothing, and then 0, -0, 1, -1 and so on."""
    return as_words(pa.array(["", *(f"{sign}{whole}" for whole in range(2**bits) for sign in ("", "-"))]))


@cache
def _fractions(decimals: int, indent: int) -> Cells:
    written = pa.array(np.arange(10**decimals) / 10**decimals).cast(pa.string())
    return as_words(pc.binary_join_element_wise("\0" * indent, pc.utf8_slice_codeunits(written, 1), ",", ""))


def _spelt(values: Floats) -> Cells:
    written = pa.array(values, from_pandas=True).cast(pa.string()).fill_null("")
    return as_words(pc.binary_join_element_wise(written, ",", ""))


def as_words(texts: pa.Array) -> Cells:
    """With no quotes or comma added, so that a cell can be put together from parts."""
    count = -(-pc.max(pc.binary_length(texts)).as_py() // _WORD)
    filled = pc.ascii_rpad(texts, _WORD * count, "\0")  # it counts bytes, whatever the letters
    return np.frombuffer(filled.buffers()[2], np.uint64, count * len(texts)).reshape(-1, count).T
