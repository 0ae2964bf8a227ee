"""Slow changes: a flue temperature that creeps up against the map, growing in-leakage, and fuel use by meters."""

import math
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from boilerhouse.targets.fuel_drift import fuel_drift
from boilerhouse.targets.trails import Firing, evidence_from, firings, new_zeros, trail_of
from config.plant import Plant
from engine.constants import STANDARD_FUEL_T_PER_MWH
from engine.messages import Amount, Message, Moment, msg
from engine.series import DAY, Floats, Millis, floats
from engine.targets.creep import Creep, avoidable_share, find_creep
from engine.targets.lasting import LEAST_CREEP, crept, daily, lasting_creep, still_over
from ingest.columns import between, stack
from ingest.store import Store

Kind = Literal["fouling", "leakage", "fuel_use"]
_LEAST_LEAKAGE = 0.03  # Δα


class SlowChange(NamedTuple):
    kind: Kind
    since: Millis
    rise: float  # K of flue temperature, Δα, or % of the fuel
    rate: float  # per day, while it rose; NaN for fuel use
    fuel_mwh: float  # lost so far
    cost: float  # NaN without a price
    message: Message


def slow_changes(plant: Plant, store: Store, boiler: str, now: Millis) -> list[SlowChange]:
    """As of a time, and from what was known by then."""
    if drift := fuel_drift(plant, store, boiler, now):  # only where there is no analyser to show the others
        cost, told = drift.fuel_mwh * drift.price_per_mwh, drift.finding(plant.currency)
        return [SlowChange("fuel_use", drift.since, drift.percent, math.nan, drift.fuel_mwh, cost, told)]
    start, cleaned = (evidence_from(new_zeros(plant, store, boiler, cleanings), now) for cleanings in (False, True))
    fired = list(firings(plant, store, boiler, start, now, now))
    if not fired:
        return []
    quarters = stack(one.columns for one in fired)
    flue, leakage = trail_of(between(quarters, cleaned, now), "fouling"), trail_of(quarters, "leakage")
    fouled = lasting_creep(flue, fired[-1].stretch.goal.regime.slopes, LEAST_CREEP)
    if fouled and still_over(crept(fouled), flue.times, flue.over, int(flue.times[-1])) is None:
        fouled = None
    creeps: dict[Kind, Creep | None] = {
        "fouling": fouled,
        "leakage": find_creep(*daily(leakage.times, leakage.over), _LEAST_LEAKAGE),
    }
    return [_slow_change(kind, creep, fired, plant.currency) for kind, creep in creeps.items() if creep]


def _slow_change(kind: Kind, creep: Creep, fired: list[Firing], currency: str) -> SlowChange:
    lost = [_fuel_lost(kind, one, creep) for one in fired]
    fuel = float(sum(mwh.sum() for mwh in lost))
    cost = float(sum((mwh * one.amounts["price"])[mwh != 0].sum() for mwh, one in zip(lost, fired, strict=True)))
    so_far = Amount(fuel * STANDARD_FUEL_T_PER_MWH, "tce") if math.isnan(cost) else Amount(cost, currency, 0)
    since = round(creep.start * DAY)
    return SlowChange(kind, since, creep.rise, creep.rate, fuel, cost, _told(kind, creep, Moment(since), so_far))


def _fuel_lost(kind: Kind, one: Firing, creep: Creep) -> Floats:
    """MWh by quarter. Where the excess was not measured, the fitted line stands in."""
    days, now = one.columns["time"] / DAY, one.conditions
    excess = np.where(np.isnan(one.columns[kind]), creep.above_base(days), one.columns[kind] - creep.base)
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
