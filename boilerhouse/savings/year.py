"""The account of a year, by months. Its losses are found as a month's report finds them, so the two agree."""

import datetime as dt
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from boilerhouse.diagnostics.metering import Meter
from boilerhouse.diagnostics.metering.wording import suspect_meters, told
from boilerhouse.findings.survey import part_of
from boilerhouse.reports.against_target import resting_on_the_probe
from boilerhouse.reports.build import Books, fuel_units, open_books
from boilerhouse.reports.losses import greatest_first, losses_in
from boilerhouse.reports.model import Loss, Losses, Part, Remark
from boilerhouse.reports.periods import period_holding, stored_span
from boilerhouse.reports.remarks import remarks_on
from boilerhouse.savings.account import Saving, Worth, added, savings
from boilerhouse.savings.spans import as_a_time, time_of
from boilerhouse.sharing.look_back import sharing_estimate
from boilerhouse.targets import CAUSES
from boilerhouse.targets.actions import Action, done_actions, planned_actions
from config.calendar import Period
from config.plant import Plant
from engine.series import DAY, Millis
from ingest.store import Store
from ingest.store.store import QUARTER

LATELY = 30 * DAY  # a loss that was seen in this last stretch is still open


class Month(NamedTuple):
    part: Part
    losses: Losses

    @property
    def lost(self) -> dict[str, Worth]:
        """By cause. They add up to the month's whole loss; a negative one ran better than its target."""
        figures, parts = self.part.plant, self.losses.parts
        gaps = {
            cause: Worth(figures[f"excess_fuel_mwh.{cause}"], figures.get(f"excess_cost.{cause}", math.nan))
            for cause in (CAUSES if "compared_hours" in figures else ())
        }
        return gaps | {
            cause: Worth(one.fuel_mwh, one.cost) for cause, one in parts.items() if cause != "against_target"
        }


class OpenLoss(NamedTuple):
    loss: Loss
    span: Period  # in which it was seen

    @property
    def unconfirmed(self) -> bool:
        return self.loss.unconfirmed_fuel_mwh > 0

    def a_day(self, amount: float) -> float:
        return amount * DAY / (self.span.end - self.span.start)


@dataclass(frozen=True)
class Year:
    plant: Plant
    number: int
    made: Millis
    period: Period
    whole: Part | None = None  # from the year's first result to its last; None if it has none
    months: Sequence[Month] = ()  # those with results
    savings: Sequence[Saving] = ()
    still_open: Sequence[OpenLoss] = ()  # the dearest first
    planned: Sequence[Action] = ()
    remarks: Sequence[Remark] = ()
    fuel_units: Mapping[str, str] = field(default_factory=dict)
    suspect_meters: Mapping[Meter, float] = field(default_factory=dict)  # the % by which each reads high

    @property
    def finished(self) -> bool:
        return self.made >= self.period.end

    @property
    def priced(self) -> bool:
        """Whether all that was lost and saved is known in money."""
        costs = [month.losses.total.cost for month in self.months if month.losses.total]
        costs += [one.counted(*self.period).cost for one in self.savings]
        return self.whole is not None and "cost" in self.whole.plant and all(map(math.isfinite, costs))


def lost_in(months: Sequence[Month]) -> tuple[Worth, dict[str, Worth]]:
    """In all, and by cause. The whole is unknown if nothing could be compared."""
    lost = [month.lost for month in months]
    causes = {
        cause: added(one[cause] for one in lost if cause in one)
        for cause in dict.fromkeys(cause for one in lost for cause in one)
    }
    return added(causes.values()) if causes else Worth(math.nan, math.nan), causes


def year_holding(plant: Plant, when: str, place: str) -> int:
    return plant.calendar.day_of(period_holding(plant, "day", as_a_time(when), place).start).year


def build_year(plant: Plant, store: Store, number: int, now: Millis) -> Year:
    """`plant` is the one with its stored changes."""
    period = Period(*(plant.calendar.start_of(dt.date(year, 1, 1)) for year in (number, number + 1)))
    stored = stored_span(plant, store) or Period(0, 0)
    start, end = max(period.start, stored.start), min(period.end, stored.end)
    if start >= end:
        return Year(plant, number, now, period)
    spans = plant.calendar.periods("month", start, end)
    books = open_books(plant, store, Period(spans[0].start, spans[-1].end), spans[0].start, now)
    span = Period(start // QUARTER * QUARTER, end)
    whole, parts = _part(books, span), (_part(books, one) for one in spans)
    found = [one for one in savings(plant, store, period.start) if time_of(one.action) < period.end]
    open_losses = [*_still_open(books, store, Period(max(start, end - LATELY) // QUARTER * QUARTER, end))]
    return Year(
        plant,
        number,
        now,
        period,
        whole,
        [Month(part, _losses(books, store, part)) for part in parts if part.has_results],
        [one for one in found if one.span.end > period.start or one.span.start >= period.start],
        greatest_first(open_losses, lambda one: (one.a_day(one.loss.fuel_mwh), one.a_day(one.loss.cost))),
        [one for one in planned_actions(store) if end == stored.end or (one.due or 0) < period.end],
        [
            *books.doubts,
            *resting_on_the_probe(books.plant, store, books.ledgers, span),
            *(Remark(one.boilers, told(one), one.in_totals) for one in books.suspected),
            *remarks_on(books.ledgers, span, whole.boilers),
        ],
        fuel_units(books.plant, books.ledgers, whole.plant.keys()),
        suspect_meters(books.suspected),
    )


def _part(books: Books, span: Period) -> Part:
    return part_of(span, {name: ledger.total([span]) for name, ledger in books.ledgers.items()})


def _losses(books: Books, store: Store, part: Part) -> Losses:
    sharing = sharing_estimate(books.plant, store, part.start, part.end)
    return losses_in(books.plant, store, books.ledgers, part, (), sharing)


def _still_open(books: Books, store: Store, lately: Period) -> Iterator[OpenLoss]:
    """What was lost before a boiler's last action may have been mended by it, so only the time since counts."""
    since: dict[str | None, Millis] = dict.fromkeys([None, *books.ledgers], lately.start)
    for action in done_actions(store):
        if action.kind != "other" and lately.start < time_of(action) < lately.end:
            since[action.boiler] = time_of(action)
    for start in set(since.values()):
        span = Period(start, lately.end)
        for loss in _losses(books, store, _part(books, span)).ranked:
            if since[loss.boiler] == start and loss.boiler not in books.gone:
                yield OpenLoss(loss, span)
