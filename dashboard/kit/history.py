"""A boiler's past at a size that a chart can take: thinned without losing a peak or hiding a gap."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from config.calendar import Period
from config.plant import Plant
from engine.series import DAY, HOUR, MINUTE, SECOND, Floats, Mask, Millis, Times
from ingest.columns import Columns
from ingest.store import Store
from ingest.store.names import OF_THE_STEP
from ingest.store.store import QUARTER

STATES = ("off", "estimated", "no_data")
MOST_STEPS = 12_000  # beyond this the quarter-hour sums are read
_WIDTHS = (
    *(n * SECOND for n in (1, 2, 5, 10, 30)),
    *(n * MINUTE for n in (1, 2, 5, 10, 15, 30)),
    *(n * HOUR for n in (1, 2, 3, 6, 12)),
    *(n * DAY for n in (1, 2, 7, 30)),
)


class Rows(NamedTuple):
    """Stored steps, or quarters of an hour with `NAME.min` and `NAME.max` beside their means."""

    frame: pd.DataFrame
    length: Millis
    are_steps: bool

    def state(self, name: str) -> Mask:
        return (self.frame["status"] == name if self.are_steps else self.frame[f"hours_{name}"] > 0).to_numpy()


class Thinned(NamedTuple):
    """One point for each `width` of the span, NaN where nothing is known."""

    times: Times
    width: Millis
    mean: Floats
    low: Floats
    high: Floats


def columns_of(frame: pd.DataFrame) -> Columns:
    return {str(name): frame[name].to_numpy() for name in frame}


def read_rows(
    plant: Plant, store: Store, boiler: str, span: Period, columns: Sequence[str], most_steps: int = MOST_STEPS
) -> Rows:
    start, end = span
    if (end - start) // plant.step <= most_steps and _detail_is_kept(plant, store, boiler, start):
        return Rows(
            store.results.frame(boiler, plant.calendar.floor(start), end, [*columns, "status"]), plant.step, True
        )
    figures = (name + part for name in columns if name not in OF_THE_STEP for part in ("", ".min", ".max"))
    wanted = [*figures, *(f"hours_{state}" for state in STATES)]
    return Rows(store.sums.frame(boiler, start // QUARTER * QUARTER, end, wanted), QUARTER, False)


def _detail_is_kept(plant: Plant, store: Store, boiler: str, start: Millis) -> bool:
    step, quarter = (blocks.first_from(boiler, start) for blocks in (store.results, store.sums))
    return quarter is None or (step is not None and step < quarter + max(QUARTER, plant.step))


def thinned(rows: Rows, values: str | Floats, span: Period, points: int = 900) -> Thinned:
    """`values` is a column, or figures worked out for each row."""
    frame, least = rows.frame, (span.end - span.start) / points
    fitting = (width for width in _WIDTHS if width >= least and width % rows.length == 0)
    width = rows.length if rows.length >= least else next(fitting, int(least // rows.length + 1) * rows.length)
    stamps = frame["time"].to_numpy()
    origin = span.start - (span.start - int(stamps[0])) % rows.length if len(stamps) else span.start
    times = np.arange(origin, span.end, width)
    slots = (stamps - origin) // width

    figures = frame[values].to_numpy(float) if isinstance(values, str) else values
    known = ~np.isnan(figures) & (slots >= 0) & (slots < len(times))
    counts = np.bincount(slots[known], minlength=len(times))
    mean = np.bincount(slots[known], figures[known], len(times)) / np.where(counts > 0, counts, np.nan)
    low, high = np.full(len(times), np.nan), np.full(len(times), np.nan)
    for extreme, which, found in ((np.fmin, "min", low), (np.fmax, "max", high)):
        stored = f"{values}.{which}" if isinstance(values, str) else ""
        peaks = extreme(figures, frame[stored].to_numpy(float)) if stored in frame else figures
        extreme.at(found, slots[known], peaks[known])
    return Thinned(times, width, mean, low, high)


def runs(where: Mask) -> list[slice]:
    """Each unbroken stretch of True."""
    edges = np.flatnonzero(np.diff(where, prepend=False, append=False))
    return [slice(first, after) for first, after in edges.reshape(-1, 2).tolist()]


def merged_spans(starts: Times, ends: Times, nearer_than: Millis) -> list[Period]:
    """Spans in rising order, with those too close to tell apart made one."""
    if not len(starts):
        return []
    breaks = np.flatnonzero(starts[1:] - ends[:-1] > nearer_than)
    firsts, lasts = np.append(0, breaks + 1), np.append(breaks, len(starts) - 1)
    return list(map(Period, starts[firsts].tolist(), ends[lasts].tolist()))


def state_spans(rows: Rows, span: Period, until: Millis, points: int = 900) -> dict[str, list[Period]]:
    """When the boiler was in each of STATES, and under "missing" when nothing at all is stored, up to `until`."""
    times, near = rows.frame["time"].to_numpy(), (span.end - span.start) // points
    found = {
        name: merged_spans(times[rows.state(name)], times[rows.state(name)] + rows.length, near) for name in STATES
    }
    starts, ends = np.append(span.start, times + rows.length), np.append(times, min(span.end, until))
    return found | {"missing": merged_spans(starts[ends > starts], ends[ends > starts], near)}
