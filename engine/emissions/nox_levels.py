"""What is known of a boiler's NOx without measuring it: its burner's class, and how far a bare estimate can be off."""

from typing import Literal

from engine.combustion.fuel import Fuel
from engine.emissions.stack import at_reference_o2

NoxClass = Literal["uncontrolled", "low_nox", "low_nox_recirculation"]

# mg/Nm3 at 3 % O2, for a small boiler and a large wall-fired one. The last two large figures are unconfirmed.
_BY_CLASS = {"uncontrolled": (166, 463), "low_nox": (83, 232), "low_nox_recirculation": (53, 166)}
_LARGE = 29_000.0  # kW of fuel
_MOST_MANUFACTURED = 10.0  # volume % of H2 and CO; the limit is ours

# Times an estimate that nothing has scaled. At any size that the correlation holds for, it spans the three classes.
ROUGH_RANGE = (1 / 6, 1.5)


def class_level(burner: NoxClass, rated_fuel: float, reference_o2: float) -> float:
    """mg/Nm3 of dry gas from natural gas, at a reference O2, for a boiler rated at that many kW of fuel.

    Source: US EPA AP-42, natural gas combustion.

    >>> round(class_level("low_nox", 10_000, 6))  # 83 × 15/18
    69
    """
    return float(at_reference_o2(_BY_CLASS[burner][int(rated_fuel >= _LARGE)], 3, reference_o2))


def is_manufactured(fuel: Fuel) -> bool:
    """Whether it holds hydrogen, or a gas such as coke-oven or blast-furnace gas, whose flame no method here knows."""
    return any(part.gases.get("H2", 0) + part.gases.get("CO", 0) > _MOST_MANUFACTURED for part, _ in fuel.heat_shares)


def has_classes(fuel: Fuel) -> bool:
    return all(part.kind == "gas" for part, _ in fuel.heat_shares) and not is_manufactured(fuel)
