"""From a path to the sheets of text in it, refusing early what is too large or is not a table."""

import json
import os
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from engine.errors import BoilerhouseError, InputError
from engine.messages import Message, msg
from ingest.sources.files.options import MAX_FILE_BYTES, MAX_SHEET_CELLS, MAX_WORKBOOK_BYTES, MEGABYTE, ReadOptions
from ingest.sources.files.sheets.encoding import detect_encoding
from ingest.sources.files.sheets.text import Sheet
from ingest.sources.files.summary import Place, count
from ingest.sources.files.words import listed, quoted

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ARCHIVES = (b"\x1f\x8b", b"7z\xbc\xaf", b"Rar!", b"BZh9", b"\xfd7zXZ")
_OTHER_KINDS = (b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"PAR1", b"SQLite format", b"{", b"[{", b"[\n")
_MARKUP = (b"<?xml", b"<html", b"<!doctype", b"<table")
_UNPACK_SECONDS = 600

SAVE_AS_TABLE = msg("Save the table as CSV or XLSX, with one row for each time")
_EXPORT_AGAIN = msg("Export it again")
_SPLIT = msg("Export a shorter span or fewer tags into each file; several files can be read together")


@contextmanager
def open_sheets(path: Path, options: ReadOptions, tags: Collection[str]) -> Iterator[tuple[list[Sheet], list[str]]]:
    """The sheets to read, and the names of a workbook's other sheets."""
    start = _first_bytes(path)
    if not start.startswith((_ZIP, _OLD_EXCEL)):
        _refuse_other_kinds(path, start)
        yield [Sheet(path, Place(path.name), detect_encoding(path, options.encoding, tags))], []
        return
    size = _unpacked_size(path) if start.startswith(_ZIP) else path.stat().st_size
    if size > MAX_WORKBOOK_BYTES:
        raise InputError(path.name, _too_large(size, MAX_WORKBOOK_BYTES), _SPLIT)
    with tempfile.TemporaryDirectory(prefix="boilerhouse-") as folder:
        taken, every = _unpack(path, folder, options.sheet)
        sheets = [Sheet(Path(folder, f"{i}.tsv"), Place(path.name, name), "utf-8") for i, name in enumerate(taken)]
        yield sheets, [name for name in every if name not in taken]


def no_room(error: OSError) -> BoilerhouseError:
    return BoilerhouseError(
        "",
        msg("Reading the files failed: {reason}", reason=error.strerror or str(error)),
        msg("Check the disk that holds them, and the free space in the temporary folder (TMPDIR)"),
    )


def _first_bytes(path: Path) -> bytes:
    try:
        if not path.is_file():
            cause = msg("This is not a file") if path.exists() else msg("There is no such file")
            raise InputError(str(path), cause, msg("Give the path of a CSV or Excel file"))
        size = path.stat().st_size
        with path.open("rb") as file:
            start = file.read(4096)
    except OSError as error:
        cause = msg("The file can't be opened: {reason}", reason=error.strerror or "")
        raise InputError(str(path), cause, msg("Close it in other programs, and check its permissions")) from None
    if size > MAX_FILE_BYTES:
        raise InputError(path.name, _too_large(size, MAX_FILE_BYTES), _SPLIT)
    if size == len(start) and not start.strip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n"):
        raise InputError(path.name, msg("The file is empty"), _EXPORT_AGAIN)
    return start


def _too_large(size: int, limit: int) -> Message:
    return msg(
        "The file holds {size} MB of data, and the limit is {limit} MB",
        size=count(size // MEGABYTE),
        limit=count(limit // MEGABYTE),
    )


def _refuse_other_kinds(path: Path, start: bytes) -> None:
    if start.startswith(_ARCHIVES):
        raise _archive(path)
    if start.startswith(_OTHER_KINDS) or start.lstrip(b"\xef\xbb\xbf \r\n").lower().startswith(_MARKUP):
        raise InputError(path.name, msg("The file is neither delimited text nor a workbook"), SAVE_AS_TABLE)


def _archive(path: Path) -> InputError:
    return InputError(path.name, msg("The file is an archive"), msg("Unpack it, and give the files inside"))


def _damaged(path: Path) -> InputError:
    cure = msg("Open it in a spreadsheet program and save it again, or export it as CSV")
    return InputError(path.name, msg("The workbook is damaged"), cure)


def _unpacked_size(path: Path) -> int:
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError):
        raise _damaged(path) from None
    if not any(m.filename.lower().startswith(("xl/", "xl\\", "content.xml")) for m in members):
        raise _archive(path)
    return sum(member.file_size for member in members)


def _unpack(path: Path, folder: str, only: str | None) -> tuple[list[str], list[str]]:
    program = Path(__file__).with_name("unpack_workbook.py")
    command = [sys.executable, "-P", str(program), str(path), folder, str(MAX_SHEET_CELLS)]
    try:
        done = subprocess.run(
            command + ([only] if only else []), capture_output=True, timeout=_UNPACK_SECONDS, check=False
        )
    except subprocess.TimeoutExpired:
        raise _damaged(path) from None
    outcome = {"problem": "damage"} if done.returncode else json.loads(done.stdout)
    problem = "size" if b"memory allocation" in done.stderr or b"Cell limit" in done.stderr else outcome.get("problem")
    if problem == "size":
        raise InputError(
            path.name,
            msg("A sheet spans more than the limit of {limit} cells", limit=count(MAX_SHEET_CELLS)),
            msg("Delete stray cells far from the table, or export it as CSV"),
        )
    if problem == "password":
        raise InputError(path.name, msg("The workbook has a password"), msg("Save a copy without one"))
    if problem == "disk":
        raise no_room(OSError(outcome["errno"], os.strerror(int(outcome["errno"]))))
    if problem:
        raise _damaged(path)
    if not outcome["taken"]:
        raise InputError(
            path.name,
            msg("The workbook has no sheet {name}", name=quoted(only)) if only else msg("No sheet is visible"),
            msg("Set sheet under [plant] to one of: {names}", names=listed(list(outcome["all"]))),
        )
    return list(outcome["taken"]), list(outcome["all"])
