"""The duty of a fired boiler's superheater, economiser and air heater, from the temperatures measured around them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from config.boilers import BoilerSetup
from config.inside import constants_of, gas_path_of
from engine import water
from engine.balance.formulas import fuel_burnt, heat_retention
from engine.balance.output import DEFAULT_WATER_PRESSURE
from engine.balance.result import Balance
from engine.combustion.enthalpy import (
    air_enthalpy,
    gas_enthalpy,
    gas_temperature,
    mixture_temperature,
    species_enthalpy,
)
from engine.combustion.products import gas_volume
from engine.inside.radiant import heat_from_gas
from engine.inside.radiation import Gas
from engine.inside.surface import Surface, SurfaceKind
from engine.inside.tube_banks import convection_trend, log_mean_difference, transfer
from engine.series import Floats, floats
from engine.signals import Signals

# The signal at the outlet of each kind's water, steam or air.
_INNER_OUTLET: dict[SurfaceKind, str] = {
    "superheater": "steam_temp",
    "economiser": "economiser_water_out_temp",
    "air_heater": "hot_air_temp",
}
_LEAST_DIFFERENCE = 3.0  # K; nearer than this, a thermometer's error is the whole answer


class Metered(NamedTuple):
    """A surface, its place on the gas path if that is described, and the signals at three or four of its corners."""

    surface: Surface
    place: int | None
    gas_in: str | None
    gas_out: str | None
    inner_out: str | None


@dataclass(frozen=True)
class Exchange:
    gas_in: Floats
    gas_out: Floats
    inner_in: Floats
    inner_out: Floats
    duty: Floats  # kW
    gas_flow: Floats  # Nm3/s
    gas: Gas

    @property
    def conductance(self) -> Floats:
        """K·F in kW/K, as for counterflow."""
        ends = self.gas_in - self.inner_out, self.gas_out - self.inner_in
        sound = (np.minimum(*ends) > _LEAST_DIFFERENCE) & (self.duty > 0) & (self.inner_out >= self.inner_in)
        sound &= self.gas_in - self.gas_out > _LEAST_DIFFERENCE
        return np.where(sound, self.duty / log_mean_difference(*ends), np.nan)


def is_described(surface: Surface) -> bool:
    """Whether the formulas can say what it should pass. They leave out the air's resistance in an air heater."""
    return bool(surface.tubes and surface.area) and surface.kind != "air_heater"


def expected_conductance(setup: BoilerSetup, surface: Surface, seen: Exchange) -> Floats:
    """kW/K of a described surface when it is clean; for any other, up to a constant factor."""
    temp = (seen.gas_in + seen.gas_out) / 2
    if not (is_described(surface) and surface.tubes and surface.area):
        return convection_trend(seen.gas_flow, temp)
    inner = (seen.inner_in + seen.inner_out) / 2
    bank = transfer(surface.tubes, seen.gas, seen.gas_flow, temp, inner, surface.fouling, constants_of(setup))
    return bank.overall * surface.area / 1000


def metered_surfaces(setup: BoilerSetup) -> list[Metered]:
    """Those with enough thermometers. The heat balance of the two sides gives a fourth temperature from three."""
    found, listed = [], gas_path_of(setup).surfaces
    for kind, inner in _INNER_OUTLET.items() if setup.fuel else ():
        places = [place for place, surface in enumerate(listed) if surface.kind == kind]
        if len(places) > 1 or (kind == "superheater" and setup.model.kind != "steam"):
            continue  # one pair of thermometers can't tell two stages apart
        before, after = _neighbours(setup, kind, [surface.kind for surface in listed] if places else [])
        corners = (f"{kind}_gas_in_temp", before), (f"{kind}_gas_out_temp", after), (inner,)
        gas_in, gas_out, inner_out = (next((name for name in c if name in setup.signals), None) for c in corners)
        if sum(name is not None for name in (gas_in, gas_out, inner_out)) >= 2 and (kind != "superheater" or inner_out):
            surface = listed[places[0]] if places else Surface(kind, kind)
            found.append(Metered(surface, places[0] if places else None, gas_in, gas_out, inner_out))
    return found


def _neighbours(setup: BoilerSetup, kind: SurfaceKind, order: list[SurfaceKind]) -> tuple[str, str]:
    """The signals next door that also stand for a surface's own gas inlet and outlet."""
    if not order:
        has_heater = any(name == "hot_air_temp" or name.startswith("air_heater") for name in setup.signals)
        order = ["festoon", "superheater", "evaporator", "economiser"]
        order += ["air_heater"] if has_heater or kind == "air_heater" else []
    place = order.index(kind)
    before = f"{order[place - 1]}_gas_out_temp" if place else "furnace_exit_temp"
    after = f"{order[place + 1]}_gas_in_temp" if place + 1 < len(order) else "flue_temp"
    lone = [place + step not in range(len(order)) or order.count(order[place + step]) == 1 for step in (-1, 1)]
    return before if lone[0] else "", after if lone[1] else ""


def exchange(setup: BoilerSetup, metered: Metered, signals: Signals, balance: Balance) -> Exchange:
    """With both gas thermometers the gas side gives the duty, since no unmetered spray or bypass upsets it."""
    fuel, now, ash = balance.fuel, balance.conditions, setup.model.fly_ash_share
    assert fuel is not None and now is not None
    alpha_in, alpha_out = _alphas(setup, metered, balance)
    burnt = fuel_burnt(balance.fuel_flow, balance.losses.q4)
    kept = heat_retention(balance.efficiency, balance.losses.q5) * burnt
    leaked = (alpha_out - alpha_in) * air_enthalpy(fuel, now.air_temp)
    inner = _inner_side(setup, metered.surface.kind, signals, balance, burnt)
    gas_in, gas_out, inner_out = (signals[name] if name else None for name in metered[2:])

    if gas_in is not None and gas_out is not None:
        entering = gas_enthalpy(fuel, alpha_in, gas_in, ash) + leaked
        duty = heat_from_gas(kept, entering, gas_enthalpy(fuel, alpha_out, gas_out, ash))
        inner_out = inner.outlet(duty) if inner_out is None else inner_out
    else:
        assert inner_out is not None
        duty = inner.duty(inner_out)
    if gas_in is None:
        assert gas_out is not None
        gas_in = gas_temperature(
            fuel, alpha_in, gas_enthalpy(fuel, alpha_out, gas_out, ash) + duty / kept - leaked, ash
        )
    if gas_out is None:
        gas_out = gas_temperature(
            fuel, alpha_out, gas_enthalpy(fuel, alpha_in, gas_in, ash) - duty / kept + leaked, ash
        )
    alpha = (alpha_in + alpha_out) / 2
    flow = burnt * gas_volume(fuel, alpha)
    return Exchange(gas_in, gas_out, inner.inlet_temp, inner_out, duty, flow, Gas.of_fuel(fuel, alpha, ash))


def _alphas(setup: BoilerSetup, metered: Metered, balance: Balance) -> tuple[Floats, Floats]:
    now, path = balance.conditions, gas_path_of(setup)
    assert now is not None
    if metered.place is None:
        alpha = floats(now.probe_alpha) if metered.surface.kind == "superheater" else now.excess_air
        return alpha, alpha
    alphas = [path.furnace_alpha(now.probe_alpha), *path.alphas(now.probe_alpha, now.leakage)]
    return alphas[metered.place], now.excess_air if metered.gas_out == "flue_temp" else alphas[metered.place + 1]


@dataclass(frozen=True)
class _InnerSide:
    """Water or steam in kg/s, or air in Nm3/s."""

    kind: SurfaceKind
    flow: Floats
    pressure: Floats
    inlet_temp: Floats
    inlet_enthalpy: Floats

    def duty(self, outlet_temp: Floats) -> Floats:
        if self.kind == "air_heater":
            enthalpy = species_enthalpy("air", outlet_temp)
        elif self.kind == "superheater":
            enthalpy = water.steam_enthalpy(self.pressure, outlet_temp)
        else:  # once water boils, its temperature no longer tells how much heat it took
            boiling = outlet_temp > water.saturation_temp(self.pressure) - _LEAST_DIFFERENCE
            enthalpy = water.water_enthalpy(self.pressure, np.where(boiling, np.nan, outlet_temp))
        return self.flow * (enthalpy - self.inlet_enthalpy)

    def outlet(self, duty: Floats) -> Floats:
        enthalpy = self.inlet_enthalpy + duty / np.where(self.flow > 0, self.flow, np.nan)
        if self.kind == "air_heater":
            return mixture_temperature({"air": 100}, enthalpy)
        return water.temperature(self.pressure, enthalpy)


def _inner_side(setup: BoilerSetup, kind: SurfaceKind, signals: Signals, balance: Balance, burnt: Floats) -> _InnerSide:
    now, fuel, unknown = balance.conditions, balance.fuel, np.full(burnt.shape, np.nan)
    assert now is not None and fuel is not None
    if kind == "air_heater":
        furnace, temp = setup.table.furnace, floats(signals.get("preheated_air_temp", now.air_temp))
        alpha = gas_path_of(setup).furnace_alpha(now.probe_alpha)
        air = burnt * fuel.v_air * (alpha - (furnace.air_leakage + furnace.mill_leakage if furnace else 0))
        return _InnerSide(kind, air, unknown, temp, species_enthalpy("air", temp))
    steam, pressure = balance.output.steam, signals.get("steam_pressure", unknown)
    drum = signals.get("drum_pressure", pressure)
    if kind == "superheater":
        return _InnerSide(kind, steam, pressure, water.saturation_temp(drum), water.saturated_steam_enthalpy(drum))
    if setup.model.kind == "hot_water":
        flow, temp = signals.get("water_flow", unknown), signals.get("water_in_temp", unknown)
        pressure = floats(signals.get("water_pressure", DEFAULT_WATER_PRESSURE))
    else:
        flow = steam + balance.output.flows.get("blowdown", 0.0)
        temp, pressure = signals.get("feedwater_temp", unknown), signals.get("feedwater_pressure", drum)
    return _InnerSide(kind, flow, pressure, temp, water.water_enthalpy(pressure, temp))
