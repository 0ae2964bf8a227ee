"""Advice to clean: given on whole days of evidence, and withdrawn on the last hours."""

from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from boilerhouse.targets.look import Look
from boilerhouse.targets.maps import Target, target_of
from boilerhouse.targets.trails import evidence_from, firings, new_zeros, trail_of
from engine.messages import Amount, Message, Moment, msg
from engine.series import DAY, Millis
from engine.targets.advice import Advice, worth
from engine.targets.creep import avoidable_share
from engine.targets.lasting import RECENT, Fouling, fouling, still_over
from engine.targets.totals import Part
from ingest.columns import Columns, between, stack
from ingest.store.store import QUARTER

_MOST_VERDICTS = 512
_verdicts: dict[Hashable, Fouling | None] = {}  # a page asks every few seconds, and months of sums lie behind each


def cleaning_advice(look: Look) -> list[Advice]:
    if look.present is None or look.setup.fuel is None:
        return []
    past, today = look.past, look.time // DAY * DAY
    zeros = past.once("new zeros", lambda: new_zeros(past.plant, past.store, past.boiler, cleanings=True))
    start = evidence_from(zeros, look.time)
    if start >= today:
        return []
    day = today, start, look.setup.fuel.kind
    target = past.once(("target", *day), lambda: target_of(past.plant, past.store, past.boiler, look.time - 1))
    found = past.once(("fouling", *day), lambda: _verdict(look, target, start, today))
    if found is None:
        return []
    recent = _quarters(look, target, max(look.time - RECENT, start), look.time // QUARTER * QUARTER)
    trail = trail_of(recent, "fouling")
    rise = still_over(found, trail.times, trail.over, look.time)
    if rise is None:
        return []
    known = ~np.isnan(recent["fouling"])
    by_quarter = rise * recent["mw_per_k"][known]
    fuel_mw, cost = float(by_quarter.mean()), float((by_quarter * recent["price"][known]).mean())
    loss = worth(Part.of_fuel(fuel_mw, cost), past.plant.currency)
    return [Advice("flue_temp", _told(found, Amount(rise, "K", 0), loss), cost, fuel_mw, kind="clean")]


def _verdict(look: Look, target: Target, start: Millis, today: Millis) -> Fouling | None:
    plant, store, boiler = look.past.plant, look.past.store, look.past.boiler
    regime = target.as_known_at(today)
    if not regime.points:
        return None
    key = store.path, plant.boilers[boiler], start, today, store.revision(start, today - 1), repr(regime)
    try:
        return _verdicts[key]
    except KeyError:
        found = fouling(trail_of(_quarters(look, target, start, today), "fouling"), regime.slopes, today)
    if len(_verdicts) >= _MOST_VERDICTS:
        _verdicts.clear()
    _verdicts[key] = found
    return found


def _quarters(look: Look, target: Target, start: Millis, end: Millis) -> Columns:
    past, today = look.past, look.time // DAY * DAY

    def read(first: Millis, after: Millis) -> Columns:
        parts = []
        # A day that was lost months ago must not silence all of today's advice.
        for one in firings(past.plant, past.store, past.boiler, first, after, today, skip_damaged=True):
            cooler = replace(one.conditions, flue_temp=one.conditions.flue_temp - 1)
            share = avoidable_share(one.stretch.setup.model, one.fuel, one.conditions, cooler)
            mw_per_k = np.nan_to_num(share * one.amounts["fuel_mwh"] / one.amounts["hours"])
            parts.append(one.columns | {"mw_per_k": mw_per_k, "price": one.amounts["price"]})
        return stack(parts)

    return between(past.since(("flue", repr(target.as_known_at(today))), start, read), start, end)


def _told(found: Fouling, rise: Amount, cost: Amount) -> Message:
    if found.crept:
        return msg(
            "At the same load, air and water, the flue gas has crept up by {rise} since about {since}: about {cost}. "
            "Blow soot or plan a cleaning.",
            rise=rise,
            since=Moment(found.since),
            cost=cost,
        )
    return msg(
        "The flue gas has been too hot for its load, air and water since {since}, and is now {rise} over target: "
        "about {cost}. Check the bypass dampers and the thermometer, then blow soot or plan a cleaning.",
        rise=rise,
        since=Moment(found.since),
        cost=cost,
    )
