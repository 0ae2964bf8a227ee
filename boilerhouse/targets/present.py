"""How a boiler stands against its target just now, and what to try."""

import math
from dataclasses import dataclass, field

import numpy as np

from boilerhouse.targets.frames import gap_rows, gap_step_columns
from boilerhouse.targets.maps import Target, target_of
from config.boilers import BoilerSetup
from config.plant import Plant
from engine.messages import Amount, Message, Moment, msg
from engine.series import HOUR, MINUTE, Floats, Millis
from engine.targets.advice import Advice, Present, advise
from engine.targets.totals import Gap, total
from ingest.columns import Columns, take
from ingest.store import Store
from ingest.store.filters import stopped_or_starting

_WINDOW = 15 * MINUTE  # long enough to still the noise, and short enough to show that a trim has worked
_TOO_OLD = HOUR


@dataclass(frozen=True)
class Standing:
    target: Target
    gap: Gap | None = None  # per hour
    why_no_gap: Message | None = None
    o2: float = math.nan
    target_o2: float = math.nan
    flue_temp: float = math.nan
    target_flue_temp: float = math.nan
    advice: list[Advice] = field(default_factory=list)  # best first


def standing(plant: Plant, store: Store, boiler: str, now: Millis) -> Standing:
    """Over the last quarter of an hour that has results."""
    latest = store.latest(boiler, now)
    target = target_of(plant, store, boiler, now if latest is None else latest)
    if latest is None:
        return Standing(target, why_no_gap=msg("There are no results to compare."))
    if now - latest > _TOO_OLD + 2 * plant.step:
        return Standing(target, why_no_gap=msg("There are no results since {time}.", time=Moment(latest + plant.step)))
    setup = plant.equipped(boiler, latest)
    names = [*gap_step_columns(setup), "starting", "acid_dew_point", "co"]
    rows = store.results.read(boiler, latest - _WINDOW + 1, latest + 1, names)
    idle = np.flatnonzero(stopped_or_starting(rows))
    rows = take(rows, slice(idle[-1] + 1 if len(idle) else 0, None))
    if not len(rows["time"]):
        return Standing(target, why_no_gap=msg("The boiler is stopped or starting."))

    found = gap_rows(plant, store, boiler, rows)
    whole = total(found)
    gap = whole.per_hour() if whole else None
    present = _present(plant, setup, rows, found, gap)
    values = present.o2, present.target_o2, present.flue_temp, present.target_flue_temp
    return Standing(target, gap, None if gap else _why_not(target, rows), *values, advise(present))


def _present(plant: Plant, setup: BoilerSetup, rows: Columns, found: Columns, gap: Gap | None) -> Present:
    # A value and its target are taken over the same steps, or a change of load would pass for a gap.
    chosen = found["hours"] > 0 if gap else slice(None)
    return Present(
        o2=_mean(found["o2"][chosen]),
        target_o2=_mean(found["target_o2"][chosen]),
        flue_temp=_mean(rows["flue_temp"][chosen]) if "flue_temp" in rows else math.nan,
        target_flue_temp=_mean(found["target_flue_temp"][chosen]),
        co=_highest_co(rows["co"], setup.table.co_limit),
        co_limit=setup.table.co_limit,
        has_co_analyser="co" in setup.signals and setup.signals["co"].constant is None,
        dew_point=math.nan if setup.model.condensing else _mean(rows["acid_dew_point"]),
        parts=gap.parts if gap else {},
        currency=plant.currency,
    )


def _highest_co(co: Floats, limit: float) -> float:
    """An analyser that has just failed vouches for nothing, but what it saw before still warns."""
    highest = float(np.fmax.reduce(co))
    return math.nan if math.isnan(co[-1]) and not highest > limit else highest


def _mean(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return float(known.mean(dtype=float)) if len(known) else math.nan


def _why_not(target: Target, rows: Columns) -> Message:
    if not target.points:
        return target.origin
    if np.isnan(rows["efficiency"]).all():
        return msg("There is no heat balance to compare just now.")
    low, high = (Amount(load, "%", 0) for load in target.regime.load_range)
    load = Amount(_mean(rows["load"]), "%", 0)
    return msg("No target at a load of {load}: the map holds from {low} to {high}.", load=load, low=low, high=high)
