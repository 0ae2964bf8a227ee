"""Alarms: found from the stored results, kept as history, answered by people and sent as messages."""

from boilerhouse.alarms.handling import acknowledge as acknowledge
from boilerhouse.alarms.handling import shelve as shelve
from boilerhouse.alarms.handling import unshelve as unshelve
from boilerhouse.alarms.history import update_history as update_history
from boilerhouse.alarms.records import Alarm as Alarm
from boilerhouse.alarms.records import active_alarms as active_alarms
from boilerhouse.alarms.records import alarms_between as alarms_between
from boilerhouse.alarms.records import shelves as shelves
