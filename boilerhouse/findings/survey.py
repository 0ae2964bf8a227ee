"""The findings over any span. They are added up from the reports' ledgers, so the two agree."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from boilerhouse.diagnostics.metering.wording import told
from boilerhouse.findings.losses import Loss, Months, losses_of
from boilerhouse.reports.against_target import creeping, resting_on_the_probe, target_origins
from boilerhouse.reports.build import open_books
from boilerhouse.reports.events import instruments_in_doubt
from boilerhouse.reports.ledger import plant_total
from boilerhouse.reports.losses import cycling_losses, greatest_first
from boilerhouse.reports.model import Part, Remark
from boilerhouse.reports.periods import pieces
from boilerhouse.reports.remarks import remarks_on
from boilerhouse.sharing.look_back import SharingEstimate, sharing_estimate
from config.calendar import Period
from config.plant import Plant
from engine.messages import Amount, msg
from engine.period import period_figures
from engine.series import Millis
from engine.signals import SIGNALS
from engine.sums import Sums
from engine.yearly import YEAR_HOURS
from ingest.store import Store

_OFTEN_BAD = 0.02  # of the running time


@dataclass(frozen=True)
class Survey:
    whole: Part
    months: Sequence[Part]  # those with results
    losses: Sequence[Loss]  # the largest first
    read_hours: Mapping[str, float]  # of the fired boilers whose readings leave out a season
    instruments: Sequence[Remark]
    meters_disagree: bool  # and the totals rest on one of them
    slow_changes: Sequence[Remark]
    targets: Sequence[Remark]
    remarks: Sequence[Remark]

    @property
    def priced(self) -> bool:
        return bool(self.losses) and all(math.isfinite(one.yearly_cost) for one in self.losses)


def survey(plant: Plant, store: Store, span: Period, now: Millis) -> Survey:
    """`plant` is the one with its stored changes."""
    books = open_books(plant, store, span, span.start, now)
    ledgers, spans = books.ledgers, pieces(plant.calendar, "month", span)
    months = {name: Months(plant, ledger, spans) for name, ledger in ledgers.items()}
    totals = {name: ledger.total([span]) for name, ledger in ledgers.items()}
    whole = part_of(span, totals)
    by_month = (part_of(one, {name: own.sums[at] for name, own in months.items()}) for at, one in enumerate(spans))
    fired = {name: own for name, own in months.items() if ledgers[name].setup.fuel and own.hours.any()}
    losses = [
        one for name in fired for one in losses_of(books.plant, store, ledgers[name], fired[name], whole.of(name))
    ]
    read_hours = max((own.hours.sum() for own in fired.values()), default=0)
    estimate = sharing_estimate(plant, store, *span) if read_hours else None
    if estimate and (estimate.cost > 0 if math.isfinite(estimate.cost) else estimate.fuel_mwh > 0):
        losses = [*_less_overlap(books.plant, store, whole, losses, estimate), _sharing(estimate, read_hours)]
    return Survey(
        whole,
        [month for month in by_month if month.has_results],
        greatest_first(losses, lambda one: (one.yearly_fuel_mwh, one.yearly_cost)),
        {name: float(own.hours.sum()) for name, own in fired.items() if not own.all_seasons},
        instruments=[
            *(remark for name, sums in totals.items() for remark in _often_bad(name, sums)),
            *(Remark(one.boilers, told(one)) for one in books.suspected),
            *instruments_in_doubt(ledgers, span, books.suspected),
            *resting_on_the_probe(books.plant, store, ledgers, span),
        ],
        meters_disagree=any(one.in_totals and one.kind in ("group", "heating_value") for one in books.suspected),
        slow_changes=creeping(books.plant, store, ledgers, span, now),
        targets=target_origins(books.plant, store, ledgers, span),
        remarks=[*books.doubts, *remarks_on(ledgers, span, whole.boilers)],
    )


def part_of(span: Period, sums: Mapping[str, Sums]) -> Part:
    boilers = {name: period_figures(own) for name, own in sums.items()}
    return Part([span], period_figures(plant_total(sums.values())), boilers)


def _often_bad(boiler: str, sums: Sums) -> Iterator[Remark]:
    running = sums["hours_balancing"]
    for name, kind in SIGNALS.items():
        if (bad := sums[f"hours_bad.{name}"]) > _OFTEN_BAD * running > 0:
            share = Amount(100 * bad / running, "%", 0)
            text = msg("{signal}: no good reading for {share} of the running time.", signal=kind.label, share=share)
            yield Remark((boiler,), text)


def _less_overlap(
    plant: Plant, store: Store, whole: Part, losses: Sequence[Loss], sharing: SharingEstimate
) -> Iterator[Loss]:
    """Fuel that better sharing would save is not counted again as cycling."""
    left = {one.boiler: one.fuel_mwh for one in cycling_losses(plant, store, whole, sharing)}
    for one in losses:
        if one.cause != "cycling" or one.boiler not in left:
            yield one
        elif share := left[one.boiler] / one.fuel_mwh:
            yield one._replace(
                fuel_mwh=share * one.fuel_mwh,
                cost=share * one.cost,
                yearly_fuel_mwh=share * one.yearly_fuel_mwh,
                yearly_cost=share * one.yearly_cost,
            )


def _sharing(estimate: SharingEstimate, read_hours: float) -> Loss:
    fuel, cost, scale = estimate.fuel_mwh, estimate.cost, YEAR_HOURS / read_hours
    within_doubt = abs(fuel) <= estimate.fuel_uncertainty_mwh
    amounts = fuel, cost, fuel * scale, cost * scale
    return Loss("", "load_sharing", "avoidable", *amounts, [estimate.basis], within_doubt)
