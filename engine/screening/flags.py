"""What can be wrong with a reading. The numbers are stored, so they never change."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine import notes
from engine.messages import msg
from engine.series import Floats, Mask, Times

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
    SPREAD = 10  # the only one that comes with a value: a counter's mean rate across a gap
    NO_COUNTER = 11
    DEAD_ANALYSER = 12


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
    Flag.SPREAD: msg("counter's gain spread over a gap"),
    Flag.NO_COUNTER: msg("falls too often for a counter, so it may need per_row"),
    Flag.DEAD_ANALYSER: msg("its analyser is dead"),
}


def is_good(flags: Flags) -> Mask:
    """Several times quicker than comparing them with a member of an enum."""
    return np.logical_not(flags)


class Flagged(NamedTuple):
    """One sensor's readings in engine units, untouched, with a flag beside each."""

    times: Times
    values: Floats
    flags: Flags
