"""Damaged and oversized files: a reported skip or one clear error, and never a traceback."""

import errno
import gzip
import os
import random
import zipfile
from zoneinfo import ZoneInfo

import pytest

from engine.errors import BoilerhouseError, InputError
from ingest.sources.files import ReadOptions, survey
from ingest.sources.files.sheets import opening
from ingest.sources.files.values import spill
from tests.ingest.sources.files.reading import BAD, INPUTS, clean_day, read, refusal, save, save_workbook

CLEAN = (INPUTS / "clean.csv").read_bytes()


def damaged_day(tmp_path, old, new):
    assert CLEAN.count(old) == 1
    found, told = read(save(tmp_path, CLEAN.replace(old, new)), ["B1_O2", "B1_GAS"], "Europe/Moscow")
    expected = clean_day()
    assert all(value in (BAD, expected[tag][time]) for tag in found for time, value in found[tag].items())
    return len(found["B1_O2"]), told


@pytest.mark.parametrize(
    ("old", "new", "rows", "words"),
    [
        (b"3.3,71.5", b"3,3,71.5", 23, "don't line up with the header); the first is line 3"),
        (b"3589.8\n", b"3589.8", 22, "don't line up with the header); the first is line 3"),
        (b"3.3,71.5", b'"3.3,71.5', 23, "don't line up with the header); the first is line 3"),
        (b"3589.8", b"35\0\0\0\0.8", 24, 'the first is "35?.8" in line 3'),
        (b"3589.8", b"35\xff9.8", 24, "bad readings: 1"),
        (b"01-14 09:00", b"02-30 09:00", 23, "the time can't be read); the first is line 3"),
        (b"01-14 09:00", b"01-14 25:00", 23, "the time can't be read); the first is line 3"),
        (b"2026-01-14 08:00:00", b"", 23, "no time); the first is line 2"),
        (b"09:00:00,3.3,71.5,141.4,-6.7,39.0,39.26,436.7,103.8,3589.8", b"09:00;3.3;71.5", 23, "don't line up"),
        (b"2026-01-14 09:00:00", b"", 23, "no time); the first is line 3"),
        (b".3,104.5,3094.6\n", b"", 23, "ends in the middle of the row); the first is line 25"),
    ],
)
def test_one_damaged_row_is_reported_and_the_rest_is_read(tmp_path, old, new, rows, words):
    read_rows, told = damaged_day(tmp_path, old, new)
    assert read_rows == rows
    assert words in told


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "is empty"),
        (b"\xff\xfe\r\0\n\0", "is empty"),
        (b"time,O2\n", "no rows of readings"),
        (b"time,O2\n2026-01-14 08:00,\n", "has no readings"),
        (b"O2,CO\n3,20\n4,30\n", "No header with rows of times"),
        (b"2026-01-14 08:00,3\n2026-01-14 09:00,4\n", "No header with rows of times"),
        (b"time,O2\n" + b"2026-01-14 08:00,3,5\n" * 9, "separator that the numbers don't contain"),
        (b"time,O2\n2026-01-14 08:00,3\n" + b"2026-13-14 08:00,3\n" * 9, "line 3: 9 of 10 rows"),
        (b"time,O2\n2026-01-14 08:00,3\n" + b"2026-13-14 08:00,3\n" * 900_000, "line 3: "),
        (gzip.compress(CLEAN), "is an archive"),
        (b"<html><table>", "neither delimited text nor a workbook"),
        (b"PK\x03\x04 and no more", "workbook is damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(2000), "workbook is damaged"),
        (b"time,O2\n" + b"9" * 3_000_000, "longer than the limit"),
        (b"time" + b",O2" * 6000 + b"\n", "6,001 columns, and the limit is 5,000"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_cannot_be_used(tmp_path, content, words):
    told = refusal(save(tmp_path, content))
    assert told.startswith("export.csv")
    assert words in told


def test_a_path_that_is_no_file(tmp_path):
    assert "no such file" in refusal(tmp_path / "absent.csv")
    assert "not a file" in refusal(tmp_path)


def test_a_file_past_the_size_limit_is_refused_unread(tmp_path):
    path = save(tmp_path, CLEAN)
    os.truncate(path, opening.MAX_FILE_BYTES + 1)
    assert "the limit is 20,000 MB" in refusal(path)


def test_a_workbook_that_unpacks_past_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(opening, "MAX_WORKBOOK_BYTES", 2_000_000)
    with zipfile.ZipFile(tmp_path / "log.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(5_000_000))
    assert "holds 5 MB of data, and the limit is 2 MB" in refusal(tmp_path / "log.xlsx")


def test_a_stray_cell_in_the_far_corner_of_a_sheet(tmp_path):
    path = save_workbook(tmp_path, {"Log": [["time", "O2"], ["2026-01-14 08:00", 3]]})
    corner = b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
    with zipfile.ZipFile(path) as book, zipfile.ZipFile(tmp_path / "far.xlsx", "w") as far:
        for name in book.namelist():
            far.writestr(name, book.read(name).replace(b"</sheetData>", corner))
    assert "Delete stray cells" in refusal(tmp_path / "far.xlsx")


def test_a_full_temporary_folder_is_not_blamed_on_the_file(tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(spill.Spill, "_append", full)
    with pytest.raises(BoilerhouseError, match="No space left") as caught:
        read(save(tmp_path, CLEAN), ["B1_O2"])
    assert caught.value.exit_code == 1


SCRAPS = [
    *(text.encode() for text in ('"', ",", ";", "\t", "\n", "\r", ":", "-", ".", " ", "#", "\0", "\x1f", "\x1e", "|")),
    *(text.encode() for text in ("time", "Date", "value", "Quality", "B1_O2", "%", "24:00", "1e400", "9" * 30, "٣")),
    b"\xff",
    b"\xef\xbb\xbf",
]


def mutate(content, chance):
    data = bytearray(content)
    for _ in range(chance.choice([1, 2, 5, 30])):
        start = chance.randrange(min(len(data), chance.choice([150, 400, len(data)])) + 1)
        stop = start + chance.choice([0, 1, 1, 3, 20, 200])
        other = chance.randrange(len(data) + 1)
        data[start:stop] = chance.choice([b"", chance.choice(SCRAPS), chance.randbytes(2), data[other : other + 60]])
    return bytes(data[: chance.choice([None, None, chance.randrange(len(data) + 1)])])


def try_damaged(folder, content):
    path = save(folder, content)
    for attempt in (
        lambda: read(path, ["B1_O2", "B1_GAS", "O2"], "Europe/Berlin"),
        lambda: [str(line) for line in survey(path, ReadOptions(ZoneInfo("UTC"))).summaries[0].lines()],
    ):
        try:
            attempt()
        except InputError as error:
            assert error.cure
            assert str(error).startswith("export.csv")
            assert "\n" not in str(error)


@pytest.mark.parametrize("name", sorted(path.name for path in INPUTS.iterdir()))
def test_randomly_damaged_files(tmp_path, name):
    chance = random.Random(name)
    for _ in range(3 if name.endswith("xlsx") else 9):
        try_damaged(tmp_path, mutate((INPUTS / name).read_bytes(), chance))
