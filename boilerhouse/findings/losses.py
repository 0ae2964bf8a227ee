"""A boiler's losses over a span, each carried to a year."""

import math
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np

from boilerhouse.reports.ledger import Ledger
from boilerhouse.reports.periods import pieces
from boilerhouse.targets import CAUSES, target_of
from boilerhouse.targets.doubts import unconfirmed_loss
from config.calendar import Period
from config.plant import Plant
from engine.messages import Amount, Message, msg
from engine.period import LOSSES, Figures, period_figures, ratio
from engine.series import Floats
from engine.sums import Sums
from engine.yearly import LOW_LOAD, low_load_excess, year_weights
from ingest.columns import between
from ingest.store import Store

NEARLY_ALL = 95.0  # % of the running time
_LEAST_REST = 0.05  # of the losses that the balance shows
_LEAST_SHARE = 1e-4  # of the fuel; less is rounding


class Loss(NamedTuple):
    boiler: str  # empty for load sharing
    cause: str  # one of `CAUSE_NAMES`, a loss of the heat balance, or "low_load", "unsplit", "rest"
    kind: Literal["avoidable", "balance"]
    fuel_mwh: float  # in the span
    cost: float  # NaN without a price
    yearly_fuel_mwh: float
    yearly_cost: float
    basis: Sequence[Message] = ()
    unconfirmed: bool = False


class Months:
    """A boiler's sums in each month of a span, and what each month counts for in a year."""

    def __init__(self, plant: Plant, ledger: Ledger, spans: Sequence[Period]) -> None:
        self.spans, self.sums = spans, [ledger.total([span]) for span in spans]
        self.figures = [period_figures(sums) for sums in self.sums]
        self.hours = self.column("hours_balancing") + self.column("hours_off")
        numbers = [plant.calendar.day_of(span.start).month for span in spans]
        self.weights, self.all_seasons = year_weights(numbers, self.hours)

    def column(self, name: str) -> Floats:
        return np.array([sums[name] for sums in self.sums], float)


def losses_of(plant: Plant, store: Store, ledger: Ledger, months: Months, whole: Figures) -> Iterator[Loss]:
    """A cause that saved fuel over the whole span is left out."""
    if not ledger.setup.fuel:
        return
    name, span = ledger.setup.name, Period(months.spans[0].start, months.spans[-1].end)
    prices = np.array([*map(_price, months.sums, months.figures)])
    least = _LEAST_SHARE * months.column("heat_input_mwh").sum()

    def loss(cause: str, kind: Literal["avoidable", "balance"], fuel: Floats, cost: Floats | None = None) -> Loss:
        cost = np.where(fuel != 0, fuel * prices, 0) if cost is None else cost
        amounts = (fuel.sum(), cost.sum(), fuel @ months.weights, cost @ months.weights)
        return Loss(name, cause, kind, *map(float, amounts))  # type: ignore[arg-type]

    found = []
    if "compared_hours" in whole:
        basis = [*_target_basis(plant, store, name, span, whole)]
        priced = 1.0 if math.isfinite(whole.get("excess_cost", math.nan)) else math.nan
        for cause in CAUSES:
            fuel, cost = (months.column(f"excess_{measure}.{cause}") for measure in ("fuel_mwh", "cost"))
            one = loss(cause, "avoidable", fuel, cost * priced)._replace(basis=basis)
            if cause == "excess_air" and unconfirmed_loss(plant, store, name, between(ledger.gaps, *span)):
                text = msg("Some or all of it rests on the O2 probe alone: test the probe.")
                one = one._replace(basis=[text, *basis], unconfirmed=True)
            found.append(one)
    cycling = months.column("cycling_loss_mwh")
    basis = [msg("Worked out from the starts and the idle time. Fewer starts win back only a part of it.")]
    found.append(loss("cycling", "avoidable", cycling)._replace(basis=basis))
    if "compared_hours" not in whole and not cycling.any():
        text = msg(
            "Days under {load} of the rating, against this boiler's efficiency on the other days. A meter that reads "
            "badly at low flow, or another user of the fuel, would look the same.",
            load=Amount(LOW_LOAD, "%", 0),
        )
        found.append(
            loss("low_load", "avoidable", _at_low_load(plant, ledger, months))._replace(basis=[text], unconfirmed=True)
        )
    parts: dict[str, Floats] = {cause: months.column(f"{cause}_mwh") for cause in LOSSES}
    parts["unsplit"] = (
        months.column("heat_input_mwh") - months.column("heat_covered_mwh") - np.sum([*parts.values()], 0)
    )
    shown = np.sum([*parts.values()], 0)
    rest = np.nan_to_num([_fuel_less_heat(one) for one in months.figures] - shown)
    if rest.sum() > _LEAST_REST * shown.sum():
        parts["rest"] = rest
    found += [loss(cause, "balance", fuel) for cause, fuel in parts.items()]
    yield from (one for one in found if one.fuel_mwh > least and one.yearly_fuel_mwh > 0)


def _fuel_less_heat(figures: Figures) -> float:
    return figures["heat_output_mwh"] * (ratio(100, figures.get("efficiency_overall", math.nan)) - 1)


def _price(sums: Sums, figures: Figures) -> float:
    whole = ratio(figures.get("cost", math.nan), figures["fuel_burnt_mwh"])
    return whole if math.isfinite(whole) else ratio(sums["cost"], sums["fuel_priced_mwh"])


def _target_basis(plant: Plant, store: Store, name: str, span: Period, whole: Figures) -> Iterator[Message]:
    if name in plant.boilers and target_of(plant, store, name, span.end - 1).learned:
        yield msg("Against the boiler's own best running.")
    else:
        yield msg("Against the regime map.")
    if whole["compared_share"] < NEARLY_ALL:
        share = Amount(whole["compared_share"], "%", 0)
        yield msg("Seen in {share} of the running time; nothing is added for the rest.", share=share)


def _at_low_load(plant: Plant, ledger: Ledger, months: Months) -> Floats:
    by_month = [pieces(plant.calendar, "day", span) for span in months.spans]
    days = [period_figures(ledger.total([day])) for own in by_month for day in own]
    heat, load, efficiency = (
        np.array([day.get(key, math.nan) for day in days]) for key in ("heat_output_mwh", "load", "efficiency_overall")
    )
    excess = low_load_excess(load, heat, 100 * heat / efficiency)
    month = np.repeat(range(len(by_month)), [len(own) for own in by_month])
    return np.bincount(month, excess).astype(float)
