"""Why a result is not `ok`: a subject, usually a signal, and one of a fixed set of reasons.

A row's notes are stored as English text, "o2: frozen; flue_temp: last good value held", so the
wording here is part of the stored data and must not change.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.messages import Message, msg
from engine.series import Mask
from engine.signals import SIGNALS

NOT_SET_UP = msg("not in the plant file")
NO_READING = msg("no reading")
MARKED_BAD = msg("marked bad by the logger")
DEAD = msg("dead-sensor code")
OUT_OF_RANGE = msg("out of range")
CALIBRATING = msg("analyser is reading air")
SPIKE = msg("spike")
FROZEN = msg("frozen")
DISAGREE = msg("redundant sensors disagree")
COUNTER_RESET = msg("counter was reset")
HELD = msg("last good value held")
FROM_TWIN = msg("taken from its twin")
FROM_RO2 = msg("taken from RO2")
FROM_SETTING = msg("setting used instead")
FROM_DEFAULT = msg("its default used instead")
IMPOSSIBLE_FOR_FUEL = msg("impossible for this fuel")
NOT_STEAM = msg("too cold for steam at this pressure")
NOT_WATER = msg("too hot for water at this pressure")
TOO_COLD = msg("colder than what it heats")
UNDER_INLET = msg("colder than the inlet, so the tags may be swapped")
NO_OUTPUT = msg("too little output for a balance")
IMPOSSIBLE_LOSSES = msg("the readings give impossible losses")
STOPPED = msg("stopped")
STARTING = msg("starting or stopping")
RUN_STATE_CONFLICT = msg("says stopped, but the boiler carries load")
WHOLE_CYCLES = msg("balanced over whole cycles")
BY_METERS = msg("efficiency from the fuel and output meters")
METERS_DISAGREE = msg("the fuel and output meters give an impossible efficiency")
FROM_TEST = msg("carried on from the last portable test")
KEPT_HOT = msg("kept hot")

BOILER = "boiler"  # the subject of a note about no one signal


class Note(NamedTuple):
    subject: str
    reason: Message

    def __str__(self) -> str:
        return f"{self.subject}: {self.reason}"


Notes = dict[Note, Mask]


def add_note(notes: Notes, subject: str, reason: Message, where: Mask) -> None:
    if where.any():
        note = Note(subject, reason)
        notes[note] = notes[note] | where if note in notes else where


def told(note: Note) -> Message:
    """A note in a reader's words, with the signal's label in place of its key."""
    if note.subject not in SIGNALS:
        return note.reason
    return msg("{signal}: {reason}", signal=SIGNALS[note.subject].label, reason=note.reason)


def parse_notes(text: str) -> list[Note]:
    pairs = (part.partition(": ") for part in text.split("; ") if part)
    return [Note(subject, Message(reason)) for subject, _, reason in pairs]


def join_notes(notes: Mapping[Note, Mask], rows: int) -> tuple[NDArray[np.intp], list[str]]:
    """Each row's notes as an index into a list of texts, which starts with the empty one."""
    codes, texts = np.zeros(rows, np.intp), [""]
    for note in sorted(notes, key=lambda note: (note.subject, note.reason in _REMEDIES, str(note))):
        earlier, which = np.unique(codes[notes[note]], return_inverse=True)
        codes[notes[note]] = len(texts) + which
        texts += [f"{texts[code]}; {note}" if code else str(note) for code in earlier]
    return codes, texts


_REMEDIES = {HELD, FROM_TWIN, FROM_RO2, FROM_SETTING, FROM_DEFAULT, FROM_TEST}
