"""How a boiler's flue temperature answers to what is not fouling: water, air, excess air and a change of load."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from engine.series import MINUTE, Floats, Millis, Values, floats
from engine.signals import Signals

EXCESS_AIR = "excess_air"  # its slope is in K for a unit of ln α, at the rated load
WATER_RISE = "water_rise"  # K from inlet to outlet, scaled to the rated load
WATERS = ("water_in_temp", "feedwater_temp")


class Slope(NamedTuple):
    """K of flue temperature for a unit of something, and the least and most that it may really be."""

    value: float
    low: float
    high: float

    def doubt(self, change: Values) -> Floats:
        """K by which a change may have warmed the gas more than `value` allows for.

        >>> Slope(1.0, 0.75, 1.0).doubt(np.array([8.0, -8.0])).tolist()
        [0.0, 2.0]
        """
        return floats(np.maximum((self.high - self.value) * change, (self.low - self.value) * change))


class Lag(NamedTuple):
    """A time constant, and the least and most that it may really be."""

    value: Millis
    low: Millis
    high: Millis


# Estimates. Gas that has nearly reached the water's temperature follows it kelvin for kelvin, and never by more.
# Otherwise the last surface in the gas path has the greater say; a steam boiler may have no economiser at all.
HOT_WATER = Slope(1.0, 0.7, 1.0), Slope(0.1, 0.0, 0.2)  # for the water, and for the air
ECONOMISER_LAST = Slope(0.6, 0.0, 1.0), Slope(0.1, 0.0, 0.2)
AIR_HEATER_LAST = Slope(0.2, 0.0, 0.5), Slope(0.55, 0.25, 0.85)
USUAL_LAG = Lag(5 * MINUTE, 0, 45 * MINUTE)


@dataclass(frozen=True)
class Response:
    slopes: Mapping[str, Slope] = field(default_factory=dict)  # by signal, and for excess air once that is learned
    lag: Lag = USUAL_LAG
    follows_mean_water: bool = False  # and not the inlet alone
    usual: Mapping[str, float] = field(default_factory=dict)  # the water of the first week, for a map that gives none

    def departures(self, reference: Mapping[str, float], signals: Signals) -> dict[str, Floats]:
        """K by which each temperature is over a map's own. One that is unknown is 0.

        The mean water is the inlet plus half the rise. A map already holds the rise that goes with each load at its
        own water flow, so only the rest counts: t_in − t_in,map + (t_out − t_in − rise_map·load/100)/2.

        >>> water = {"water_in_temp": floats(70), "water_out_temp": floats(90), "load": floats(50)}
        >>> response = Response({"water_in_temp": HOT_WATER[0]}, follows_mean_water=True)
        >>> float(response.departures({"water_in_temp": 60, WATER_RISE: 20}, water)["water_in_temp"])
        15.0
        """
        reference = {**self.usual, **reference}
        names = sorted(self.slopes.keys() & reference.keys() & signals.keys())
        found = {name: np.nan_to_num(signals[name] - reference[name]) for name in names}
        if self.follows_mean_water and "water_in_temp" in found and WATER_RISE in reference:
            beyond = _rise(signals) - reference[WATER_RISE] * signals["load"] / 100
            found["water_in_temp"] = found["water_in_temp"] + np.nan_to_num(beyond) / 2
        return found


def mean_conditions(signals: Signals, names: tuple[str, ...]) -> dict[str, float]:
    """The means of those temperatures that were read, and the water's rise. `signals` include the load."""
    read = (name for name in names if name in signals and not np.isnan(signals[name]).all())
    found = {name: round(float(np.nanmean(signals[name])), 1) for name in read}
    rise = _rise(signals) + 0 * signals["load"]
    if (known := rise > 0).any():
        found[WATER_RISE] = round(float(100 * rise[known].sum() / signals["load"][known].sum()), 1)
    return found


def _rise(signals: Signals) -> Floats:
    return floats(signals.get("water_out_temp", np.nan) - signals.get("water_in_temp", np.nan))
