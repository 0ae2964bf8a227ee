"""Surfaces that the furnace shines on: radiant panels, platens and festoons. Heat is per unit of fuel burnt."""

import math
from dataclasses import dataclass

from engine import water
from engine.combustion.fuel import Fuel
from engine.inside.radiation import radiant_flux
from engine.series import Floats, Values, floats

ROWS_THAT_CATCH_ALL = 5


def heat_from_flux(flux: Values, area: float, fuel_burnt: Values) -> Floats:
    return floats(flux) * area / fuel_burnt


def share_of_furnace(
    furnace_heat: Values, unevenness: float, psi: float, area: float, mean_psi: float, wall_area: float
) -> Floats:
    """A panel's heat. `unevenness` is the factor for its height times the one for its wall."""
    return floats(furnace_heat) * unevenness * psi * area / (mean_psi * wall_area)


def row_share(pitch_ratio: float, before_wall: bool = False) -> float:
    """x: the part of the radiation that one row of tubes catches, at a pitch over diameter of 1 or more."""
    direct = 1 - math.sqrt(1 - 1 / pitch_ratio**2) + math.atan(math.sqrt(pitch_ratio**2 - 1)) / pitch_ratio
    return direct * (2 - direct) if before_wall else direct


def festoon_share(one_row: float, rows: int) -> float:
    return 1.0 if rows >= ROWS_THAT_CATCH_ALL else 1 - (1 - one_row) ** rows


def platen_beam_length(height: float, pitch: float, depth: float) -> float:
    return 1.8 / (1 / height + 1 / pitch + 1 / depth)


def platen_view(pitch: float, depth: float) -> float:
    """x: the part of what enters between two platens that reaches their far end, by crossed strings."""
    return math.hypot(depth / pitch, 1) - depth / pitch


def platen_fuel_factor(fuel: Fuel) -> float:
    """ξ"""
    return 0.7 if fuel.kind == "gas" else 0.2 if fuel.carbonate_co2 else 0.5


@dataclass(frozen=True)
class Platens:
    inlet_area: float  # m2 of the window that faces the furnace, and of the one behind
    outlet_area: float
    view: float  # x
    return_factor: float  # β: what is left of the furnace's flux once the platens have radiated back

    def received(self, flux: Values, fuel_burnt: Values) -> Floats:
        """Q_in"""
        return heat_from_flux(flux, self.inlet_area, fuel_burnt)

    def passed_on(self, received: Values, emissivity: Values, temp: Values, factor: float, burnt: Values) -> Floats:
        """Q_out: the furnace's heat that gets through, and what the gas between the platens sends after it."""
        through = received * (1 - floats(emissivity)) * self.view / self.return_factor
        return through + heat_from_flux(radiant_flux(factor, emissivity, temp), self.outlet_area, burnt)


def heat_from_gas(retention: Values, gas_in: Values, gas_out: Values, elsewhere: Values = 0.0) -> Floats:
    """Qb, from H_g on both sides. `elsewhere` goes to walls and roof in the same stretch."""
    return retention * (floats(gas_in) - gas_out) - elsewhere


def steam_after(heat: Values, steam: Values, inlet_enthalpy: Values, outlet_pressure: Values) -> tuple[Floats, Floats]:
    """The gain in kJ/kg and the outlet temperature, from kW and kg/s."""
    gain = floats(heat) / steam
    return gain, water.temperature(outlet_pressure, inlet_enthalpy + gain)
