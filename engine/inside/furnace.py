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
_EXIT_EXPONENT = 0.6
_FIRST_EXIT_GUESS = 0.6  # of the adiabatic temperature in K
# The flame parameter is M = A − B·X.
_A_GAS_OIL, _B_GAS_OIL = 0.54, 0.2
_A_REACTIVE, _A_OTHER_COAL, _B_SOLID, _MOST_M_SOLID = 0.59, 0.56, 0.5, 0.5
_M_FLOOR_BURNERS, _M_SEMI_OPEN, _M_SEMI_OPEN_LEAN = 0.40, 0.48, 0.46
_X_SMALL_GAS_OIL, _X_PULVERISED, _X_LARGE_PULVERISED = 0.15, 0.1, 0.05
_SMALL_BOILER, _LARGE_BOILER = 35.001, 420.001  # t/h, with room for the rounding of kg/s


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
    """The fuel's part of the heat released in the furnace, in kJ per unit of fuel burnt.

    Qp·(100 − q3 − q4 − q6)/(100 − q4) − Q_outside, with the losses in %. Qp holds the heat that the air got outside
    the boiler, and so does Q_air: taking Q_outside off counts it once. The fuel must burn out in the furnace.
    Source: the normative method, furnace.

    >>> round(float(released_by_fuel(27_420, 0, 1, 0.531) + air_heat(1.15, 0, 3658, 0)))
    31480
    """
    return available * (100 - floats(q3) - q4 - q6) / (100 - floats(q4)) - outside_air_heat


def air_heat(alpha: Values, leakage: float, hot_air: Values, cold_air: Values) -> Floats:
    """Heat that the air brings to the furnace, Q_air, in kJ per unit of fuel.

    Q_air = (α − Δα)·H_air0(hot) + Δα·H_air0(cold), with H_air0 in the same unit. Δα, less than α, leaks into the
    furnace and the mills and so misses the air heater. Source: the normative method, furnace.

    >>> round(float(air_heat(1.2, 0.1, 3000, 200)))  # 3300 + 20
    3320
    """
    return (floats(alpha) - leakage) * hot_air + leakage * floats(cold_air)


def section_load(furnace: Furnace, firing: Firing) -> Floats:
    """Heat input over the furnace's section, qf = B·LHV/(width·depth), in MW/m2.

    B is in units of fuel a second and LHV in kJ per unit. Its limits are in `sizing.section_load_limits`.
    Source: the normative method, furnace.
    """
    return floats(firing.fuel_flow) * firing.fuel.lhv / 1000 / furnace.section


def volume_load(furnace: Furnace, firing: Firing) -> Floats:
    """Heat input over the furnace's volume, qv = B·LHV/V, in MW/m3. Units and source are as for `section_load`."""
    return floats(firing.fuel_flow) * firing.fuel.lhv / 1000 / furnace.volume


def flame_parameter(furnace: Furnace, fuel: Fuel, alpha: Values) -> Floats:
    """M, which falls as the hottest zone moves up the furnace.

    M = A − B·X, where A and B are 0.54 and 0.2 for gas and oil, 0.59 and 0.5 for reactive coal and grates, and 0.56
    and 0.5 for other coal; on solid fuel M is at most 0.5. X is the burners' relative height, plus 0.15 (gas or oil to
    35 t/h), 0.1 (pulverised fuel; 0.05 over 420 t/h), 2·(1 − α) if α < 1, and 0.1 for each 20° of tilt, to ±30°.
    Floor burners and semi-open furnaces have a fixed M. Source: the normative method, furnace.
    """
    if furnace.flame_parameter is not None:
        return floats(furnace.flame_parameter)
    if furnace.layout == "floor":
        return floats(_M_FLOOR_BURNERS)
    if furnace.bottom == "semi_open":
        return floats(_M_SEMI_OPEN_LEAN if furnace.lean and fuel.kind == "solid" else _M_SEMI_OPEN)
    tonnes_an_hour = furnace.rated_steam * 3.6
    height = furnace.burner_height + 2 * np.maximum(1 - floats(alpha), 0) + 0.1 * furnace.burner_tilt / 20
    if fuel.kind != "solid":
        return _A_GAS_OIL - _B_GAS_OIL * (height + (_X_SMALL_GAS_OIL if tonnes_an_hour <= _SMALL_BOILER else 0))
    if furnace.bottom != "grate":
        height = height + (_X_LARGE_PULVERISED if tonnes_an_hour > _LARGE_BOILER else _X_PULVERISED)
    top = _A_REACTIVE if furnace.coal == "reactive" or furnace.bottom == "grate" else _A_OTHER_COAL
    return np.minimum(top - _B_SOLID * height, _MOST_M_SOLID)


def flame_of(furnace: Furnace, firing: Firing) -> Flame:
    """The heat released, Qf in kJ per unit of fuel, and the adiabatic temperature t_a.

    Qf = the fuel's part + Q_air + r·H_g(returned gas), and t_a solves (1 + r)·H_g(t_a) = Qf.
    To 2600 °C, with no dissociation. Source: the normative method, furnace.
    """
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
        """ε of the flame, taken at the exit temperature.

        Solid fuel adds coke [U] to the absorption of gas and ash. For gas and oil, ε = m·ε_sooty + (1 − m)·ε_clear,
        with the luminous share m [U]. Source: the normative method, furnace.
        """
        fuel, furnace, constants = self.firing.fuel, self.furnace, self.furnace.constants
        gas = self.gas.absorption(self.beam, exit_temp)
        if fuel.kind == "solid":
            coke = constants.coke_lean if furnace.lean else constants.coke_reactive
            return radiation.emissivity(gas + coke, self.beam)
        soot = radiation.soot_absorption(self.firing.alpha, radiation.carbon_to_hydrogen(fuel), exit_temp, constants)
        sooty, clear = radiation.emissivity(gas + soot, self.beam), radiation.emissivity(gas, self.beam)
        return self._luminous * sooty + (1 - self._luminous) * clear

    def wall_heat(self, exit_temp: Values) -> Floats:
        """kW that the gas gives up to the walls when it leaves at a temperature.

        φ·Bp·(Qf − (1 + r)·H_g(t_x)), with Bp in units of fuel a second and the heats in kJ per unit. For t_x below t_a.
        Source: the normative method, furnace.
        """
        leaving = gas_enthalpy(self.firing.fuel, self._alpha, exit_temp, self.furnace.fly_ash_share)
        return self._burnt * (self.flame.released - (1 + floats(self.firing.recirculation)) * leaving)

    def exit(self) -> FurnaceExit:
        """Verification: the exit temperature of the furnace as it is built.

        Tx = Ta/(1 + M·(ε_f/Bo)^0.6), with Bo = φ·Bp·Vc/(σ·ψ·F·Ta³), the wall area F in m2, and the gas's mean heat
        capacity Vc = (Qf − H_g(Tx))/(Ta − Tx) in kJ/K per unit of fuel. ε_f and Vc depend on Tx, so it is iterated.
        For one chamber and an exit above 400 °C. Source: the normative method, furnace.
        """
        adiabatic, psi = self.flame.adiabatic_temp + KELVIN, self.furnace.wall_efficiency
        temp = before = _FIRST_EXIT_GUESS * adiabatic - KELVIN
        for _ in range(_PASSES):
            emissivity = radiation.furnace_emissivity(self.flame_emissivity(temp), psi)
            boltzmann = self._black_area(temp) / (psi * self.furnace.wall_area)
            cooling = self.flame_parameter * (emissivity / boltzmann) ** _EXIT_EXPONENT
            before, temp = temp, np.maximum(adiabatic / (1 + cooling) - KELVIN, LOWEST_EXIT)
        converged = (np.abs(temp - before) < _SETTLED) & (temp > LOWEST_EXIT)
        temp = np.where(converged, temp, np.nan)
        return FurnaceExit(temp, np.where(converged, emissivity, np.nan), self.wall_heat(temp), converged)

    def wall_efficiency_for(self, exit_temp: Values) -> Floats:
        """The ψ that gives a measured exit temperature. NaN where no wall could.

        The formula of `exit` gives y = ε_f·ψ, and then ψ = y·ε/(ε − y·(1 − ε)), which must lie between 0 and 1.
        """
        flame, wanted = self.flame_emissivity(exit_temp), self._radiating_area(exit_temp) / self.furnace.wall_area
        room = flame - wanted * (1 - flame)
        psi = wanted * flame / np.where(room > 0, room, np.nan)
        return np.where(psi <= 1, psi, np.nan)

    def wall_area_for(self, exit_temp: Values) -> Floats:
        """The wall area in m2 that gives an exit temperature, with this furnace's ψ and beam length.

        F = φ·Bp·Vc/(σ·ψ·ε_f·Ta³)·((Ta/Tx − 1)/M)^(1/0.6): the formula of `exit`, solved for F. NaN unless Tx < Ta.
        """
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
        return self._black_area(exit_temp) * (np.maximum(cooling, 0) / self.flame_parameter) ** (1 / _EXIT_EXPONENT)
