"""A regime map learned from a boiler's own better hours, one week of them at a time."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from engine.balance.boiler import Boiler
from engine.balance.losses import fired_losses
from engine.combustion.fuel import Fuel
from engine.series import Floats, Mask, Millis
from engine.signals import Signals
from engine.targets.gaps import firing, map_point, shown_o2
from engine.targets.regime_map import MapPoint, RegimeMap

BAND = 10.0  # % of the rating that one point stands for
LEAST_HOURS = 6  # in a band, for a point
_BETTER_SHARE = 1 / 3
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

    def regime(self, slopes: Mapping[str, float]) -> RegimeMap:
        return RegimeMap(tuple(sorted(one.point for one in self.points)), self.reference, slopes)


def learn_week(
    known: Learned, boiler: Boiler, fuel: Fuel, slopes: Mapping[str, float], hours: Signals, end: Millis
) -> Learned:
    """Add a point for each band that has none. `hours` are means of steady clean hours, with their `load`.

    No point ever moves. A new one has the drift seen at known loads taken off, or it would learn the fault.
    """
    if not known.points:
        present = (name for name in _TEMPERATURES if name in hours and not np.isnan(hours[name]).all())
        known = Learned(reference={name: round(float(np.nanmean(hours[name])), 1) for name in present})
    regime, bands = known.regime(slopes), {one.band for one in known.points}
    found = list(_better_points(boiler, fuel, regime, hours))
    if again := [point for band, _, point in found if band in bands and not np.isnan(regime.at("o2", point.load))]:
        known = replace(known, o2_drift=_drift(regime, again, "o2"), flue_drift=_drift(regime, again, "flue_temp"))
    new = (
        LearnedPoint(_without_drift(point, known, boiler, fuel), band, count, end)
        for band, count, point in found
        if band not in bands
    )
    return replace(known, points=(*known.points, *new))


def _drift(regime: RegimeMap, points: list[MapPoint], name: str) -> float:
    return max(float(np.median([getattr(point, name) - regime.at(name, point.load) for point in points])), 0.0)


def _without_drift(point: MapPoint, known: Learned, boiler: Boiler, fuel: Fuel) -> MapPoint:
    # No O2 is asked for that this boiler has not been seen to burn cleanly at.
    least_o2 = min([point.o2, *(one.point.o2 for one in known.points)])
    o2, flue_temp = round(max(point.o2 - known.o2_drift, least_o2), 2), round(point.flue_temp - known.flue_drift, 1)
    return map_point(boiler, fuel, known.reference, round(point.load, 1), o2, flue_temp)


def _better_points(
    boiler: Boiler, fuel: Fuel, regime: RegimeMap, hours: Signals
) -> Iterator[tuple[int, int, MapPoint]]:
    """Each band with enough hours, their number, and the mean of the better ones at the map's temperatures."""
    load = hours["load"]
    fuel, now = firing(boiler, fuel, hours, load)
    o2, flue_temp = shown_o2(boiler, fuel, hours, now), now.flue_temp - regime.flue_shift(hours)
    as_mapped = replace(
        now,
        flue_temp=flue_temp,
        air_temp=regime.reference.get("air_temp", np.nan),
        preheated_air_temp=regime.reference.get("preheated_air_temp"),
    )
    efficiency = fired_losses(boiler, fuel, as_mapped).efficiency
    bands = np.where(np.isnan(efficiency) | ~(o2 > 0), -1, np.round(load / BAND)).astype(int)
    for band in np.unique(bands[bands > 0]).tolist():
        within = bands == band
        if within.sum() >= LEAST_HOURS:
            better = _better(load[within], efficiency[within])
            means = (float(values[within][better].mean()) for values in (load, o2, flue_temp, efficiency))
            yield band, int(within.sum()), MapPoint(*means)


def _better(load: Floats, efficiency: Floats) -> Mask:
    """Judged against the band's own slope, or the better hours would just be those at one end of it."""
    spread = load - load.mean()
    merit = efficiency - spread * (spread @ efficiency) / max(float(spread @ spread), 1.0)
    return merit >= np.quantile(merit, 1 - _BETTER_SHARE)
