"""A block's bytes.

The header is JSON: `rows`, the number `type`, the `names` of the columns, and the `texts` that each text
column's numbers stand for. The data is one Zstandard frame: the times as int64, then each column. All are
little-endian and split into byte planes, which is what lets slowly moving numbers compress.
"""

import json
from collections.abc import Collection
from functools import lru_cache
from typing import Any, TypedDict

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from engine.series import EVER, NEVER, Millis, Times
from ingest.columns import TEXT_COLUMNS, Columns, between, stack
from ingest.store.block_rows import NOTHING, Packed

_CODEC = pa.Codec("zstd", 1)
_as_json = json.JSONEncoder(separators=(",", ":")).encode


class _Header(TypedDict):
    rows: int
    type: str
    names: list[str]
    texts: dict[str, list[str]]


def _to_planes(matrix: NDArray[Any]) -> NDArray[np.uint8]:
    """A row for each byte of each column."""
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


def _packed(header: _Header, planes: NDArray[np.uint8]) -> Packed:
    return _as_json(header | {"rows": planes.shape[1]}), _CODEC.compress(np.ascontiguousarray(planes), asbytes=True)


def pack(columns: Columns, number_type: str) -> Packed:
    names = sorted(columns.keys() - {"time"})
    texts = {name: sorted(set(columns[name].tolist())) for name in names if name in TEXT_COLUMNS}
    header = _Header(rows=len(columns["time"]), type=number_type, names=names, texts=texts)
    return _packed(header, _planes_of(columns, header))


_parsed = lru_cache(maxsize=256)(json.loads)  # most blocks have the same header


def _opened(header_text: str, data: bytes) -> tuple[_Header, NDArray[np.uint8], Times]:
    header: _Header = _parsed(header_text)
    shape = 8 + np.dtype(header["type"]).itemsize * len(header["names"]), header["rows"]
    planes = np.frombuffer(_CODEC.decompress(data, shape[0] * shape[1]), np.uint8).reshape(shape)
    return header, planes, planes[:8].T.copy().view("<i8")[:, 0]


def unpack(
    header_text: str, data: bytes, wanted: Collection[str] | None = None, start: Millis = EVER, end: Millis = NEVER
) -> Columns:
    header, planes, times = _opened(header_text, data)
    names, rows = header["names"], slice(*times.searchsorted((start, end)).tolist())
    chosen = [row for row, name in enumerate(names) if wanted is None or name in wanted]
    by_name = planes[8:].reshape(len(names), np.dtype(header["type"]).itemsize, len(times))
    columns = {"time": times[rows]}
    columns.update(
        zip([names[row] for row in chosen], _from_planes(by_name[chosen, :, rows], header["type"]), strict=True)
    )
    for name in header["texts"].keys() & columns.keys():
        columns[name] = np.array(header["texts"][name], object)[columns[name].astype(np.intp)]
    return columns


def spliced(old: Packed, start: Millis, end: Millis, new: Columns, number_type: str) -> tuple[Packed, Times]:
    """A block with `new` in place of its rows in a span, as `pack` would give it, and its times."""
    header, planes, times = _opened(*old)
    first, after = times.searchsorted((start, end)).tolist()
    times = np.concatenate([times[:first], new["time"], times[after:]])
    if len(new["time"]) and header["type"] == number_type and _fits(new, header, displacing=first < after):
        planes = np.concatenate([planes[:, :first], _planes_of(new, header), planes[:, after:]], axis=1)
        return _packed(header, planes), times
    kept = unpack(*old)
    whole = stack([between(kept, EVER, start), new, between(kept, end, NEVER)])
    return pack(whole, number_type) if len(times) else NOTHING, times


def _fits(new: Columns, header: _Header, displacing: bool) -> bool:
    """Whether the header surely stays as it is, so that the other rows need not be unpacked."""
    if new.keys() != {"time", *header["names"]}:
        return False
    pairs = ((set(new[name].tolist()), set(texts)) for name, texts in header["texts"].items())
    return all(own == texts if displacing else own <= texts for own, texts in pairs)


def has_blanked_run(header_text: str, data: bytes) -> bool:
    """Compression leaves a long run of zeros only by a rare chance, and then does so again from the same columns."""
    return bytes(64) in data and pack(unpack(header_text, data), json.loads(header_text)["type"])[1] != data
