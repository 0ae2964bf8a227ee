"""Reads one file into a sink, and again if what it learns on the way changes how it should be read."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import BinaryIO

from engine.errors import InputError
from engine.messages import Message, msg
from ingest.sources.files.options import ReadOptions
from ingest.sources.files.scanning.sheet_reader import SheetReader, find_table
from ingest.sources.files.scanning.table_reader import Reading
from ingest.sources.files.scanning.tracks import Sink, Track
from ingest.sources.files.sheets.opening import no_room, open_sheets
from ingest.sources.files.sheets.text import Sheet, Text
from ingest.sources.files.summary import FileSummary
from ingest.sources.files.times.dates import DateReader
from ingest.sources.files.times.strays import Days
from ingest.sources.files.values.numbers import NumberReader
from ingest.sources.files.values.quality import QualityReader
from ingest.sources.files.words import listed, quoted


@dataclass
class Scanned:
    summary: FileSummary
    tracks: list[Track]
    names: list[str]  # of every column or tag, wanted or not


def scan(path: Path, sink: Sink, options: ReadOptions, progress: Callable[[float], None]) -> Scanned:
    reading = Reading(
        sink,
        options,
        NumberReader(options.decimal),
        DateReader(options.date_order),
        QualityReader(options.good_quality),
        Days(),
    )
    try:
        with open_sheets(path, options, sink.tags) as (sheets, passed_over):
            while True:  # evidence only grows, so the verdicts soon stand still
                summary, problem = _read_once(sheets, passed_over, reading, progress)
                if reading.calendar.settle() | reading.numbers.settle() | reading.quality.settle():
                    continue
                if problem:
                    raise problem
                if not reading.days.settle():
                    break
    except OSError as error:
        raise no_room(error) from None
    summary.refuse_losses()
    summary.span, summary.span_with_blanks = reading.days.span, reading.days.span_with_blanks
    for judge in (reading.calendar, reading.numbers, reading.quality, reading.days):
        summary.notes += judge.notes
    return Scanned(summary, reading.tracks, [name for name in reading.names if name])


def _read_once(
    sheets: list[Sheet], passed_over: list[str], reading: Reading, progress: Callable[[float], None]
) -> tuple[FileSummary, InputError | None]:
    """A problem with times waits for the end, since the dates may have been read in the wrong order."""
    reading.sink.restart()
    reading.days.restart()
    reading.tracks, reading.numbers_of = [], {}
    summary, problem, unread, tables = FileSummary(sheets[0].place.file), None, list(passed_over), 0
    sizes = [sheet.path.stat().st_size for sheet in sheets]
    for number, sheet in enumerate(sheets):
        with sheet.path.open("rb") as file:
            found, tracks = find_table(sheet, file, reading), len(reading.tracks)
            if found:
                tables += 1
                if sheet.place.sheet is None:
                    summary.note(_describe(found[0], sheet))
                tick = partial(_report, progress, file, sum(sizes[:number]), sum(sizes))
                reader = SheetReader(found[0], reading, summary, tick)
                reader.read(found[1])
                problem = problem or (reader.problem if len(reading.tracks) > tracks else None)
        if sheet.place.sheet is not None and len(reading.tracks) == tracks:
            unread.append(sheet.place.sheet)
    if not tables:
        raise _no_table(sheets)
    if unread:
        summary.note(msg("Sheets that gave no readings: {names}", names=listed(unread)))
    return summary, problem


def _report(progress: Callable[[float], None], file: BinaryIO, before: int, total: int) -> None:
    progress((before + file.tell()) / total)


def _describe(text: Text, sheet: Sheet) -> Message:
    separator = msg("spaces") if text.aligned else msg("tabs") if text.separator == "\t" else quoted(text.separator)
    return msg("Text in {encoding}, separated by {separator}", encoding=sheet.encoding, separator=separator)


def _no_table(sheets: list[Sheet]) -> InputError:
    with sheets[0].path.open(encoding=sheets[0].encoding, errors="replace") as file:
        try:
            lines = [line for line in file.read(100_000).splitlines() if line.strip(" \t,;\ufeff")]
        except UnicodeError:
            lines = []
    if len(lines) == 1:
        cause = msg("There are no rows of readings under {text}", text=quoted(lines[0]))
    else:
        cause = msg(
            "No header with rows of times and readings under it was found; the file begins with {text}",
            text=listed(lines[:2]) or '""',
        )
    cure = msg("Give a table with a row of tag names, then rows that each hold a time such as 2026-01-14 08:00")
    return InputError(sheets[0].place.file, cause, cure)
