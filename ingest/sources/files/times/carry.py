"""A date that is written once, carried down the rows and past midnight."""

import numpy as np

from engine.errors import InputError
from engine.messages import msg
from engine.series import DAY, HOUR, Mask
from ingest.sources.files.arrays import Ints
from ingest.sources.files.summary import Place
from ingest.sources.files.times.stamps import NONE

_NEARLY_ALL = 0.9


class DateCarrier:
    """Follows one column of times through the blocks of a sheet."""

    def __init__(self, place: Place) -> None:
        self._place = place
        self._day = self._clock = NONE
        self._forward = 0  # steps forward in time, less steps back
        self.problem: InputError | None = None

    def start(self, day: int | None) -> None:
        self._day, self._clock = NONE if day is None else day, NONE

    def fill(self, day: Ints, clock: Ints, broken: Mask, lines: Ints) -> Ints:
        """The day of every row that has a time. Nothing is carried past a ``broken`` date."""
        dated = (day != NONE) | broken
        rows = np.flatnonzero(dated | (clock != NONE))
        if not len(rows):
            return day
        if dated[rows].mean() > _NEARLY_ALL:  # each row has its own date here, so one without has lost it
            self._day, self._clock = day[rows[-1]], clock[rows[-1]]
            return day
        days, clocks = np.append(self._day, day[rows]), np.append(self._clock, clock[rows])
        dated = np.append(True, dated[rows])
        follows = ~dated & (np.roll(clocks, 1) != NONE)
        step = np.where(follows, clocks - np.roll(clocks, 1), 0)
        around = step % DAY
        self._forward += int(np.where(around > DAY / 2, -1, around > 0).sum())
        direction = 1 if self._forward >= 0 else -1
        back = -step * direction
        midnights = np.cumsum(back >= DAY / 2)
        anchor = np.maximum.accumulate(np.where(dated, np.arange(len(days)), 0))
        carried = np.where(days[anchor] == NONE, NONE, days[anchor] + direction * (midnights - midnights[anchor]))
        # One hour back is the end of summer time; more may be a new day, or a row out of place.
        self._check(~dated & (carried == NONE), (back > HOUR) & (back < DAY / 2), np.append(0, lines[rows]))
        self._day, self._clock = carried[-1], clocks[-1]
        day = day.copy()
        day[rows] = carried[1:]
        return day

    def _check(self, dateless: Mask, unclear: Mask, lines: Ints) -> None:
        if self.problem or not (dateless | unclear).any():
            return
        if dateless.any():
            line, cause = lines[dateless][0], msg("The row has a time of day, but no readable date in it or above it")
        else:
            line, cause = lines[unclear][0], msg("The time goes back, and the row has no date to say which day it is")
        self.problem = InputError(self._place.at(line), cause, msg("Write the date in this row"))
