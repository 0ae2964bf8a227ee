"""The furnace: its adiabatic and exit temperatures, and the heat that its walls take."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from engine.balance.formulas import fuel_burnt
from engine.combustion.enthalpy import air_enthalpy, gas_enthalpy, gas_temperature
from engine.combustion.fuel import Fuel
from engine.combustion.products import mixed_alpha
from engine.constants import KELVIN
from engine.inside import radiation
from engine.inside.constants import USUAL, Constants
from engine.series import Floats, Mask, Values, floats

Layout = Literal["front", "opposed", "tangential", "floor"]
Bottom = Literal["dry", "slag_tap", "semi_open", "grate"]
Coal = Literal["reactive", "high_ash", "lean", "anthracite"]

# Every row takes the same number of passes, so that its result does not depend on its neighbours.
_PASSES = 8
_SETTLED = 0.5  # K between the last two passes
LOWEST_EXIT = 400.0  # °C; below it no flame is radiating, and the formulas mean nothing


@dataclass(frozen=True)
class Furnace:
    """Lengths are in m."""

    volume: float
    wall_area: float
    width: float
    depth: float
    wall_efficiency: float  # ψ
    burner_height: float  # a share of the height to the exit window
    rated_steam: float  # kg/s; the flame of a small boiler sits higher
    layout: Layout = "front"
    bottom: Bottom = "dry"
    coal: Coal = "reactive"
    burner_tiers: int = 1
    burner_tilt: float = 0.0  # degrees upwards
    air_leakage: float = 0.0  # Δα, and the same for the mills
    mill_leakage: float = 0.0
    ash_size: float = radiation.USUAL_ASH_SIZE
    fly_ash_share: float = 0.95
    flame_parameter: float | None = None  # M, in place of the usual one
    constants: Constants = USUAL

    @property
    def section(self) -> float:
        return self.width * self.depth

    @property
    def perimeter(self) -> float:
        return 2 * (self.width + self.depth)

    @property
    def lean(self) -> bool:
        return self.coal in ("lean", "anthracite")


@dataclass(frozen=True)
class Firing:
    """What goes into the furnace. Heat is in kJ per unit of fuel."""

    fuel: Fuel
    fuel_flow: Values  # B, units a second
    alpha: Values  # at the furnace exit
    fuel_heat: Values  # what the fuel releases, less any air heating from outside
    hot_air_temp: Values
    cold_air_temp: Values
    q4: Values = 0.0
    retention: Values = 1.0  # φ
    recirculation: Values = 0.0  # r, a share of the gas at the take-off
    recirculated_alpha: Values = 1.0
    recirculated_temp: Values = 0.0

    @property
    def mixed_alpha(self) -> Floats:
        return mixed_alpha(self.alpha, self.recirculation, self.recirculated_alpha)


@dataclass(frozen=True)
class Flame:
    """The furnace before its walls have cooled it."""

    air_heat: Floats  # Q_air
    released: Floats  # Qf
    adiabatic_temp: Floats


@dataclass(frozen=True)
class FurnaceExit:
    """NaN wherever `converged` is false."""

    temp: Floats
    emissivity: Floats  # ε_f
    wall_heat: Floats  # kW
    converged: Mask


def released_by_fuel(available: Values, q3: Values, q4: Values, q6: Values, outside_air_heat: Values = 0.0) -> Floats:
    return available * (100 - floats(q3) - q4 - q6) / (100 - floats(q4)) - outside_air_heat


def air_heat(alpha: Values, leakage: float, hot_air: Values, cold_air: Values) -> Floats:
    """Q_air, from H_air0 of hot and cold air. Air that leaks in has missed the air heater."""
    return (floats(alpha) - leakage) * hot_air + leakage * floats(cold_air)


def section_load(furnace: Furnace, firing: Firing) -> Floats:
    """qf, MW/m2"""
    return floats(firing.fuel_flow) * firing.fuel.lhv / 1000 / furnace.section


def volume_load(furnace: Furnace, firing: Firing) -> Floats:
    """qv, MW/m3"""
    return floats(firing.fuel_flow) * firing.fuel.lhv / 1000 / furnace.volume


def flame_parameter(furnace: Furnace, fuel: Fuel, alpha: Values) -> Floats:
    """M, which falls as the hottest zone moves up the furnace."""
    if furnace.flame_parameter is not None:
        return floats(furnace.flame_parameter)
    if furnace.layout == "floor":
        return floats(0.40)
    if furnace.bottom == "semi_open":
        return floats(0.46 if furnace.lean and fuel.kind == "solid" else 0.48)
    tonnes_an_hour = furnace.rated_steam * 3.6
    height = furnace.burner_height + 2 * np.maximum(1 - floats(alpha), 0) + 0.1 * furnace.burner_tilt / 20
    if fuel.kind != "solid":
        return 0.54 - 0.2 * (height + (0.15 if tonnes_an_hour <= 35.001 else 0))
    if furnace.bottom != "grate":
        height = height + (0.05 if tonnes_an_hour > 420.001 else 0.1)
    top = 0.59 if furnace.coal == "reactive" or furnace.bottom == "grate" else 0.56
    return np.minimum(top - 0.5 * height, 0.5)


def flame_of(furnace: Furnace, firing: Firing) -> Flame:
    fuel, share = firing.fuel, floats(firing.recirculation)
    hot, cold = air_enthalpy(fuel, firing.hot_air_temp), air_enthalpy(fuel, firing.cold_air_temp)
    from_air = air_heat(firing.alpha, furnace.air_leakage + furnace.mill_leakage, hot, cold)
    returned = gas_enthalpy(fuel, firing.recirculated_alpha, firing.recirculated_temp, furnace.fly_ash_share)
    released = firing.fuel_heat + from_air + share * returned
    temp = gas_temperature(fuel, firing.mixed_alpha, released / (1 + share), furnace.fly_ash_share)
    return Flame(from_air, released, temp)


class Chamber:
    """One firing of a furnace, with all that does not depend on the exit temperature worked out once."""

    def __init__(self, furnace: Furnace, firing: Firing, flame: Flame | None = None) -> None:
        self.furnace, self.firing, self.flame = furnace, firing, flame or flame_of(furnace, firing)
        fuel, self._alpha = firing.fuel, firing.mixed_alpha
        self.gas = radiation.Gas.of_fuel(fuel, self._alpha, furnace.fly_ash_share, furnace.ash_size)
        self._luminous = radiation.luminous_share(fuel, volume_load(furnace, firing), furnace.constants)
        self._burnt = firing.retention * fuel_burnt(firing.fuel_flow, firing.q4)
        self.beam = radiation.beam_length(furnace.volume, furnace.wall_area)
        self.flame_parameter = flame_parameter(furnace, fuel, firing.alpha)

    def flame_emissivity(self, exit_temp: Values) -> Floats:
        fuel, furnace, constants = self.firing.fuel, self.furnace, self.furnace.constants
        gas = self.gas.absorption(self.beam, exit_temp)
        if fuel.kind == "solid":
            coke = constants.coke_lean if furnace.lean else constants.coke_reactive
            return radiation.emissivity(gas + coke, self.beam)
        soot = radiation.soot_absorption(self.firing.alpha, radiation.carbon_to_hydrogen(fuel), exit_temp, constants)
        sooty, clear = radiation.emissivity(gas + soot, self.beam), radiation.emissivity(gas, self.beam)
        return self._luminous * sooty + (1 - self._luminous) * clear

    def wall_heat(self, exit_temp: Values) -> Floats:
        """kW that the gas gives up to the walls when it leaves at a temperature."""
        leaving = gas_enthalpy(self.firing.fuel, self._alpha, exit_temp, self.furnace.fly_ash_share)
        return self._burnt * (self.flame.released - (1 + floats(self.firing.recirculation)) * leaving)

    def exit(self) -> FurnaceExit:
        """Verification: the exit temperature of the furnace as it is built."""
        adiabatic, psi = self.flame.adiabatic_temp + KELVIN, self.furnace.wall_efficiency
        temp = before = 0.6 * adiabatic - KELVIN
        for _ in range(_PASSES):
            emissivity = radiation.furnace_emissivity(self.flame_emissivity(temp), psi)
            boltzmann = self._black_area(temp) / (psi * self.furnace.wall_area)
            before, temp = temp, adiabatic / (1 + self.flame_parameter * (emissivity / boltzmann) ** 0.6) - KELVIN
            temp = np.maximum(temp, LOWEST_EXIT)
        converged = (np.abs(temp - before) < _SETTLED) & (temp > LOWEST_EXIT)
        temp = np.where(converged, temp, np.nan)
        return FurnaceExit(temp, np.where(converged, emissivity, np.nan), self.wall_heat(temp), converged)

    def wall_efficiency_for(self, exit_temp: Values) -> Floats:
        """The ψ that gives a measured exit temperature. NaN where no wall could."""
        flame, wanted = self.flame_emissivity(exit_temp), self._radiating_area(exit_temp) / self.furnace.wall_area
        room = flame - wanted * (1 - flame)
        psi = wanted * flame / np.where(room > 0, room, np.nan)
        return np.where(psi <= 1, psi, np.nan)

    def wall_area_for(self, exit_temp: Values) -> Floats:
        """The wall area that gives an exit temperature, with this furnace's ψ and beam length."""
        psi = self.furnace.wall_efficiency
        emissivity = radiation.furnace_emissivity(self.flame_emissivity(exit_temp), psi)
        return self._radiating_area(exit_temp) / (psi * emissivity)

    def _black_area(self, exit_temp: Values) -> Floats:
        """Bo·ψ·F, in m2."""
        drop = self.flame.adiabatic_temp - exit_temp
        capacity = self.wall_heat(exit_temp) / np.where(drop > 0, drop, np.nan)
        area = capacity / (radiation.STEFAN_BOLTZMANN * (self.flame.adiabatic_temp + KELVIN) ** 3)
        return np.where(area > 0, area, np.nan)

    def _radiating_area(self, exit_temp: Values) -> Floats:
        """ε_f·ψ·F: the exit formula solved for it."""
        cooling = (self.flame.adiabatic_temp + KELVIN) / (floats(exit_temp) + KELVIN) - 1
        return self._black_area(exit_temp) * (np.maximum(cooling, 0) / self.flame_parameter) ** (1 / 0.6)
