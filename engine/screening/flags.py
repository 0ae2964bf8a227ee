"""What can be wrong with a reading. The numbers are stored, so they never change."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine import notes
from engine.series import Floats, Times

Flags = NDArray[np.uint8]


class Flag(IntEnum):
    GOOD = 0
    NO_READING = 1  # stale: nothing has come for longer than the sensor's usual interval
    MARKED_BAD = 2
    DEAD = 3
    OUT_OF_RANGE = 4
    CALIBRATING = 5
    SPIKE = 6
    FROZEN = 7
    DISAGREE = 8
    COUNTER_RESET = 9


REASONS = {
    Flag.NO_READING: notes.NO_READING,
    Flag.MARKED_BAD: notes.MARKED_BAD,
    Flag.DEAD: notes.DEAD,
    Flag.OUT_OF_RANGE: notes.OUT_OF_RANGE,
    Flag.CALIBRATING: notes.CALIBRATING,
    Flag.SPIKE: notes.SPIKE,
    Flag.FROZEN: notes.FROZEN,
    Flag.DISAGREE: notes.DISAGREE,
    Flag.COUNTER_RESET: notes.COUNTER_RESET,
}


class Flagged(NamedTuple):
    """One sensor's readings in engine units, untouched, with a flag beside each."""

    times: Times
    values: Floats
    flags: Flags
