"""A regime map read at any load, and moved from its own air, water and steady firing to those of the moment."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from engine.series import Floats, Millis, Times, Values, floats
from engine.signals import Signals
from engine.targets.lag import lagged
from engine.targets.response import EXCESS_AIR, Response, Slope

REACH = 5.0  # % of the rating that a map still holds beyond its first and last point
_LEAST_SLOPE_BASE = 8.0  # % of the rating; two points closer than this give no slope worth carrying on
_LEAST_SPAN = 20.0  # % of the rating, for a map to show what more gas does to the flue temperature
_USUAL_WARMING, _ROOM = 0.3, 20.0  # where it does not: this share of the flue gas's excess over a room, in °C


class MapPoint(NamedTuple):
    load: float  # % of the rating
    o2: float  # as the boiler's own analyser reads it; NaN, like the next, where a map gives only the efficiency
    flue_temp: float
    efficiency: float


class Allowance(NamedTuple):
    """K to add to a target, and K more that it might really be."""

    shift: Floats
    doubt: Floats


@dataclass(frozen=True)
class RegimeMap:
    points: tuple[MapPoint, ...] = ()  # by rising load
    reference: Mapping[str, float] = field(default_factory=dict)  # the map's own temperatures, by signal
    response: Response = field(default_factory=Response)

    @property
    def load_range(self) -> tuple[float, float]:
        return max(self.points[0].load - REACH, 0.0), self.points[-1].load + REACH

    def at(self, name: str, load: Values) -> Floats:
        """A field of the points at the map's own temperatures. NaN beyond the reach of those that give it.

        It is read along straight lines between the points, and on for 5 % of the rating past each end.

        >>> regime = RegimeMap((MapPoint(40, 5, 120, 92), MapPoint(80, 3, 160, 93)))
        >>> regime.at("o2", np.array([60, 84, 86])).round(2).tolist()
        [4.0, 2.8, nan]
        """
        known = self._known(name)
        if not known:
            return np.full(np.shape(load), np.nan)
        loads, values = zip(*_with_ends(known), strict=True)
        return floats(np.interp(load, loads, values, left=np.nan, right=np.nan))

    @property
    def slopes(self) -> dict[str, Slope]:
        """Until the history shows it, excess air is taken to warm the gas as the same flow from more load does.

        That is load·dt/dload for a unit of ln α. More air also cools the flame, so the truth is usually less.
        Source: our own, from the heat transfer of a surface depending on the flow of gas over it.

        >>> RegimeMap((MapPoint(40, 5, 120, 92), MapPoint(80, 3, 160, 93))).slopes
        {'excess_air': Slope(value=100.0, low=0.0, high=125.0)}
        """
        known = self._known("flue_temp") or [(0.0, _ROOM)]
        (low, coldest), (high, hottest) = known[0], known[-1]
        wide = high - low >= _LEAST_SPAN
        slope = max(100 * (hottest - coldest) / (high - low) if wide else _USUAL_WARMING * (hottest - _ROOM), 0.0)
        return {EXCESS_AIR: Slope(slope, 0.0, 1.25 * slope), **self.response.slopes}

    def flue_shift(self, signals: Signals) -> Floats:
        """K that the water and air move the flue temperature by. `signals` include the load.

        Σ slope·(t − t_map), with each slope in K per K. Source: our own straight-line model, for the usual swings.

        >>> regime = RegimeMap((), {"water_in_temp": 70}, Response({"water_in_temp": Slope(0.5, 0, 1)}))
        >>> regime.flue_shift({"water_in_temp": np.array([60, np.nan])}).tolist()
        [-5.0, 0.0]
        """
        departures = self.response.departures(self.reference, signals)
        return floats(sum(self.response.slopes[name].value * values for name, values in departures.items()))

    def lag_allowance(self, times: Times, load: Floats, step: Millis) -> Allowance:
        """How far the flue gas still is from the map's temperature for the load, after the loads before."""
        known = self._known("flue_temp") or [(0.0, 0.0)]
        loads, temps = zip(*_with_ends(known), strict=True)
        steady = floats(np.interp(load, loads, temps)) + 0 * load
        usual, *others = (np.nan_to_num(lagged(times, steady, step, lag) - steady) for lag in self.response.lag)
        return Allowance(usual, np.max([usual, *others], axis=0) - usual)

    def _known(self, name: str) -> list[tuple[float, float]]:
        return [(point.load, getattr(point, name)) for point in self.points if not math.isnan(getattr(point, name))]


def _with_ends(known: list[tuple[float, float]]) -> list[tuple[float, float]]:
    return [_carried_on(known, -REACH), *known, _carried_on(known[::-1], REACH)]


def _carried_on(from_end: list[tuple[float, float]], reach: float) -> tuple[float, float]:
    load, value = from_end[0]
    slopes = ((other - value) / (far - load) for far, other in from_end if abs(far - load) >= _LEAST_SLOPE_BASE)
    return load + reach, value + reach * next(slopes, 0.0)
