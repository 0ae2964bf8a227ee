"""Units and a rating, as far as the size of the readings suggests them."""

import math
from dataclasses import dataclass

import numpy as np

from config.units import parse_unit
from engine.balance.boiler import TYPICAL_STEAM_HEAT
from engine.series import Floats
from engine.signals import SIGNALS
from ingest.sources.files import Found

_ROUND_FIGURES = (1, 1.2, 1.6, 2, 2.5, 3, 3.5, 4, 5, 6.5, 7.5, 9, 10)
_HEADROOM = 1.05


@dataclass(frozen=True)
class Habits:
    """The units that a plant is likely to use where its file states none."""

    russian: bool
    american: bool


def usual(found: Found) -> float:
    """A reading of a running boiler, even one that stands idle most of the time."""
    low, _, _, upper, high = found.quantiles or (0,) * 5
    return high if high > 3 * abs(upper) and upper - low < (high - low) / 10 else upper


def peak(values: Floats) -> float:
    """Above nearly all the readings. Spikes may fill the top hundredth of them."""
    upper, high = np.quantile(values, [0.75, 0.99]).tolist() if len(values) else (0.0, 0.0)
    return float(min(high, 3 * upper) if upper > high / 20 else high)


def likely_units(name: str, size: float, fuel: str, habits: Habits) -> list[str]:
    """The units that a flow of this size may be in, the likeliest first."""
    american = habits.american
    heats = ["MMBtu/h", "1000 Btu/h", "Btu/h"] if american else ["Gcal/h"] * habits.russian + ["MW", "kW", "W"]
    if SIGNALS[name].unit == "kW":
        small = "kW" if name == "aux_power" or not american else "1000 Btu/h"
        return list(dict.fromkeys([small] * (size > 500 or name == "aux_power") + heats))
    if name == "gas_flow" or (name == "fuel_flow" and fuel == "gas"):
        return ["scf/h", "1000 scf/h", *heats] if american else ["m3/h", "1000 m3/h", "kW", "W"]
    masses = ["klb/h", "lb/h"] if american else ["t/h", "kg/h"]
    if size > (20_000 if name == "water_flow" else 150 if name == "fuel_flow" else 1500):
        masses.reverse()
    if name == "water_flow":
        return ["gpm", *masses] if american else [*masses, "L/s", "L/min"]
    return masses if american else [*masses, "kg/s"]


def rating_for(heat_kw: float, steam: bool, habits: Habits) -> str | None:
    """A round figure just above the peak."""
    if not heat_kw:
        return None
    if steam:
        return _rounded_up(heat_kw / TYPICAL_STEAM_HEAT, "kg/s", "klb/h" if habits.american else "t/h")
    return _rounded_up(heat_kw, "kW", "MMBtu/h" if habits.american else "Gcal/h" if habits.russian else "MW")


def _rounded_up(value: float, engine_unit: str, unit: str) -> str:
    size = min(max(_HEADROOM * value / parse_unit(unit).convert(1, engine_unit), 0.01), 1e6)
    decade = 10 ** math.floor(math.log10(size))
    return f"{decade * next((f for f in _ROUND_FIGURES if f * decade >= size), 10):g} {unit}"
