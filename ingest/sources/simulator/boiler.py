"""The true state of one simulated boiler, from its load, its regime map and the faults planted in it."""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from config.boilers import BoilerSetup
from config.inside import constants_of, gas_path_of
from engine import water
from engine.balance.formulas import fuel_burnt, heat_retention
from engine.balance.result import Balance
from engine.balance.solve import heat_balance
from engine.combustion.enthalpy import gas_enthalpy
from engine.combustion.products import alpha_from_o2, gas_volume, o2_reading, ro2_reading
from engine.constants import CALORIE
from engine.inside.verification import InletConditions, can_verify, verify
from engine.series import HOUR, MINUTE, Floats, Times
from ingest.sources.simulator import cycling
from ingest.sources.simulator.events import Planted
from ingest.sources.simulator.weather import Drift

State = dict[str, Floats]  # true values in engine units, by signal name

_USUAL = {"steam_pressure": 1.4, "feedwater_temp": 104.0, "air_temp": 20.0, "water_in_temp": 70.0}
_USUAL_MAP = {"load": (30.0, 100.0), "o2": (5.0, 3.0), "flue_temp": (125.0, 160.0)}
_FLUE_PER_WATER, _FLUE_PER_AIR = 0.6, 0.1  # K per K
_RATED_NTU = 2.4  # of the economiser, on its gas side
_GAS_HEAT_CAPACITY = 1.42  # kJ/(Nm3·K)
CLEAN_RESISTANCE = 0.016  # m2·K/W, about 1/K of a waste-heat boiler; its planted fouling is a share of this
_RATED_WATER_RISE = 60.0  # K
_RAMP_TIME, _COOLING_TIME = 12 * MINUTE, 2 * HOUR


class Drivers(NamedTuple):
    times: Times
    load: Floats  # %; 0 stops the boiler
    air_swing: Floats
    drift: Drift


def cycles(setup: BoilerSetup) -> bool:
    return setup.fuel is not None and setup.table.control == "on_off"


def load_range(setup: BoilerSetup) -> tuple[float, float]:
    if cycles(setup):
        return cycling.LOAD_RANGE
    loads = [point.load for point in setup.regime]
    return (loads[0], loads[-1]) if len(loads) > 1 else (_USUAL_MAP["load"][0], _USUAL_MAP["load"][-1])


def true_state(setup: BoilerSetup, drivers: Drivers, planted: Planted) -> tuple[State, Balance, Floats]:
    """The signals, the balance of the boiler as if it never stopped, and 1 where it runs and 0 where not.

    A cycling burner's balance is that of full fire.
    """
    stopped_for, running_for = planted.stops(drivers.times)
    stopped_for[drivers.load <= 0] = np.inf
    running = np.isnan(stopped_for)
    load = np.where(running, drivers.load, 50) * np.minimum(0.4 + 0.6 * running_for / _RAMP_TIME, 1)
    fire = np.full(len(load), 100.0) if cycles(setup) else load
    state = _water_side(setup, drivers, fire)
    state, balance = (_fired if setup.fuel else _waste_heat)(setup, drivers, planted, fire, state)
    state["heat_output"], state["running"] = balance.output.heat, load
    state["feedwater_flow"] = balance.output.steam * (1 + setup.model.blowdown / 100)
    if cycles(setup):
        state |= {name: state[name] * load / 100 for name in ("heat_output", "feedwater_flow")}
        state |= _water_side(setup, drivers, load) | cycling.cycled(
            setup, state, balance, load, drivers.times, drivers.drift
        )
    state["aux_power"] = 0.003 * setup.model.nominal_heat * (1 + 1.5 * (load / 100) ** 2)
    if not running.all():
        warmth = np.exp(-np.nan_to_num(stopped_for, posinf=1e12) / _COOLING_TIME)
        state = {name: np.where(running, v, _when_stopped(name, v, state, warmth)) for name, v in state.items()}
    return state, balance, running.astype(float)


def _when_stopped(name: str, value: Floats, state: State, warmth: Floats) -> Floats:
    if name in ("o2", "flue_o2"):
        return np.full(len(value), 20.9)
    if name.endswith("_temp") and name not in _USUAL:
        return state["air_temp"] + 10 + (value - state["air_temp"] - 10) * warmth
    return value if name in _USUAL else np.zeros(len(value))


def _water_side(setup: BoilerSetup, drivers: Drivers, load: Floats) -> State:
    rated, drift = _USUAL | dict(setup.rated), drivers.drift
    state = {"air_temp": rated["air_temp"] + drivers.air_swing}
    if setup.model.kind == "hot_water":
        inlet = rated["water_in_temp"] + 2 * drift("inlet", 9 * HOUR)
        flow = setup.model.nominal_heat / (CALORIE * _RATED_WATER_RISE) * (1 + 0.02 * drift("pump", 5 * HOUR))
        outlet = water.temperature(1.0, water.water_enthalpy(1.0, inlet) + setup.model.nominal_heat * load / 100 / flow)
        return state | {"water_in_temp": inlet, "water_flow": flow, "water_out_temp": outlet}
    state["steam_flow"] = (
        (setup.model.rated_steam or setup.model.nominal_heat / (setup.steam_heat or 2400)) * load / 100
    )
    state["steam_pressure"] = rated["steam_pressure"] * (1 + 0.01 * drift("pressure", 2 * HOUR))
    state["feedwater_temp"] = rated["feedwater_temp"] + 1.5 * drift("feed", 7 * HOUR)
    if "steam_temp" in rated:
        state["steam_temp"] = rated["steam_temp"] + 3 * drift("superheat", 3 * HOUR)
    return state


def _from_map(setup: BoilerSetup, name: str, load: Floats) -> Floats:
    points = [(point.load, getattr(point, name)) for point in setup.regime if getattr(point, name) is not None]
    return np.interp(load, *(zip(*points, strict=True) if points else (_USUAL_MAP["load"], _USUAL_MAP[name])))


def _fired(setup: BoilerSetup, drivers: Drivers, planted: Planted, load: Floats, state: State) -> tuple[State, Balance]:
    assert setup.fuel is not None
    model, fuel, times, drift = setup.model, setup.fuel, drivers.times, drivers.drift
    rated, inlet = _USUAL | dict(setup.rated), "water_in_temp" if model.kind == "hot_water" else "feedwater_temp"
    state["o2"] = _from_map(setup, "o2", load) + 0.15 * drift("o2", 50 * MINUTE) + planted.added("high_o2", times)
    if "co" in setup.signals:
        state["co"] = 30 + 15 * drift("co", 80 * MINUTE) + planted.added("high_co", times)
    alpha = alpha_from_o2(fuel, state["o2"], "o2" in model.wet_signals)
    flue_alpha = alpha + model.air_leakage + planted.grown("leakage", times)
    state["flue_o2"] = o2_reading(fuel, flue_alpha, "flue_o2" in model.wet_signals)
    state["flue_temp"] = (
        _from_map(setup, "flue_temp", load)
        + _FLUE_PER_WATER * (state[inlet] - rated[inlet])
        + _FLUE_PER_AIR * drivers.air_swing
    )
    balance = heat_balance(model, fuel, state)
    fouling = planted.grown("fouling", times) / 100
    if fouling.any() or "economiser_gas_in_temp" in setup.signals:
        state, balance = _economiser(setup, state, balance, inlet, fouling)
    ro2 = ro2_reading(fuel, alpha, "ro2" in model.wet_signals)
    nox = 130 * np.sqrt(load / 100) * (1 + 0.04 * (state["o2"] - 3)) * (1 + 0.04 * drift("nox", 6 * HOUR))
    return state | {"ro2": ro2, "nox": nox, "fuel_flow": balance.fuel_flow}, balance


def _economiser(setup: BoilerSetup, state: State, clean: Balance, inlet: str, fouling: Floats) -> tuple[State, Balance]:
    """A counterflow bank whose inlet gas is whatever gives the map's flue temperature when it is clean."""
    assert clean.fuel is not None and clean.conditions is not None
    model, fuel, alpha = setup.model, clean.fuel, clean.conditions.excess_air
    flow = state["water_flow"] if model.kind == "hot_water" else state["steam_flow"] * (1 + model.blowdown / 100)
    gas = clean.fuel_flow * gas_volume(fuel, alpha)
    rated_gas = model.nominal_heat / 0.9 / fuel.lhv * gas_volume(fuel, 1.2)
    units, ratio = _RATED_NTU * (gas / rated_gas) ** -0.4, gas * _GAS_HEAT_CAPACITY / (flow * 4.3)

    def left(transfer_units: Floats) -> Floats:
        """The share of its lead over the inlet water that the gas leaves with."""
        fade = np.exp(-transfer_units * (1 - ratio))
        return fade * (1 - ratio) / (1 - ratio * fade)

    gas_in = state[inlet] + (state["flue_temp"] - state[inlet]) / left(units)
    gas_out = state[inlet] + (gas_in - state[inlet]) * left(units / (1 + fouling))
    state = state | {"flue_temp": gas_out}
    balance = heat_balance(model, setup.fuel, state) if fouling.any() else clean
    given = gas_enthalpy(fuel, alpha, gas_in) - gas_enthalpy(fuel, alpha, gas_out)
    duty = (
        heat_retention(balance.efficiency, balance.losses.q5) * fuel_burnt(balance.fuel_flow, balance.losses.q4) * given
    )
    pressure = state.get("steam_pressure", 1.0)
    water_out = water.temperature(pressure, water.water_enthalpy(pressure, state[inlet]) + duty / flow)
    temps = {
        "economiser_gas_in_temp": gas_in,
        "economiser_gas_out_temp": gas_out,
        "economiser_water_out_temp": water_out,
    }
    return state | temps, balance


def _waste_heat(
    setup: BoilerSetup, drivers: Drivers, planted: Planted, load: Floats, state: State
) -> tuple[State, Balance]:
    """The process upstream sets the gas; the steam is whatever that gives."""
    in_temp, fouling = 650 + 40 * drivers.drift("process", 5 * HOUR), planted.grown("fouling", drivers.times) / 100
    flow = _rated_gas(setup) * load / 100
    state = {name: v for name, v in state.items() if name != "steam_flow"}
    if can_verify(gas_path_of(setup).surfaces):
        out_temp, steam_temp = _verified(setup)((flow, in_temp, state["feedwater_temp"], fouling)).T
        state |= {"steam_temp": steam_temp} if "steam_temp" in state else {}
    else:
        out_temp = 200 + 0.4 * load + 0.05 * (in_temp - 650)
        out_temp += (out_temp - state["feedwater_temp"]) * fouling
    state |= {"gas_in_temp": in_temp, "flue_temp": out_temp, "gas_flow": flow}
    state["steam_flow"] = heat_balance(setup.model, None, state).output.steam
    return state, heat_balance(setup.model, None, state)


def _rated_gas(setup: BoilerSetup) -> float:
    return setup.model.nominal_steam / 0.22  # about 0.22 kg of steam per Nm3 of gas at 650 °C


@lru_cache(maxsize=8)
def _verified(setup: BoilerSetup) -> Callable[[tuple[Floats, ...]], Floats]:
    """Flue and steam temperature by gas flow, its temperature, the feedwater's and fouling, from a grid for speed."""
    from scipy.interpolate import RegularGridInterpolator

    rated = _USUAL | dict(setup.rated)
    flows, feeds = np.linspace(0.1, 1.3, 25) * _rated_gas(setup), rated["feedwater_temp"] + np.array([-5, 5])
    axes = flows, np.linspace(600, 700, 3), feeds, np.linspace(0, 1, 6)
    flow, temp, feed, fouling = np.meshgrid(*axes, indexing="ij")
    duty = InletConditions(flow, temp, rated["steam_pressure"], feed)
    found = verify(setup.model, gas_path_of(setup).surfaces, duty, fouling * CLEAN_RESISTANCE, constants_of(setup))
    temps = np.stack([found.flue_temp, found.steam_temp], axis=-1)
    return RegularGridInterpolator(axes, temps, bounds_error=False, fill_value=None)
