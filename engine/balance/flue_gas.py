"""From analyser and thermometer readings to the conditions that the losses are worked out from."""

import numpy as np

from engine import notes
from engine.balance.boiler import Boiler
from engine.balance.inputs import Inputs
from engine.balance.losses import PPM_PER_PERCENT, Conditions
from engine.combustion.fuel import Fuel
from engine.combustion.products import alpha_from_o2, alpha_from_ro2, dry_volume, gas_volume
from engine.series import Floats, floats

HIGHEST_ALPHA = 7.0  # about 18 % O2; above it the probe is in air, not flue gas
LOWEST_ALPHA = 0.8
_UNDER_WATER_SLACK, _OVER_AIR = 15.0, 5.0  # K
_BOILER_ROOM = 40.0  # °C
_RICH_GAS = 15_000.0  # kJ/Nm3; above it 10 K of the fuel is under 0.1 % of its heat


def read_conditions(boiler: Boiler, fuel: Fuel, inputs: Inputs, load: Floats) -> Conditions:
    co, h2, ch4 = _unburnt_gases(boiler, fuel, inputs)
    probe = _probe_alpha(boiler, fuel, inputs, np.nan_to_num(co), h2, ch4)
    leakage = np.full(inputs.shape, boiler.air_leakage)
    if "flue_o2" in inputs:
        at_flue = _possible(alpha_from_o2(fuel, inputs.need("flue_o2"), "flue_o2" in boiler.wet_signals))
        inputs.note("air_leakage", notes.FROM_SETTING, np.isnan(at_flue) & ~np.isnan(probe))
        probe = np.where(np.isnan(probe), at_flue - leakage, probe)
        leakage = np.where(np.isnan(at_flue), leakage, at_flue - probe)
    air_temp = inputs.need("air_temp")
    preheated = inputs.need("preheated_air_temp") if "preheated_air_temp" in inputs else None
    fuel_temp = _fuel_temp(boiler, fuel, inputs, air_temp)
    humidity = inputs.peek("air_humidity") if "air_humidity" in inputs else None
    if humidity is not None:
        inputs.note("air_humidity", notes.FROM_DEFAULT, np.isnan(humidity))
    flue = flue_temp(boiler, inputs)
    return Conditions(probe, leakage, flue, air_temp, load, co, h2, ch4, preheated, fuel_temp, humidity)


def _fuel_temp(boiler: Boiler, fuel: Fuel, inputs: Inputs, air_temp: Floats) -> Floats | None:
    if "fuel_temp" not in inputs or (fuel.unit == "Nm3" and boiler.ignores_gas_temp):
        return None
    if fuel.unit == "Nm3" and fuel.lhv > _RICH_GAS:
        return inputs.preferred("fuel_temp", air_temp)
    return inputs.need("fuel_temp")


def to_dry(boiler: Boiler, fuel: Fuel, name: str, values: Floats, alpha: Floats) -> Floats:
    """An analyser's concentration as a share of dry gas: c_dry = c_wet·Vg/V_dry, in the unit it came in."""
    return values * gas_volume(fuel, alpha) / dry_volume(fuel, alpha) if name in boiler.wet_signals else values


def _unburnt_gases(boiler: Boiler, fuel: Fuel, inputs: Inputs) -> tuple[Floats, Floats, Floats]:
    """CO, H2 and CH4 in ppm of dry gas. CO is NaN wherever q3 can't be measured."""
    gases = {name: np.maximum(inputs.optional(name, 0.0), 0) for name in ("co", "h2", "ch4")}
    if "co" not in inputs:
        return inputs.unknown(), np.zeros(inputs.shape), np.zeros(inputs.shape)
    if boiler.wet_signals & gases.keys():
        rough = np.fmin(_from_o2(boiler, fuel, inputs), _from_ro2(boiler, fuel, inputs))
        gases = {name: to_dry(boiler, fuel, name, values, rough) for name, values in gases.items()}
    lacking = np.isnan(gases["co"] + gases["h2"] + gases["ch4"])
    inputs.note("q3", notes.FROM_SETTING, lacking)
    return np.where(lacking, np.nan, gases["co"]), np.nan_to_num(gases["h2"]), np.nan_to_num(gases["ch4"])


def _probe_alpha(boiler: Boiler, fuel: Fuel, inputs: Inputs, *unburnt: Floats) -> Floats:
    alpha = inputs.unknown()
    if "o2" in inputs or not ("ro2" in inputs or "flue_o2" in inputs):
        alpha = _from_o2(boiler, fuel, inputs, *unburnt)
        inputs.note("o2", notes.IMPOSSIBLE_FOR_FUEL, np.isnan(alpha) & ~np.isnan(inputs.need("o2")))
    lacking = np.isnan(alpha)
    if "ro2" in inputs and lacking.any():
        spare = _from_ro2(boiler, fuel, inputs, unburnt[0])
        reading = inputs.need("ro2", lacking)
        inputs.note("ro2", notes.IMPOSSIBLE_FOR_FUEL, lacking & np.isnan(spare) & ~np.isnan(reading))
        if "o2" in inputs:
            inputs.note("o2", notes.FROM_RO2, lacking & ~np.isnan(spare))
        alpha = np.where(lacking, spare, alpha)
    return alpha


def _from_o2(boiler: Boiler, fuel: Fuel, inputs: Inputs, *unburnt: Floats) -> Floats:
    percent = (ppm / PPM_PER_PERCENT for ppm in unburnt)
    return _possible(alpha_from_o2(fuel, inputs.peek("o2"), "o2" in boiler.wet_signals, *percent))


def _from_ro2(boiler: Boiler, fuel: Fuel, inputs: Inputs, co: Floats | float = 0.0) -> Floats:
    return _possible(alpha_from_ro2(fuel, inputs.peek("ro2"), "ro2" in boiler.wet_signals, co / PPM_PER_PERCENT))


def _possible(alpha: Floats) -> Floats:
    return np.where((alpha >= LOWEST_ALPHA) & (alpha <= HIGHEST_ALPHA), alpha, np.nan)


def flue_temp(boiler: Boiler, inputs: Inputs) -> Floats:
    """NaN where it is too cold to be true, as from a thermometer that has fallen out of the duct."""
    temp, air = inputs.need("flue_temp"), inputs.peek("air_temp")
    water = inputs.peek("water_in_temp" if boiler.kind == "hot_water" else "feedwater_temp")
    # Only an air heater or a condenser takes the gas far under the water, and neither takes it this far.
    if boiler.condensing:
        floor = air + _OVER_AIR
    else:
        floor = floats(_BOILER_ROOM if boiler.kind == "steam" or "hot_air_temp" in inputs else np.inf)
    too_cold = (temp <= air) | ((temp < water - _UNDER_WATER_SLACK) & (temp < floor))
    inputs.note("flue_temp", notes.TOO_COLD, too_cold)
    return np.where(too_cold, np.nan, temp)
