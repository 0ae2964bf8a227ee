"""Where water and sulphuric acid start to condense from flue gas, and the heat that the water gives up."""

import numpy as np

from engine import water
from engine.combustion.fuel import MOLAR_VOLUME, Fuel
from engine.combustion.products import dry_volume, gas_volume, water_volume
from engine.constants import ATMOSPHERE, KELVIN
from engine.series import Floats, Values, floats

MMHG_PER_MPA = 760 / ATMOSPHERE
VAPOUR_DENSITY = 18.015 / MOLAR_VOLUME  # kg/Nm3


def water_dew_point(fuel: Fuel, alpha: Values, pressure: float = ATMOSPHERE) -> Floats:
    return water.saturation_temp(pressure * water_volume(fuel, alpha) / gas_volume(fuel, alpha))


def condensation_heat(fuel: Fuel, alpha: Values, temp: Values, pressure: float = ATMOSPHERE) -> Floats:
    """kJ per unit of fuel; 0 above the dew point."""
    vapour_pressure = water.saturation_pressure(np.clip(temp, 1, water_dew_point(fuel, alpha, pressure)))
    kept = dry_volume(fuel, alpha) * vapour_pressure / (pressure - vapour_pressure)
    latent = water.saturated_steam_enthalpy(vapour_pressure) - water.boiling_water_enthalpy(vapour_pressure)
    return np.maximum(water_volume(fuel, alpha) - kept, 0) * VAPOUR_DENSITY * latent


def acid_dew_point_at(water_mmhg: Values, so3_mmhg: Values) -> Floats:
    """°C from the partial pressures of water and SO3. NaN with no SO3."""
    ln_water, ln_so3 = (np.log(np.where(floats(p) > 0, p, np.nan)) for p in (water_mmhg, so3_mmhg))
    return 1000 / (2.276 - 0.0294 * ln_water - 0.0858 * ln_so3 + 0.0062 * ln_water * ln_so3) - KELVIN


def acid_dew_point(fuel: Fuel, alpha: Values, so3_share: float, pressure: float = ATMOSPHERE) -> Floats:
    """°C when `so3_share` % of the sulphur becomes SO3. NaN for a fuel without sulphur."""
    mmhg_per_nm3 = pressure * MMHG_PER_MPA / gas_volume(fuel, alpha)
    return acid_dew_point_at(mmhg_per_nm3 * water_volume(fuel, alpha), mmhg_per_nm3 * fuel.v_so2 * so3_share / 100)
