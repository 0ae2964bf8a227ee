"""What a change of sharing saves, and how sure that is."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from engine.sharing.header import FuelOption, HeaderBoiler, Objective, Sharing


class Estimate(NamedTuple):
    value: float
    uncertainty: float  # the 95 % half-width


class Saving(NamedTuple):
    """MWh of fuel, money and kg of CO2; an hour's, unless said. NaN where a price or a factor is unknown."""

    fuel: Estimate
    cost: Estimate
    co2: Estimate
    by_cheaper_fuel: float = 0.0  # the part of the money that is not from burning less

    def of(self, objective: Objective) -> Estimate:
        return getattr(self, objective)


def saving_between(present: Sharing, better: Sharing) -> Saving:
    burnt: dict[FuelOption, tuple[list[float], list[float]]] = defaultdict(lambda: ([], []))
    rested: dict[HeaderBoiler, float] = defaultdict(float)
    for sharing, hours in ((present, 1.0), (better, -1.0)):
        for boiler in sharing.stopped:
            rested[boiler] -= hours
        for duty in sharing.duties:
            burnt[duty.firing][0].append(duty.load)
            burnt[duty.firing][1].append(hours)
    standby = [(boiler.usual, hours * boiler.standby_burden("fuel")) for boiler, hours in rested.items()]
    return saving_of(burnt, standby)


def saving_of(
    burnt: Mapping[FuelOption, tuple[ArrayLike, ArrayLike]], extras: Sequence[tuple[FuelOption, float]] = ()
) -> Saving:
    """From each firing's loads and the hours spent at each, negative for the hours of the better sharing.

    `extras` are the MWh that the better sharing adds, for starts and hot standby. One boiler's errors are taken to be
    independent of another's.

    Saving = Σ weight·Σ hours·B(load), with B in MW and the weight 1, the price or the kg of CO2 per MWh of fuel.
    Its 95 % half-width is √Σ(weight·u)², with each u from `Curve.fuel_uncertainty`. Source: the fuel balance.
    The fuel saved is valued at the mean price paid before, and the rest of the money is put down to cheaper fuel.
    """
    fuel = {f: float(np.dot(hours, f.curve.fuel_mw(loads))) for f, (loads, hours) in burnt.items()}
    doubt = {f: f.curve.fuel_uncertainty(loads, hours) for f, (loads, hours) in burnt.items()}

    def weighed(objective: Objective) -> Estimate:
        value = math.fsum(firing.weight(objective) * fuel[firing] for firing in burnt)
        value -= math.fsum(firing.weight(objective) * mwh for firing, mwh in extras if mwh)
        return Estimate(value, math.hypot(*(firing.weight(objective) * doubt[firing] for firing in burnt)))

    before = {f: float(np.dot(np.maximum(hours, 0), f.curve.fuel_mw(loads))) for f, (loads, hours) in burnt.items()}
    price = sum(firing.price_per_mwh * mwh for firing, mwh in before.items()) / (sum(before.values()) or math.nan)
    less, money = weighed("fuel"), weighed("cost")
    return Saving(less, money, weighed("co2"), money.value - less.value * price)
