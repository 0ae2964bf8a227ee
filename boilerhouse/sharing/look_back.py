"""The fuel and money that better sharing would have saved in a period, for reports."""

import math
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from boilerhouse.sharing.curves import learn
from boilerhouse.sharing.loads import quarter_loads
from config.headers import MOST_BOILERS, assemble, boilers_by_header, members_of
from config.mistakes import Mistake
from config.plant import Plant
from engine.messages import Amount, Message, msg
from engine.series import Millis
from engine.sharing.look_back import LookBack, look_back
from engine.sharing.saving import Estimate, Saving
from engine.sharing.wording import money_split
from ingest.store.filters import QUARTER_H
from ingest.store.store import QUARTER, Store


class SharingEstimate(NamedTuple):
    fuel_mwh: float
    fuel_uncertainty_mwh: float  # 95 %
    cost: float  # NaN without prices
    co2_t: float
    hours: float  # that could be compared, on the header with most
    basis: Message
    cost_by_less_fuel: float = math.nan
    cost_by_cheaper_fuel: float = math.nan


def sharing_estimate(plant: Plant, store: Store, start: Millis, end: Millis) -> SharingEstimate | None:
    """None if no header has two boilers with curves, or if no hour could be compared.

    A long period is cut into spans no longer than the curves' history, each with its own curves and prices.
    """
    count = max(math.ceil((end - start) / plant.file.sharing.history), 1)
    cuts = [start + (end - start) * k // count // QUARTER * QUARTER for k in range(count)] + [end]
    by_header = [
        [found for span in pairwise(cuts) if (found := _look_back(plant, store, header, *span))]
        for header, names in boilers_by_header(plant).items()
        if 1 < len(names) <= MOST_BOILERS
    ]
    parts = [part for own in by_header for part in own]
    if not parts:
        return None
    fuel, cost, co2 = (Estimate(*one) for one in np.sum([part.saving[:3] for part in parts], axis=0).tolist())
    cheaper = sum(part.saving.by_cheaper_fuel for part in parts)
    hours = max(sum(part.hours for part in own) for own in by_header)
    basis = _basis(hours, parts)
    for split in money_split(Saving(fuel, cost, co2, cheaper), plant.currency):
        basis = msg("{first} {second}", first=split, second=basis)
    return SharingEstimate(*fuel, cost.value, co2.value / 1000, hours, basis, cost.value - cheaper, cheaper)


def _look_back(plant: Plant, store: Store, name: str, start: Millis, end: Millis) -> LookBack | None:
    learnt = [learn(member, store, end) for member in members_of(plant, name, end - 1)]
    try:
        boilers = [replace(member.boiler(curve), available=True) for member, curve in learnt if curve]
        header = assemble(plant, name, boilers, {})
    except Mistake:  # the sharing page and job name it; it must not stop a report
        return None
    if len(boilers) < 2:
        return None
    loads = quarter_loads(store, [b.name for b in boilers], start, end, [b.usual.fuel for b in boilers]).dropna()
    loads = loads[loads.any(axis=1)]
    return look_back(header, loads.to_numpy().clip(0), np.full(len(loads), QUARTER_H)) if len(loads) else None


def _basis(hours: float, parts: list[LookBack]) -> Message:
    basis = msg(
        "An estimate from the fuel curves over {hours}: the same heat shared best among the boilers that ran, "
        "resting one where that repays its next start.",
        hours=Amount(hours, "h", 0),
    )
    if beyond := round(sum(part.extrapolated_hours for part in parts)):
        return msg("{basis} For {hours}, a curve was extrapolated.", basis=basis, hours=Amount(beyond, "h", 0))
    return basis
