"""Reading a file in a test, and comparing what comes out."""

import csv
import math
from datetime import datetime
from zoneinfo import ZoneInfo

import openpyxl
import pytest

from config.channel import Channel
from engine.errors import InputError
from ingest.sources.files import ReadOptions, read_files
from tests.support.needs import DATA

INPUTS = DATA / "inputs"
BAD = "bad"


def at(text, zone="UTC"):
    return round(datetime.fromisoformat(text).replace(tzinfo=ZoneInfo(zone)).timestamp() * 1000)


def clean_day():
    """clean.csv by the standard library alone."""
    with (INPUTS / "clean.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    return {tag: {at(row["time"], "Europe/Moscow"): float(row[tag]) for row in rows} for tag in list(rows[0])[1:]}


def save(folder, content, name="export.csv"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def save_workbook(folder, sheets, name="log.xlsx"):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(folder / name)
    return folder / name


def read(paths, tags=("O2",), zone="UTC", **settings):
    """Each tag's readings by time, with BAD for a bad one, and the summaries as text."""
    channels = [Channel(tag) if isinstance(tag, str) else tag for tag in tags]
    paths = paths if isinstance(paths, list) else [paths]
    with read_files(paths, channels, ReadOptions(ZoneInfo(zone), **settings)) as readings:
        series = readings.read(channels, 0, 2**60)
        told = "\n".join(str(line) for summary in readings.summaries for line in summary.lines())
    found = {}
    for tag, channel in zip(tags, channels, strict=True):
        if channel in series:
            times, values = (part.tolist() for part in series[channel])
            assert times == sorted(set(times))
            found[tag] = {t: BAD if math.isnan(v) else v for t, v in zip(times, values, strict=True)}
    return found, told


def refusal(*args, **settings):
    with pytest.raises(InputError) as caught:
        read(*args, **settings)
    assert caught.value.cure
    return str(caught.value)
