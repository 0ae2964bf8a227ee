"""The job that watches for alarms."""

from boilerhouse.alarms.history import update_history
from boilerhouse.alarms.messages import Wording, send_news
from boilerhouse.jobs.status import job_runs
from config.plant import Plant
from engine.series import Millis
from ingest.store import Store


def watch(plant: Plant, store: Store, now: Millis, wording: Wording = str) -> None:
    """`wording` puts a message into the plant's language, units and zone."""
    calculation = job_runs(store).get("calculate")
    # Results that are still being worked off are late, not stale.
    try:
        update_history(plant, store, now, fetching=not (calculation and calculation.catching_up))
    finally:  # one boiler's failure must not silence the others' alarms
        send_news(plant, store, now, wording)
