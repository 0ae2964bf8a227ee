"""Rows that differ, and yet land on one time, because a part of their time was not found."""

import numpy as np
import pyarrow as pa

from engine.errors import InputError
from engine.messages import Message, msg
from engine.series import DAY, MINUTE, Floats, Mask, Times
from ingest.sources.files.arrays import Ints, combine, distinct, first_rows
from ingest.sources.files.sheets.text import Block
from ingest.sources.files.summary import Place, count
from ingest.sources.files.times.zones import local_text

_COARSE = 5 * MINUTE  # on a finer clock only the seconds were lost, and readings that agree give their middle
_FEW_ROWS = 3
_SHARE = 0.4


class Crowding:
    """Watches one column of readings. A row that is written twice is no loss, and does not count."""

    def __init__(self, place: Place) -> None:
        self._place = place
        self._rows = self._lost = 0
        self._dates_alone = True
        self._example: tuple[int, int, int] | None = None  # two lines and their time

    def watch(self, block: Block, rows: Mask, local: Times, utc: Times, series: Ints, values: Floats) -> None:
        at = np.flatnonzero(rows & np.isfinite(values))
        self._rows += len(at)
        if not len(at) or np.any(local[at] % _COARSE) or np.all(np.diff(utc[at]) > 0):
            return
        slots = combine(series[at], distinct(pa.array(utc[at]))[1])
        firsts = first_rows(slots)
        if len(firsts) == len(at):
            return
        wordings = np.bincount(slots[first_rows(combine(slots, distinct(block.raw.take(at))[1]))])
        leader = at[firsts[slots]]
        lost = (values[at] != values[leader]) | ((wordings[slots] > 2) & (at != leader))
        self._lost += int(lost.sum())
        self._dates_alone &= not np.any(local[at] % DAY)
        if lost.any() and not self._example:
            row, first = at[lost][0], leader[lost][0]
            self._example = int(block.lines[row]), int(block.lines[first]), int(local[row])

    @property
    def problem(self) -> InputError | None:
        if not self._example or self._lost < max(_FEW_ROWS, _SHARE * self._rows):
            return None
        line, other, time = self._example
        cause = msg(
            "{lost} of {rows} rows would collapse onto the time of another: this one and {row} are both at {time}",
            lost=count(self._lost),
            rows=count(self._rows),
            row=self._place.row(other),
            time=local_text(time),
        )
        return InputError(self._place.at(line), cause, _NO_CLOCK if self._dates_alone else TELL_APART)


TELL_APART: Message = msg(
    "If they are of different boilers, pick one with where in the signal or sheet under [plant], or "
    "rename the tags. If the times have lost their seconds or AM and PM, export them in full"
)
_NO_CLOCK = msg(
    'No time of day was found. Head its column "Time", with cells such as 08:00 or 8-9. '
    "If the rows are of different boilers, pick one with where in the signal"
)
