"""A regime map learned from a boiler's own better hours, one week of them at a time."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from engine.balance.boiler import Boiler
from engine.balance.losses import fired_losses
from engine.combustion.fuel import Fuel
from engine.series import DAY, Floats, Mask, Millis, floats
from engine.signals import Signals
from engine.targets.gaps import firing, map_point, shown_o2
from engine.targets.regime_map import MapPoint, RegimeMap
from engine.targets.response import Response, mean_conditions

BAND = 10.0  # % of the rating that one point stands for
LEAST_HOURS = 6  # in a band, for a point
_BETTER_SHARE = 1 / 3
_LEAST_HOURS_A_DAY = 3  # at known loads, to tell the drift
_TEMPERATURES = ("air_temp", "preheated_air_temp", "feedwater_temp", "water_in_temp")


class LearnedPoint(NamedTuple):
    point: MapPoint
    band: int
    hours: int
    since: Millis  # the end of the week that it was learned from


@dataclass(frozen=True)
class Learned:
    points: tuple[LearnedPoint, ...] = ()
    reference: Mapping[str, float] = field(default_factory=dict)
    o2_drift: float = 0.0  # how far above the map the better hours lay when last seen at a known load
    flue_drift: float = 0.0

    def regime(self, response: Response) -> RegimeMap:
        return RegimeMap(tuple(sorted(one.point for one in self.points)), self.reference, response)


def learn_week(known: Learned, boiler: Boiler, fuel: Fuel, response: Response, hours: Signals, end: Millis) -> Learned:
    """Add a point for each band that has none. `hours` are means of steady clean hours, with `time` and `load`.

    No point ever moves. A new one has the drift seen at known loads taken off, or it would learn the fault.
    """
    if not known.points:
        known = Learned(reference=mean_conditions(hours, _TEMPERATURES))
    regime, load, days = known.regime(response), hours["load"], hours["time"] // DAY
    o2, flue_temp, efficiency = _as_mapped(boiler, fuel, regime, hours)
    bands = np.where(np.isnan(efficiency) | ~(o2 > 0), 0, np.round(load / BAND)).astype(int)
    old = np.isin(bands, [one.band for one in known.points])
    o2_drift = _drift(days, np.where(old, o2 - regime.at("o2", load), np.nan), known.o2_drift)
    flue_drift = _drift(days, np.where(old, flue_temp - regime.at("flue_temp", load), np.nan), known.flue_drift)
    # No O2 is asked for that this boiler has not been seen to burn cleanly at.
    o2 = np.maximum(o2 - o2_drift, np.minimum(o2, min((one.point.o2 for one in known.points), default=0)))

    points = list(known.points)
    for band in np.unique(bands[(bands > 0) & ~old]).tolist():
        within = np.flatnonzero(bands == band)
        if len(within) >= LEAST_HOURS:
            better = within[_better(load[within], efficiency[within])]
            means = (round(float(v[better].mean()), n) for v, n in ((load, 1), (o2, 2), (flue_temp - flue_drift, 1)))
            points.append(LearnedPoint(map_point(boiler, fuel, known.reference, *means), band, len(within), end))
    return Learned(tuple(points), known.reference, float(o2_drift[-1]), float(flue_drift[-1]))


def _as_mapped(boiler: Boiler, fuel: Fuel, regime: RegimeMap, hours: Signals) -> tuple[Floats, Floats, Floats]:
    """O2, flue temperature and efficiency as they would have been at the map's own air and water temperatures."""
    fuel, now = firing(boiler, fuel, hours, hours["load"])
    moved = replace(
        now,
        flue_temp=now.flue_temp - regime.flue_shift(hours),
        air_temp=regime.reference.get("air_temp", np.nan),
        preheated_air_temp=regime.reference.get("preheated_air_temp"),
    )
    return shown_o2(boiler, fuel, hours, now), floats(moved.flue_temp), fired_losses(boiler, fuel, moved).efficiency


def _drift(days: Floats, over_map: Floats, last_seen: float) -> Floats:
    """For each hour, how far the better hours of its day lay over the map, or those of the nearest days that tell."""
    known = ~np.isnan(over_map)
    telling, counts = np.unique(days[known], return_counts=True)
    telling = telling[counts >= _LEAST_HOURS_A_DAY]
    if not len(telling):
        return np.full(len(days), last_seen)
    levels = [np.quantile(over_map[known & (days == day)], _BETTER_SHARE / 2) for day in telling]
    return np.maximum(np.interp(days, telling, levels), 0)


def _better(load: Floats, efficiency: Floats) -> Mask:
    """Judged against the band's own slope, or the better hours would just be those at one end of it."""
    spread = load - load.mean()
    merit = efficiency - spread * (spread @ efficiency) / max(float(spread @ spread), 1.0)
    return merit >= np.quantile(merit, 1 - _BETTER_SHARE)
