"""A steam meter that measures a drop of pressure and takes the steam's density as fixed."""

import numpy as np

from engine import water
from engine.series import Floats, Values, floats


def true_steam_flow(reading: Values, made_for: float, pressure: Values, temp: Values | None = None) -> Floats:
    """D = reading × √(ρ/ρ0), since the mass flow through an orifice goes as √(ρ·Δp).

    `made_for` is ρ0 in kg/m3; pressure is in MPa absolute and temperature in °C, or None for saturated steam. It holds
    wherever there is steam, and leaves out the small change in the expansion factor. No flow needs no density.

    >>> round(float(true_steam_flow(1.0, float(water.steam_density(1.1)), 0.85)), 4)
    0.8843
    """
    corrected = floats(reading) * np.sqrt(water.steam_density(pressure, temp) / made_for)
    return np.where(floats(reading) == 0, 0.0, corrected)
