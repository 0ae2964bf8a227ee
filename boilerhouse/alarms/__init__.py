"""Alarms: found from the stored results, kept as history, answered by people and sent as messages."""

from boilerhouse.alarms.handling import acknowledge, shelve, unshelve
from boilerhouse.alarms.history import update_history
from boilerhouse.alarms.records import Alarm, Shelf, Signed, active_alarms, alarms_between, shelves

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
