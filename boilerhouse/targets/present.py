"""How a boiler stands against its target just now, and what to try."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import groupby

import numpy as np

from boilerhouse.targets.advisers import advice_at
from boilerhouse.targets.frames import gap_rows, gap_step_columns
from boilerhouse.targets.look import Look, Past
from boilerhouse.targets.maps import Target, on_own_fuel, target_of
from boilerhouse.targets.pauses import NO_TARGET_WHILE_CYCLING, explained
from boilerhouse.targets.witnesses import is_watched, second_o2
from config.boilers import BoilerSetup
from config.plant import Plant
from engine.messages import Amount, Message, Moment, msg
from engine.series import DAY, HOUR, MINUTE, NEVER, Floats, Millis
from engine.targets.advice import Advice, Present
from engine.targets.totals import Gap, total
from engine.targets.witnesses import LEAST_STEPS, lasting_excess
from ingest.columns import Columns, between, take
from ingest.store import Store
from ingest.store.filters import stopped_or_starting

_WINDOW = 15 * MINUTE  # long enough to still the noise, and short enough to show that a trim has worked
_TOO_OLD = HOUR
_READ_AT_ONCE = 16 * DAY
_LATELY = 7 * DAY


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

    @property
    def unconfirmed(self) -> bool:
        """A part of the gap rests on the O2 probe alone."""
        return any(advice.kind == "check_probe" and advice.fuel_mw > 0 for advice in self.advice)


def explained_target(plant: Plant, store: Store, boiler: str, time: Millis) -> Target:
    """Where there is none, the reason goes by how the boiler has lately run."""
    return explained(target_of(plant, store, boiler, time), store, boiler, time - _LATELY, time + 1)


def standing(plant: Plant, store: Store, boiler: str, now: Millis) -> Standing:
    """Over the last quarter of an hour that has results."""
    latest = store.latest(boiler, now)
    target = explained_target(plant, store, boiler, now if latest is None else latest)
    if latest is None:
        return Standing(target, why_no_gap=msg("There are no results to compare."))
    if _is_old(plant, latest, now):
        return Standing(target, why_no_gap=msg("There are no results since {time}.", time=Moment(latest + plant.step)))
    past = Past(plant, store, boiler, max(now, latest + plant.step))
    look = _look(past, latest, past.end)
    advice = advice_at(look)
    if look.present is None:
        return Standing(target, why_no_gap=msg("The boiler is stopped or starting."), advice=advice)

    # What is shown may rest on a provisional map or a later test, though no advice does.
    rows = _last(_firing(past, look.setup, latest)[0])
    found = gap_rows(plant, store, boiler, rows)
    gap = _per_hour(found)
    shown = _present(plant, look.setup, rows, found)
    values = shown.o2, shown.target_o2, shown.flue_temp, shown.target_flue_temp
    return Standing(target, gap, None if gap else _why_not(target, rows), *values, advice)


def replay(plant: Plant, store: Store, boiler: str, moments: range) -> Iterator[tuple[Millis, list[Advice]]]:
    """The advice that stood at each moment, from the steps that had ended by then."""
    for _, group in groupby(moments, lambda moment: (moment - moments[0]) // _READ_AT_ONCE):
        times = list(group)
        past = Past(plant, store, boiler, times[-1])
        stored = past.stored(store.results, times[0] - _TOO_OLD - 2 * plant.step, ["status"])["time"]
        for moment, count in zip(times, stored.searchsorted(np.array(times) - plant.step, "right"), strict=True):
            if count and not _is_old(plant, latest := int(stored[count - 1]), moment):
                yield moment, advice_at(_look(past, latest, moment))


def _is_old(plant: Plant, latest: Millis, now: Millis) -> bool:
    return now - latest > _TOO_OLD + 2 * plant.step


def _look(past: Past, latest: Millis, moment: Millis) -> Look:
    setup = past.plant.equipped(past.boiler, latest)
    rows, found = _firing(past, setup, latest)
    present = None
    if len(rows["time"]):
        excess = lasting_excess(found["o2"] - found["target_o2"])
        present = replace(_present(past.plant, setup, _last(rows), _last(found)), lasting_excess=excess)
    return Look(past, latest + past.plant.step, setup, present, moment)


def _firing(past: Past, setup: BoilerSetup, latest: Millis) -> tuple[Columns, Columns]:
    """The last steps since the boiler settled, and their gaps to the map as it was known then."""
    plant, store, start = past.plant, past.store, latest - max(_WINDOW, LEAST_STEPS * past.plant.step) + 1
    names = [*gap_step_columns(setup), "starting", "acid_dew_point", "co"]
    rows = past.stored(store.results, start, names)
    found = past.since(("gaps", *names), start, lambda *_: gap_rows(plant, store, past.boiler, rows, True))
    end = int(rows["time"].searchsorted(latest, "right"))
    idle = np.flatnonzero(stopped_or_starting(take(rows, slice(end))))
    settled = slice(idle[-1] + 1 if len(idle) else 0, end)
    return take(rows, settled), take(found, settled)


def _last(rows: Columns) -> Columns:
    return between(rows, int(rows["time"][-1]) - _WINDOW + 1, NEVER)


def _per_hour(found: Columns) -> Gap | None:
    whole = total(found)
    return whole.per_hour() if whole else None


def _present(plant: Plant, setup: BoilerSetup, rows: Columns, found: Columns) -> Present:
    gap, base = _per_hour(found), plant.boiler(setup.name)
    # A value and its target are taken over the same steps, or a change of load would pass for a gap.
    chosen = found["hours"] > 0 if gap else slice(None)
    o2 = found["o2"][chosen]
    return Present(
        o2=_mean(o2 if np.isfinite(o2).any() else rows.get("o2", o2)),  # a cycling burner has a reading and no gap
        target_o2=_mean(found["target_o2"][chosen]),
        flue_temp=_mean(rows["flue_temp"][chosen]) if "flue_temp" in rows else math.nan,
        target_flue_temp=_mean(found["target_flue_temp"][chosen]),
        co=_highest_co(rows["co"], setup.table.co_limit),
        co_limit=setup.table.co_limit,
        has_co_analyser=is_watched(setup, "co"),
        dew_point=math.nan if setup.model.condensing else _mean(rows["acid_dew_point"]),
        parts=gap.parts if gap else {},
        currency=plant.currency,
        load=_mean(rows["load"][chosen]),
        o2_min=setup.table.o2_min,
        second_o2=_mean(second_o2(setup, rows)[chosen]),
        map_is_learned=not (base.regime and on_own_fuel(base, setup)),
    )


def _highest_co(co: Floats, limit: float) -> float:
    """An analyser that has just failed vouches for nothing, but what it saw before still warns."""
    highest = float(np.fmax.reduce(co))
    return math.nan if math.isnan(co[-1]) and not highest > limit else highest


def _mean(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return float(known.mean(dtype=float)) if len(known) else math.nan


def _why_not(target: Target, rows: Columns) -> Message:
    if (rows["firing_share"] >= 0).any():
        return NO_TARGET_WHILE_CYCLING
    if not target.points:
        return target.origin
    if np.isnan(rows["efficiency"]).all():
        return msg("There is no heat balance to compare just now.")
    low, high = (Amount(load, "%", 0) for load in target.regime.load_range)
    load = Amount(_mean(rows["load"]), "%", 0)
    return msg("No target at a load of {load}: the map holds from {low} to {high}.", load=load, low=low, high=high)
