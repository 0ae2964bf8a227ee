"""The job that thins old detail. Sums stay for ever."""

import logging

from config.plant import Plant
from engine.messages import Moment
from engine.series import DAY, Millis
from ingest.sources.mixed import drop_collected_before
from ingest.store import Store

_KIND, _KEY = "retention", "last"

log = logging.getLogger(__name__)


def thin(plant: Plant, store: Store, now: Millis) -> None:
    _thin_results(plant, store, now)
    _thin_readings(plant, store, now)


def _thin_readings(plant: Plant, store: Store, now: Millis) -> None:
    """Collected ones only, and none that is still to be calculated."""
    keep, today = plant.file.plant.keep_readings, now // DAY * DAY
    this_run, last_run = {"day": today, "keep": keep}, store.records.get(_KIND, "readings")
    if keep is None or plant.broken or (last_run and last_run.body == this_run):
        return
    before = _days_with_results_back(store, today, -(-keep // DAY))
    if before is not None:
        before = min([before, *((span.start // DAY - 1) * DAY for span in store.work.pending())])
        if drop_collected_before(store, before):
            log.info("Removed collected readings from before %s; their results stay", Moment(before))
    store.records.put(_KIND, "readings", this_run)


def _thin_results(plant: Plant, store: Store, now: Millis) -> None:
    keep, today = plant.file.plant.keep_detail, now // DAY * DAY
    this_run = {"day": today, "keep": keep}
    last_run = store.records.get(_KIND, _KEY)
    if keep is None or (last_run and last_run.body == this_run):
        return
    before = _days_with_results_back(store, today, -(-keep // DAY))
    if before is not None:
        if plant.publishes_to:
            before = min([before, *(span.start for span in store.work.unpublished())])
        if store.thin(before):
            log.info("Removed step results from before %s; their sums stay", Moment(before))
    store.records.put(_KIND, _KEY, this_run)


def _days_with_results_back(store: Store, day: Millis, count: int) -> Millis | None:
    """Only days with results count, so a clock set years ahead by mistake can't wipe out the detail."""
    boilers = store.sums.names()
    for _ in range(count):
        times = [time for boiler in boilers if (time := store.sums.last_until(boiler, day - 1)) is not None]
        if not times:
            return None
        day = max(times) // DAY * DAY
    return day
