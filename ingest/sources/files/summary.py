"""What became of a file's rows, and how to name a place in it."""

import re
from collections import Counter
from dataclasses import dataclass, field

from engine.errors import InputError
from engine.messages import Amount, Message, Moment, msg
from engine.series import Millis

BLANK = msg("blank")
HEADING = msg("a heading or a note")
TOTALS = msg("totals or averages")
NO_TIME = msg("no time")
BAD_TIME = msg("the time can't be read")
STRAY_YEAR = msg("the year is far from that of the other rows, so it may be mistyped")
DAMAGED = msg("the cells don't line up with the header")
CUT_SHORT = msg("the file ends in the middle of the row")
OTHER_TAGS = msg("tags that the plant file doesn't use")
NO_VALUES = msg("no readings")
SCRATCH = msg("cells outside the log")

LOSSES = (BAD_TIME, NO_TIME, DAMAGED)  # rows that had readings
_FEW_ROWS = 3
_MOST_NOTES = 60


def count(number: int) -> Amount:
    return Amount(int(number), digits=0)


@dataclass(frozen=True)
class Place:
    """A text file, or one sheet of a workbook."""

    file: str
    sheet: str | None = None

    def row(self, line: int) -> Message:
        if self.sheet is None:
            return msg("line {line}", line=int(line))
        return msg("sheet {sheet}, row {line}", sheet=self.sheet, line=int(line))

    def at(self, line: int) -> Message:
        return msg("{file}, {row}", file=self.file, row=self.row(line))


@dataclass
class FileSummary:
    """How one file was read. Every row under a header is either read or skipped for a reason."""

    name: str
    rows_read: int = 0
    skipped: Counter[Message] = field(default_factory=Counter)
    span: tuple[Millis, Millis] | None = None
    span_with_blanks: tuple[Millis, Millis] | None = None  # over the rows at its ends that have only a time
    notes: list[Message] = field(default_factory=list)
    first_skipped: dict[Message, tuple[Place, int, str]] = field(default_factory=dict)

    def skip(self, reason: Message, rows: int, place: Place, line: int, text: str) -> None:
        self.skipped[reason] += int(rows)
        self.first_skipped.setdefault(reason, (place, line, text))

    def losses(self) -> tuple[int, int]:
        """The rows whose readings were lost, and the rows with nothing wrong."""
        lost = sum(self.skipped[reason] for reason in LOSSES)
        return lost, self.rows_read + self.skipped[OTHER_TAGS] + self.skipped[NO_VALUES]

    def refuse_losses(self) -> None:
        """A few damaged rows are skipped and reported. Many mean that the file's form was misunderstood."""
        lost, sound = self.losses()
        if not lost or (sound and lost <= max(_FEW_ROWS, sound / 10)):
            return
        reason = max(LOSSES, key=lambda reason: self.skipped[reason])
        place, line, text = self.first_skipped[reason]
        cause = msg(
            "{lost} of {rows} rows can't be used ({reason}), such as {text}",
            lost=count(lost),
            rows=count(lost + sound),
            reason=reason,
            text=text,
        )
        if reason == DAMAGED:
            cure = msg("Name every column, and use a separator that the numbers don't contain, or put them in quotes")
        elif zone := re.search(r"\d:\d\d(?: [AP]M)? ([A-Z]{2,4}T)\b", text):
            cure = msg("{name} is not a name of the plant's zone: set timezone under [plant]", name=zone[1])
        else:
            cure = msg("Give each row a time such as 2026-01-14 08:00")
        raise InputError(place.at(line), cause, cure)

    def note(self, note: Message) -> None:
        if note not in self.notes:
            self.notes.append(note)

    def lines(self) -> list[Message]:
        """The account in sentences: the counts first, then each reason, then all that was assumed or found."""
        first, last = self.span or (0, 0)
        counts = msg(
            "{file}: rows read: {read}, skipped: {skipped}; from {first} to {last}",
            file=self.name,
            read=count(self.rows_read),
            skipped=count(self.skipped.total()),
            first=Moment(first),
            last=Moment(last),
        )
        notes = self.notes
        if len(notes) > _MOST_NOTES:
            more = msg("Further notes left out: {count}", count=count(len(notes) - _MOST_NOTES))
            notes = [*notes[: _MOST_NOTES - 1], more, notes[-1]]
        return [counts, *map(self._skip_line, self.skipped), *notes]

    def _skip_line(self, reason: Message) -> Message:
        place, line, text = self.first_skipped[reason]
        rows = count(self.skipped[reason])
        if reason == BLANK:
            return msg("Rows skipped: {rows} ({reason})", rows=rows, reason=reason)
        return msg(
            "Rows skipped: {rows} ({reason}); the first is {row}: {text}",
            rows=rows,
            reason=reason,
            row=place.row(line),
            text=text,
        )
