"""Concentrations at a reference O2, and mass flows from the fuel burnt."""

from engine.combustion.fuel import MOLAR_VOLUME, Fuel
from engine.combustion.products import alpha_from_o2, dry_volume
from engine.constants import O2_IN_AIR
from engine.series import Floats, Values, divisor, floats

MG_PER_PPM = {"nox": 2.05, "co": 1.25, "so2": 2.86}  # mg/Nm3; NOx counts as NO2
CO2_DENSITY = 44.01 / MOLAR_VOLUME  # kg/Nm3


def usual_reference_o2(fuel: Fuel) -> float:
    return 6.0 if fuel.kind == "solid" else 3.0


def at_reference_o2(concentration: Values, dry_o2: Values, reference_o2: float) -> Floats:
    room = O2_IN_AIR - floats(dry_o2)
    return concentration * (O2_IN_AIR - reference_o2) / divisor(room)


def reference_volume(fuel: Fuel, reference_o2: float) -> Floats:
    """Nm3 of dry gas per unit of fuel at the reference O2."""
    return dry_volume(fuel, alpha_from_o2(fuel, reference_o2))


def nox_flow(fuel: Fuel, fuel_burnt: Values, concentration: Values, reference_o2: float) -> Floats:
    """kg/s, from mg/Nm3 of dry gas at the reference O2."""
    return fuel_burnt * reference_volume(fuel, reference_o2) * concentration / 1e6


def co2_flow(fuel: Fuel, fuel_burnt: Values) -> Floats:
    """kg/s"""
    return floats(fuel_burnt) * (fuel.v_ro2 - fuel.v_so2) * CO2_DENSITY


def so2_flow(fuel: Fuel, fuel_burnt: Values, retention: float = 0.0) -> Floats:
    """kg/s, less the % of the sulphur that ash binds."""
    return floats(fuel_burnt) * fuel.v_so2 * MG_PER_PPM["so2"] * (1 - retention / 100)
