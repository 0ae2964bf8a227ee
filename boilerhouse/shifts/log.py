"""The shift log: people's notes, each tied to a time and to a boiler or the whole plant. None is ever altered."""

import uuid
from typing import NamedTuple

from config.plant import Plant
from engine.errors import InputError
from engine.messages import Moment, msg
from engine.series import Millis
from ingest.store import Store
from ingest.store.audit import log_change

_KIND = "shift_note"
LONGEST = 2000  # characters


class ShiftNote(NamedTuple):
    time: Millis  # that it is about
    boiler: str  # empty for the whole plant
    text: str
    who: str
    written: Millis


def write_note(plant: Plant, store: Store, time: Millis, boiler: str, text: str, who: str, now: Millis) -> None:
    text = "".join(letter for letter in text if letter == "\n" or letter.isspace() or letter.isprintable()).strip()
    if not text:
        raise InputError("", msg("The note is empty"), msg("Write what happened, or what was done"))
    if len(text) > LONGEST:
        raise InputError("", msg("The note is longer than {most} characters", most=LONGEST), msg("Split it in two"))
    if time > now:
        raise InputError("", msg("This time is in the future"), msg("Check the date and the time"))
    if boiler:
        plant.boiler(boiler)
    with store.transaction():
        store.records.put(_KIND, uuid.uuid4().hex, {"text": text, "who": who, "written": now}, boiler, time, time)
        log_change(store, now, who, msg("Wrote in the shift log about {time}", time=Moment(time)), boiler)


def shift_notes(store: Store, start: Millis, end: Millis, boiler: str | None = None) -> list[ShiftNote]:
    """Oldest first. A boiler's notes include those about the whole plant."""
    return [
        ShiftNote(one.start, one.boiler, one.body["text"], one.body["who"], one.body["written"])
        for one in store.records.between(_KIND, start, end)
        if boiler is None or one.boiler in (boiler, "")
    ]
