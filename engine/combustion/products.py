"""Flue-gas volumes at an excess air α, α from an analyser, and what an analyser would read."""

import numpy as np

from engine.combustion.fuel import Fuel
from engine.constants import AIR_MOISTURE, ATMOSPHERE, KELVIN, O2_IN_AIR
from engine.series import Floats, Values, floats

MOIST_AIR = 1 + AIR_MOISTURE
AIR_DENSITY = 1.306  # kg of moist air per Nm3 of dry air


def dry_volume(fuel: Fuel, alpha: Values) -> Floats:
    return fuel.v_dry + (floats(alpha) - 1) * fuel.v_air


def water_volume(fuel: Fuel, alpha: Values) -> Floats:
    return fuel.v_h2o + AIR_MOISTURE * (floats(alpha) - 1) * fuel.v_air


def gas_volume(fuel: Fuel, alpha: Values) -> Floats:
    return dry_volume(fuel, alpha) + water_volume(fuel, alpha)


def sampled_volume(fuel: Fuel, alpha: Values, wet: bool) -> Floats:
    return gas_volume(fuel, alpha) if wet else dry_volume(fuel, alpha)


def gas_mass(fuel: Fuel, alpha: Values) -> Floats:
    """kg per unit of fuel."""
    return fuel.mass + AIR_DENSITY * floats(alpha) * fuel.v_air


def actual_volume(normal_volume: Values, temp: Values, pressure: Values = ATMOSPHERE) -> Floats:
    """m3 at a temperature and pressure, from Nm3."""
    return floats(normal_volume) * (1 + floats(temp) / KELVIN) * ATMOSPHERE / pressure


def gas_density(fuel: Fuel, alpha: Values, temp: Values) -> Floats:
    return gas_mass(fuel, alpha) / actual_volume(gas_volume(fuel, alpha), temp)


def ash_load(fuel: Fuel, alpha: Values, fly_ash_share: float) -> Floats:
    """μ, kg of ash per kg of gas."""
    return fuel.ash * fly_ash_share / (100 * gas_mass(fuel, alpha))


def o2_for_unburnt(co: Values, h2: Values, ch4: Values) -> Floats:
    """The O2 that these gases would still take, in their own unit."""
    return 0.5 * floats(co) + 0.5 * h2 + 2 * ch4


def mixed_alpha(alpha: Values, share: Values, returned_alpha: Values) -> Floats:
    """α once a share of gas from further along is mixed back in."""
    return (alpha + floats(share) * returned_alpha) / (1 + floats(share))


def alpha_from_o2(
    fuel: Fuel, o2: Values, wet: bool = False, co: Values = 0.0, h2: Values = 0.0, ch4: Values = 0.0
) -> Floats:
    """All in volume %. Unburnt gases take their share of the O2 first. NaN where no flame gives the reading."""
    free = floats(o2) - o2_for_unburnt(co, h2, ch4)
    room = O2_IN_AIR - (MOIST_AIR if wet else 1) * free
    room = np.where((room > 0) & (floats(o2) >= 0), room, np.nan)
    return 1 + (fuel.v_gas if wet else fuel.v_dry) / fuel.v_air * free / room


def alpha_from_ro2(fuel: Fuel, ro2: Values, wet: bool = False, co: Values = 0.0) -> Floats:
    """All in volume %. NaN for more RO2 than the fuel can give, and for a fuel that gives none."""
    sample = 100 * fuel.v_ro2 / np.where(floats(ro2) > 1e-9, floats(ro2) + co, np.nan)
    extra_air = (sample - fuel.v_gas) / MOIST_AIR if wet else sample - fuel.v_dry
    return np.where(extra_air >= 0, 1 + extra_air / fuel.v_air, np.nan)


def o2_reading(fuel: Fuel, alpha: Values, wet: bool = False) -> Floats:
    return O2_IN_AIR * (floats(alpha) - 1) * fuel.v_air / sampled_volume(fuel, alpha, wet)


def ro2_reading(fuel: Fuel, alpha: Values, wet: bool = False) -> Floats:
    return 100 * fuel.v_ro2 / sampled_volume(fuel, alpha, wet)
