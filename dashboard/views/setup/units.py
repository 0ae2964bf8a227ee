"""The units that a page offers first for each kind of figure. Any other that the plant file knows can be typed."""

from collections.abc import Sequence

from boilerhouse.output import Display
from engine.signals import SIGNALS

TEMPERATURE = ("degC", "degF")
HEAT = ("MW", "kW", "Gcal/h", "MMBtu/h")
STEAM = ("t/h", "kg/h", "kg/s", "klb/h", "lb/h")
CONCENTRATION = ("ppm", "mg/Nm3")
_METERED_HEAT = (*HEAT, "W", "GJ/h", "MWh", "kWh", "Gcal", "GJ", "MMBtu")
_BY_ENGINE_UNIT = {
    "%": ("%",),
    "ppm": (*CONCENTRATION, "%"),
    "mg/Nm3": CONCENTRATION,
    "degC": (*TEMPERATURE, "K"),
    "MPa": ("bar", "MPa", "kPa", "kgf/cm2", "psi"),
    "kg/s": (*STEAM, "m3/h", "L/s", "gpm", "t", "m3"),
    "kW": _METERED_HEAT,
    "Nm3/s": ("Nm3/h", "1000 Nm3/h", "m3/h", "scfh"),
    "fuel/s": ("m3/h", "Nm3/h", "1000 m3/h", "scfh", "t/h", "kg/h", "L/h", "m3", "Nm3", "t", "therm", *_METERED_HEAT),
    "": (),
}
# A bill's m3 is not a normal one, so the temperature that it counts at is asked beside it.
HEATING_VALUE = {
    True: ("MJ/m3", "kWh/m3", "kcal/m3", "MJ/Nm3", "kWh/Nm3", "kcal/Nm3", "Btu/scf"),
    False: ("MJ/kg", "kJ/kg", "kcal/kg", "kWh/kg", "Btu/lb"),
}
PRICED_PER = {
    True: ("1000 m3", "m3", "1000 Nm3", "MWh", "kWh", "GJ", "therm", "MMBtu"),
    False: ("t", "kg", "short_ton", "MWh", "GJ", "MMBtu"),
}
_HABITS = {
    "si": (),
    "ru": ("Gcal/h", "kgf/cm2", "kcal/m3", "kcal/kg"),
    "us": ("degF", "MMBtu/h", "klb/h", "psi", "Btu/scf", "Btu/lb", "therm", "short_ton"),
}


def usual_first(display: Display, units: Sequence[str]) -> list[str]:
    return sorted(units, key=lambda unit: unit not in _HABITS[display.units])


def of_signal(display: Display, signal: str) -> list[str]:
    return usual_first(display, _BY_ENGINE_UNIT[SIGNALS[signal].unit])


def of_output(display: Display, kind: str | None) -> list[str]:
    return [*(() if kind == "hot_water" else usual_first(display, STEAM)), *usual_first(display, HEAT)]
