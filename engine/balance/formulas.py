"""The terms of the heat balance, one function each. Heat is in kJ per unit of fuel and losses in %."""

import math

import numpy as np

from engine.combustion.fuel import Fuel
from engine.series import Floats, Values, divisor, floats

CARBON_HEAT = 32_700.0  # kJ/kg of combustibles left in ash

# Casing loss at rated output, unconfirmed: t/h of steam, and MW of hot water.
_SMALL_STEAM_Q5 = ((2, 4, 6, 10, 20, 40, 60, 100), (3.8, 2.9, 2.4, 1.7, 1.3, 1.0, 0.9, 0.8))
_HOT_WATER_Q5 = ((1, 2, 3, 5, 10, 20, 30, 60, 100), (5, 3, 2, 1.7, 1.5, 1.2, 1.0, 0.7, 0.5))


def fuel_heat(fuel: Fuel, temp: Values) -> Floats:
    return (fuel.heat_capacity + fuel.heat_capacity_slope * floats(temp)) * temp


def outside_air_heat(ratio: Values, preheated_air: Values, cold_air: Values) -> Floats:
    """From β and H_air0 after and before a heater fed from outside the boiler."""
    return ratio * (floats(preheated_air) - cold_air)


def atomising_heat(steam: float, enthalpy: Values) -> Floats:
    return steam * (floats(enthalpy) - 2512)


def available_heat(
    lhv: float, fuel: Values = 0.0, air: Values = 0.0, steam: Values = 0.0, carbonate_co2: float = 0.0
) -> Floats:
    """Qp, from the heat brought by the fuel, by outside air heating and by atomising steam."""
    return lhv + floats(fuel) + air + steam - 40.6 * carbonate_co2


def leaving_enthalpy(flue_gas: Values, drawn_share: float, drawn_gas: Values) -> Floats:
    """H_g of the gas that leaves when a share is drawn off hot to dry fuel."""
    return (1 - drawn_share) * floats(flue_gas) + drawn_share * drawn_gas


def flue_loss(gas: Values, alpha: Values, cold_air: Values, q4: Values, available: Values) -> Floats:
    """q2, from H_g at the flue and H_air0 of the cold air."""
    return (gas - floats(alpha) * cold_air) * (100 - q4) / available


def unburnt_gas_loss(co: Values, h2: Values, ch4: Values, dry_gas: Values, q4: Values, available: Values) -> Floats:
    """q3, from % of dry gas."""
    return (126.4 * floats(co) + 108 * h2 + 358.2 * ch4) * dry_gas * (100 - q4) / available


def unburnt_carbon_loss(
    ash: float, fly_ash_share: float, in_slag: Values, in_fly_ash: Values, available: Values
) -> Floats:
    """q4, from the laboratory's % of combustibles."""
    per_ash = (1 - fly_ash_share) * in_slag / (100 - in_slag) + fly_ash_share * in_fly_ash / (100 - in_fly_ash)
    return floats(per_ash) * CARBON_HEAT * ash / available


def casing_loss(q5_rated: float, load: Values) -> Floats:
    """q5 at a load in %. The heat flow is constant, so its share has no limit as load falls: NaN at none."""
    return 100 * q5_rated / divisor(load)


def slag_loss(ash: float, fly_ash_share: float, slag_enthalpy: Values, available: Values) -> Floats:
    """q6"""
    return (1 - fly_ash_share) * floats(slag_enthalpy) * ash / available


def steam_boiler_q5(rated_steam: float) -> float:
    """The usual casing loss at a rating in kg/s. The table of small boilers is joined to the formula at 42."""
    if rated_steam > 250:
        return 0.2
    by_formula = math.sqrt(60 / max(rated_steam, 42)) / math.log10(max(rated_steam, 42))
    ratings, losses = _SMALL_STEAM_Q5
    return float(np.interp(rated_steam * 3.6, (*ratings, 42 * 3.6), (*losses, by_formula)))


def hot_water_boiler_q5(rated_heat: float) -> float:
    return float(np.interp(rated_heat / 1000, *_HOT_WATER_Q5))


def indirect_efficiency(*losses: Values) -> Floats:
    return 100 - floats(sum(losses))


def direct_efficiency(heat: Values, fuel_flow: Values, available: Values) -> Floats:
    return 100 * floats(heat) / (divisor(fuel_flow) * available)


def fuel_use(heat: Values, efficiency: Values, available: Values) -> Floats:
    """B in units of fuel a second, from kW of output."""
    return 100 * floats(heat) / (divisor(efficiency) * available)


def fuel_burnt(fuel_flow: Values, q4: Values) -> Floats:
    """Bp"""
    return floats(fuel_flow) * (1 - q4 / 100)


def on_higher_value(efficiency: Values, available: Values, fuel: Fuel) -> Floats:
    return floats(efficiency) * available / (available + fuel.hhv - fuel.lhv)


def net_efficiency(efficiency: Values, heat: Values, own_needs: Values) -> Floats:
    return efficiency * (1 - own_needs / divisor(heat))


def heat_retention(efficiency: Values, q5: Values) -> Floats:
    """φ"""
    return 1 - floats(q5) / (efficiency + q5)
