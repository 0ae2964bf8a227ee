"""Flue-gas volumes at an excess air α, α from an analyser, and what an analyser would read.

Volumes are in Nm3 per unit of fuel, and V0, V_dry0 and Vg0 are the air, dry gas and wet gas at α 1. The formulas
take burning to be complete and no water to have condensed, so they hold for α from 1 up.
"""

import numpy as np

from engine.combustion.fuel import Fuel
from engine.constants import AIR_MOISTURE, ATMOSPHERE, KELVIN, O2_IN_AIR
from engine.series import Floats, Values, floats

MOIST_AIR = 1 + AIR_MOISTURE
AIR_DENSITY = 1.306  # kg of moist air per Nm3 of dry air


def dry_volume(fuel: Fuel, alpha: Values) -> Floats:
    """Dry flue gas: V_dry = V_dry0 + (α − 1)·V0.

    Source: the normative method, volumes of air and combustion products.

    >>> from engine.combustion.fuel import gas_fuel
    >>> round(float(dry_volume(gas_fuel({"CH4": 100}), 1.2)), 3)  # 1 + 0.79 × 9.52 + 0.2 × 9.52
    10.425
    """
    return fuel.v_dry + (floats(alpha) - 1) * fuel.v_air


def water_volume(fuel: Fuel, alpha: Values) -> Floats:
    """Vapour in the flue gas: V_H2O = V_H2O0 + 0.0161·(α − 1)·V0.

    Source: the normative method, volumes of air and combustion products.

    >>> from engine.combustion.fuel import gas_fuel
    >>> round(float(water_volume(gas_fuel({"CH4": 100}), 1.2)), 3)  # 2 + 0.0161 × 1.2 × 9.52
    2.184
    """
    return fuel.v_h2o + AIR_MOISTURE * (floats(alpha) - 1) * fuel.v_air


def gas_volume(fuel: Fuel, alpha: Values) -> Floats:
    """Wet flue gas: Vg = V_dry + V_H2O = Vg0 + 1.0161·(α − 1)·V0.

    Source: the normative method, volumes of air and combustion products.

    >>> from engine.combustion.fuel import Analysis, analysed_fuel
    >>> coal = analysed_fuel("solid", Analysis(64.34, 3.45, 6.89, 1.53, 0.38, moisture=12, ash=11.4))
    >>> round(float(gas_volume(coal, 1.2)), 2)
    8.22
    """
    return dry_volume(fuel, alpha) + water_volume(fuel, alpha)


def sampled_volume(fuel: Fuel, alpha: Values, wet: bool) -> Floats:
    return gas_volume(fuel, alpha) if wet else dry_volume(fuel, alpha)


def gas_mass(fuel: Fuel, alpha: Values) -> Floats:
    """kg of flue gas per unit of fuel: G = m + 1.306·α·V0, with m the fuel's own mass less its ash.

    Source: the normative method, volumes of air and combustion products.

    >>> from engine.combustion.fuel import Analysis, analysed_fuel
    >>> coal = analysed_fuel("solid", Analysis(64.34, 3.45, 6.89, 1.53, 0.38, moisture=12, ash=11.4))
    >>> round(float(gas_mass(coal, 1.2)), 2)
    10.94
    """
    return fuel.mass + AIR_DENSITY * floats(alpha) * fuel.v_air


def actual_volume(normal_volume: Values, temp: Values, pressure: Values = ATMOSPHERE) -> Floats:
    """m3 from Nm3: V = Vn·(1 + t/273.15)·0.101325/p, with t in °C and p in MPa absolute.

    Source: the ideal gas law, which suits air and flue gas near atmospheric pressure.

    >>> round(float(actual_volume(10, 273.15)), 1)
    20.0
    """
    return floats(normal_volume) * (1 + floats(temp) / KELVIN) * ATMOSPHERE / pressure


def gas_density(fuel: Fuel, alpha: Values, temp: Values, pressure: Values = ATMOSPHERE) -> Floats:
    """kg/m3 of flue gas at t °C and p MPa: its mass over its actual volume.

    >>> from engine.combustion.fuel import Analysis, analysed_fuel
    >>> coal = analysed_fuel("solid", Analysis(64.34, 3.45, 6.89, 1.53, 0.38, moisture=12, ash=11.4))
    >>> round(float(gas_density(coal, 1.2, 850)), 3)
    0.324
    """
    return gas_mass(fuel, alpha) / actual_volume(gas_volume(fuel, alpha), temp, pressure)


def ash_load(fuel: Fuel, alpha: Values, fly_ash_share: float) -> Floats:
    """kg of ash per kg of gas: μ = A·a_fly/(100·G), with the ash A in % as received and G from `gas_mass`.

    Source: the normative method, volumes of air and combustion products.

    >>> from engine.combustion.fuel import Analysis, analysed_fuel
    >>> coal = analysed_fuel("solid", Analysis(64.34, 3.45, 6.89, 1.53, 0.38, moisture=12, ash=11.4))
    >>> round(float(ash_load(coal, 1.2, 0.95)), 4)
    0.0099
    """
    return fuel.ash * fly_ash_share / (100 * gas_mass(fuel, alpha))


def o2_for_unburnt(co: Values, h2: Values, ch4: Values) -> Floats:
    """The O2 that these gases would still take, in their own unit of volume: 0.5·CO + 0.5·H2 + 2·CH4.

    Source: the equations of their burning.

    >>> float(o2_for_unburnt(200, 100, 10))
    170.0
    """
    return 0.5 * floats(co) + 0.5 * h2 + 2 * ch4


def mixed_alpha(alpha: Values, share: Values, returned_alpha: Values) -> Floats:
    """α once a share r of gas from further along, at α_r, is mixed back in: (α + r·α_r)/(1 + r).

    Source: a balance of the air.

    >>> round(float(mixed_alpha(1.1, 0.25, 1.6)), 2)  # 1.5 / 1.25
    1.2
    """
    return (alpha + floats(share) * returned_alpha) / (1 + floats(share))


def alpha_from_o2(
    fuel: Fuel, o2: Values, wet: bool = False, co: Values = 0.0, h2: Values = 0.0, ch4: Values = 0.0
) -> Floats:
    """α from an O2 analyser. All in volume %. NaN where no flame gives the reading: under 0, or that of air.

    Dry: α = 1 + (V_dry0/V0)·O2/(21 − O2). Wet: α = 1 + (Vg0/V0)·O2/(21 − 1.0161·O2).
    Unburnt gases take their share of the O2 first, which can bring α under 1.
    Source: a volume balance on the normative method's combustion products.

    >>> from engine.combustion.fuel import Analysis, analysed_fuel
    >>> coal = analysed_fuel("solid", Analysis(44.8, 3, 7.3, 0.8, 0.7, 6.5, 36.9))
    >>> round(float(alpha_from_o2(coal, 3.5)), 3)
    1.195
    """
    free = floats(o2) - o2_for_unburnt(co, h2, ch4)
    room = O2_IN_AIR - (MOIST_AIR if wet else 1) * free
    room = np.where((room > 0) & (floats(o2) >= 0), room, np.nan)
    return 1 + (fuel.v_gas if wet else fuel.v_dry) / fuel.v_air * free / room


def alpha_from_ro2(fuel: Fuel, ro2: Values, wet: bool = False, co: Values = 0.0) -> Floats:
    """α from an RO2 analyser. All in volume %. NaN for more RO2 than the fuel can give, or a fuel that gives none.

    With the sampled volume V = 100·V_RO2/(RO2 + CO), dry: α = 1 + (V − V_dry0)/V0. Wet: α = 1 + (V − Vg0)/(1.0161·V0).
    Source: a volume balance on the normative method's combustion products.

    >>> from engine.combustion.fuel import Analysis, analysed_fuel
    >>> coal = analysed_fuel("solid", Analysis(44.8, 3, 7.3, 0.8, 0.7, 6.5, 36.9))
    >>> round(float(alpha_from_ro2(coal, 14.17, wet=True)), 3)
    1.216
    """
    sample = 100 * fuel.v_ro2 / np.where(floats(ro2) > 1e-9, floats(ro2) + co, np.nan)
    extra_air = (sample - fuel.v_gas) / MOIST_AIR if wet else sample - fuel.v_dry
    return np.where(extra_air >= 0, 1 + extra_air / fuel.v_air, np.nan)


def o2_reading(fuel: Fuel, alpha: Values, wet: bool = False) -> Floats:
    """What an O2 analyser would read, in volume %: O2 = 21·(α − 1)·V0/V, with V the dry or the wet gas.

    Source: a volume balance on the normative method's combustion products.

    >>> from engine.combustion.fuel import gas_fuel
    >>> gas = gas_fuel({"CH4": 94.9, "C2H6": 3.2, "C3H8": 0.4, "C4H10": 0.1, "C5H12": 0.1, "N2": 0.9, "CO2": 0.4})
    >>> round(float(o2_reading(gas, 1.15)), 1), round(float(o2_reading(gas, 1.15, wet=True)), 2)
    (3.0, 2.47)
    """
    return O2_IN_AIR * (floats(alpha) - 1) * fuel.v_air / sampled_volume(fuel, alpha, wet)


def ro2_reading(fuel: Fuel, alpha: Values, wet: bool = False) -> Floats:
    """What an RO2 analyser would read, in volume %: RO2 = 100·V_RO2/V, with V the dry or the wet gas.

    Source: a volume balance on the normative method's combustion products.

    >>> from engine.combustion.fuel import Analysis, analysed_fuel
    >>> coal = analysed_fuel("solid", Analysis(44.8, 3, 7.3, 0.8, 0.7, 6.5, 36.9))
    >>> round(float(ro2_reading(coal, 1, wet=True)), 1)
    17.0
    """
    return 100 * fuel.v_ro2 / sampled_volume(fuel, alpha, wet)


def alpha_from_analysis(ro2: Values, o2: Values, co: Values = 0.0, h2: Values = 0.0, ch4: Values = 0.0) -> Floats:
    """α from a whole dry analysis in volume %, with no fuel known: α = N2/(N2 − 3.76·(O2 − 0.5·CO − 0.5·H2 − 2·CH4)).

    N2 is the rest of the gas, and all of it is taken to come from the air. So it errs low for a fuel rich in
    nitrogen. NaN where the gas is no leaner in O2 than air. Source: the nitrogen formula of the teaching texts.

    >>> round(float(alpha_from_analysis(14.3, 5.1, 1.4)), 2)
    1.26
    """
    nitrogen = 100 - floats(ro2) - o2 - co - h2 - ch4
    needed = nitrogen - (100 / O2_IN_AIR - 1) * (o2 - o2_for_unburnt(co, h2, ch4))
    return nitrogen / np.where((needed > 0) & (nitrogen > 0), needed, np.nan)
