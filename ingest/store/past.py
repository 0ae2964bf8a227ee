"""What the store knows of a plant that its file no longer says: former names, removed boilers, earlier calendars."""

from config.plant import Plant
from ingest.store.store import Store


def with_names_and_calendars(plant: Plant, store: Store) -> Plant:
    return plant


def keep_names_and_calendar(plant: Plant, store: Store) -> None:
    """Call it before results are written, in their transaction."""
