"""NOx from the temperature of a furnace's flame zone and the time that gas spends there.

Temperatures are in K and concentrations in g/Nm3 of furnace gas. Thermal NOx moves by about 1.7 % per
kelvin of flame temperature, so an estimate that is not calibrated gives only the order of magnitude.
"""

from dataclasses import dataclass, replace

import numpy as np

from engine.combustion.analysis import reduced
from engine.combustion.fuel import Fuel
from engine.combustion.products import sampled_volume
from engine.constants import KELVIN
from engine.emissions.burners import Burners
from engine.inside.constants import USUAL, Constants
from engine.inside.furnace import Chamber, Furnace, section_load, volume_load
from engine.series import Floats, Values, floats

_FILL = {"opposed": 0.8, "front": 0.75, "tangential": 0.7, "floor": 0.9}  # ξ
_ENTRY = {"under_burners": 6.5, "around_burners": 5.0, "in_air": 3.0}  # n
_BURNOUT = {"gas": 0.98, "liquid": 0.98, "solid": 0.96}  # β, the middle of each range
_PASSES = 8  # each leaves about a sixth of the error


@dataclass(frozen=True)
class Zone:
    """The flame zone at rated load."""

    alpha: Values  # at the furnace exit
    air_heat: Values  # kJ per unit of fuel
    exit_temp: Values
    section_load: Values  # MW/m2
    volume_load: Values  # MW/m3
    recirculation: Values = 0.0
    recirculated_alpha: Values = 1.0


@dataclass(frozen=True)
class FurnaceNox:
    alpha: Floats  # in the flame zone
    adiabatic_temp: Floats
    peak_temp: Floats
    thermal: Floats
    fuel_and_prompt: Floats

    def at_load(self, load: Values) -> Floats:
        """The sum at a load in %."""
        share = floats(load) / 100
        return self.thermal * share + self.fuel_and_prompt * np.sqrt(share)


def adiabatic_temp(fuel: Fuel, alpha: Values, air_heat: Values) -> Floats:
    """Ta by this method's own heat capacities, which the rest of its constants were fitted with."""
    moist = 1.59 + 0.004 * reduced(fuel.moisture, fuel.lhv)
    base, slope = {"gas": (1.57, 0.134), "liquid": (1.58, 0.122), "solid": (moist, 0.14)}[fuel.kind]
    spare_air, temp = 1.016 * (floats(alpha) - 1) * fuel.v_air, floats(2000.0)
    for _ in range(_PASSES):
        k = (temp - 1200) / 1000
        temp = (fuel.lhv + air_heat) / (fuel.v_gas * (base + slope * k) + spare_air * (1.46 + 0.092 * k))
    return temp + 273


def burnout(fuel: Fuel, burners: Burners, alpha: Values, constants: Constants = USUAL) -> Floats:
    """β. Staging starves the first zone; it is never taken to make the flame hotter."""
    whole = burners.burnout or _BURNOUT[fuel.kind]
    if not burners.staged_air:
        return floats(whole)
    first_zone = floats(alpha) * (1 - burners.staged_air / 100) / (burners.first_zone_fuel / 100)
    return np.minimum(constants.staged_burnout * first_zone, whole)


def peak_temp(fuel: Fuel, furnace: Furnace, burners: Burners, adiabatic: Values, beta: Values, r: Values) -> Floats:
    """Tm. The flame zone radiates to hot gas above and below it, so by default its ψ is half the walls'."""
    psi = furnace.wall_efficiency / 2 if burners.flame_wall_efficiency is None else burners.flame_wall_efficiency
    mixing = 0.985 if furnace.layout == "floor" else 1.0
    if burners.jet_speed:
        mixing = 0.95 * (25 / burners.jet_speed) ** 0.2
    cooling = 1 - floats(r) ** (1 + _ENTRY[burners.recirculation_entry] * floats(r))
    return beta * floats(adiabatic) * (1 - psi) ** 0.25 * cooling * mixing * (1.01 if fuel.kind == "gas" else 1)


def equilibrium_time(peak: Values) -> Floats:
    """τ0, s"""
    return 0.024 * np.exp(54_290 / floats(peak) - 23)


def reaction_time(fuel: Fuel, furnace: Furnace, zone: Zone, adiabatic: Values, peak: Values) -> Floats:
    """τ, s: the part of its stay in the furnace that gas spends near the peak temperature."""
    solid = 0.273 if furnace.coal == "anthracite" else 0.278 + 0.001 * reduced(fuel.moisture, fuel.lhv)
    gas_per_mj = {"gas": 0.3, "liquid": 0.281, "solid": solid}[fuel.kind]
    peak = floats(peak)
    window = 1e-5 * peak**2 / (0.614 + 1e-5 * peak)
    mean = 0.84 * (peak**4 + floats(zone.exit_temp) ** 4) ** 0.25
    flow = zone.volume_load * mean * gas_per_mj * zone.alpha * (1 + floats(zone.recirculation))
    shape = np.sqrt(floats(zone.section_load) * furnace.perimeter / furnace.constants.reaction_divisor)
    drop = floats(adiabatic) - zone.exit_temp
    return window / np.where(drop > 0, drop, np.nan) * shape * 273 * _FILL[furnace.layout] / flow


def spare_oxygen(fuel: Fuel, zone: Zone, alpha: Values, constants: Constants = USUAL) -> Floats:
    """C_O2, kg/Nm3"""
    spare, r = np.maximum(floats(alpha) - 1, constants.least_spare_air), floats(zone.recirculation)
    air = np.maximum(spare + r * (zone.recirculated_alpha - floats(alpha)), 0)
    return 0.21 * constants.oxygen_density * fuel.v_air * air / ((fuel.v_gas + spare * fuel.v_air) * (1 + r))


def thermal_nox(oxygen: Values, peak: Values, time: Values) -> Floats:
    """It can't pass equilibrium."""
    return 7030 * np.sqrt(oxygen) * np.exp(-10_860 / floats(peak)) * np.minimum(time / equilibrium_time(peak), 1)


def fuel_and_prompt_nox(
    nitrogen: float, alpha: Values, r: Values, peak: Values, constants: Constants = USUAL
) -> Floats:
    """From % of nitrogen in the fuel. The prompt term is its floor, since any flame makes that much."""
    peak = floats(peak)
    warm, hot = (np.maximum(share, 0) ** 0.33 for share in ((peak - 800) / 1000, (2100 - peak) / 125))
    from_fuel = (0.4 - 0.1 * nitrogen) * nitrogen * np.where(peak < 1850, constants.fuel_nox_cool * warm, hot)
    total = np.maximum(from_fuel, constants.prompt_nox * warm) * ((alpha + floats(r)) / (1 + floats(r))) ** 2
    return np.where(peak > 800, total, np.nan)


def zone_nox(fuel: Fuel, furnace: Furnace, burners: Burners, zone: Zone) -> FurnaceNox:
    constants, alpha = furnace.constants, floats(zone.alpha) - 0.5 * furnace.air_leakage
    adiabatic = adiabatic_temp(fuel, alpha, zone.air_heat)
    peak = peak_temp(fuel, furnace, burners, adiabatic, burnout(fuel, burners, alpha, constants), zone.recirculation)
    peak = np.where(peak > 800, peak, np.nan)
    time = reaction_time(fuel, furnace, zone, adiabatic, peak)
    thermal = thermal_nox(spare_oxygen(fuel, zone, alpha, constants), peak, time)
    # Gas fired with coal or oil dilutes their nitrogen.
    bound = sum(share for part, share in fuel.heat_shares if part.unit == "kg")
    rest = fuel_and_prompt_nox(fuel.nitrogen * bound, alpha, zone.recirculation, peak, constants)
    return FurnaceNox(alpha, adiabatic, peak, thermal, rest)


def rated_nox(chamber: Chamber, burners: Burners, load: Values) -> FurnaceNox:
    """The method holds at rated load, so the furnace is worked out again as if the same air fed a full fire."""
    furnace, firing = chamber.furnace, chamber.firing
    full = replace(firing, fuel_flow=firing.fuel_flow * 100 / np.where(floats(load) > 0, load, np.nan))
    zone = Zone(
        firing.alpha,
        chamber.flame.air_heat,
        Chamber(furnace, full, chamber.flame).exit().temp + KELVIN,
        section_load(furnace, full),
        volume_load(furnace, full),
        firing.recirculation,
        firing.recirculated_alpha,
    )
    return zone_nox(firing.fuel, furnace, burners, zone)


def furnace_nox(chamber: Chamber, burners: Burners, load: Values) -> Floats:
    """g per unit of fuel, at a load in %."""
    rated = rated_nox(chamber, burners, load)
    return rated.at_load(load) * sampled_volume(chamber.firing.fuel, rated.alpha, burners.wet_result)
