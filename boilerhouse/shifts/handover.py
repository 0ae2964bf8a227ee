"""Who took over a shift, and what they were told. None is ever altered."""

import uuid
from collections.abc import Sequence
from typing import Any, NamedTuple

from boilerhouse.targets.actions import LONGEST_NAME, LONGEST_NOTE, one_line
from config.calendar import Period
from engine.errors import InputError
from engine.messages import Message, Moment, msg
from engine.series import Millis
from ingest.store import Store
from ingest.store.audit import log_change

_KIND = "handover"


class Handover(NamedTuple):
    time: Millis
    shift: Period  # that was handed over
    given_by: str
    accepted_by: str
    remark: str
    state: Sequence[Message]  # how things stood on the screen
    who: str  # was signed in


def accept_shift(store: Store, handover: Handover) -> None:
    given_by, accepted_by = (one_line(name, LONGEST_NAME) for name in (handover.given_by, handover.accepted_by))
    if not accepted_by:
        raise InputError("", msg("Nobody is named as taking over"), msg("Write the name of who accepts the shift"))
    body = {"shift": list(handover.shift), "given_by": given_by, "accepted_by": accepted_by, "who": handover.who}
    body |= {"remark": one_line(handover.remark, LONGEST_NOTE), "state": [line.to_json() for line in handover.state]}
    with store.transaction():
        store.records.put(_KIND, uuid.uuid4().hex, body, "", handover.time, handover.time)
        text = msg("{name} accepted the shift that began {time}", name=accepted_by, time=Moment(handover.shift.start))
        log_change(store, handover.time, handover.who, text)


def handovers(store: Store, start: Millis, end: Millis) -> list[Handover]:
    """Oldest first."""
    found = []
    for record in store.records.between(_KIND, start, end):
        state = [Message.from_json(line) for line in record.body["state"]]
        read: dict[str, Any] = {"shift": Period(*record.body["shift"]), "state": state}
        found.append(Handover(record.start, **(record.body | read)))
    return found
