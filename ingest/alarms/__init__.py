"""Alarms: found from the stored results, kept as history, answered by people and sent as messages."""

from ingest.alarms.book import Alarm, Shelf, Signed, active_alarms, alarms_between, shelves
from ingest.alarms.handling import acknowledge, shelve, unshelve
from ingest.alarms.history import update_history

__all__ = [
    "Alarm",
    "Shelf",
    "Signed",
    "acknowledge",
    "active_alarms",
    "alarms_between",
    "shelve",
    "shelves",
    "unshelve",
    "update_history",
]
