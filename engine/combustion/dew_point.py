"""Where water and sulphuric acid start to condense from flue gas, and the heat that the water gives up."""

import numpy as np

from engine import water
from engine.combustion.fuel import MOLAR_VOLUME, Fuel
from engine.combustion.products import dry_volume, gas_volume, water_volume
from engine.constants import ATMOSPHERE, KELVIN
from engine.series import Floats, Values, floats

MMHG_PER_MPA = 760 / ATMOSPHERE
VAPOUR_DENSITY = 18.015 / MOLAR_VOLUME  # kg/Nm3
_ACID_BASE, _PER_WATER, _PER_SO3, _PER_BOTH = 2.276, 0.0294, 0.0858, 0.0062  # the acid dew point's fit


def water_dew_point(fuel: Fuel, alpha: Values, pressure: float = ATMOSPHERE) -> Floats:
    """°C at which water starts to condense: its boiling point at the partial pressure p·V_H2O/Vg, in MPa.

    NaN for a gas so dry that this would be under 0 °C. Source: Dalton's law and IAPWS-IF97.

    >>> from engine.combustion.fuel import gas_fuel
    >>> round(float(water_dew_point(gas_fuel({"CH4": 100}), 1.2)))  # 2.184/12.609 of an atmosphere is 17.55 kPa
    57
    """
    return water.saturation_temp(pressure * water_volume(fuel, alpha) / gas_volume(fuel, alpha))


def condensation_heat(
    fuel: Fuel, alpha: Values, temp: Values, pressure: float = ATMOSPHERE, extra: Values = 0.0
) -> Floats:
    """Latent heat of the water that condenses, in kJ per unit of fuel; 0 above the dew point.

    Q = (V_H2O − V_dry·p_s/(p − p_s))·ρ·(h″ − h′), with the saturation pressure p_s at the gas's temperature and the
    vapour's density ρ in kg/Nm3. Gas under 1 °C counts as at 1 °C. `extra` is vapour beyond that of air
    with 10 g/kg, in Nm3. Source: Dalton's law and IAPWS-IF97.

    >>> from engine.combustion.fuel import gas_fuel
    >>> round(float(condensation_heat(gas_fuel({"CH4": 100}), 1.2, 40)), -1)  # (2.184 − 0.819) × 0.8037 × 2406
    2640.0
    """
    vapour = water_volume(fuel, alpha) + extra
    dew_point = water.saturation_temp(pressure * vapour / (gas_volume(fuel, alpha) + extra))
    vapour_pressure = water.saturation_pressure(np.clip(temp, 1, dew_point))
    kept = dry_volume(fuel, alpha) * vapour_pressure / (pressure - vapour_pressure)
    latent = water.saturated_steam_enthalpy(vapour_pressure) - water.boiling_water_enthalpy(vapour_pressure)
    return np.maximum(vapour - kept, 0) * VAPOUR_DENSITY * latent


def acid_dew_point_at(water_mmhg: Values, so3_mmhg: Values) -> Floats:
    """°C from the partial pressures of water and SO3, in mmHg. NaN with no SO3.

    1000/T = 2.276 − 0.0294·ln pH2O − 0.0858·ln pSO3 + 0.0062·ln pH2O·ln pSO3, with T in K.
    Source: a closed form from secondary sources, in place of a chart. The range it was fitted on is unconfirmed.

    >>> round(float(acid_dew_point_at(93.44, 0.00249)))
    129
    """
    ln_water, ln_so3 = (np.log(np.where(floats(p) > 0, p, np.nan)) for p in (water_mmhg, so3_mmhg))
    return 1000 / (_ACID_BASE - _PER_WATER * ln_water - _PER_SO3 * ln_so3 + _PER_BOTH * ln_water * ln_so3) - KELVIN


def acid_dew_point(fuel: Fuel, alpha: Values, so3_share: float, pressure: float = ATMOSPHERE) -> Floats:
    """°C when `so3_share` % of the sulphur becomes SO3. NaN for a fuel without sulphur."""
    mmhg_per_nm3 = pressure * MMHG_PER_MPA / gas_volume(fuel, alpha)
    return acid_dew_point_at(mmhg_per_nm3 * water_volume(fuel, alpha), mmhg_per_nm3 * fuel.v_so2 * so3_share / 100)
