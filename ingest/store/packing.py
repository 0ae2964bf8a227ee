"""A block's bytes.

The header is JSON: `rows`, the number `type`, the `names` of the columns, and the `texts` that each text
column's numbers stand for. The data is one Zstandard frame: the times as int64, then each column. All are
little-endian and split into byte planes, which is what lets slowly moving numbers compress.
"""

import json
from collections.abc import Collection
from functools import lru_cache
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ingest.columns import TEXT_COLUMNS, Columns

_CODEC = pa.Codec("zstd", 1)


def _to_planes(matrix: NDArray[Any]) -> bytes:
    return matrix.view(np.uint8).reshape(*matrix.shape, -1).transpose(0, 2, 1).tobytes()


def _from_planes(planes: NDArray[np.uint8], number_type: str) -> NDArray[Any]:
    values = np.empty((planes.shape[0], planes.shape[2], planes.shape[1]), np.uint8)
    for byte in range(planes.shape[1]):
        values[:, :, byte] = planes[:, byte]
    return values.view(number_type)[:, :, 0]


def _numbered(texts: NDArray[Any]) -> tuple[list[str], NDArray[Any]]:
    listed = texts.tolist()
    distinct = sorted(set(listed))
    if len(distinct) == 1:
        return distinct, np.zeros(len(listed))
    return distinct, np.fromiter(map({text: n for n, text in enumerate(distinct)}.__getitem__, listed), float)


def pack(columns: Columns, number_type: str) -> tuple[str, bytes]:
    names, times = sorted(columns.keys() - {"time"}), columns["time"].astype("<i8")
    numbered = {name: _numbered(columns[name]) for name in names if name in TEXT_COLUMNS}
    texts = {name: distinct for name, (distinct, _) in numbered.items()}
    matrix = np.array([numbered[name][1] if name in numbered else columns[name] for name in names], number_type)
    matrix[np.isnan(matrix)] = np.nan  # one bit pattern, so that equal blocks have equal bytes
    header = {"rows": len(times), "type": number_type, "names": names, "texts": texts}
    data = _CODEC.compress(_to_planes(times[None]) + _to_planes(matrix), asbytes=True)
    return json.dumps(header, separators=(",", ":")), data


_parsed = lru_cache(maxsize=64)(json.loads)  # most blocks have the same header


def unpack(header_text: str, data: bytes, wanted: Collection[str] | None = None) -> Columns:
    header = _parsed(header_text)
    rows, names, size = header["rows"], header["names"], np.dtype(header["type"]).itemsize
    planes = np.frombuffer(_CODEC.decompress(data, rows * (8 + size * len(names))), np.uint8)
    chosen = [row for row, name in enumerate(names) if wanted is None or name in wanted]
    matrix = _from_planes(planes[8 * rows :].reshape(len(names), size, rows)[chosen], header["type"])
    columns = {"time": _from_planes(planes[: 8 * rows].reshape(1, 8, rows), "<i8")[0]}
    columns.update(zip([names[row] for row in chosen], matrix, strict=True))
    for name in header["texts"].keys() & columns.keys():
        columns[name] = np.array(header["texts"][name], object)[columns[name].astype(np.intp)]
    return columns


def has_blanked_run(header_text: str, data: bytes) -> bool:
    """Compression leaves a long run of zeros only by a rare chance, and then does so again from the same columns."""
    return bytes(64) in data and pack(unpack(header_text, data), json.loads(header_text)["type"])[1] != data
