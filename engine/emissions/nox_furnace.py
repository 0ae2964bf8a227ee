"""NOx from the temperature of a furnace's flame zone and the time that gas spends there.

"The furnace method" is that of Russian teaching texts on the normative method of boiler calculation. It is for
chamber furnaces with conventional burners, at rated load. A boiler's `constants` table overrides what is marked
unconfirmed; the equations show the defaults.

Temperatures are in K and concentrations in g/Nm3 of furnace gas. r is the share of gas recirculated, and W_red the
fuel's moisture in % per MJ/kg. Thermal NOx moves by about 1.7 % per kelvin of flame temperature, so an estimate that
is not calibrated gives only the order of magnitude.
"""

from dataclasses import dataclass, replace

import numpy as np

from engine.combustion.analysis import reduced
from engine.combustion.fuel import Fuel
from engine.combustion.products import sampled_volume
from engine.constants import KELVIN, O2_IN_AIR
from engine.emissions.burners import Burners
from engine.inside.constants import USUAL, Constants
from engine.inside.furnace import Chamber, Furnace, section_load, volume_load
from engine.series import Floats, Values, floats

_FILL = {"opposed": 0.8, "front": 0.75, "tangential": 0.7, "floor": 0.9}  # ξ
_ENTRY = {"under_burners": 6.5, "around_burners": 5.0, "in_air": 3.0}  # n
_BURNOUT = {"gas": 0.98, "liquid": 0.98, "solid": 0.96}  # β, the middle of each range
_PASSES = 8  # each leaves about a sixth of the error
_ZERO_CELSIUS, _MOIST_AIR = 273, 1.016  # as the method rounds them

# Mean heat capacities in kJ/(Nm3·K): each at 1200 °C, and its rise over 1000 K.
_GAS_CAPACITY = {"gas": (1.57, 0.134), "liquid": (1.58, 0.122), "solid": (1.59, 0.14)}
_AIR_CAPACITY, _AIR_CAPACITY_SLOPE = 1.46, 0.092
_CAPACITIES_AT, _CAPACITY_PER_MOISTURE = 1200, 0.004
# The peak temperature
_FLOOR_MIXING, _JET_MIXING, _JET_SPEED, _GAS_PEAK = 0.985, 0.95, 25, 1.01
# The reaction time
_GAS_PER_MJ = {"gas": 0.3, "liquid": 0.281, "solid": 0.278, "anthracite": 0.273}  # v, Nm3/MJ
_GAS_PER_MOISTURE, _MEAN_TEMP_FACTOR = 0.001, 0.84
_WINDOW_BASE, _WINDOW_SLOPE = 0.614, 1e-5
# Thermal NOx: its equilibrium, and the time to reach it
_EQUILIBRIUM_FACTOR, _EQUILIBRIUM_TEMP = 7030, 10_860
_TIME_FACTOR, _ACTIVATION_TEMP, _TIME_OFFSET = 0.024, 54_290, 23
# Fuel and prompt NOx
_COOLEST_FLAME, _HOT_FLAME, _HOTTEST_FLAME = 800, 1850, 2100
_WARM_SPAN, _HOT_SPAN, _FUEL_NOX_POWER = 1000, 125, 0.33
_NITROGEN_YIELD, _YIELD_FALL = 0.4, 0.1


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
        """The sum at a load in %, up to the rating: thermal·x + (fuel and prompt)·√x, with x = load/100.

        Source: the furnace method.

        >>> round(float(FurnaceNox(1.05, 2420, 2050, thermal=0.5, fuel_and_prompt=0.1).at_load(64)), 2)  # 0.32 + 0.08
        0.4
        """
        share = floats(load) / 100
        return self.thermal * share + self.fuel_and_prompt * np.sqrt(share)


def adiabatic_temp(fuel: Fuel, alpha: Values, air_heat: Values) -> Floats:
    """Ta by this method's own heat capacities, which the rest of its constants were fitted with.

    Ta = 273 + (LHV + Q_air)/(Vg0·c_g + 1.016·(α − 1)·V0·c_a), with Q_air in kJ per unit of fuel and α from 1 up.
    The capacities, in kJ/(Nm3·K), are straight lines in k = (t_a − 1200)/1000 with t_a in °C, so it is iterated.
    Source: the furnace method.

    >>> from engine.combustion.fuel import gas_fuel
    >>> gas = replace(gas_fuel({"CH4": 100}, 42_292), v_air=9.96, v_ro2=1, v_n2=8, v_h2o=2.16)  # Vg0 11.16
    >>> round(float(adiabatic_temp(gas, 1.05, 0)), -1)
    2420.0
    """
    moist = _CAPACITY_PER_MOISTURE * reduced(fuel.moisture, fuel.lhv) if fuel.kind == "solid" else 0
    base, slope = _GAS_CAPACITY[fuel.kind]
    spare_air, temp = _MOIST_AIR * (floats(alpha) - 1) * fuel.v_air, floats(2000.0)
    for _ in range(_PASSES):
        k = (temp - _CAPACITIES_AT) / 1000
        capacity = fuel.v_gas * (base + moist + slope * k) + spare_air * (_AIR_CAPACITY + _AIR_CAPACITY_SLOPE * k)
        temp = (fuel.lhv + air_heat) / capacity
    return temp + _ZERO_CELSIUS


def burnout(fuel: Fuel, burners: Burners, alpha: Values, constants: Constants = USUAL) -> Floats:
    """β, the share of the fuel that burns in the flame zone: 0.95 to 0.97 for solids, 0.97 to 0.99 for gas and oil.

    Staging starves the first zone: β = 0.95·α_I, with α_I = α·(1 − staged share of the air)/(its share of the fuel).
    It is never taken to make the flame hotter. Source: the furnace method; the staged form is unconfirmed.

    >>> from engine.combustion.fuel import gas_fuel
    >>> round(float(burnout(gas_fuel({"CH4": 100}), Burners(staged_air=20), 1.05)), 3)  # 0.95 × 1.05 × 0.8
    0.798
    """
    whole = burners.burnout or _BURNOUT[fuel.kind]
    if not burners.staged_air:
        return floats(whole)
    first_zone = floats(alpha) * (1 - burners.staged_air / 100) / (burners.first_zone_fuel / 100)
    return np.minimum(constants.staged_burnout * first_zone, whole)


def peak_temp(fuel: Fuel, furnace: Furnace, burners: Burners, adiabatic: Values, beta: Values, r: Values) -> Floats:
    """The flame's peak: Tm = β·Ta·(1 − ψ)^0.25·(1 − r^(1 + n·r))·m, and 1.01 times that for gas. r is under 1.

    n depends on where the recirculated gas enters. m is 1 for swirl burners, 0.985 for floor burners, and
    0.95·(25/w)^0.2 for jets of w m/s. The flame zone radiates to hot gas above and below it, so by default its ψ is
    half the walls'; that default is ours. Source: the furnace method.
    """
    psi = furnace.wall_efficiency / 2 if burners.flame_wall_efficiency is None else burners.flame_wall_efficiency
    mixing = _FLOOR_MIXING if furnace.layout == "floor" else 1.0
    if burners.jet_speed:
        mixing = _JET_MIXING * (_JET_SPEED / burners.jet_speed) ** 0.2
    cooling = 1 - floats(r) ** (1 + _ENTRY[burners.recirculation_entry] * floats(r))
    return beta * floats(adiabatic) * (1 - psi) ** 0.25 * cooling * mixing * (_GAS_PEAK if fuel.kind == "gas" else 1)


def equilibrium_time(peak: Values) -> Floats:
    """Seconds that NO takes to reach equilibrium: τ0 = 0.024·exp(54,290/Tm − 23).

    Source: the furnace method, which is used above 800 K.

    >>> round(float(equilibrium_time(2050)), 2)
    0.78
    """
    return _TIME_FACTOR * np.exp(_ACTIVATION_TEMP / floats(peak) - _TIME_OFFSET)


def reaction_time(fuel: Fuel, furnace: Furnace, zone: Zone, adiabatic: Values, peak: Values) -> Floats:
    """τ, s: the part of its stay in the furnace that gas spends near the peak temperature. NaN unless Ta > Tx.

        τ = ΔT/(Ta − Tx)·√(qf·P/300)·τ_res          (unconfirmed)
        ΔT = 1e-5·Tm²/(0.614 + 1e-5·Tm)             the band of temperature in which NO forms
        τ_res = 273·ξ/(qv·Tg·v·α·(1 + r))           the whole stay
        Tg = 0.84·(Tm⁴ + Tx⁴)^0.25                  the furnace's mean temperature

    Tx and α are at the furnace exit. qf is in MW per m2 of section, qv in MW/m3 and the perimeter P in m. v is the gas
    in Nm3 per MJ of fuel, and ξ the share of the furnace that the flow fills. Source: the furnace method.
    """
    gas_per_mj = _GAS_PER_MJ[fuel.kind]
    if fuel.kind == "solid":
        moist = gas_per_mj + _GAS_PER_MOISTURE * reduced(fuel.moisture, fuel.lhv)
        gas_per_mj = _GAS_PER_MJ["anthracite"] if furnace.coal == "anthracite" else moist
    peak = floats(peak)
    window = _WINDOW_SLOPE * peak**2 / (_WINDOW_BASE + _WINDOW_SLOPE * peak)
    mean = _MEAN_TEMP_FACTOR * (peak**4 + floats(zone.exit_temp) ** 4) ** 0.25
    flow = zone.volume_load * mean * gas_per_mj * zone.alpha * (1 + floats(zone.recirculation))
    shape = np.sqrt(floats(zone.section_load) * furnace.perimeter / furnace.constants.reaction_divisor)
    drop = floats(adiabatic) - zone.exit_temp
    return window / np.where(drop > 0, drop, np.nan) * shape * _ZERO_CELSIUS * _FILL[furnace.layout] / flow


def spare_oxygen(fuel: Fuel, zone: Zone, alpha: Values, constants: Constants = USUAL) -> Floats:
    """O2 left in the flame zone, in kg/Nm3.

    C_O2 = 0.21·1.428·V0·((α − 1) + r·(α_r − α))/((Vg0 + (α − 1)·V0)·(1 + r)), with α_r that of the recirculated gas
    and α − 1 taken as at least 0.02. Source: the furnace method; unconfirmed.

    >>> from engine.combustion.fuel import gas_fuel
    >>> zone = Zone(1.15, 0, 1483, 4.86, 0.155)
    >>> round(float(spare_oxygen(gas_fuel({"CH4": 100}), zone, 1.1)), 4)  # 0.2999 × 0.952 / 11.626
    0.0246
    """
    spare, r = np.maximum(floats(alpha) - 1, constants.least_spare_air), floats(zone.recirculation)
    air = np.maximum(spare + r * (zone.recirculated_alpha - floats(alpha)), 0)
    return O2_IN_AIR / 100 * constants.oxygen_density * fuel.v_air * air / ((fuel.v_gas + spare * fuel.v_air) * (1 + r))


def thermal_nox(oxygen: Values, peak: Values, time: Values) -> Floats:
    """NOx from the air's nitrogen: 7030·√C_O2·exp(−10,860/Tm)·τ/τ0, with C_O2 in kg/Nm3 and τ in s.

    It can't pass equilibrium, so τ/τ0 counts as at most 1. Source: the furnace method, which is used above 800 K.

    >>> round(float(thermal_nox(0.01, 2172, 100)), 2)  # at equilibrium: 703/e⁵
    4.74
    """
    equilibrium = _EQUILIBRIUM_FACTOR * np.sqrt(oxygen) * np.exp(-_EQUILIBRIUM_TEMP / floats(peak))
    return equilibrium * np.minimum(time / equilibrium_time(peak), 1)


def fuel_and_prompt_nox(
    nitrogen: float, alpha: Values, r: Values, peak: Values, constants: Constants = USUAL
) -> Floats:
    """NOx from N % of nitrogen in the fuel, or the prompt NOx where that is more, since any flame makes that much.

    With F = ((α + r)/(1 + r))² and x = ((Tm − 800)/1000)^0.33:

        fuel, 800 to 1850 K     1.25·(0.4 − 0.1·N)·N·F·x                        (unconfirmed)
        fuel, 1850 to 2100 K    (0.4 − 0.1·N)·N·F·((2100 − Tm)/125)^0.33
        prompt                  0.1·F·x                                         (unconfirmed)

    NaN up to 800 K. Source: the furnace method, which has no term above 2100 K.
    Keeping the prompt one there is unconfirmed.

    >>> round(float(fuel_and_prompt_nox(0, 1.05, 0.1, 2050)), 3)  # gas
    0.118
    >>> round(float(fuel_and_prompt_nox(1, 1.1, 0, 2030)), 2)  # coal
    0.3
    """
    peak = floats(peak)
    warm = np.maximum((peak - _COOLEST_FLAME) / _WARM_SPAN, 0) ** _FUEL_NOX_POWER
    hot = np.maximum((_HOTTEST_FLAME - peak) / _HOT_SPAN, 0) ** _FUEL_NOX_POWER
    converted = (_NITROGEN_YIELD - _YIELD_FALL * nitrogen) * nitrogen
    from_fuel = converted * np.where(peak < _HOT_FLAME, constants.fuel_nox_cool * warm, hot)
    total = np.maximum(from_fuel, constants.prompt_nox * warm) * ((alpha + floats(r)) / (1 + floats(r))) ** 2
    return np.where(peak > _COOLEST_FLAME, total, np.nan)


def zone_nox(fuel: Fuel, furnace: Furnace, burners: Burners, zone: Zone) -> FurnaceNox:
    """The method's steps in order, at the flame zone's α: that of the exit, less half the furnace's in-leakage."""
    constants, alpha = furnace.constants, floats(zone.alpha) - 0.5 * furnace.air_leakage
    adiabatic = adiabatic_temp(fuel, alpha, zone.air_heat)
    peak = peak_temp(fuel, furnace, burners, adiabatic, burnout(fuel, burners, alpha, constants), zone.recirculation)
    peak = np.where(peak > _COOLEST_FLAME, peak, np.nan)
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
