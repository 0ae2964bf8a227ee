"""Ducts, fans, natural circulation and ball mills, in SI units."""

import math

GRAVITY = 9.80665
_CRITICAL_MILL_SPEED = 0.705  # turns a second of a 1 m drum: √(g/2)/π


def duct_area(volume_flow: float, speed: float, ducts: int = 1) -> float:
    """The section of each of n like ducts, in m2.

    F = V/(w·n), with the actual flow V in m3/s and the speed w > 0 in m/s. Source: the mass balance.

    >>> round(duct_area(169.6, 10, ducts=2), 2)
    8.48
    """
    return volume_flow / (speed * ducts)


def equivalent_diameter(area: float, perimeter: float) -> float:
    """The diameter of the round duct that has the same friction, in m.

    d_e = 4·F/P, with the section F in m2 and its perimeter P in m. For turbulent flow. Source: its definition.

    >>> equivalent_diameter(2 * 3, 2 + 3 + 2 + 3)
    2.4
    """
    return 4 * area / perimeter


def draught_loss(friction: float, length: float, diameter: float, local: float, density: float, speed: float) -> float:
    """The pressure lost along a duct, in Pa.

    Δp = (λ·l/d_e + Σξ)·ρ·w²/2, with the friction factor λ, the local coefficients ξ, l and d_e in m, ρ in kg/m3 and
    w in m/s. To about 100 m/s, since the gas is taken as incompressible. Source: teaching texts, draught.

    >>> round(draught_loss(0.02, 50, 2, 1.5, 0.8, 10), 1)  # (0.5 + 1.5) × 40
    80.0
    """
    return (friction * length / diameter + local) * density * speed**2 / 2


def fan_power(volume_flow: float, pressure_rise: float, efficiency: float) -> float:
    """The power that a fan draws, in kW.

    N = V·Δp/(10·η), with V in m3/s, Δp in Pa and η in %. For a rise that is small beside the atmosphere.
    Source: the energy balance.

    >>> fan_power(100, 1400, 70)  # 140 kW into the gas
    200.0
    """
    return volume_flow * pressure_rise / (10 * efficiency)


def mixture_density(water: float, steam: float, void: float) -> float:
    """The density of water and steam in the risers, in kg/m3.

    ρ = ρ′ − void·(ρ′ − ρ″), where `void`, 0 to 1, is the share of the volume that steam fills.
    Source: the mass balance.

    >>> mixture_density(800, 20, 0.5)
    410.0
    """
    return water - void * (water - steam)


def circulation_head(height: float, water: float, mixture: float) -> float:
    """The pressure that drives natural circulation, in Pa.

    Δp = g·h·(ρ_water − ρ_mixture), with the boiling height h in m and the densities in the downcomers and the risers
    in kg/m3. Below the critical pressure. Source: teaching texts, circulation.

    >>> round(circulation_head(10, 800, 400))  # 9.80665 × 4000
    39227
    """
    return GRAVITY * height * (water - mixture)


def critical_mill_speed(diameter: float) -> float:
    """Turns a second at which a mill's balls stop falling.

    n = 0.705/√D, with the drum's diameter D in m. For balls that are small beside the drum.
    Source: teaching texts, ball mills.

    >>> round(critical_mill_speed(2.25), 2)  # 0.705/1.5
    0.47
    """
    return _CRITICAL_MILL_SPEED / math.sqrt(diameter)
