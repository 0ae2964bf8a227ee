"""A boiler with no analyser that has begun to burn more than its own line of fuel on heat."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from boilerhouse.targets.actions import times_done
from boilerhouse.targets.look import Look
from config.plant import Plant
from engine.constants import STANDARD_FUEL_T_PER_MWH
from engine.messages import Amount, Message, Moment, msg
from engine.series import DAY, Millis
from engine.sharing.meter_line import JUDGED_DAYS, find_drift
from engine.targets.advice import Advice, worth
from engine.targets.totals import Part
from ingest.store import Store
from ingest.store.filters import METER_COLUMNS, metered_spells

_LOOK_BACK = 730 * DAY  # so that the older half can hold every season
_MENDING = ("tuning", "cleaning", "repair")


class FuelDrift(NamedTuple):
    since: Millis
    percent: float
    fuel_mw: float  # of late
    fuel_mwh: float  # so far
    price_per_mwh: float

    def finding(self, currency: str) -> Message:
        cost = self.fuel_mwh * self.price_per_mwh
        return msg(
            "By its meters, it has burnt more for the same heat since about {since}, lately by {share}. "
            "It has cost about {cost} so far, unless a meter has drifted or the fuel is poorer.",
            since=Moment(self.since),
            share=Amount(self.percent, "%"),
            cost=Amount(self.fuel_mwh * STANDARD_FUEL_T_PER_MWH, "tce")
            if math.isnan(cost)
            else Amount(cost, currency, 0),
        )


def fuel_drift(plant: Plant, store: Store, boiler: str, now: Millis) -> FuelDrift | None:
    """From the whole UTC days before `now`. Work that was done on the boiler silences it until it is judged afresh."""
    setup, end = plant.boiler(boiler, now), now // DAY * DAY
    if setup.fuel is None or not store.sums.read(boiler, end - 3 * DAY, end, METER_COLUMNS)["fuel_by_meters_mwh"].any():
        return None
    days = metered_spells(store.sums.read(boiler, end - _LOOK_BACK, end, METER_COLUMNS), setup.table.fuel, DAY)
    drift = find_drift(days["heat"], days["fuel"])
    if drift is None or days["time"][-1] < end - JUDGED_DAYS * DAY:
        return None
    if any(days["time"][-2] < done <= now for done in times_done(store, boiler, _MENDING)):
        return None
    price = math.nan if setup.fuel.price_per_mwh is None else setup.fuel.price_per_mwh
    lately, so_far = float(drift.excess[-JUDGED_DAYS:].mean()), 24 * float(drift.excess.sum())
    return FuelDrift(int(days["time"][drift.first]), 100 * drift.share, lately, so_far, price)


def check_fuel_use(look: Look) -> Iterator[Advice]:
    past = look.past
    if not look.sums(look.time - DAY, METER_COLUMNS)["fuel_by_meters_mwh"].any():
        return
    done = sum(time <= look.moment for time in times_done(past.store, past.boiler, _MENDING))
    key = ("fuel drift", look.moment // DAY, done)
    if drift := past.once(key, lambda: fuel_drift(past.plant, past.store, past.boiler, look.moment)):
        lost = Part.of_fuel(drift.fuel_mw, drift.fuel_mw * drift.price_per_mwh)
        message = msg(
            "For a week it has burnt {share} more than it used to for the same heat: about {cost}. Have the flue gas "
            "tested with a portable analyser. If that is sound, check both meters and the fuel's heating value.",
            share=Amount(drift.percent, "%"),
            cost=worth(lost, past.plant.currency),
        )
        yield Advice("other", message, lost.cost, drift.fuel_mw, kind="check_fuel_use")
