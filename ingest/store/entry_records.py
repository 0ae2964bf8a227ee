"""The records that hold laboratory results, prices and fuel switches."""

import hashlib
import json

from config.dated import Change
from ingest.store.store import Store

ENTRY = "change"


def stored_changes(store: Store) -> list[Change]:
    found = store.records.all(ENTRY)
    return [Change(r.body["section"], r.body["name"], r.start, r.body["values"], r.end, r.key) for r in found]


def entry_id(change: Change) -> str:
    """One with the same start and keys has the same id, and so corrects it."""
    identity = json.dumps([change.section, change.name, change.start, sorted(change.values)])
    return hashlib.sha256(identity.encode()).hexdigest()[:8]
