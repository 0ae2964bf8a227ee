"""The log of who changed what, and when."""

import uuid
from typing import NamedTuple

from engine.messages import Message
from engine.series import Millis
from ingest.store.store import Store

_KIND = "audit"


class Entry(NamedTuple):
    time: Millis
    who: str
    what: Message
    boiler: str


def log_change(store: Store, now: Millis, who: str, what: Message, boiler: str = "") -> None:
    store.records.put(_KIND, uuid.uuid4().hex, {"who": who, "what": what.to_json()}, boiler, now, now)


def entries(store: Store, start: Millis, end: Millis) -> list[Entry]:
    """Oldest first."""
    found = store.records.between(_KIND, start, end)
    return [Entry(one.start, one.body["who"], Message.from_json(one.body["what"]), one.boiler) for one in found]
