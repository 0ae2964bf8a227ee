"""What each action has saved, and what of that may be added up."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import numpy as np

from boilerhouse.diagnostics.metering import Metering, stored_metering
from boilerhouse.reports.periods import pieces
from boilerhouse.savings.calculated import Calculated, by_the_balance
from boilerhouse.savings.metered import HISTORY, Metered, by_the_meter, fuel_meter, heat_made
from boilerhouse.savings.spans import YEAR, Spans, spans_of, time_of
from boilerhouse.targets.actions import Action, done_actions
from config.calendar import Period
from config.plant import Plant
from engine.messages import Message, Moment, msg
from engine.series import EVER, NEVER, Floats, Millis
from ingest.store import Store

Verdict = Literal["proved", "calculated", "contradicted", "none", "together", "unknown"]
_LEAST_CALCULATED = 0.002  # of the fuel; the balance moves by as much with nothing done


class Day(NamedTuple):
    start: Millis
    share: float  # of the heat after the action
    price_per_mwh: float  # NaN if the fuel had none


class Worth(NamedTuple):
    fuel_mwh: float
    cost: float  # NaN without a price


@dataclass(frozen=True)
class Saving:
    action: Action
    span: Period  # that it answers for
    balance: Calculated = field(default_factory=Calculated)
    meters: Metered = field(default_factory=Metered)
    days: Sequence[Day] = ()
    together: bool = False  # its saving is in a later action's
    why: Sequence[Message] = ()

    @property
    def metered_mwh(self) -> float:
        return self.meters.saved

    @property
    def proved(self) -> bool:
        return self.meters.saved > self.meters.band

    @property
    def verdict(self) -> Verdict:
        if self.together or self.proved:
            return "together" if self.together else "proved"
        if self.balance.saved > _LEAST_CALCULATED * self.balance.fuel:
            return "contradicted" if self.balance.saved > self.meters.saved + self.meters.band else "calculated"
        return "unknown" if math.isnan(self.balance.saved) and math.isnan(self.meters.saved) else "none"

    @property
    def remarks(self) -> list[Message]:
        return [*self.why, *self.balance.remarks, *self.meters.remarks]

    def counted(self, start: Millis = EVER, end: Millis = NEVER) -> Worth:
        """The one figure that goes into totals, spread over its days by their heat."""
        whole = {"proved": self.meters.saved, "calculated": self.balance.saved}.get(self.verdict, 0.0)
        days = [day for day in self.days if whole and start <= day.start < end]
        return Worth(whole * sum(day.share for day in days), whole * sum(day.share * day.price_per_mwh for day in days))


def total(found: Iterable[Saving], verdict: Verdict, start: Millis = EVER, end: Millis = NEVER) -> Worth:
    return added(one.counted(start, end) for one in found if one.verdict == verdict)


def added(parts: Iterable[Worth]) -> Worth:
    return Worth(*map(math.fsum, zip(Worth(0.0, 0.0), *parts, strict=True)))


def savings(plant: Plant, store: Store, since: Millis = EVER, until: Millis = NEVER) -> list[Saving]:
    """Oldest first: the actions that may have saved since a time, judged on the results up to another.

    `plant` is the one with its stored changes.
    """
    done = [one for one in done_actions(store) if one.boiler in plant.boilers or one.boiler in plant.removed]
    if not (asked := [one for one in done if since - YEAR < time_of(one) < until]):
        return []
    metering = stored_metering(plant, store, time_of(asked[0]) - HISTORY, min(until, time_of(asked[-1]) + YEAR))
    return [judge(plant, store, metering, one, done, until) for one in asked]


def judge(
    plant: Plant, store: Store, metering: Metering, action: Action, done: Sequence[Action], until: Millis = NEVER
) -> Saving:
    """`done` are all the plant's actions, oldest first."""
    boiler, stored = action.boiler, store.span(action.boiler)
    latest = min(until, stored[1]) if stored else EVER
    own = spans_of(action, [one for one in done if one.boiler == boiler], latest)
    found = Saving(action, own.after)
    if own.judged_with:
        return _with_later(found, own)
    if plant.boiler(boiler, time_of(action)).fuel is None:
        return replace(found, why=[msg("A waste-heat boiler burns no fuel, so no saving of fuel is worked out.")])
    meter = fuel_meter(metering, boiler, own.after)
    made = heat_made(metering, boiler, meter) if boiler in metering.counts.of else np.zeros(0)
    if not (heat := float(made[metering.counts.rows(*own.after)].sum())) > 0:
        return replace(found, why=[msg("No heat output is stored for the time since this work.")])
    days = _days(plant, metering, boiler, own.after, made / heat)
    found = replace(found, balance=by_the_balance(plant, store, boiler, own, heat), days=days)
    if meter is None:
        return replace(found, why=[msg("No fuel meter serves this boiler, so a saving can only be calculated.")])
    # A shared meter sees the work on all of its boilers, and must not credit one saving to two of them.
    among = [one for one in done if one.boiler in metering.counts.meters[meter].serves]
    spans = spans_of(action, among, latest)
    near = [*spans.works, *filter(None, [spans.judged_with])]
    if any(fuel_meter(metering, one.boiler, own.after) != meter for one in near):
        text = msg("Another boiler on the shared meter had work in the same week, and the meter can't tell them apart.")
        return replace(found, why=[text])
    if spans.judged_with:
        return _with_later(found, spans)
    return replace(found, meters=by_the_meter(plant, store, metering, action, meter, spans, among, heat))


def _with_later(saving: Saving, spans: Spans) -> Saving:
    later = spans.judged_with
    assert later
    text = msg(
        "Judged together with the work on {boiler} of {time}, which followed within a week.",
        boiler=later.boiler,
        time=Moment(time_of(later)),
    )
    return replace(saving, together=True, why=[text])


def _days(plant: Plant, metering: Metering, boiler: str, span: Period, shares: Floats) -> list[Day]:
    found = []
    for day in pieces(plant.calendar, "day", span):
        if share := float(shares[metering.counts.rows(*day)].sum()):
            fuel = metering.counts.setup(boiler, day.start).fuel
            price = fuel.price_per_mwh if fuel else None
            found.append(Day(day.start, share, math.nan if price is None else price))
    return found
