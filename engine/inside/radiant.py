"""Surfaces that the furnace shines on: radiant panels, platens and festoons. Heat is per unit of fuel burnt."""

import math
from dataclasses import dataclass

from engine import water
from engine.combustion.fuel import Fuel
from engine.inside.radiation import radiant_flux
from engine.series import Floats, Values, floats

ROWS_THAT_CATCH_ALL = 5
_PLATEN_BEAM = 1.8  # 3.6·V/F, written for a box
_XI_GAS, _XI_SHALE, _XI_COAL_OIL = 0.7, 0.2, 0.5


def heat_from_flux(flux: Values, area: float, fuel_burnt: Values) -> Floats:
    """Heat that a radiant surface takes, in kJ per unit of fuel.

    Q = q·F/Bp, with the flux q in kW/m2, F in m2 and Bp > 0 in units of fuel a second.
    Source: the normative method, radiant surfaces.

    >>> round(float(heat_from_flux(157.6, 101.6, 9.25)))
    1731
    """
    return floats(flux) * area / fuel_burnt


def share_of_furnace(
    furnace_heat: Values, unevenness: float, psi: float, area: float, mean_psi: float, wall_area: float
) -> Floats:
    """A wall panel's part of the heat that all the walls take, in the unit of `furnace_heat`.

    Q = Q_furnace·unevenness·ψ·F/(ψ_mean·F_walls), with areas in m2 and F within F_walls. `unevenness` is the factor
    for the panel's height times the one for its wall. Source: the normative method, radiant surfaces.

    >>> round(float(share_of_furnace(10_000, 1.2, 0.6, 100, 0.5, 1000)))  # 12,000 × 60/500
    1440
    """
    return floats(furnace_heat) * unevenness * psi * area / (mean_psi * wall_area)


def row_share(pitch_ratio: float, before_wall: bool = False) -> float:
    """The part of the radiation that one row of tubes catches, x.

    f = 1 − √(1 − 1/σ²) + atan(√(σ² − 1))/σ, for a pitch over diameter σ of 1 or more. x is f, or f·(2 − f) before a
    wall that throws the rest back. Source: [C], for the normative method's chart.

    >>> round(row_share(2), 3)  # 1 − √3/2 + π/6
    0.658
    """
    direct = 1 - math.sqrt(1 - 1 / pitch_ratio**2) + math.atan(math.sqrt(pitch_ratio**2 - 1)) / pitch_ratio
    return direct * (2 - direct) if before_wall else direct


def festoon_share(one_row: float, rows: int) -> float:
    """The part of the radiation that z rows catch.

    1 − (1 − x)^z, with one row's x from 0 to 1; five rows or more catch it all. Source: the normative method, festoons.

    >>> round(festoon_share(0.2, 2) * float(heat_from_flux(96.3, 46, 10.09)))  # kJ/kg
    158
    """
    return 1.0 if rows >= ROWS_THAT_CATCH_ALL else 1 - (1 - one_row) ** rows


def platen_beam_length(height: float, pitch: float, depth: float) -> float:
    """The thickness of the radiating gas between two platens, s, in m.

    s = 1.8/(1/height + 1/pitch + 1/depth), each above 0 and in m. Source: the normative method, platens.

    >>> round(platen_beam_length(9, 0.6, 2.8), 3), round(platen_beam_length(9, 1.2, 2.8), 3)
    (0.843, 1.383)
    """
    return _PLATEN_BEAM / (1 / height + 1 / pitch + 1 / depth)


def platen_view(pitch: float, depth: float) -> float:
    """The part of what enters between two platens that reaches their far end, x.

    x = √((depth/pitch)² + 1) − depth/pitch, for platens much taller than their pitch.
    Source: geometry, by the rule of crossed strings.

    >>> round(platen_view(3, 4), 3)  # (5 − 4)/3
    0.333
    """
    return math.hypot(depth / pitch, 1) - depth / pitch


def platen_fuel_factor(fuel: Fuel) -> float:
    """ξ of `Platens.passed_on`. A fuel with carbonates counts as shale. Source: the normative method, platens."""
    return _XI_GAS if fuel.kind == "gas" else _XI_SHALE if fuel.carbonate_co2 else _XI_COAL_OIL


@dataclass(frozen=True)
class Platens:
    inlet_area: float  # m2 of the window that faces the furnace, and of the one behind
    outlet_area: float
    view: float  # x
    return_factor: float  # β: what is left of the furnace's flux once the platens have radiated back

    def received(self, flux: Values, fuel_burnt: Values) -> Floats:
        """Heat that shines in from the furnace, Q_in = q·F_in/Bp. See `heat_from_flux`."""
        return heat_from_flux(flux, self.inlet_area, fuel_burnt)

    def passed_on(self, received: Values, emissivity: Values, temp: Values, factor: float, burnt: Values) -> Floats:
        """Q_out: the furnace's heat that gets through, and what the gas between the platens sends after it.

        Q_out = Q_in·(1 − ε)·x/β + σ·ε·F_out·T⁴·ξ/Bp, in kJ per unit of fuel, with ε (0 to 1) and T of the gas between
        the platens. Source: the normative method, platens.

        >>> platens = Platens(inlet_area=52, outlet_area=45, view=0.14, return_factor=0.97)
        >>> received = platens.received(69.7, 9.76)
        >>> round(float(received), 1), round(float(platens.passed_on(received, 0.293, 1278 - 273.15, 0.5, 9.76)))
        (371.4, 140)
        """
        through = received * (1 - floats(emissivity)) * self.view / self.return_factor
        return through + heat_from_flux(radiant_flux(factor, emissivity, temp), self.outlet_area, burnt)


def heat_from_gas(retention: Values, gas_in: Values, gas_out: Values, elsewhere: Values = 0.0) -> Floats:
    """Heat that a surface takes from the gas, Qb, in kJ per unit of fuel.

    Qb = φ·(H′ − H″) − Q_other, with H_g before and after it. Q_other goes to walls and roof in the same stretch.
    For a stretch with no in-leakage. Source: the normative method, platens.

    >>> round(float(heat_from_gas(0.996, 11_983, 10_605, 91)), 1)
    1281.5
    """
    return retention * (floats(gas_in) - gas_out) - elsewhere


def steam_after(heat: Values, steam: Values, inlet_enthalpy: Values, outlet_pressure: Values) -> tuple[Floats, Floats]:
    """The steam's gain in kJ/kg, and its outlet temperature.

    Δh = Q/D, with Q in kW and D > 0 in kg/s. The temperature is that of h_in + Δh at the outlet pressure in MPa.
    Source: the energy balance, and IAPWS-IF97 within its range.
    """
    gain = floats(heat) / steam
    return gain, water.temperature(outlet_pressure, inlet_enthalpy + gain)
