"""Readings from a collected source, into the store."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from config.channel import Channel
from config.plant import Plant
from engine.series import Millis, Series
from ingest.pipeline.storing import readers
from ingest.pipeline.windows import affected_by
from ingest.store import Store
from ingest.store.readings import StoredReadings


def _news(stored: StoredReadings, channel: Channel, readings: Series) -> Series:
    """A file that has grown, or a table's last hour, is mostly known."""
    times, values = readings
    old = stored.read([channel], int(times[0]), int(times[-1]) + 1, skip_damaged=True)[channel]
    _, known, places = np.intersect1d(times, old.times, assume_unique=True, return_indices=True)
    new = np.ones(len(times), bool)
    new[known] = (values[known] != old.values[places]) & ~np.isnan(values[known])
    return Series(times[new], values[new])


def keep(
    plant: Plant,
    store: Store,
    source: str,
    readings: Mapping[Channel, Series],
    progress: dict[str, Any] | None,
    calculating_to: Millis | None,
) -> None:
    """Store them, and queue the results that advancing from the marks would not reach back to.

    `calculating_to` is the time now, if a calculation may be moving the marks meanwhile.
    """
    own, look_back = store.readings.collected_from(source), plant.file.plant.late_readings
    with store.transaction():
        news = {channel: _news(own, channel, series) for channel, series in readings.items() if len(series.times)}
        changed = {channel: series.times for channel, series in news.items() if own.add(channel, series)}
        if changed:
            first, last = min(int(one[0]) for one in changed.values()), max(int(one[-1]) for one in changed.values())
            for boiler in readers(plant, changed, first, last + 1):
                mark = calculating_to or store.work.mark(boiler)
                if mark is not None and first < mark - look_back:
                    store.work.recalculate(boiler, *affected_by(plant, boiler, first, min(last, mark)))
        if progress is not None:
            own.note_progress(progress)
