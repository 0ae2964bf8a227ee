"""Enthalpy from 0 °C of air, ash and flue gas, and temperature from it. NaN outside −60 to 2600 °C."""

from collections.abc import Mapping

import numpy as np

from engine.combustion.fuel import Fuel
from engine.combustion.gas_table import ENTHALPY, TEMPERATURES
from engine.combustion.products import mixed_alpha
from engine.series import Floats, Values, floats

# kJ/kg. The points above 1000 °C are unconfirmed; the two ends carry the nearest slope on.
_ASH_TEMPERATURES = (-60, 0, 100, 200, 300, 400, 500, 600, 700, 800, 900, 1000, 1250, 1430, 1700, 2000, 2600)
_ASH_ENTHALPY = (-48.6, 0, 81, 169, 264, 360, 458, 561, 663, 768, 874, 984, 1283, 1637, 2064, 2512, 3408)


def _look_up(column: Floats, temp: Values) -> Floats:
    return floats(np.interp(temp, TEMPERATURES, column, left=np.nan, right=np.nan))


def species_enthalpy(name: str, temp: Values) -> Floats:
    """kJ/Nm3 of CO2, N2, H2O, O2, SO2, CO, H2 or air, read from `gas_table` along straight lines.

    The normative method's table is met to 0.5 %:

    >>> round(float(species_enthalpy("CO2", 1250)) / 2846.7, 2)
    1.0
    """
    return _look_up(ENTHALPY[name], temp)


def _mixture(composition: Mapping[str, float]) -> Floats:
    return floats(sum(share / 100 * ENTHALPY[name] for name, share in composition.items()))


def mixture_enthalpy(composition: Mapping[str, float], temp: Values) -> Floats:
    """kJ/Nm3 of a gas given in volume %: h = Σ share·h_species/100. Source: the mixing of ideal gases.

    >>> round(float(mixture_enthalpy({"CO2": 20, "N2": 80}, 200)), 1)  # 0.2 × 358.2 + 0.8 × 261.0
    280.4
    """
    return _look_up(_mixture(composition), temp)


def mixture_temperature(composition: Mapping[str, float], enthalpy: Values) -> Floats:
    """°C from kJ/Nm3: the inverse of `mixture_enthalpy`."""
    return floats(np.interp(enthalpy, _mixture(composition), TEMPERATURES, left=np.nan, right=np.nan))


def ash_enthalpy(temp: Values) -> Floats:
    """kJ/kg of ash or slag, from a table. It is unconfirmed above 1000 °C.

    Source: the normative method, enthalpy of air and combustion products.

    >>> float(ash_enthalpy(650))  # halfway from 561 to 663
    612.0
    """
    return floats(np.interp(temp, _ASH_TEMPERATURES, _ASH_ENTHALPY, left=np.nan, right=np.nan))


def air_enthalpy(fuel: Fuel, temp: Values) -> Floats:
    """kJ in the theoretical air of one unit of fuel: H_air0 = V0·h_air(t).

    Source: the normative method, enthalpy of air and combustion products.

    >>> from engine.combustion.fuel import gas_fuel
    >>> round(float(air_enthalpy(gas_fuel({"CH4": 100}), 200)))  # 9.52 × 266.5
    2537
    """
    return fuel.v_air * species_enthalpy("air", temp)


def _products(fuel: Fuel, fly_ash_share: float) -> Floats:
    gases = fuel.v_ro2 * ENTHALPY["CO2"] + fuel.v_n2 * ENTHALPY["N2"] + fuel.v_h2o * ENTHALPY["H2O"]
    return gases + ash_enthalpy(TEMPERATURES) * fuel.ash * fly_ash_share / 100


def gas_enthalpy(fuel: Fuel, alpha: Values, temp: Values, fly_ash_share: float = 0.0) -> Floats:
    """kJ in the flue gas of one unit of fuel, with the ash it carries. For α from 1 up, with all water as vapour.

    H_g = V_RO2·h_CO2 + V_N2·h_N2 + V_H2O·h_H2O + (α − 1)·H_air0 + h_ash·A·a_fly/100, with the ash A in % as received.
    Source: the normative method, enthalpy of air and combustion products.

    >>> from engine.combustion.fuel import gas_fuel
    >>> round(float(gas_enthalpy(gas_fuel({"CH4": 100}), 1.2, 200)))  # 358.2 + 1962.9 + 655.2 + 507.4
    3484
    """
    return _look_up(_products(fuel, fly_ash_share), temp) + (floats(alpha) - 1) * air_enthalpy(fuel, temp)


def gas_temperature(fuel: Fuel, alpha: Values, enthalpy: Values, fly_ash_share: float = 0.0) -> Floats:
    """The exact inverse of `gas_enthalpy`, by halving the table."""
    products, air = _products(fuel, fly_ash_share), fuel.v_air * ENTHALPY["air"]
    extra, enthalpy = np.broadcast_arrays(floats(alpha) - 1, floats(enthalpy))
    low, high = np.zeros(extra.shape, int), np.full(extra.shape, len(TEMPERATURES) - 1)
    for _ in range(len(TEMPERATURES).bit_length()):
        middle = (low + high) // 2
        above = (products[middle] + extra * air[middle] <= enthalpy) | (middle == low)
        low, high = np.where(above, middle, low), np.where(above, high, middle)
    under, over = products[low] + extra * air[low], products[high] + extra * air[high]
    part = (enthalpy - under) / (over - under)
    temp = TEMPERATURES[low] + part * (TEMPERATURES[high] - TEMPERATURES[low])
    return np.where((part >= 0) & (part <= 1), temp, np.nan)


def recirculated_temperature(
    fuel: Fuel, alpha: Values, temp: Values, share: Values, returned_alpha: Values, returned_temp: Values
) -> Floats:
    """°C after a share r of the gas at the take-off is mixed back in.

    It solves (1 + r)·H_g(α_mixed, t) = H_g(α, t_gas) + r·H_g(α_r, t_r), leaving out the ash. Source: an energy balance.

    >>> from engine.combustion.fuel import Analysis, analysed_fuel
    >>> lignite = analysed_fuel("solid", Analysis(37.6, 2.6, 12.7, 0.4, 0.4, 39, 7.3))
    >>> abs(float(recirculated_temperature(lignite, 1.2, 1200, 0.15, 1.25, 390)) - 1096) < 5
    True
    """
    total = 1 + floats(share)
    heat = gas_enthalpy(fuel, alpha, temp) + share * gas_enthalpy(fuel, returned_alpha, returned_temp)
    return gas_temperature(fuel, mixed_alpha(alpha, share, returned_alpha), heat / total)
