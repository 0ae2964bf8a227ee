"""Units and a rating, as far as the size of the readings suggests them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from config.units import Unit, parse_unit
from engine.balance.boiler import TYPICAL_STEAM_HEAT
from engine.constants import CALORIE
from engine.signals import SIGNALS
from ingest.sources.files import Found

_ROUND_FIGURES = (1, 1.2, 1.6, 2, 2.5, 3, 3.5, 4, 5, 6.5, 7.5, 9, 10)
_HEADROOM = 1.05
_KJ_PER_FUEL = {"gas": 33_000, "oil": 36_000, "coal": 18_000}  # useful heat from 1 m3 or kg, roughly


@dataclass(frozen=True)
class Habits:
    """The units that a plant is likely to use where its file states none."""

    russian: bool
    american: bool


def usual(found: Found) -> float:
    """A reading of a running boiler, even one that stands idle half the time."""
    return found.quantiles[3] if found.quantiles else 0.0


def looks_american(readings: Mapping[str, Found]) -> bool:
    """Temperatures that are impossible in °C, but ordinary in °F."""
    lowest = {"steam_temp": 630, "air_temp": 55, "water_in_temp": 135, "water_out_temp": 175}
    return any(name in readings and usual(readings[name]) > low for name, low in lowest.items())


def guess_unit(name: str, readings: Mapping[str, Found], fuel: str, habits: Habits) -> str:
    size, target = usual(readings[name]), SIGNALS[name].unit
    if name == "nox":
        return "mg/Nm3" if habits.russian else "ppm"
    if target == "degC":
        kelvin = "air_temp" in readings and usual(readings["air_temp"]) > 220
        return "K" if kelvin else "degF" if habits.american else "degC"
    if target == "MPa":
        superheated = "steam_temp" in readings and usual(readings["steam_temp"]) > 350
        return _pressure_unit(size, superheated, habits)
    if target == "kW":
        large = "MMBtu/h" if habits.american else "Gcal/h" if habits.russian else "MW"
        return "kW" if size > 500 or name == "aux_power" else large
    if name == "gas_flow" or (name == "fuel_flow" and fuel == "gas"):
        thousands = size < 30 and "steam_flow" in readings and size < usual(readings["steam_flow"])
        return "scf/h" if habits.american else "1000 m3/h" if thousands else "m3/h"
    if SIGNALS[name].scaled:
        small = size > (20_000 if name == "water_flow" else 150 if name == "fuel_flow" else 1500)
        return ("lb/h" if small else "klb/h") if habits.american else "kg/h" if small else "t/h"
    return target


def _pressure_unit(size: float, superheated: bool, habits: Habits) -> str:
    if habits.american:
        return "psi"
    if size < (20 if superheated else 2):
        return "MPa"
    return "kPa" if size > 280 else "kgf/cm2" if habits.russian else "bar"


def guess_rating(steam: bool, fuel: str, signals: Mapping[str, tuple[Found, Unit]], habits: Habits) -> str | None:
    """A round figure just above nearly all the readings of output, or else of fuel."""
    flow, heat = _peak(signals, "steam_flow", "kg") or _peak(signals, "feedwater_flow", "kg"), None
    if not flow:
        burnt = next(filter(None, (_peak(signals, "fuel_flow", amount) for amount in ("kg", "m3", "Nm3"))), 0)
        heat = _peak(signals, "heat_output", "kJ") or _water_heat(signals) or burnt * _KJ_PER_FUEL[fuel]
        flow = heat / TYPICAL_STEAM_HEAT
    if not flow:
        return None
    if steam or not heat:
        return _rounded_up(flow, "kg/s", "klb/h" if habits.american else "t/h")
    return _rounded_up(heat, "kW", "MMBtu/h" if habits.american else "Gcal/h" if habits.russian else "MW")


def _peak(signals: Mapping[str, tuple[Found, Unit]], name: str, amount: str) -> float:
    """So much of ``amount`` a second, or 0 if the signal is absent or of another kind."""
    if name not in signals:
        return 0.0
    found, unit = signals[name]
    if unit.fits(amount):
        return unit.convert(found.rise_per_hour or 0, amount) / 3600
    if not (unit.fits(f"{amount}/s") and found.quantiles):
        return 0.0
    # Spikes may fill the top hundredth of the readings.
    top = min(found.quantiles[-1], 3 * usual(found)) if usual(found) > found.quantiles[-1] / 20 else found.quantiles[-1]
    return max(0.0, unit.convert(top, f"{amount}/s"))


def _water_heat(signals: Mapping[str, tuple[Found, Unit]]) -> float:
    ends = [signals.get(name) for name in ("water_in_temp", "water_out_temp")]
    degrees = [unit.convert(usual(found), "degC") for found, unit in filter(None, ends)]
    flow = _peak(signals, "water_flow", "kg") or _peak(signals, "water_flow", "L")
    return max(0.0, flow * CALORIE * (degrees[1] - degrees[0])) if len(degrees) == 2 else 0.0


def _rounded_up(value: float, engine_unit: str, unit: str) -> str:
    size = min(max(_HEADROOM * value / parse_unit(unit).convert(1, engine_unit), 0.01), 1e6)
    decade = 10 ** math.floor(math.log10(size))
    return f"{decade * next((f for f in _ROUND_FIGURES if f * decade >= size), 10):g} {unit}"
