"""Ducts, fans, natural circulation and ball mills, in SI units."""

import math

GRAVITY = 9.80665


def duct_area(volume_flow: float, speed: float, ducts: int = 1) -> float:
    return volume_flow / (speed * ducts)


def equivalent_diameter(area: float, perimeter: float) -> float:
    return 4 * area / perimeter


def draught_loss(friction: float, length: float, diameter: float, local: float, density: float, speed: float) -> float:
    """Pa, from λ and the sum of the local coefficients ξ."""
    return (friction * length / diameter + local) * density * speed**2 / 2


def fan_power(volume_flow: float, pressure_rise: float, efficiency: float) -> float:
    """kW, at an efficiency in %."""
    return volume_flow * pressure_rise / (10 * efficiency)


def mixture_density(water: float, steam: float, void: float) -> float:
    """`void` is the share of the risers' volume that steam fills."""
    return water - void * (water - steam)


def circulation_head(height: float, water: float, mixture: float) -> float:
    """Pa, from the densities in the downcomers and the risers."""
    return GRAVITY * height * (water - mixture)


def critical_mill_speed(diameter: float) -> float:
    """Turns a second at which the balls stop falling."""
    return 0.705 / math.sqrt(diameter)
