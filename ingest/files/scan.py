"""Reads one file into a sink, and again if what it learns on the way changes how it should be read."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from engine.errors import InputError
from engine.messages import Message, msg
from ingest.files import summary as why
from ingest.files.dates import Calendar
from ingest.files.numbers import NumberReader
from ingest.files.opening import no_room, open_sheets
from ingest.files.options import ReadOptions
from ingest.files.quality import QualityReader
from ingest.files.sheet_reader import SheetReader, find_table
from ingest.files.strays import Days
from ingest.files.summary import FileSummary, count
from ingest.files.table_reader import Reading
from ingest.files.text import Sheet, Text
from ingest.files.tracks import Sink, Track
from ingest.files.words import listed, quoted

_MOST_PASSES = 4
_LOST = (why.BAD_TIME, why.NO_TIME, why.DAMAGED)
_FEW_ROWS = 3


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
        Calendar(options.date_order),
        QualityReader(options.good_quality),
        Days(),
    )
    try:
        with open_sheets(path, options, sink.tags) as (sheets, passed_over):
            for _ in range(_MOST_PASSES):
                summary, problem = _read_once(sheets, passed_over, reading, progress)
                if any([judge.settle() for judge in (reading.calendar, reading.numbers, reading.quality)]):  # noqa: C419
                    continue
                if problem:
                    raise problem
                if not reading.days.settle():
                    break
    except OSError as error:
        raise no_room(error) from None
    _refuse_losses(summary)
    summary.span = reading.days.span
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
                done = sum(sizes[:number])
                reader = SheetReader(
                    found[0], reading, summary, lambda at=done, f=file: progress((at + f.tell()) / sum(sizes))
                )
                reader.read(found[1])
                problem = problem or (reader.problem if len(reading.tracks) > tracks or len(sheets) == 1 else None)
        if sheet.place.sheet is not None and len(reading.tracks) == tracks:
            unread.append(sheet.place.sheet)
    if not tables:
        raise _no_table(sheets)
    if unread:
        summary.note(msg("Sheets that gave no readings: {names}", names=listed(unread)))
    return summary, problem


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


def _refuse_losses(summary: FileSummary) -> None:
    """A few damaged rows are skipped and reported. Many mean that the file's form was misunderstood."""
    lost = sum(summary.skipped[reason] for reason in _LOST)
    sound = summary.rows_read + summary.skipped[why.OTHER_TAGS] + summary.skipped[why.NO_VALUES]
    if not lost or (sound and lost <= max(_FEW_ROWS, sound / 10)):
        return
    reason = max(_LOST, key=lambda reason: summary.skipped[reason])
    place, line, text = summary.first_skipped[reason]
    cause = msg(
        "{lost} of {rows} rows can't be used ({reason}), such as {text}",
        lost=count(lost),
        rows=count(lost + sound),
        reason=reason,
        text=text,
    )
    if reason == why.DAMAGED:
        cure = msg("Name every column, and use a separator that the numbers don't contain, or put them in quotes")
    else:
        cure = msg("Give each row a time such as 2026-01-14 08:00")
    raise InputError(place.at(line), cause, cure)
