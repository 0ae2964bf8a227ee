"""A block's bytes.

The header is JSON: `rows`, the number `type`, the `names` of the columns, and the `texts` that each text
column's numbers stand for. The data is one Zstandard frame: the times as int64, then each column. All are
little-endian and split into byte planes, which is what lets slowly moving numbers compress.
"""

import json
import re
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from engine.series import EVER, NEVER, Millis, Times
from ingest.columns import TEXT_COLUMNS, Columns, stack
from ingest.store.block_rows import Packed

_CODEC = pa.Codec("zstd", 1)
_ROWS = re.compile(r'\{"rows":(\d+),')  # how a header begins


@dataclass(frozen=True, eq=False)
class _Form:
    """A header without its count of rows. Most blocks have the same one."""

    type: str
    names: list[str]
    texts: dict[str, list[str]]

    @cached_property
    def after_rows(self) -> str:
        return json.dumps({"type": self.type, "names": self.names, "texts": self.texts}, separators=(",", ":"))[1:]

    @cached_property
    def columns(self) -> set[str]:
        return {"time", *self.names}

    @cached_property
    def size(self) -> int:
        return np.dtype(self.type).itemsize

    def planes_of(self, columns: Columns) -> NDArray[np.uint8]:
        numbered = columns | {name: _numbered(columns[name], texts) for name, texts in self.texts.items()}
        matrix = np.array([numbered[name] for name in self.names], self.type)
        matrix[np.isnan(matrix)] = np.nan  # one bit pattern, so that equal blocks have equal bytes
        return np.concatenate([_to_planes(columns["time"].astype("<i8")), _to_planes(matrix)])

    def fits(self, new: Columns, displacing: bool) -> bool:
        """Whether it surely stays as it is with these rows, so that the others need not be unpacked."""
        if new.keys() != self.columns:
            return False
        pairs = ((set(new[name].tolist()), set(texts)) for name, texts in self.texts.items())
        return all(own == texts if displacing else own <= texts for own, texts in pairs)


@lru_cache(maxsize=256)
def _form(after_rows: str) -> _Form:
    return _Form(**json.loads("{" + after_rows))


@lru_cache(maxsize=1024)
def _chosen(form: _Form, wanted: frozenset[str] | None) -> tuple[list[str], NDArray[np.intp]]:
    places = [place for place, name in enumerate(form.names) if wanted is None or name in wanted]
    return [form.names[place] for place in places], np.array(places, np.intp)


def _to_planes(matrix: NDArray[Any]) -> NDArray[np.uint8]:
    rows = matrix.shape[-1]
    return matrix.view(np.uint8).reshape(-1, rows, matrix.itemsize).transpose(0, 2, 1).reshape(-1, rows)


def _from_planes(planes: NDArray[np.uint8], number_type: str) -> NDArray[Any]:
    values = np.empty((planes.shape[0], planes.shape[2], planes.shape[1]), np.uint8)
    for byte in range(planes.shape[1]):
        values[:, :, byte] = planes[:, byte]
    return values.view(number_type)[:, :, 0]


def _numbered(texts: NDArray[Any], distinct: list[str]) -> NDArray[Any]:
    if len(distinct) == 1:
        return np.zeros(len(texts))
    return np.fromiter(map({text: n for n, text in enumerate(distinct)}.__getitem__, texts.tolist()), float)


class Sheet(NamedTuple):
    """A block that is not compressed."""

    form: _Form
    planes: NDArray[np.uint8]  # a row for each byte of the time and of each column
    times: Times

    @classmethod
    def of(cls, columns: Columns, number_type: str) -> "Sheet":
        names = sorted(columns.keys() - {"time"})
        texts = {name: sorted(set(columns[name].tolist())) for name in names if name in TEXT_COLUMNS}
        form = _Form(number_type, names, texts)
        return cls(form, form.planes_of(columns), columns["time"])

    @classmethod
    def opened(cls, header: str, data: bytes) -> "Sheet":
        if not (start := _ROWS.match(header)):
            raise ValueError("no header of a block")
        form = _form(header[start.end() :])
        shape = 8 + form.size * len(form.names), int(start[1])
        planes = np.frombuffer(_CODEC.decompress(data, shape[0] * shape[1]), np.uint8).reshape(shape)
        return cls(form, planes, planes[:8].T.copy().view("<i8")[:, 0])

    def packed(self) -> Packed:
        data = _CODEC.compress(np.ascontiguousarray(self.planes), asbytes=True)
        return f'{{"rows":{len(self.times)},{self.form.after_rows}', data

    def since(self, time: Millis) -> "Sheet":
        """A copy, which lets the rest be freed."""
        first = self.times.searchsorted(time)
        return Sheet(self.form, self.planes[:, first:].copy(), self.times[first:].copy())

    def rows(self, wanted: frozenset[str] | None = None, start: Millis = EVER, end: Millis = NEVER) -> Columns:
        form, planes, times = self
        (names, places), rows = _chosen(form, wanted), slice(*times.searchsorted((start, end)).tolist())
        by_name, columns = planes[8:].reshape(len(form.names), form.size, len(times)), {"time": times[rows].copy()}
        columns.update(zip(names, _from_planes(by_name[places, :, rows], form.type), strict=True))
        for name in form.texts.keys() & columns.keys():
            columns[name] = np.array(form.texts[name], object)[columns[name].astype(np.intp)]
        return columns

    def spliced(self, start: Millis, end: Millis, new: Columns) -> "Sheet | None":
        """With `new` in place of its rows in a span, just as `of` would give it. None if no row is left."""
        form, planes, times = self
        first, after = times.searchsorted((start, end)).tolist()
        if len(new["time"]) and form.fits(new, displacing=first < after):
            planes = np.concatenate([planes[:, :first], form.planes_of(new), planes[:, after:]], axis=1)
            return Sheet(form, planes, np.concatenate([times[:first], new["time"], times[after:]]))
        whole = stack([self.rows(end=start), new, self.rows(start=end)])
        return Sheet.of(whole, form.type) if len(whole["time"]) else None


def unpack(header: str, data: bytes) -> Columns:
    return Sheet.opened(header, data).rows()


def has_blanked_run(header: str, data: bytes) -> bool:
    """Compression leaves a long run of zeros only by a rare chance, and then does so again from the same columns."""
    if bytes(64) not in data:
        return False
    sheet = Sheet.opened(header, data)
    return Sheet.of(sheet.rows(), sheet.form.type).packed()[1] != data
