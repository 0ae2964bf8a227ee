"""A block's bytes.

The header is JSON: `rows`, the number `type`, the `names` of the columns, and the `texts` that each text
column's numbers stand for. The data is one Zstandard frame: the times as int64, then each column. All are
little-endian and split into byte planes, which is what lets slowly moving numbers compress.
"""

import json
from collections.abc import Collection
from functools import lru_cache
from typing import Any, NamedTuple, TypedDict

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from engine.series import EVER, NEVER, Millis, Times
from ingest.columns import TEXT_COLUMNS, Columns, stack
from ingest.store.block_rows import Packed

_CODEC = pa.Codec("zstd", 1)
_as_json = json.JSONEncoder(separators=(",", ":")).encode
_parsed = lru_cache(maxsize=256)(json.loads)  # most blocks have the same header


class _Header(TypedDict):
    rows: int
    type: str
    names: list[str]
    texts: dict[str, list[str]]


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


def _planes_of(columns: Columns, header: _Header) -> NDArray[np.uint8]:
    numbered = columns | {name: _numbered(columns[name], texts) for name, texts in header["texts"].items()}
    matrix = np.array([numbered[name] for name in header["names"]], header["type"])
    matrix[np.isnan(matrix)] = np.nan  # one bit pattern, so that equal blocks have equal bytes
    return np.concatenate([_to_planes(columns["time"].astype("<i8")[None]), _to_planes(matrix)])


class Sheet(NamedTuple):
    """A block that is not compressed. The header's count of rows is not heeded."""

    header: _Header
    planes: NDArray[np.uint8]  # a row for each byte of the time and of each column
    times: Times

    @classmethod
    def of(cls, columns: Columns, number_type: str) -> "Sheet":
        names = sorted(columns.keys() - {"time"})
        texts = {name: sorted(set(columns[name].tolist())) for name in names if name in TEXT_COLUMNS}
        header = _Header(rows=len(columns["time"]), type=number_type, names=names, texts=texts)
        return cls(header, _planes_of(columns, header), columns["time"])

    @classmethod
    def opened(cls, header_text: str, data: bytes) -> "Sheet":
        header: _Header = _parsed(header_text)
        shape = 8 + np.dtype(header["type"]).itemsize * len(header["names"]), header["rows"]
        planes = np.frombuffer(_CODEC.decompress(data, shape[0] * shape[1]), np.uint8).reshape(shape)
        return cls(header, planes, planes[:8].T.copy().view("<i8")[:, 0])

    def packed(self) -> Packed:
        data = _CODEC.compress(np.ascontiguousarray(self.planes), asbytes=True)
        return _as_json(self.header | {"rows": len(self.times)}), data

    def since(self, time: Millis) -> "Sheet":
        """A copy, which lets the rest be freed."""
        first = self.times.searchsorted(time)
        return Sheet(self.header, self.planes[:, first:].copy(), self.times[first:].copy())

    def rows(self, wanted: Collection[str] | None = None, start: Millis = EVER, end: Millis = NEVER) -> Columns:
        header, planes, times = self
        names, rows = header["names"], slice(*times.searchsorted((start, end)).tolist())
        chosen = [row for row, name in enumerate(names) if wanted is None or name in wanted]
        by_name = planes[8:].reshape(len(names), np.dtype(header["type"]).itemsize, len(times))
        matrix, columns = _from_planes(by_name[chosen, :, rows], header["type"]), {"time": times[rows].copy()}
        columns.update(zip([names[row] for row in chosen], matrix, strict=True))
        for name in header["texts"].keys() & columns.keys():
            columns[name] = np.array(header["texts"][name], object)[columns[name].astype(np.intp)]
        return columns

    def spliced(self, start: Millis, end: Millis, new: Columns) -> "Sheet | None":
        """With `new` in place of its rows in a span, just as `of` would give it. None if no row is left."""
        header, planes, times = self
        first, after = times.searchsorted((start, end)).tolist()
        if len(new["time"]) and _fits(new, header, displacing=first < after):
            planes = np.concatenate([planes[:, :first], _planes_of(new, header), planes[:, after:]], axis=1)
            return Sheet(header, planes, np.concatenate([times[:first], new["time"], times[after:]]))
        whole = stack([self.rows(end=start), new, self.rows(start=end)])
        return Sheet.of(whole, header["type"]) if len(whole["time"]) else None


def pack(columns: Columns, number_type: str) -> Packed:
    return Sheet.of(columns, number_type).packed()


def unpack(header_text: str, data: bytes) -> Columns:
    return Sheet.opened(header_text, data).rows()


def _fits(new: Columns, header: _Header, displacing: bool) -> bool:
    """Whether the header surely stays as it is, so that the other rows need not be unpacked."""
    if new.keys() != {"time", *header["names"]}:
        return False
    pairs = ((set(new[name].tolist()), set(texts)) for name, texts in header["texts"].items())
    return all(own == texts if displacing else own <= texts for own, texts in pairs)


def has_blanked_run(header_text: str, data: bytes) -> bool:
    """Compression leaves a long run of zeros only by a rare chance, and then does so again from the same columns."""
    return bytes(64) in data and pack(unpack(header_text, data), json.loads(header_text)["type"])[1] != data
