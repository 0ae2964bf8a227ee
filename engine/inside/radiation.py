"""How strongly flue gas and flames radiate. Absorption coefficients are in 1/(m·MPa), temperatures in °C."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from engine.combustion.fuel import Fuel
from engine.combustion.molecules import GASES
from engine.combustion.products import ash_load, gas_volume, water_volume
from engine.constants import AIR_MOISTURE, KELVIN
from engine.inside.constants import USUAL, Constants
from engine.series import Floats, Values, floats

STEFAN_BOLTZMANN = 5.67e-11  # kW/(m2·K4)
GAS_PRESSURE = 0.1  # MPa; a boiler's gas side is within a few kPa of it
USUAL_ASH_SIZE = 16.0  # µm, from medium-speed mills
_LUMINOUS_LOADS = (0.4, 1.16)  # MW/m3
_CHAMBER_BEAM = 3.6
_GAS_BASE, _GAS_PER_WATER, _GAS_FADING = 7.8, 16, 0.37  # of k_g [C]
_ASH_ABSORPTION = 55_900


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
        """The absorption of the gas and its ash, k = k_g·r_n + k_ash·μ. Source: the normative method, radiation."""
        triatomic = np.maximum(self.triatomic, 1e-9)
        gas = gas_absorption(self.water, triatomic, beam, temp) * triatomic
        return gas + ash_absorption(temp, self.ash_size) * self.ash_load if np.any(self.ash_load) else gas

    def emissivity(self, beam: Values, temp: Values) -> Floats:
        """ε of a layer of this gas, `beam` m thick, with no flame in it.

        >>> gas = Gas(water=0.091, triatomic=0.231, ash_load=0.0227)
        >>> round(float(gas.emissivity(0.84, 1278 - KELVIN)), 3)
        0.293
        """
        return emissivity(self.absorption(beam, temp), beam)


def beam_length(volume: Values, wall_area: Values) -> Floats:
    """The thickness of the radiating layer, s, in m.

    s = 3.6·V/F, with V in m3 and F in m2. For a chamber with no tubes in it. Source: the normative method, radiation.

    >>> round(float(beam_length(1000, 600)), 2)  # a cube of 10 m
    6.0
    """
    return _CHAMBER_BEAM * floats(volume) / wall_area


def gas_absorption(water_share: Values, triatomic_share: Values, beam: Values, temp: Values) -> Floats:
    """The absorption of RO2 and H2O, k_g, in 1/(m·MPa). It multiplies their share by volume, r_n.

    k_g = ((7.8 + 16·r_H2O)/√(10·p·r_n·s) − 1)·(1 − 0.37·T/1000), with p in MPa and s in m. For about 400 to
    1800 °C [U]. Source: [C], for the normative method's chart. The teaching text has 10.56 for this example:

    >>> round(float(gas_absorption(0.091, 0.231, 0.84, 1278 - KELVIN)), 2)  # (9.256/0.4405 − 1) × 0.5271
    10.55
    """
    layer = np.sqrt(10 * GAS_PRESSURE * floats(triatomic_share) * beam)
    fading = 1 - _GAS_FADING * (floats(temp) + KELVIN) / 1000
    return ((_GAS_BASE + _GAS_PER_WATER * floats(water_share)) / layer - 1) * fading


def ash_absorption(temp: Values, particle_size: float) -> Floats:
    """The absorption of fly ash, k_ash, in 1/(m·MPa). It multiplies the ash load μ in kg/kg.

    k_ash = 55,900/(T·d)^(2/3), with the particles' size d in µm. For solid fuel.
    Source: the normative method, radiation.

    >>> round(float(ash_absorption(1278 - KELVIN, 16)), 1)
    74.8
    """
    return _ASH_ABSORPTION / ((floats(temp) + KELVIN) * particle_size) ** (2 / 3)


def soot_absorption(alpha: Values, carbon_ratio: float, temp: Values, constants: Constants = USUAL) -> Floats:
    """The absorption of soot in a gas or oil flame, k_c, in 1/(m·MPa).

    k_c = 1.2/(1 + α²)·(C/H)^0.4·(1.6·T/1000 − 0.5), with α and T at the furnace exit.
    Source: the normative method, radiation [U].

    >>> round(float(soot_absorption(1, 3, 1250 - KELVIN)), 2)  # 0.6 × 1.552 × 1.5
    1.4
    """
    heat = 1.6 * (floats(temp) + KELVIN) / 1000 - 0.5
    return constants.soot / (1 + floats(alpha) ** 2) * carbon_ratio**0.4 * heat


def carbon_to_hydrogen(fuel: Fuel) -> float:
    """C/H by mass; for a blend, the mean by heat.

    For a gas, C/H = 0.12·Σ(m/n)·CmHn, with the shares in %. Source: the normative method, radiation [U].
    """
    if fuel.parts:
        return sum(carbon_to_hydrogen(part) * share for part, share in fuel.heat_shares)
    if fuel.analysis:
        return fuel.analysis.carbon / fuel.analysis.hydrogen if fuel.analysis.hydrogen else 0.0
    molecules = ((GASES[name], share) for name, share in fuel.gases.items())
    return 0.12 * sum(share * gas.carbon / gas.hydrogen for gas, share in molecules if gas.hydrogen)


def luminous_share(fuel: Fuel, volume_load: Values, constants: Constants = USUAL) -> Floats:
    """m, the part of a gas or oil furnace that the sooty flame fills, at a load in MW/m3.

    It goes in a straight line from 0.1 (gas) or 0.55 (oil) at 0.4 MW/m3 to 0.6 or 1 at 1.16, and is level outside.
    Source: the normative method, furnace [U].
    """
    if fuel.kind == "gas":
        shares = constants.luminous_gas_low, constants.luminous_gas_high
    else:
        shares = constants.luminous_oil_low, constants.luminous_oil_high
    return floats(np.interp(volume_load, _LUMINOUS_LOADS, shares))


def emissivity(absorption: Values, beam: Values) -> Floats:
    """The emissivity of a layer, ε.

    ε = 1 − exp(−k·p·s), with the summed absorption k in 1/(m·MPa) and s in m. p is 0.1 MPa, so it does not hold in a
    supercharged furnace. Source: the normative method, radiation.

    >>> round(float(emissivity(5, 2)), 3)  # 1 − 1/e
    0.632
    """
    return 1 - np.exp(-floats(absorption) * GAS_PRESSURE * beam)


def furnace_emissivity(flame: Values, wall_efficiency: Values) -> Floats:
    """ε_f: the flame together with what the walls throw back.

    ε_f = ε/(ε + (1 − ε)·ψ), with ε and ψ between 0 and 1. Source: the normative method, furnace.

    >>> round(float(furnace_emissivity(0.5, 0.6)), 3)  # 0.5/0.8
    0.625
    """
    return flame / (flame + (1 - floats(flame)) * wall_efficiency)


def radiant_flux(wall_efficiency: Values, emissivity: Values, temp: Values) -> Floats:
    """The heat flux that a wall takes from a flame, in kW/m2.

    q = σ·ψ·ε·T⁴, with ψ and ε between 0 and 1. Source: the normative method, radiant surfaces.

    >>> round(float(radiant_flux(0.65, 0.76, 1577.5 - KELVIN)), 1)
    173.5
    """
    return STEFAN_BOLTZMANN * floats(wall_efficiency) * emissivity * (floats(temp) + KELVIN) ** 4
