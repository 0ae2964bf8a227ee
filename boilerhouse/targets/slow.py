"""Slow changes: a flue temperature that creeps up against the map, and growing in-leakage."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from boilerhouse.targets.frames import amounts_in, gap_columns
from boilerhouse.targets.learned import fresh_starts
from boilerhouse.targets.maps import Stretch, stretches
from config.plant import Plant
from engine.balance.losses import Conditions
from engine.combustion.fuel import Fuel
from engine.constants import STANDARD_FUEL_T_PER_MWH
from engine.messages import Amount, Message, Moment, msg
from engine.series import DAY, Floats, Millis, Times, floats
from engine.targets.creep import Creep, avoidable_share, find_creep
from engine.targets.gaps import firing
from ingest.columns import floats_of, take
from ingest.store import Store

Kind = Literal["fouling", "leakage"]
LOOK_BACK = 180 * DAY
_LEAST_RISE: dict[Kind, float] = {"fouling": 3.0, "leakage": 0.03}  # K, and Δα
_LEAST_QUARTERS = 16  # for a day to count


class SlowChange(NamedTuple):
    kind: Kind
    since: Millis
    rise: float  # K of flue temperature, or Δα
    rate: float  # per day, while it rose
    fuel_mwh: float  # lost so far
    cost: float  # NaN without a price
    message: Message


class _Firing(NamedTuple):
    stretch: Stretch
    times: Times
    fuel: Fuel
    conditions: Conditions
    amounts: dict[str, Floats]
    excess: dict[Kind, Floats]  # K over the map, and the measured Δα


def slow_changes(plant: Plant, store: Store, boiler: str, now: Millis) -> list[SlowChange]:
    """As of a time. A new map is a new zero, so nothing before the last fresh start of learning counts."""
    setup = plant.boiler(boiler)
    starts = [] if setup.regime else [start for start in fresh_starts(store, boiler) if start <= now]
    firings = list(_firings(plant, store, boiler, max([now - LOOK_BACK, *starts]), now))
    found = (_slow_change(kind, firings, plant.currency) for kind in _LEAST_RISE) if firings else ()
    return [change for change in found if change]


def _firings(plant: Plant, store: Store, boiler: str, start: Millis, end: Millis) -> Iterator[_Firing]:
    names = [*gap_columns(plant.boilers[boiler]), *plant.signals_of(boiler, start, end)]
    sums = store.sums.read(boiler, start, end, names)
    for stretch in stretches(plant, store, boiler, sums["time"]):
        setup, rows = stretch.setup, take(sums, stretch.rows)
        assert setup.fuel is not None
        signals, amounts = floats_of(rows, setup.signals), amounts_in(setup, rows)
        load = np.where(amounts["hours"] > 0, amounts["load"], np.nan)
        fuel, now = firing(setup.model, setup.fuel, signals, load)
        measured = ~np.isnan(load + signals.get("flue_o2", np.nan) + signals.get("o2", signals.get("ro2", np.nan)))
        excess: dict[Kind, Floats] = {
            "fouling": now.flue_temp - stretch.goal.regime.flue_temp_at(load, signals),
            "leakage": np.where(measured, now.leakage, np.nan),
        }
        yield _Firing(stretch, rows["time"], fuel, now, amounts, excess)


def _slow_change(kind: Kind, firings: list[_Firing], currency: str) -> SlowChange | None:
    quarters = pd.DataFrame(
        {
            "day": np.concatenate([one.times for one in firings]) / DAY,
            "excess": np.concatenate([one.excess[kind] for one in firings]),
        }
    ).dropna()
    by_day = quarters.groupby(np.floor(quarters["day"].to_numpy()))
    days = by_day.median()[by_day.size() >= _LEAST_QUARTERS]
    creep = find_creep(days["day"].to_numpy(), days["excess"].to_numpy(), _LEAST_RISE[kind])
    if creep is None:
        return None
    lost = [_fuel_lost(kind, one, creep) for one in firings]
    fuel = float(sum(mwh.sum() for mwh in lost))
    cost = float(sum((mwh * one.amounts["price"])[mwh != 0].sum() for mwh, one in zip(lost, firings, strict=True)))
    so_far = Amount(fuel * STANDARD_FUEL_T_PER_MWH, "tce") if math.isnan(cost) else Amount(cost, currency, 0)
    since = round(creep.start * DAY)
    return SlowChange(kind, since, creep.rise, creep.rate, fuel, cost, _told(kind, creep, Moment(since), so_far))


def _fuel_lost(kind: Kind, one: _Firing, creep: Creep) -> Floats:
    """MWh by quarter. Where the excess was not measured, the fitted line stands in."""
    days, now = one.times / DAY, one.conditions
    excess = np.where(np.isnan(one.excess[kind]), creep.above_base(days), one.excess[kind] - creep.base)
    if kind == "fouling":
        sound = replace(now, flue_temp=now.flue_temp - excess)
    else:
        sound = replace(now, leakage=floats(now.leakage) - excess)
    share = avoidable_share(one.stretch.setup.model, one.fuel, now, sound)
    return np.nan_to_num(share * one.amounts["fuel_mwh"]) * (days >= creep.start)


def _told(kind: Kind, creep: Creep, since: Moment, cost: Amount) -> Message:
    if kind == "fouling":
        return msg(
            "Fouling: at the same load, the flue temperature has crept up by {rise} since about {since}, or {rate} a "
            "week. It has cost about {cost} so far. Plan a cleaning.",
            rise=Amount(creep.rise, "K"),
            since=since,
            rate=Amount(7 * creep.rate, "K"),
            cost=cost,
        )
    return msg(
        "In-leakage: the excess air gained between the two analysers has grown by {rise} since about {since}, or "
        "{rate} a week. It has cost about {cost} so far. Check both analysers, and then look for the leak.",
        rise=Amount(creep.rise, "", 2),
        since=since,
        rate=Amount(7 * creep.rate, "", 3),
        cost=cost,
    )
