"""NOx from a boiler's size and burners alone, in g per MJ of fuel.

It was made for conventional burners on steam boilers to 30 t/h and hot-water boilers to 25 MW. None of
its constants is confirmed.
"""

import numpy as np

from engine.combustion.fuel import Fuel, FuelKind
from engine.emissions.burners import Burners
from engine.inside.constants import USUAL, Constants
from engine.series import Floats, Values, floats

LARGEST_STEAM = 30 / 3.6  # kg/s
LARGEST_HOT_WATER = 25_000.0  # kW
MOST_RECIRCULATION = 30.0  # %; a little above it the formula reaches zero


def steam_size(steam: Values, constants: Constants = USUAL) -> Floats:
    """The part of K that grows with the kg/s of steam being made."""
    return constants.steam_slope * np.sqrt(floats(steam) * 3.6)


def hot_water_size(fuel_input: Values, constants: Constants = USUAL) -> Floats:
    """The part of K that grows with the kW of fuel being burnt."""
    return constants.hot_water_slope * np.sqrt(floats(fuel_input) / 1000)


def burner_nox(
    kind: FuelKind,
    burners: Burners,
    size: Values,
    air_temp: Values,
    recirculation: Values,
    constants: Constants = USUAL,
) -> Floats:
    """Gas or oil, with the recirculation in %."""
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
    """From kW of fuel. NaN with no grate: pulverised fuel has no correlation."""
    grate_load = floats(fuel_input) / 1000 / (burners.grate_area or np.nan)
    fines = 1 + constants.grate_fines * (100 - burners.coarse_coal) / 100
    return constants.grate * alpha * fines * (fuel.lhv / 1000 * grate_load) ** 0.25 * _hot_air(air_temp, constants)


def _hot_air(air_temp: Values, constants: Constants) -> Floats:
    return 1 + constants.hot_air_slope * (floats(air_temp) - 30)
