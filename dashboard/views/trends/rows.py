"""The rows of a trend: what is stored, what is lost, and the targets and alarm limits to set beside them."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from boilerhouse.alarms.present import Watch, as_judged, watches
from boilerhouse.diagnostics.metering import stored_metering
from boilerhouse.targets import gap_columns, gap_step_columns
from boilerhouse.targets.frames import gap_rows
from config.calendar import Period
from config.plant import Plant
from dashboard.kit.history import MOST_STEPS, Rows, columns_of, read_rows
from engine.period import LOSSES
from ingest.columns import Columns
from ingest.store import Store

LOST = {"lost_per_h": "cost", "lost_mw": "fuel_mwh"}  # each is a rate of that part of the gap
GUIDES = ("target", "lowest", "highest")  # as NAME.target, for a column that has one
_TARGETED = ("o2", "flue_temp", "efficiency", *LOSSES)


def trend_rows(
    plant: Plant, store: Store, boiler: str, span: Period, columns: Collection[str], most_steps: int = MOST_STEPS
) -> Rows:
    """A direct efficiency from a meter that was ruled out is left out."""
    shown = [*columns, "efficiency"] if "efficiency_hhv" in columns else list(columns)
    found = watches(plant, boiler, span.end).values()
    watched = [one for one in found if one.limit.column in shown and not one.limit.dormant]
    wanted = [*(name for name in shown if name not in LOST), *(name for one in watched for name in one.stored)]
    rows = read_rows(plant, store, boiler, span, list(dict.fromkeys(wanted)), most_steps)
    frame = columns_of(rows.frame)
    if "efficiency_direct" in frame:
        frame = stored_metering(plant, store, *span).heeded(boiler, frame)
    if watched or {*LOST, *_TARGETED} & {*shown}:
        frame |= _beside(plant, store, boiler, rows, shown, watched)
    if "efficiency_hhv" in columns:
        scale = frame["efficiency_hhv"] / frame["efficiency"]
        guides = (guide for guide in GUIDES if f"efficiency.{guide}" in frame)
        frame |= {f"efficiency_hhv.{guide}": frame[f"efficiency.{guide}"] * scale for guide in guides}
    return rows._replace(frame=pd.DataFrame(frame))


def _beside(plant: Plant, store: Store, boiler: str, rows: Rows, shown: list[str], watched: list[Watch]) -> Columns:
    times = rows.frame["time"].to_numpy()
    if not len(times):
        return {name: np.empty(0) for name in LOST if name in shown}
    setup, span = plant.boiler(boiler, int(times[-1])), (int(times[0]), int(times[-1]) + 1)
    blocks, names = (store.results, gap_step_columns(setup)) if rows.are_steps else (store.sums, gap_columns(setup))
    stored = blocks.frame(boiler, *span, list(dict.fromkeys([*names, "o2"]))).set_index("time").reindex(times)
    basis = columns_of(rows.frame) | columns_of(stored)
    gaps = gap_rows(plant, store, boiler, basis)
    found = {name: gaps[part] / gaps["hours"] for name, part in LOST.items() if name in shown}
    found |= {f"{name}.target": gaps[f"target_{name}"] for name in _TARGETED if name in shown}
    judged = as_judged(plant, store, boiler, basis) if any(one.limit.target for one in watched) else basis
    for watch in watched:
        key, tighter = ("lowest", np.fmax) if watch.limit.below else ("highest", np.fmin)
        key = f"{watch.limit.column}.{key}"
        level = np.where(rows.state("off"), np.nan, watch.level(judged))  # a stopped boiler raises no alarm
        found[key] = tighter(level, found.get(key, np.nan))
    return found
