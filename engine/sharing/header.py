"""The boilers that feed one steam header or heating network, their limits, and a sharing among them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from engine.messages import Amount
from engine.series import Floats
from engine.sharing.curve import Curve

Objective = Literal["fuel", "cost", "co2"]
Span = tuple[float, float]
ANY_LOAD: Span = (0.0, math.inf)
ROUNDING = 1e-9  # relative; loads that went through a change of unit differ by this much


@dataclass(frozen=True, eq=False)
class FuelOption:
    """A boiler on one fuel."""

    fuel: str
    curve: Curve
    price_per_mwh: float = math.nan  # of fuel heat
    co2_kg_per_mwh: float = math.nan
    nox_kg_h: Floats | None = None  # at the curve's loads, and along straight lines between them

    def weight(self, objective: Objective) -> float:
        """What one MWh of this fuel counts for."""
        return {"fuel": 1.0, "cost": self.price_per_mwh, "co2": self.co2_kg_per_mwh}[objective]

    def burden(self, load: ArrayLike, objective: Objective) -> Floats:
        """The quantity to be made least, per hour: MWh of fuel, money or kg of CO2.

        weight × B(load), with the fuel heat B in MW. It holds where the curve does: see `Curve.fuel_mw`.
        """
        return self.weight(objective) * self.curve.fuel_mw(load)

    def nox(self, load: ArrayLike) -> Floats:
        known = np.full(len(self.curve.loads), np.nan) if self.nox_kg_h is None else self.nox_kg_h
        return np.interp(np.asarray(load, float), self.curve.loads, known)


@dataclass(frozen=True, eq=False)
class HeaderBoiler:
    """A fired boiler as load sharing sees it."""

    name: str
    rating: float
    firings: tuple[FuelOption, ...]  # its usual fuel first
    least: float = 0.0
    greatest: float = math.inf
    bands: tuple[Span, ...] = ()  # forbidden between their ends; the ends themselves are allowed
    available: bool = True
    must_run: bool = False
    start_mwh: float = 0.0  # the cost of one start, as heat of its usual fuel
    rewarming_mwh: float = 0.0  # the part of that which a boiler that is still hot does not need
    cooling_mw: float = 0.0  # how fast that part builds up just after a stop: its standing loss
    least_run_h: float = 0.0
    least_rest_h: float = 0.0
    ramp_per_h: float = math.inf
    mw_per_t_h: float = math.nan  # the heat in its steam, if it makes steam
    standby_mw: float = 0.0  # of its usual fuel, burnt to stay hot while it is stopped
    start_h: float = 0.0  # from the order to start until it carries load
    room: float = 0.0  # the share of its greatest load that it is not given, so that it can still regulate

    @property
    def usual(self) -> FuelOption:
        return self.firings[0]

    def spans(self, firing: FuelOption, window: Span = ANY_LOAD) -> list[Span]:
        """The rising ranges of load in which it may run: inside its limits, its curve and the window."""
        low = max(self.least, firing.curve.least, window[0])
        high = min(self.greatest, firing.curve.greatest, window[1])
        if self.room:
            high = min(high, max((1 - self.room) * self.when_called_on, self.least, firing.curve.least))
        if not self.available or low > high * (1 + ROUNDING):
            return []
        spans = [(min(low, high), high)]
        for start, end in self.bands:
            sides = [side for a, b in spans for side in ((a, min(b, start)), (max(a, end), b))]
            spans = [(a, b) for a, b in sides if a <= b]
        return spans

    def capacity(self, firing: FuelOption) -> float:
        spans = self.spans(firing)
        return spans[-1][1] if spans else 0.0

    @property
    def when_called_on(self) -> float:
        """The most it can give as reserve. That needs no fuel curve, so the end of one is no limit to it."""
        top = self.rating if math.isinf(self.greatest) else self.greatest
        return min([top, *(start for start, end in self.bands if start < top < end)]) * self.available

    def nearest_allowed(self, load: float) -> float:
        allowed = (min(max(load, low), high) for low, high in self.spans(self.usual))
        return min(allowed, key=lambda each: abs(each - load), default=0.0)

    def start_after(self, rest_h: float) -> float:
        """MWh for a start after so long a stop: start − rewarming·exp(−cooling·rest/rewarming).

        A stopped boiler loses heat at its standing loss at first, and more slowly as it cools. Source: Newton's law.
        """
        if not (self.rewarming_mwh and self.cooling_mw):
            return self.start_mwh
        return self.start_mwh - self.rewarming_mwh * math.exp(-self.cooling_mw * rest_h / self.rewarming_mwh)

    def start_burden(self, objective: Objective, rest_h: float = math.inf) -> float:
        return self.start_after(rest_h) * self.usual.weight(objective)

    def standby_burden(self, objective: Objective) -> float:
        """An hour's, while it is stopped. A boiler that is out of service is let go cold."""
        return self.standby_mw * self.usual.weight(objective) if self.standby_mw and self.available else 0.0

    def restated(self, mw_per_load: float) -> HeaderBoiler:
        scale = self.usual.curve.mw_per_load / mw_per_load
        return replace(
            self,
            rating=self.rating * scale,
            firings=tuple(replace(f, curve=f.curve.restated(mw_per_load)) for f in self.firings),
            least=self.least * scale,
            greatest=self.greatest * scale,
            bands=tuple((start * scale, end * scale) for start, end in self.bands),
            ramp_per_h=self.ramp_per_h * scale,
        )


@dataclass(frozen=True, eq=False)
class Header:
    """Boilers that can take load from one another."""

    name: str
    boilers: tuple[HeaderBoiler, ...]
    objective: Objective = "fuel"
    must_take: Mapping[str, float] = field(default_factory=dict)  # output that isn't ours to set: waste heat
    reserve: float = 0.0  # load that the running boilers must be able to add
    survive_trip: bool = False  # the others that run must be able to carry the demand if any one trips
    nox_cap_kg_h: float = math.inf
    unit: str = "MW"
    currency: str = ""
    swing: float = 0.0  # a rise of the demand that the running boilers must carry until one more is started
    # With these, loads in MW are told in t/h: the heat in each boiler's steam, and under "" in the header's.
    mw_per_t_h: Mapping[str, float] = field(default_factory=dict)

    @property
    def taken(self) -> float:
        return sum(self.must_take.values())

    def kept_for_a_trip(self, running: Iterable[HeaderBoiler]) -> float:
        return max([0.0, *(boiler.when_called_on for boiler in running), *self.must_take.values()]) * self.survive_trip

    @property
    def told_in(self) -> str:
        return "t/h" if self.mw_per_t_h else self.unit

    def per_told(self, boiler: str = "") -> float:
        """The load in one unit of `told_in`, for a boiler or for the whole header."""
        return self.mw_per_t_h.get(boiler, self.mw_per_t_h.get("", 1.0))

    def amount(self, load: float, boiler: str = "") -> Amount:
        """A load for a message, with three figures or more for the smallest boiler."""
        smallest = min((each.rating / self.per_told(each.name) for each in self.boilers), default=10.0)
        digits = max(1, 2 - math.floor(math.log10(smallest) + ROUNDING))
        return Amount(load / self.per_told(boiler), self.told_in, digits)

    def on_usual_fuels(self) -> Header:
        return replace(self, boilers=tuple(replace(b, firings=b.firings[:1]) for b in self.boilers))

    def restated(self, unit: str, mw_per_load: Mapping[str, float]) -> Header:
        """This header, given in MW, with loads in another unit. A tonne of steam is each boiler's own."""
        return replace(
            self,
            boilers=tuple(boiler.restated(mw_per_load[boiler.name]) for boiler in self.boilers),
            must_take={name: load / mw_per_load[name] for name, load in self.must_take.items()},
            reserve=self.reserve * len(mw_per_load) / sum(mw_per_load.values()),
            unit=unit,
            mw_per_t_h={},
        )


class Loading(NamedTuple):
    """A running boiler."""

    boiler: HeaderBoiler
    firing: FuelOption
    load: float

    @property
    def fuel_mw(self) -> float:
        return float(self.firing.curve.fuel_mw(self.load))


@dataclass(frozen=True, eq=False)
class Sharing:
    """Who runs, on what fuel and at what load, and what that comes to."""

    header: Header
    duties: tuple[Loading, ...]

    @classmethod
    def at(cls, header: Header, loads: Mapping[str, float]) -> Sharing:
        """The boilers at these loads, on their usual fuels. One that is left out or at 0 is stopped."""
        running = [boiler for boiler in header.boilers if loads.get(boiler.name, 0) > 0]
        return cls(header, tuple(Loading(boiler, boiler.usual, loads[boiler.name]) for boiler in running))

    @property
    def loads(self) -> dict[str, float]:
        """Every boiler's load, 0 if it is stopped, with the must-take output."""
        stopped = {boiler.name: 0.0 for boiler in self.header.boilers}
        return stopped | {duty.boiler.name: duty.load for duty in self.duties} | dict(self.header.must_take)

    @property
    def stopped(self) -> list[HeaderBoiler]:
        running = {duty.boiler.name for duty in self.duties}
        return [boiler for boiler in self.header.boilers if boiler.name not in running]

    @property
    def demand(self) -> float:
        return sum(self.loads.values())

    @property
    def fuel_mw(self) -> float:
        return self.total("fuel")

    @property
    def efficiency(self) -> float:
        """Of the fired boilers together."""
        heat = sum(duty.load * duty.firing.curve.mw_per_load for duty in self.duties)
        return 100 * heat / self.fuel_mw if self.duties else math.nan

    @property
    def nox_kg_h(self) -> float:
        return float(sum(duty.firing.nox(duty.load) for duty in self.duties))

    @property
    def burden(self) -> float:
        return self.total(self.header.objective)

    def total(self, objective: Objective) -> float:
        """MW of fuel, money an hour or kg of CO2 an hour, with hot standby; NaN if a price or a factor is unknown."""
        standby = sum(boiler.standby_burden(objective) for boiler in self.stopped)
        return float(sum(duty.firing.burden(duty.load, objective) for duty in self.duties)) + standby
