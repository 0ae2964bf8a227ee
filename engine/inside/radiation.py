"""How strongly flue gas and flames radiate. Absorption coefficients are in 1/(m·MPa), temperatures in °C."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from engine.combustion.fuel import GASES, Fuel
from engine.combustion.products import ash_load, gas_volume, water_volume
from engine.constants import AIR_MOISTURE, KELVIN
from engine.inside.constants import USUAL, Constants
from engine.series import Floats, Values, floats

STEFAN_BOLTZMANN = 5.67e-11  # kW/(m2·K4)
GAS_PRESSURE = 0.1  # MPa; a boiler's gas side is within a few kPa of it
USUAL_ASH_SIZE = 16.0  # µm, from medium-speed mills
_LUMINOUS_LOADS = (0.4, 1.16)  # MW/m3


@dataclass(frozen=True)
class Gas:
    """What a flue gas radiates with."""

    water: Values  # shares by volume
    triatomic: Values  # RO2 and H2O together
    ash_load: Values = 0.0  # kg/kg
    ash_size: float = USUAL_ASH_SIZE  # µm

    @classmethod
    def of_fuel(cls, fuel: Fuel, alpha: Values, fly_ash_share: float, ash_size: float = USUAL_ASH_SIZE) -> Self:
        volume = gas_volume(fuel, alpha)
        water = water_volume(fuel, alpha) / volume
        return cls(water, water + fuel.v_ro2 / volume, ash_load(fuel, alpha, fly_ash_share), ash_size)

    @classmethod
    def of_mixture(cls, composition: Mapping[str, float]) -> Self:
        total = sum(composition.values())
        water = (composition.get("H2O", 0) + AIR_MOISTURE * composition.get("air", 0)) / total
        return cls(water, water + (composition.get("CO2", 0) + composition.get("SO2", 0)) / total)

    def absorption(self, beam: Values, temp: Values) -> Floats:
        """k of the gas and its ash."""
        triatomic = np.maximum(self.triatomic, 1e-9)
        gas = gas_absorption(self.water, triatomic, beam, temp) * triatomic
        return gas + ash_absorption(temp, self.ash_size) * self.ash_load if np.any(self.ash_load) else gas

    def emissivity(self, beam: Values, temp: Values) -> Floats:
        return emissivity(self.absorption(beam, temp), beam)


def beam_length(volume: Values, wall_area: Values) -> Floats:
    """s, in m, of an open chamber."""
    return 3.6 * floats(volume) / wall_area


def gas_absorption(water_share: Values, triatomic_share: Values, beam: Values, temp: Values) -> Floats:
    """k_g. It multiplies the share of RO2 and H2O."""
    layer = np.sqrt(10 * GAS_PRESSURE * floats(triatomic_share) * beam)
    return ((7.8 + 16 * floats(water_share)) / layer - 1) * (1 - 0.37 * (floats(temp) + KELVIN) / 1000)


def ash_absorption(temp: Values, particle_size: float) -> Floats:
    """k_ash, for particles in µm. It multiplies the ash load."""
    return 55_900 / ((floats(temp) + KELVIN) * particle_size) ** (2 / 3)


def soot_absorption(alpha: Values, carbon_ratio: float, temp: Values, constants: Constants = USUAL) -> Floats:
    heat = 1.6 * (floats(temp) + KELVIN) / 1000 - 0.5
    return constants.soot / (1 + floats(alpha) ** 2) * carbon_ratio**0.4 * heat


def carbon_to_hydrogen(fuel: Fuel) -> float:
    """C/H by mass; for a blend, the mean by heat."""
    if fuel.parts:
        return sum(carbon_to_hydrogen(part) * share for part, share in fuel.heat_shares)
    if fuel.analysis:
        return fuel.analysis.carbon / fuel.analysis.hydrogen if fuel.analysis.hydrogen else 0.0
    molecules = ((GASES[name], share) for name, share in fuel.gases.items())
    return 0.12 * sum(share * gas.carbon / gas.hydrogen for gas, share in molecules if gas.hydrogen)


def luminous_share(fuel: Fuel, volume_load: Values, constants: Constants = USUAL) -> Floats:
    """m, the part of a gas or oil furnace that the sooty flame fills, at a load in MW/m3."""
    if fuel.kind == "gas":
        return floats(
            np.interp(volume_load, _LUMINOUS_LOADS, (constants.luminous_gas_low, constants.luminous_gas_high))
        )
    return floats(np.interp(volume_load, _LUMINOUS_LOADS, (constants.luminous_oil_low, constants.luminous_oil_high)))


def emissivity(absorption: Values, beam: Values) -> Floats:
    """ε of a layer, from the sum of its absorption terms."""
    return 1 - np.exp(-floats(absorption) * GAS_PRESSURE * beam)


def furnace_emissivity(flame: Values, wall_efficiency: Values) -> Floats:
    """ε_f: the flame together with what the walls throw back."""
    return flame / (flame + (1 - floats(flame)) * wall_efficiency)


def radiant_flux(wall_efficiency: Values, emissivity: Values, temp: Values) -> Floats:
    """kW/m2"""
    return STEFAN_BOLTZMANN * floats(wall_efficiency) * emissivity * (floats(temp) + KELVIN) ** 4
