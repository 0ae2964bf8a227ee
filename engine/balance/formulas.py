"""The terms of the heat balance, one function each.

Heat is in kJ per unit of fuel: a kg of solid or liquid, or an Nm3 of dry gas. Losses and efficiencies are in % of the
available heat Qp. A formula that names no range is a plain balance, and holds wherever Qp is above zero.
"""

import math

import numpy as np

from engine.combustion.fuel import Fuel
from engine.constants import TPH_PER_KG_S
from engine.series import Floats, Values, divisor, floats

CARBON_HEAT = 32_700.0  # kJ/kg of combustibles left in ash
CO_HEAT, H2_HEAT, CH4_HEAT = 126.4, 108, 358.2  # kJ per Nm3 of dry flue gas, for each % of the gas in it
FLUE_VAPOUR_ENTHALPY = 2512  # kJ/kg that atomising steam is taken to leave with
CARBONATE_HEAT = 40.6  # kJ/kg spent on breaking up carbonates, for each % of their CO2

_Q5_FORMULA_FROM, _Q5_FORMULA_TO = 42, 250  # kg/s of steam
_LARGEST_BOILERS_Q5 = 0.2
# Casing loss at rated output, unconfirmed: t/h of steam, and MW of hot water.
_SMALL_STEAM_Q5 = ((2, 4, 6, 10, 20, 40, 60, 100), (3.8, 2.9, 2.4, 1.7, 1.3, 1.0, 0.9, 0.8))
_HOT_WATER_Q5 = ((1, 2, 3, 5, 10, 20, 30, 60, 100), (5, 3, 2, 1.7, 1.5, 1.2, 1.0, 0.7, 0.5))


def fuel_heat(fuel: Fuel, temp: Values) -> Floats:
    """Heat that a warm fuel brings, in kJ/kg or kJ/Nm3 from 0 °C.

    Q_fuel = (c0 + c1·t)·t, with t in °C and c its mean heat capacity. The fuel is neither frozen nor boiling.
    Source: the normative method, heat balance.

    >>> from engine.combustion.fuel import Analysis, analysed_fuel
    >>> oil = analysed_fuel("liquid", Analysis(83.8, 11.2, 0.5, 0, 1.4, 3, 0.1))
    >>> round(float(fuel_heat(oil, 150) - fuel_heat(oil, 80)))
    162
    """
    return (fuel.heat_capacity + fuel.heat_capacity_slope * floats(temp)) * temp


def outside_air_heat(ratio: Values, preheated_air: Values, cold_air: Values) -> Floats:
    """Heat that air takes from a heater fed from outside the boiler, such as a steam coil.

    Q_air = β·(H_air0(preheated) − H_air0(cold)), where β is the air through the heater over the theoretical air.
    Not for the boiler's own air heater, whose heat never leaves the balance.
    Source: the normative method, heat balance.

    >>> round(float(outside_air_heat(1.198, 409.9, 223.6)), 1)  # 1.198 × 186.3
    223.2
    """
    return ratio * (floats(preheated_air) - cold_air)


def atomising_heat(steam: float, enthalpy: Values) -> Floats:
    """Heat that atomising steam brings, above what its vapour takes up the stack.

    Q_steam = G·(h_steam − 2512), with G in kg per kg of liquid fuel and h_steam in kJ/kg.
    Source: the normative method, heat balance.

    >>> round(float(atomising_heat(0.15, 3035.5)), 1)  # steam at 1.6 MPa and 300 °C
    78.5
    """
    return steam * (floats(enthalpy) - FLUE_VAPOUR_ENTHALPY)


def available_heat(
    lhv: float, fuel: Values = 0.0, air: Values = 0.0, steam: Values = 0.0, carbonate_co2: float = 0.0
) -> Floats:
    """The available heat Qp, which every loss is a share of.

    Qp = LHV + Q_fuel + Q_air + Q_steam − 40.6·CO2c, with the carbonate CO2c in % as received.
    Source: the normative method, heat balance.

    >>> round(float(available_heat(9000, fuel=28.8, air=86.5, carbonate_co2=16.7)))  # oil shale
    8437
    """
    return lhv + floats(fuel) + air + steam - CARBONATE_HEAT * carbonate_co2


def leaving_enthalpy(flue_gas: Values, drawn_share: float, drawn_gas: Values) -> Floats:
    """H_g of the gas that leaves when a share r, from 0 to 1, is drawn off hot to dry fuel in an open circuit.

    H_g = (1 − r)·H_flue + r·H_drawn.
    Source: the normative method, heat balance.

    >>> round(float(leaving_enthalpy(1256, 0.34, 4001.3)), 1)  # 828.96 + 1360.44
    2189.4
    """
    return (1 - drawn_share) * floats(flue_gas) + drawn_share * drawn_gas


def flue_loss(gas: Values, alpha: Values, cold_air: Values, q4: Values, available: Values) -> Floats:
    """Heat that leaves with the flue gas, q2.

    q2 = (H_g − α·H_air0)·(100 − q4)/Qp, with H_g and α at the flue thermometer and H_air0 that of the cold air.
    It is for α from 1 up. In a condensing boiler the latent heat must first come off H_g.
    Source: the normative method, heat balance.

    >>> round(float(flue_loss(1854 + 0.15 * 1583, 1.15, 395.7, 0, 33_369.2)), 2)
    4.9
    """
    return (gas - floats(alpha) * cold_air) * (100 - q4) / available


def unburnt_gas_loss(co: Values, h2: Values, ch4: Values, dry_gas: Values, q4: Values, available: Values) -> Floats:
    """Heat left in gases that did not burn, q3.

    q3 = (126.4·CO + 108·H2 + 358.2·CH4)·V_dry·(100 − q4)/Qp, with the gases in % of dry gas and V_dry in Nm3.
    Source: the normative method, heat balance.

    >>> round(float(unburnt_gas_loss(0.1, 0.05, 0.01, 10, 0, 36_000)), 3)  # 21.622 × 10 × 100 / 36,000
    0.601
    """
    return (CO_HEAT * floats(co) + H2_HEAT * h2 + CH4_HEAT * ch4) * dry_gas * (100 - q4) / available


def unburnt_carbon_loss(
    ash: float, fly_ash_share: float, in_slag: Values, in_fly_ash: Values, available: Values
) -> Floats:
    """Heat left in the carbon of slag and fly ash, q4.

    q4 = [(1 − a_fly)·G_slag/(100 − G_slag) + a_fly·G_fly/(100 − G_fly)]·32,700·A/Qp, with the ash A in % as
    received, and G the laboratory's % of combustibles, from 0 to under 100.
    Source: the normative method, heat balance.

    >>> round(float(unburnt_carbon_loss(20, 0.95, 20, 5, 20_000)), 2)  # (0.0125 + 0.05) × 32.7
    2.04
    """
    per_ash = (1 - fly_ash_share) * in_slag / (100 - in_slag) + fly_ash_share * in_fly_ash / (100 - in_fly_ash)
    return floats(per_ash) * CARBON_HEAT * ash / available


def casing_loss(q5_rated: Values, load: Values) -> Floats:
    """Heat that the casing gives to the room, q5.

    q5 = 100·q5_rated/load, with the load in % of the rating. The heat flow is constant, so its share has no limit as
    load falls: NaN at none. This is a short form: it is good near rated load, and overstates the loss at low load.
    Source: the normative method, heat balance.

    >>> float(casing_loss(1.7, 50))
    3.4
    """
    return 100 * floats(q5_rated) / divisor(load)


def constant_casing_loss(q5_rated: Values, load: Values, other_losses: Values) -> Floats:
    """q5 of a casing that loses the same heat flow at any load, and q5_rated % of the fuel's heat at the rating.

    q5 = K·q5_rated/(q5_rated + (K − q5_rated)·load/100), where K = 100 − q2 − q3 − q4 − q6. NaN at no load.
    Source: an energy balance, with the other losses taken to be at the rating what they are now.

    >>> round(95 - float(constant_casing_loss(5, 25, 5)), 1)  # 95 × 225 kW / (225 + 50)
    77.7
    """
    kept = 100 - floats(other_losses)
    room = np.maximum(kept - q5_rated, 1.0)  # impossible losses must still give a number, to be refused as such
    return (room + q5_rated) * q5_rated / (q5_rated + room * divisor(load) / 100)


def slag_loss(ash: float, fly_ash_share: float, slag_enthalpy: Values, available: Values) -> Floats:
    """Heat that leaves with the hot slag, q6.

    q6 = (1 − a_fly)·h_slag·A/Qp, with the ash A in % as received, a_fly from 0 to 1, and h_slag in kJ/kg.
    Source: the normative method, heat balance.

    >>> round(float(slag_loss(4.8, 0.5, 1637, 21_658)), 2)
    0.18
    """
    return (1 - fly_ash_share) * floats(slag_enthalpy) * ash / available


def steam_boiler_q5(rated_steam: float) -> float:
    """The usual casing loss at rated output, for a rating D in kg/s of steam.

    q5 = √(60/D)/lg D from 42 to 250 kg/s, and 0.2 above.
    Source: the normative method, heat balance.
    Smaller boilers take an unconfirmed table for brick settings, from 2 to 100 t/h. It is held level under 2 t/h and
    joined to the formula at 42 kg/s. A boiler's `q5_rated` overrides both.

    >>> round(steam_boiler_q5(100), 3)  # √0.6 / 2
    0.387
    """
    if rated_steam > _Q5_FORMULA_TO:
        return _LARGEST_BOILERS_Q5
    by_formula = math.sqrt(60 / max(rated_steam, _Q5_FORMULA_FROM)) / math.log10(max(rated_steam, _Q5_FORMULA_FROM))
    ratings, losses = _SMALL_STEAM_Q5
    return float(
        np.interp(rated_steam * TPH_PER_KG_S, (*ratings, _Q5_FORMULA_FROM * TPH_PER_KG_S), (*losses, by_formula))
    )


def hot_water_boiler_q5(rated_heat: float) -> float:
    """The usual casing loss at rated output, for a rating in kW.

    An unconfirmed table for brick settings, from 1 to 100 MW and level beyond. A boiler's `q5_rated` overrides it.

    >>> round(hot_water_boiler_q5(15_000), 2)  # halfway from 1.5 to 1.2
    1.35
    """
    return float(np.interp(rated_heat / 1000, *_HOT_WATER_Q5))


def indirect_efficiency(*losses: Values) -> Floats:
    """Gross efficiency from the losses: η = 100 − q2 − q3 − q4 − q5 − q6. It holds for steady firing.

    Source: the normative method, heat balance.

    >>> round(float(indirect_efficiency(4.9, 0.5, 0.5)), 1)
    94.1
    """
    return 100 - floats(sum(losses))


def direct_efficiency(heat: Values, fuel_flow: Values, available: Values) -> Floats:
    """Gross efficiency from the meters: η = 100·Q/(B·Qp), with Q in kW and B in kg/s or Nm3/s. NaN with no fuel.

    Source: the normative method, heat balance.

    >>> float(direct_efficiency(9000, 0.25, 40_000))
    90.0
    """
    return 100 * floats(heat) / (divisor(fuel_flow) * available)


def fuel_use(heat: Values, efficiency: Values, available: Values) -> Floats:
    """The fuel fed, in kg/s or Nm3/s: B = 100·Q/(η·Qp), with Q in kW. NaN unless η is above zero.

    Source: the normative method, heat balance.

    >>> float(fuel_use(9000, 90, 40_000))
    0.25
    """
    return 100 * floats(heat) / (divisor(efficiency) * available)


def fuel_burnt(fuel_flow: Values, q4: Values) -> Floats:
    """The part of the fuel fed that burns, in the same unit: Bp = B·(1 − q4/100).

    Source: the normative method, heat balance.

    >>> round(float(fuel_burnt(10, 1.5)), 2)
    9.85
    """
    return floats(fuel_flow) * (1 - q4 / 100)


def on_higher_value(efficiency: Values, available: Values, fuel: Fuel) -> Floats:
    """An efficiency restated on the higher heating value: η·Qp/(Qp + HHV − LHV).

    Source: an energy balance; the output is the same, and the input gains the latent heat of the water.

    >>> from engine.combustion.fuel import gas_fuel
    >>> round(float(on_higher_value(92, 35_818, gas_fuel({"CH4": 100}))), 1)  # 92 × 35,818 / 39,744
    82.9
    """
    return floats(efficiency) * available / (available + fuel.hhv - fuel.lhv)


def net_efficiency(efficiency: Values, heat: Values, own_needs: Values) -> Floats:
    """Efficiency after the boiler's own needs: η·(1 − Q_own/Q), with both in kW. NaN with no output.

    Source: the normative method, heat balance.

    >>> round(float(net_efficiency(90, 10_000, 200)), 1)
    88.2
    """
    return efficiency * (1 - own_needs / divisor(heat))


def heat_retention(efficiency: Values, q5: Values) -> Floats:
    """The share of the heat given up by the gas that reaches water and steam: φ = 1 − q5/(η + q5).

    Source: the normative method, heat balance.

    >>> round(float(heat_retention(94.1, 0.5)), 4)  # 94.1 / 94.6
    0.9947
    """
    return 1 - floats(q5) / (efficiency + q5)
