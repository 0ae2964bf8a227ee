"""What a change of stored readings leaves owed. Call these in the transaction that makes the change."""

from collections.abc import Collection

import numpy as np

from config.channel import Channel
from config.plant import Plant
from engine.series import Millis
from ingest.columns import no_rows
from ingest.pipeline.sums import runs_of
from ingest.pipeline.windows import affected_by, whole_quarters
from ingest.store import Store


def readers(plant: Plant, channels: Collection[Channel], start: Millis, end: Millis) -> list[str]:
    """The boilers that read any of these in a span."""
    return [name for name in plant.boilers if set(plant.channels_of(name, start, end)) & set(channels)]


def owe_results(plant: Plant, store: Store, channels: Collection[Channel], first: Millis, last: Millis) -> None:
    for boiler in readers(plant, channels, first, last + 1):
        store.work.recalculate(boiler, *affected_by(plant, boiler, first, last))


def drop_results_of(plant: Plant, store: Store, channels: Collection[Channel], start: Millis, end: Millis) -> None:
    """Drop the results that rest on these channels alone, since a calculation passes over a span with no readings."""
    start, end = whole_quarters(plant, start, end)
    for boiler in readers(plant, channels, start, end):
        for segment in plant.instruments(boiler, start, end):
            others = [name for name, one in segment.setup.signals.items() if set(one.channels) - set(channels)]
            sums = store.sums.read(boiler, segment.start, segment.end, others, skip_damaged=True)
            bare = sums["time"][np.isnan([np.full(len(sums["time"]), np.nan), *(sums[n] for n in others)]).all(axis=0)]
            for first, after in runs_of(bare):
                for blocks in (store.results, store.sums):
                    blocks.replace(boiler, first, after, no_rows())
                if plant.publishes_to:
                    store.work.publish(boiler, first, after, replacing=True)
