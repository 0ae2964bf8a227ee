"""One window's results written to the store, with their sums and what is then owed to the place they are published."""

import numpy as np

from config.plant import Plant
from engine.series import NEVER, Millis
from ingest.columns import Columns, between, first_difference, no_rows, same_rows, stack, take
from ingest.pipeline.columns import DECIMALS, PUBLISHED, logged_rows
from ingest.pipeline.out_of_reach import kept_quarters
from ingest.pipeline.sums import quarter_sums
from ingest.pipeline.windows import Window, whole_quarters
from ingest.store import Store
from ingest.store.first_eras import FINGERPRINTS
from ingest.store.store import QUARTER


def write_changes(plant: Plant, store: Store, boiler: str, window: Window, sums: Columns | None = None) -> None:
    """From the first quarter that differs from the store's. A window that starts within a quarter needs its `sums`."""
    stored = store.results.read(boiler, window.start, window.end, skip_damaged=True)
    if len(stored["time"]):
        if (changed := first_difference(stored, window.results)) is None:
            return
        window = _part(window, max(window.start, whole_quarters(plant, changed, window.end)[0]), window.end)
    if plant.publishes_to:
        _queue_for_publishing(store, boiler, between(stored, window.start, window.end), window, plant.step, False)
    _replace(store, boiler, window, quarter_sums(plant, boiler, window.results) if sums is None else sums)


def write_again(plant: Plant, store: Store, boiler: str, window: Window, horizon: Millis) -> None:
    """An owed window, which is published in full.

    Before `horizon` the live source has nothing left. There a known output is not given up for an unknown.
    """
    stored = no_rows()
    if plant.publishes_to:
        stored = store.results.read(boiler, window.start, window.end, skip_damaged=True)
    sums, spans = quarter_sums(plant, boiler, window.results), [(window.start, window.end)]
    if horizon > window.start:
        kept = kept_quarters(plant, store, boiler, window.start, min(window.end, horizon), sums)
        spans = list(zip([window.start, *(kept + QUARTER).tolist()], [*kept.tolist(), window.end], strict=True))
    for part in (_part(window, first, after) for first, after in spans if first < after):
        if plant.publishes_to:
            _queue_for_publishing(store, boiler, between(stored, part.start, part.end), part, plant.step, True)
        _replace(store, boiler, part, sums)


def keep_settings(plant: Plant, store: Store, boiler: str, window: Window) -> None:
    for segment in plant.segments(boiler, window.start, window.end):
        if store.records.get(FINGERPRINTS, segment.setup.fingerprint) is None:
            store.records.put(FINGERPRINTS, segment.setup.fingerprint, segment.setup.settings, boiler)


def _part(window: Window, start: Millis, end: Millis) -> Window:
    return Window(start, end, between(window.results, start, end))


def _replace(store: Store, boiler: str, window: Window, sums: Columns) -> None:
    first = window.start // QUARTER * QUARTER
    store.results.replace(boiler, *window)
    store.sums.replace(boiler, first, window.end, between(sums, first, window.end))


def _queue_for_publishing(
    store: Store, boiler: str, stored: Columns, window: Window, step: Millis, everything: bool
) -> None:
    if len(stored["time"]):
        old, new = (logged_rows(stack([rows], [*PUBLISHED, "logged"])) for rows in (stored, window.results))
        _, in_old, in_new = np.intersect1d(old["time"], new["time"], assume_unique=True, return_indices=True)
        before, after = take(old, in_old), take(new, in_new)
        same = same_rows(before, after, PUBLISHED) & (not everything)
        was, becomes = (np.isnan([rows[name] for name in DECIMALS]) for rows in (before, after))
        emptied = len(in_old) < len(old["time"]) or bool((becomes & ~was).any())
        changed = np.setdiff1d(np.union1d(old["time"], new["time"]), after["time"][same], assume_unique=True)
    else:
        changed, emptied = logged_rows(stack([window.results], ["logged"]))["time"], False
    if everything:  # results that retention has dropped may have been published with more figures
        summed, stepped = store.sums.first_from(boiler, window.start), store.results.first_from(boiler, window.start)
        emptied |= summed is not None and summed + QUARTER <= min(stepped or NEVER, window.end)
    if len(changed):
        store.work.publish(boiler, int(changed[0]), int(changed[-1]) + step, emptied)
