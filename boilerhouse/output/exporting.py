"""Stored results, out to a file."""

from collections.abc import Callable, Sequence
from pathlib import Path

from boilerhouse.output.results_file import results_csv
from config.plant import Plant
from engine.series import Millis
from ingest.columns import Columns
from ingest.pipeline.columns import EXPORTED
from ingest.store import Store


def export_results(
    plant: Plant,
    store: Store,
    boilers: Sequence[str],
    start: Millis,
    end: Millis,
    path: Path,
    everything: bool,
    heeded: Callable[[str, Columns], Columns],
) -> int:
    """Boiler after boiler, each in time order. Each piece goes through `heeded`. Returns the number of rows."""
    stored = {name for boiler in boilers if everything for name in store.results.columns(boiler, start, end)}
    names, rows = (*EXPORTED, *sorted(stored - {*EXPORTED, "logged"})), 0
    with results_csv(path, plant.calendar.zone, names) as append:
        for boiler in boilers:
            for results in store.results.pieces(boiler, start, end, [*names, "logged"]):
                append(boiler, heeded(boiler, results))
                rows += int(results["logged"].sum())
    return rows
