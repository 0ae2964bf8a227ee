"""Delimited text as blocks of rows, each row knowing its line, in bounded memory."""

from __future__ import annotations

import codecs
import csv
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from engine.errors import InputError
from engine.messages import msg
from engine.series import Mask
from ingest.sources.files.arrays import Ints, matches, strings
from ingest.sources.files.options import MAX_LINE_BYTES, MEGABYTE
from ingest.sources.files.summary import Place
from ingest.sources.files.words import tidy

WIDE_GAPS, GAPS = "  ", " "  # separators that stand for any run of at least that many spaces
SEPARATORS = ("\t", ";", "|", ",", WIDE_GAPS, GAPS)

# Stand-ins keep one line to one row: for the rest of a cell with line breaks, and for a line past mending.
CONTINUED, BROKEN = "\x1e", "\x1f"

_CHUNK_BYTES = 4 * MEGABYTE
_MOST_HEAD_BYTES = 4 * MEGABYTE
_BLOCK_ROWS = 120_000
_BLOCK_CELLS = 6_000_000
_MOST_LINES_IN_A_ROW = 30
_MOST_EXTRA_CELLS = 20

csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE_BYTES * 8))


@dataclass(frozen=True)
class Sheet:
    """A text file on disk: the user's own, or a workbook's sheet that was unpacked."""

    path: Path
    place: Place
    encoding: str


class Width(NamedTuple):
    cells: int  # in the header
    named: int  # up to its last column that is in use


class Text:
    """A cursor over a sheet's lines, as UTF-8 with one row to a line."""

    def __init__(self, sheet: Sheet, file: BinaryIO, separator: str) -> None:
        self.place = sheet.place
        self.aligned = separator in (WIDE_GAPS, GAPS)
        self.separator = "\t" if self.aligned else separator
        self.line = 1
        self.unfinished_line: int | None = None  # the last line, if nothing ends it
        self._gap = len(separator)
        self._file = file
        self._decoder = codecs.getincrementaldecoder(sheet.encoding)("replace")
        self._transcodes = sheet.encoding.startswith(("utf-16", "utf-32", "utf_16", "utf_32"))
        self._ready, self._rest, self._ended = b"", b"", False
        self._ready_rows = 0
        self._size = _CHUNK_BYTES // 16
        file.seek(0)

    def head(self, rows: int) -> list[list[str]]:
        """The cells of the next rows, which stay unread."""
        while self._ready_rows < rows and len(self._ready) < _MOST_HEAD_BYTES and self._fill():
            pass
        return [self.cells(line.decode()) for line in self._ready.split(b"\n", rows)[:-1]]

    def cells(self, line: str) -> list[str]:
        return [tidy(cell) for cell in next(csv.reader([line], delimiter=self.separator), [])]

    def peek(self, columns: set[int], width: Width, most: int = _BLOCK_ROWS) -> Block | None:
        """The next rows, which stay unread until ``advance``."""
        while not self._ready:
            if not self._fill():
                return None
        rows = min(most, self._ready_rows, _BLOCK_CELLS // (width.cells + _MOST_EXTRA_CELLS))
        lines = np.arange(self.line, self.line + rows)
        return Block(self._ready[: self._bytes_in(rows)], lines, self.separator, columns, width) if rows else None

    def advance(self, rows: int) -> None:
        self._ready = self._ready[self._bytes_in(rows) :]
        self._ready_rows -= rows
        self.line += rows

    def _bytes_in(self, rows: int) -> int:
        if rows in (0, self._ready_rows):
            return rows and len(self._ready)
        return int(np.flatnonzero(_line_feeds(self._ready))[rows - 1]) + 1

    def _fill(self) -> bool:
        if self._ended:
            return False
        raw = self._file.read(self._size)
        self._size, self._ended = min(2 * self._size, _CHUNK_BYTES), not raw
        if self._transcodes or not raw.isascii() or self._decoder.getstate()[0]:
            raw = self._decode(raw)
        data, held = self._rest + raw, b""
        if not self._ended and data.endswith(b"\r"):  # its line feed may be in the next chunk
            body = data[:-2] if data.endswith(b"\r\r") else data[:-1]
            data, held = body, data[len(body) :]
        data = _plain_line_ends(data)
        if self._ended and data and not data.endswith(b"\n"):
            data += b"\n"
            self.unfinished_line = self.line + self._ready_rows + data.count(b"\n") - 1
        end = data.rfind(b"\n") + 1
        if len(data) - end > MAX_LINE_BYTES or data.find(b"\n") > MAX_LINE_BYTES:
            raise InputError(
                self.place.file,
                msg("A line is longer than the limit of {limit} MB", limit=MAX_LINE_BYTES // MEGABYTE),
                msg("Save the table as CSV or XLSX, with one row for each time"),
            )
        rows, open_row = self._whole_rows(data[:end])
        self._ready += rows
        self._ready_rows += int(np.count_nonzero(_line_feeds(rows)))
        self._rest = open_row + data[end:] + held
        return True

    def _decode(self, raw: bytes) -> bytes:
        try:
            return self._decoder.decode(raw, self._ended).replace("\ufeff", "").encode(errors="replace")
        except UnicodeError:
            raise InputError(
                self.place.file,
                msg("The text is not in the encoding that was set"),
                msg('Set encoding under [plant] to a name such as "cp1251" or "cp1252"'),
            ) from None

    def _whole_rows(self, data: bytes) -> tuple[bytes, bytes]:
        """Lines that are one row each, and the start of a row whose quoted cell goes on in the next chunk."""
        if self.aligned:
            return re.sub(b" {%d,}" % self._gap, b"\t", re.sub(rb'(?m)^ +|(?<! ) +$|"', b"", data)), b""
        if b'"' not in data:
            return data, b""
        mark = self.separator.encode()
        if mark + b' "' in data:
            data = data.replace(mark + b' "', mark + b'"')
        sep = re.escape(self.separator) if self.separator == "|" else self.separator
        cell = f'(?:"(?:[^"]|"")*"(?:[^"{sep}][^{sep}]*)?|[^"{sep}][^{sep}]*|)'
        open_lines = np.flatnonzero(~matches(_split_lines(data), f"^{cell}(?:{sep}{cell})*$"))
        if not len(open_lines):
            return data, b""
        strict = f'(?:"(?:[^"]|"")*+" *|[^"{sep}]*+)'
        return self._join_open_rows(data, open_lines.tolist(), re.compile(f"{strict}(?:{sep}{strict})*+".encode()))

    def _join_open_rows(self, data: bytes, starts: list[int], whole: re.Pattern[bytes]) -> tuple[bytes, bytes]:
        lines, done, rest = data.split(b"\n")[:-1], 0, b""
        for start in starts:
            if start < done:
                continue
            stops = range(start + 2, min(start + _MOST_LINES_IN_A_ROW, len(lines)) + 1)
            stop = next((s for s in stops if b'"' in lines[s - 1] and whole.fullmatch(b" ".join(lines[start:s]))), 0)
            if stop:
                lines[start:stop] = [b" ".join(lines[start:stop])] + [CONTINUED.encode()] * (stop - start - 1)
                done = stop
            elif start + _MOST_LINES_IN_A_ROW > len(lines) and not self._ended:
                lines, rest = lines[:start], b"\n".join(lines[start:]) + b"\n"
                break
            else:
                lines[start] = BROKEN.encode() + lines[start].replace(b'"', b"").replace(self.separator.encode(), b" ")
        return b"".join(line + b"\n" for line in lines), rest


class Block:
    """Some rows, with the chosen columns as Arrow text in which an empty cell is null."""

    def __init__(self, data: bytes, lines: Ints, separator: str, columns: set[int], width: Width) -> None:
        self._data, self._separator = data, separator
        self.lines, self.size = lines, len(lines)
        self.short: Mask = np.zeros(self.size, bool)
        self.overfull: Mask = np.zeros(self.size, bool)
        try:
            self._table = self._parse(data, columns, width.cells)
        except pa.ArrowInvalid:
            self._table = self._parse_ragged(columns, *width)

    def __getitem__(self, column: int) -> pa.Array:
        cells = self._table[str(column)]
        return cells.chunk(0) if cells.num_chunks == 1 else cells.combine_chunks()

    @cached_property
    def raw(self) -> pa.Array:
        """Each row as it is written."""
        return _split_lines(self._data)

    def _parse(self, data: bytes, columns: set[int], width: int) -> pa.Table:
        names = [str(column) for column in sorted(columns)]
        return pyarrow.csv.read_csv(
            pa.BufferReader(data),
            pyarrow.csv.ReadOptions(
                column_names=[str(column) for column in range(width)], use_threads=False, block_size=len(data) + 1
            ),
            pyarrow.csv.ParseOptions(delimiter=self._separator, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(
                include_columns=names,
                column_types=dict.fromkeys(names, pa.string()),
                null_values=[""],
                strings_can_be_null=True,
                check_utf8=False,
            ),
        )

    def _parse_ragged(self, columns: set[int], width: int, named: int) -> pa.Table:
        """Pad the rows to one length. A number past the last column shows that a row's cells have shifted."""
        separator = self._separator
        rows, cells = self.raw, self._count_cells(self.raw)
        self.short, long = cells < named, cells > width
        if long.any():
            rows = pc.utf8_rtrim(rows, separator + " ")
            cells = self._count_cells(rows)
            self.overfull = cells > width + _MOST_EXTRA_CELLS
            rows, cells = pc.if_else(self.overfull, "", rows), np.where(self.overfull, 1, cells)
        full = max(width, int(cells.max()))
        padded = pc.binary_join_element_wise(rows, pc.binary_repeat(separator, full - cells), "\n", "")
        table = self._parse(strings(padded), columns | set(range(named, full)), full)
        for extra in range(named, full):
            self.overfull |= long & matches(table[str(extra)].combine_chunks(), r"^\s*[-+]?\d[\d\s.,:/-]*$")
        return table

    def _count_cells(self, rows: pa.Array) -> np.ndarray:
        if b'"' in self._data:
            rows = pc.replace_substring_regex(
                pc.binary_join_element_wise("", rows, self._separator),
                f'[{self._separator}]"(?:[^"]|"")*"',
                self._separator,
            )
            return pc.count_substring(rows, self._separator).to_numpy()
        return pc.count_substring(rows, self._separator).to_numpy() + 1


def _split_lines(data: bytes) -> pa.Array:
    return pc.split_pattern(pa.array([data[:-1]], pa.binary()).view(pa.string()), "\n").flatten()


def _line_feeds(data: bytes) -> Mask:
    return np.frombuffer(data, np.uint8) == ord("\n")


def _plain_line_ends(data: bytes) -> bytes:
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n")
    if b"\r" in data:  # old Macs end a line with it alone, and some programs double it before a line feed
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    # A power cut leaves a run of zero bytes where text was lost: the cells on either side must not join.
    return re.sub(b"\0+", b"?", data) if b"\0" in data else data
