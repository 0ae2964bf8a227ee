"""A regime map read at any load, and moved from its own air and water temperatures to the present ones."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from engine.series import Floats, Values, floats
from engine.signals import Signals

REACH = 5.0  # % of the rating that a map still holds beyond its first and last point
_LEAST_SLOPE_BASE = 8.0  # % of the rating; two points closer than this give no slope worth carrying on


class MapPoint(NamedTuple):
    load: float  # % of the rating
    o2: float  # as the boiler's own analyser reads it; NaN, like the next, where a map gives only the efficiency
    flue_temp: float
    efficiency: float


@dataclass(frozen=True)
class RegimeMap:
    points: tuple[MapPoint, ...] = ()  # by rising load
    reference: Mapping[str, float] = field(default_factory=dict)  # the map's own temperatures, by signal
    slopes: Mapping[str, float] = field(default_factory=dict)  # K of flue temperature for each K of a signal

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
        known = [(point.load, getattr(point, name)) for point in self.points if not math.isnan(getattr(point, name))]
        if not known:
            return np.full(np.shape(load), np.nan)
        loads, values = zip(_carried_on(known, -REACH), *known, _carried_on(known[::-1], REACH), strict=True)
        return floats(np.interp(load, loads, values, left=np.nan, right=np.nan))

    def flue_shift(self, signals: Signals) -> Floats:
        """K that the water and air move the flue temperature by. One that is unknown moves nothing.

        Σ slope·(t − t_map), with each slope in K per K. Source: our own straight-line model, for the usual swings.

        >>> regime = RegimeMap(reference={"water_in_temp": 70}, slopes={"water_in_temp": 0.5})
        >>> regime.flue_shift({"water_in_temp": np.array([60, np.nan])}).tolist()
        [-5.0, 0.0]
        """
        names = self.slopes.keys() & self.reference.keys() & signals.keys()
        return floats(sum(self.slopes[n] * np.nan_to_num(signals[n] - self.reference[n]) for n in sorted(names)))

    def flue_temp_at(self, load: Values, signals: Signals) -> Floats:
        return self.at("flue_temp", load) + self.flue_shift(signals)


def _carried_on(from_end: list[tuple[float, float]], reach: float) -> tuple[float, float]:
    load, value = from_end[0]
    slopes = ((other - value) / (far - load) for far, other in from_end if abs(far - load) >= _LEAST_SLOPE_BASE)
    return load + reach, value + reach * next(slopes, 0.0)
