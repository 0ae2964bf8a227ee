"""The unit that a stored signal is in, named so that a display converts it rightly."""

from engine.combustion.fuel import Fuel
from engine.signals import SIGNALS

_DIGITS = {"%": 1, "MPa": 2, "kg/s": 2, "Nm3/s": 3, "degC": 1, "kW heat": -1}


def signal_unit(name: str, fuel: Fuel | None = None) -> str:
    """`fuel` is the one that a fuel meter counts."""
    if name == "heat_output":
        return "kW heat"
    if name == "fuel_flow":
        return "Nm3/s" if fuel and fuel.unit == "Nm3" else "kg/s"
    return SIGNALS[name].unit


def signal_digits(unit: str) -> int:
    """The decimals that a reading is worth, counted in its stored unit."""
    return _DIGITS.get(unit, 0)
