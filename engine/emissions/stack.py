"""Concentrations at a reference O2, and mass flows from the fuel burnt."""

from engine.combustion.fuel import MOLAR_VOLUME, Fuel
from engine.combustion.products import alpha_from_o2, dry_volume
from engine.constants import O2_IN_AIR
from engine.series import Floats, Values, divisor, floats

MG_PER_PPM = {"nox": 2.05, "co": 1.25, "so2": 2.86}  # mg/Nm3; NOx counts as NO2
CO2_DENSITY = 44.01 / MOLAR_VOLUME  # kg/Nm3


def usual_reference_o2(fuel: Fuel) -> float:
    """% of O2 in dry gas that limits are stated at in the EU. Russian limits use 6 for every fuel."""
    return 6.0 if fuel.kind == "solid" else 3.0


def at_reference_o2(concentration: Values, dry_o2: Values, reference_o2: float) -> Floats:
    """A concentration in dry gas, restated at a reference O2: c_ref = c·(21 − O2_ref)/(21 − O2), with O2 in %.

    NaN from 21 % up. Source: a balance of the air that dilutes the gas.

    >>> float(at_reference_o2(100, 6, 3))
    120.0
    """
    room = O2_IN_AIR - floats(dry_o2)
    return concentration * (O2_IN_AIR - reference_o2) / divisor(room)


def reference_volume(fuel: Fuel, reference_o2: float) -> Floats:
    """Nm3 of dry gas per unit of fuel at a reference O2 from 0 to under 21 %: V_ref = V_dry0·21/(21 − O2_ref).

    >>> from engine.combustion.fuel import gas_fuel
    >>> round(float(reference_volume(gas_fuel({"CH4": 100}), 3)), 2)  # 8.521 × 21/18
    9.94
    """
    return dry_volume(fuel, alpha_from_o2(fuel, reference_o2))


def nox_flow(fuel: Fuel, fuel_burnt: Values, concentration: Values, reference_o2: float) -> Floats:
    """kg/s of NOx as NO2: Bp·V_ref·c/10⁶, with Bp in kg/s or Nm3/s and c in mg/Nm3 of dry gas at the reference O2.

    Source: a mass balance.

    >>> from engine.combustion.fuel import gas_fuel
    >>> round(float(nox_flow(gas_fuel({"CH4": 100}), 2, 100, 3)), 5)  # 2 × 9.94 × 100 mg
    0.00199
    """
    return fuel_burnt * reference_volume(fuel, reference_o2) * concentration / 1e6


def co2_flow(fuel: Fuel, fuel_burnt: Values) -> Floats:
    """kg/s of CO2: Bp·(V_RO2 − V_SO2)·1.9635, with Bp in kg/s or Nm3/s. It includes the CO2 of carbonates.

    Source: a balance of the carbon, all of which is taken to burn to CO2.

    >>> from engine.combustion.fuel import gas_fuel
    >>> round(float(co2_flow(gas_fuel({"CH4": 100}), 22.414)), 2)  # a kmol of methane gives a kmol of CO2
    44.01
    """
    return floats(fuel_burnt) * (fuel.v_ro2 - fuel.v_so2) * CO2_DENSITY


def so2_flow(fuel: Fuel, fuel_burnt: Values, retention: float = 0.0) -> Floats:
    """kg/s of SO2: Bp·V_SO2·2.86·(1 − retention/100), with Bp in kg/s or Nm3/s.

    The retention is the % of the sulphur that ash binds, from 0 to 100. Source: a balance of the sulphur.

    >>> from engine.combustion.fuel import Analysis, analysed_fuel
    >>> coal = analysed_fuel("solid", Analysis(50, 4, 11, 1, 1, 10, 23))
    >>> round(float(so2_flow(coal, 100, retention=10)), 2)  # 1 kg of sulphur makes 2 of SO2
    1.8
    """
    return floats(fuel_burnt) * fuel.v_so2 * MG_PER_PPM["so2"] * (1 - retention / 100)
