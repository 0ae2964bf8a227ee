"""The result columns that leave the program, in files and in InfluxDB."""

from collections.abc import Sequence

import numpy as np

from engine.series import Millis
from ingest.columns import Columns, stack, take
from ingest.store import Store
from ingest.store.work import Span

# Each with its decimals. Scripts rely on these: add at the end, and never rename one.
DECIMALS = {
    "load": 3,
    "excess_air": 4,
    **dict.fromkeys(("q2", "q3", "q4", "q5", "q6", "efficiency", "efficiency_hhv", "efficiency_direct"), 4),
    "efficiency_uncertainty": 3,
    "heat_output_mw": 5,
    "fuel_input_mw": 5,
    "nox_mg_nm3": 1,
    "nox_calibrated": 0,
    "nox_measured_mg_nm3": 1,
    "efficiency_net": 3,
    "co2_t_h": 4,
    "so2_kg_h": 3,
    "nox_kg_h": 3,
    "cost_per_h": 2,
}
_LATER = {"efficiency_fuel_hhv": 4, "firing_share": 1, "cycling_loss_mw": 5}
EXPORTED = ("status", "notes", *DECIMALS, "uncertainty_source", "settings", *_LATER)
DECIMALS |= _LATER
PUBLISHED = ("status", "notes", *DECIMALS)
_READ_TO_PUBLISH = (*PUBLISHED, "logged")


def logged_rows(results: Columns) -> Columns:
    """Steps with a reading of their own. Those that only fill the time between slow readings stay in the store."""
    if not len(results["time"]) or (logged := results["logged"] > 0).all():
        return results
    return take(results, logged)


def decimals_of(name: str) -> int:
    return DECIMALS.get(name, 5)


def rounded(results: Columns, names: tuple[str, ...]) -> Columns:
    rows = stack([logged_rows(results)], names)
    numbers = (name for name in names if rows[name].dtype != object)
    return rows | {name: np.round(rows[name].astype(float), decimals_of(name)) + 0.0 for name in numbers}


def published_rows(store: Store, boiler: str, start: Millis, end: Millis) -> Columns:
    return rounded(store.results.read(boiler, start, end, _READ_TO_PUBLISH), PUBLISHED)


def published_together(store: Store, spans: Sequence[Span]) -> tuple[list[str], Columns]:
    """Each row's boiler, and the rows of all the spans. Rounding a few rows costs as much as rounding a hundred."""
    parts = [store.results.read(span.boiler, span.start, span.end, _READ_TO_PUBLISH) for span in spans]
    rows = stack(parts, _READ_TO_PUBLISH)
    rows["boiler"] = np.array([span.boiler for span in spans], object).repeat([len(part["time"]) for part in parts])
    return logged_rows(rows)["boiler"].tolist(), rounded(rows, PUBLISHED)
