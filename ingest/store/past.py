"""What the store knows of a plant that its file no longer says: former names, removed boilers, earlier calendars."""

from dataclasses import replace

from config.plant import Plant
from ingest.store.calendars import dated_calendar, keep_calendar
from ingest.store.removed import keep_boilers
from ingest.store.renaming import carry_over, known_former_names
from ingest.store.store import Store


def with_names_and_calendars(plant: Plant, store: Store) -> Plant:
    carry_over(plant, store)
    return replace(plant, former_names=known_former_names(plant, store), calendar=dated_calendar(plant, store))


def keep_names_and_calendar(plant: Plant, store: Store) -> None:
    """Call it before results are written, in their transaction."""
    keep_boilers(plant, store)
    keep_calendar(plant, store)
