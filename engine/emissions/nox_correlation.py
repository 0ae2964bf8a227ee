"""NOx from a boiler's size and burners alone, in g per MJ of fuel.

This small-boiler correlation was made for conventional burners on steam boilers to 30 t/h and hot-water boilers to
25 MW. It was not checked against a primary text, so its constants are unconfirmed, and a boiler's `constants` table
overrides them. The equations below show their defaults.
"""

import numpy as np

from engine.combustion.fuel import Fuel, FuelKind
from engine.constants import TPH_PER_KG_S
from engine.emissions.burners import Burners
from engine.inside.constants import USUAL, Constants
from engine.series import Floats, Values, floats

LARGEST_STEAM = 30 / TPH_PER_KG_S  # kg/s
LARGEST_HOT_WATER = 25_000.0  # kW
MOST_RECIRCULATION = 30.0  # %; a little above it the formula reaches zero
_COLD_AIR = 30  # °C at which the air's temperature adds nothing


def steam_size(steam: Values, constants: Constants = USUAL) -> Floats:
    """The part of K that grows with the kg/s of steam being made: 0.01·√D, with D in t/h, up to 30.

    Source: the small-boiler correlation; unconfirmed.

    >>> round(float(steam_size(25 / 3.6)), 3)
    0.05
    """
    return constants.steam_slope * np.sqrt(floats(steam) * TPH_PER_KG_S)


def hot_water_size(fuel_input: Values, constants: Constants = USUAL) -> Floats:
    """The part of K that grows with the kW of fuel being burnt: 0.0113·√Q, with Q in MW, up to about 25.

    Source: the small-boiler correlation; unconfirmed.

    >>> round(float(hot_water_size(16_000)), 4)
    0.0452
    """
    return constants.hot_water_slope * np.sqrt(floats(fuel_input) / 1000)


def burner_nox(
    kind: FuelKind,
    burners: Burners,
    size: Values,
    air_temp: Values,
    recirculation: Values,
    constants: Constants = USUAL,
) -> Floats:
    """g/MJ from gas or oil: (size + c)·b_burner·(1 + 0.002·(t_air − 30))·(1 − b_r·√r)·(1 − b_d·d).

    t_air is the burners' air in °C, r the recirculation in %, up to 30, and d the staged air in %.
    Gas: c 0.03, b_r 0.16, b_d 0.022, and b_burner 1 (forced draught), 1.6 (injection) or 0.7 (two-stage).
    Oil: c 0.1, b_r 0.17, b_d 0.018. Off the regime map it is multiplied by 1.225 for gas and 1.113 for oil.
    NaN where recirculation or staging would take it to zero.
    Source: the small-boiler correlation; unconfirmed.

    >>> round(float(burner_nox("gas", Burners(), 0.05, 130, 4)), 4)  # 0.08 × 1.2 × 0.68
    0.0653
    """
    if kind == "gas":
        base, per_root, per_staged = constants.base_gas, constants.recirculation_gas, constants.staging_gas
        design = {"injection": constants.injection_burner, "two_stage": constants.two_stage_burner}
        factor = design.get(burners.kind, 1.0) * (constants.off_map_gas if burners.off_regime_map else 1)
    else:
        base, per_root, per_staged = constants.base_oil, constants.recirculation_oil, constants.staging_oil
        factor = constants.off_map_oil if burners.off_regime_map else 1
    root = np.sqrt(np.where(floats(recirculation) <= MOST_RECIRCULATION, recirculation, np.nan))
    abated = np.maximum(1 - per_root * root, 0) * max(1 - per_staged * burners.staged_air, 0)
    return (size + base) * _hot_air(air_temp, constants) * (factor * np.where(abated > 0, abated, np.nan))


def grate_nox(
    fuel: Fuel, burners: Burners, fuel_input: Values, alpha: Values, air_temp: Values, constants: Constants = USUAL
) -> Floats:
    """g/MJ from a grate: 0.011·α·(1 + 5.46·(100 − R6)/100)·(LHV·q)^0.25·(1 + 0.002·(t_air − 30)).

    The fuel input is in kW, and q is that in MW per m2 of grate. LHV is in MJ/kg, and R6 is the % of coal over 6 mm.
    NaN with no grate: pulverised fuel has no correlation.
    Source: the small-boiler correlation; unconfirmed.

    >>> from engine.combustion.fuel import Analysis, analysed_fuel
    >>> coal = analysed_fuel("solid", Analysis(44.8, 3, 7.3, 0.8, 0.7, 6.5, 36.9), 16_000)
    >>> round(float(grate_nox(coal, Burners(grate_area=10), 10_000, 1.5, 30)), 3)  # 0.0165 × 4.276 × 2
    0.141
    """
    grate_load = floats(fuel_input) / 1000 / (burners.grate_area or np.nan)
    fines = 1 + constants.grate_fines * (100 - burners.coarse_coal) / 100
    return constants.grate * alpha * fines * (fuel.lhv / 1000 * grate_load) ** 0.25 * _hot_air(air_temp, constants)


def share_at_load(kind: FuelKind, rated_size: Values, load: Values, constants: Constants = USUAL) -> Floats:
    """NOx at a load in %, over that at full load: (size·√x + c)/(size + c) for gas and oil, and x^0.25 on a grate.

    It follows from the equations above, with all else unchanged.

    >>> round(float(share_at_load("gas", 0.05, 25)), 4)  # 0.055/0.08
    0.6875
    """
    share, base = floats(load) / 100, constants.base_gas if kind == "gas" else constants.base_oil
    return share**0.25 if kind == "solid" else (rated_size * np.sqrt(share) + base) / (rated_size + base)


def _hot_air(air_temp: Values, constants: Constants) -> Floats:
    return 1 + constants.hot_air_slope * (floats(air_temp) - _COLD_AIR)
