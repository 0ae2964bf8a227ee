"""All that a period could have saved, and the losses that matter most.

The gap to target is taken at the loads that ran, and leaves out time in which a burner cycled or stood hot. Sharing is
what other loads would have saved. So the three parts add up, but for the overlap of `cycling_left`.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TypeVar

from boilerhouse.reports.ledger import Ledger
from boilerhouse.reports.model import Loss, Losses, Part
from boilerhouse.reports.overlap import cycling_left
from boilerhouse.sharing.look_back import SharingEstimate
from boilerhouse.targets import CAUSES
from boilerhouse.targets.doubts import unconfirmed_loss
from boilerhouse.targets.probe_error import wrong_spans
from config.plant import Plant
from engine.constants import STANDARD_FUEL_T_PER_MWH
from engine.period import NEGLIGIBLE_MWH, Figures, ratio
from ingest.columns import between
from ingest.store import Store

# These thresholds are our own choice.
_LEAST_SHARE = 0.001  # of the fuel burnt; a smaller loss is no finding
_SHIFTS_SHARE, _SHIFTS_RATE = 2 / 3, 2.0  # of the loss, and times the other shifts' loss for each unit of heat
_IN_A_SHIFTS_HANDS = ("excess_air", "unburnt_gas", "unburnt_carbon", "blowdown")
_T = TypeVar("_T")


def losses_in(
    plant: Plant,
    store: Store,
    ledgers: Mapping[str, Ledger],
    whole: Part,
    shifts: Sequence[Part],
    sharing: SharingEstimate | None,
) -> Losses:
    gaps = [one for name in ledgers for one in _gaps(plant, store, ledgers[name], name, whole, shifts)]
    shared = [_sharing(sharing)] if sharing else []
    cycling = cycling_losses(plant, store, whole, sharing)
    groups = {"against_target": gaps, "load_sharing": shared, "cycling": cycling}
    parts = {cause: _added(cause, group) for cause, group in groups.items() if group}
    total = _added("", parts.values()) if parts else None
    priced = total is not None and math.isfinite(total.cost)
    ranked = greatest_first([*gaps, *shared, *cycling], lambda one: (one.fuel_mwh, one.cost))
    return Losses(total, parts, [one for one in ranked if _matters(one, whole.of(one.boiler), priced)])


def _added(cause: str, losses: Iterable[Loss]) -> Loss:
    rows = [(one.fuel_mwh, one.cost, one.unconfirmed_fuel_mwh, one.unconfirmed_cost) for one in losses]
    fuel, cost, doubted_fuel, doubted_cost = map(sum, zip(*rows, strict=True))
    return Loss(None, cause, fuel, cost, doubted_fuel, doubted_cost)


def _matters(loss: Loss, figures: Figures, priced: bool) -> bool:
    """Where the fuel burnt is unknown, the balanced part of it stands in."""
    if priced and math.isfinite(cost := figures.get("cost", math.nan)):
        return loss.cost > max(_LEAST_SHARE * cost, 0.5)
    return loss.fuel_mwh > _LEAST_SHARE * figures["fuel_balanced_mwh"]


def _gaps(plant: Plant, store: Store, ledger: Ledger, name: str, whole: Part, shifts: Sequence[Part]) -> Iterator[Loss]:
    figures, span = whole.boilers[name], (whole.start, whole.end)
    for cause in CAUSES if "compared_hours" in figures else ():
        loss = Loss(name, cause, figures[f"excess_fuel_mwh.{cause}"], figures.get(f"excess_cost.{cause}", math.nan))
        to_blame = cause in _IN_A_SHIFTS_HANDS
        if cause == "excess_air" and loss.fuel_mwh > 0:
            to_blame = not wrong_spans(plant, store, name, *span)  # a crew can only go by what the probe shows
            if doubted := unconfirmed_loss(plant, store, name, between(ledger.gaps, *span)):
                of = loss.fuel_mwh * STANDARD_FUEL_T_PER_MWH if doubted.unit == "tce" else loss.cost
                share = min(doubted.value / of, 1.0) if of > 0 else 1.0
                loss = loss._replace(unconfirmed_fuel_mwh=share * loss.fuel_mwh, unconfirmed_cost=share * loss.cost)
        yield _with_its_shift(loss, name, shifts) if to_blame else loss


def _with_its_shift(loss: Loss, boiler: str, shifts: Sequence[Part]) -> Loss:
    """A shift that lost most only because it made most of the heat is not named."""
    lost: dict[int, float] = defaultdict(float)
    heat: dict[int, float] = defaultdict(float)
    for part in (part for part in shifts if "compared_hours" in part.boilers[boiler]):
        lost[part.shift or 0] += max(part.boilers[boiler][f"excess_fuel_mwh.{loss.cause}"], 0)
        heat[part.shift or 0] += part.boilers[boiler]["heat_output_mwh"]
    if len(lost) < 2:
        return loss
    worst = max(lost, key=lambda number: lost[number])
    share, heat_share = ratio(lost[worst], sum(lost.values())), ratio(heat[worst], sum(heat.values()))
    stands_out = share >= _SHIFTS_SHARE and share * (1 - heat_share) >= _SHIFTS_RATE * (1 - share) * heat_share
    return loss._replace(shift=worst, shift_share=share) if stands_out else loss


def _sharing(estimate: SharingEstimate) -> Loss:
    """Fuel within the curves' error is unconfirmed. What a cheaper fuel saves does not rest on them."""
    loss = Loss(None, "load_sharing", estimate.fuel_mwh, estimate.cost)
    if 0 < estimate.fuel_mwh <= estimate.fuel_uncertainty_mwh:
        doubted = max(min(estimate.cost_by_less_fuel, estimate.cost), 0.0)
        return loss._replace(unconfirmed_fuel_mwh=estimate.fuel_mwh, unconfirmed_cost=doubted)
    return loss


def cycling_losses(plant: Plant, store: Store, whole: Part, sharing: SharingEstimate | None) -> list[Loss]:
    """With hot standby, and less what sharing would have saved of them."""
    lost = {name: figures.get("cycling_loss_mwh", 0.0) for name, figures in whole.boilers.items()}
    lost = {name: fuel for name, fuel in lost.items() if fuel > NEGLIGIBLE_MWH}
    cycled = {name: fuel for name, fuel in lost.items() if "firing_share" in whole.boilers[name]}
    left, found = cycling_left(plant, store, whole.end, cycled, sharing.fuel_mwh if sharing else 0.0), []
    for name, figures in ((name, whole.boilers[name]) for name in lost):
        fuel, price = lost[name] * left.get(name, 1.0), ratio(figures.get("cost", math.nan), figures["fuel_burnt_mwh"])
        found.append(Loss(name, "cycling", fuel, fuel * price))
    return found


def greatest_first(losses: Iterable[_T], fuel_and_cost: Callable[[_T], tuple[float, float]]) -> list[_T]:
    """By money if all have a price, and else by fuel."""
    sized = [(*fuel_and_cost(one), one) for one in losses]
    priced = all(math.isfinite(cost) for _, cost, _ in sized)
    return [one for *_, one in sorted(sized, key=lambda entry: -(entry[1] if priced else entry[0]))]
