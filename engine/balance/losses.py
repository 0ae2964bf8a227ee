"""The indirect balance of a fired boiler: q2 to q6 from the state of its flue gas.

It needs no steam tables, so it is cheap to run again with one condition changed.
"""

from dataclasses import dataclass

import numpy as np

from engine.balance import formulas
from engine.balance.boiler import Boiler
from engine.balance.casing import casing_share
from engine.combustion.dew_point import condensation_heat
from engine.combustion.enthalpy import air_enthalpy, ash_enthalpy, gas_enthalpy, species_enthalpy
from engine.combustion.fuel import Fuel
from engine.combustion.humidity import air_moisture
from engine.combustion.products import dry_volume
from engine.constants import AIR_MOISTURE
from engine.series import Floats, Values, floats

PPM_PER_PERCENT = 10_000
_USUAL_Q3 = {"gas": 0.1, "liquid": 0.1, "solid": 0.0}  # %, where nothing is measured or set
_USUAL_Q4 = {"gas": 0.0, "liquid": 0.0, "solid": 1.5}
GRATE_Q4, GRATE_Q4_DOUBT = 8.0, 5.0  # %; one unconfirmed table gives 6 to 13


@dataclass(frozen=True)
class Conditions:
    probe_alpha: Values  # at the analyser
    leakage: Values  # Δα from there to the flue thermometer
    flue_temp: Values
    air_temp: Values
    load: Values
    co: Values = np.nan  # ppm of dry gas; NaN: the q3 setting applies
    h2: Values = 0.0
    ch4: Values = 0.0
    preheated_air_temp: Values | None = None
    fuel_temp: Values | None = None
    air_humidity: Values | None = None  # relative, %; NaN as None

    @property
    def excess_air(self) -> Floats:
        """α at the flue thermometer."""
        return floats(self.probe_alpha) + self.leakage


@dataclass(frozen=True)
class Losses:
    available: Floats  # Qp
    outside_air_heat: Floats  # the part of Qp from air preheated outside the boiler
    q2: Floats
    q3: Floats
    q4: Floats
    q5: Floats
    q6: Floats

    @property
    def besides_casing(self) -> Floats:
        return self.q2 + self.q3 + self.q4 + self.q6

    @property
    def efficiency(self) -> Floats:
        return formulas.indirect_efficiency(self.q2, self.q3, self.q4, self.q5, self.q6)


def as_fired(boiler: Boiler, fuel: Fuel) -> Fuel:
    """The fuel with the atomising steam that this boiler adds. Functions here expect it so."""
    return fuel.atomised(boiler.atomising_steam) if fuel.kind == "liquid" else fuel


def q3_setting(boiler: Boiler, fuel: Fuel) -> float:
    return boiler.q3 if boiler.q3 is not None else _USUAL_Q3[fuel.kind]


def q4_setting(boiler: Boiler, fuel: Fuel) -> float:
    if boiler.q4 is not None:
        return boiler.q4
    return GRATE_Q4 if boiler.grate and fuel.kind == "solid" else _USUAL_Q4[fuel.kind]


def has_ash_analysis(boiler: Boiler, fuel: Fuel) -> bool:
    return bool(fuel.ash) and (boiler.slag_combustibles is not None or boiler.fly_ash_combustibles is not None)


def fired_losses(boiler: Boiler, fuel: Fuel, now: Conditions) -> Losses:
    cold_air = air_enthalpy(fuel, now.air_temp)
    air_heat = floats(0.0)
    if now.preheated_air_temp is not None:
        ratio = boiler.preheated_air_ratio or now.probe_alpha
        air_heat = formulas.outside_air_heat(ratio, air_enthalpy(fuel, now.preheated_air_temp), cold_air)
    available = formulas.available_heat(
        fuel.lhv,
        0.0 if now.fuel_temp is None else formulas.fuel_heat(fuel, now.fuel_temp),
        air_heat,
        formulas.atomising_heat(boiler.atomising_steam if fuel.kind == "liquid" else 0, boiler.atomising_enthalpy),
        fuel.carbonate_co2,
    )
    q4 = _unburnt_carbon(boiler, fuel, available)
    co, h2, ch4 = (floats(ppm) / PPM_PER_PERCENT for ppm in (now.co, now.h2, now.ch4))
    q3 = formulas.unburnt_gas_loss(co, h2, ch4, dry_volume(fuel, now.probe_alpha), q4, available)
    q3 = np.where(np.isnan(co), q3_setting(boiler, fuel), q3)
    q2 = formulas.flue_loss(_leaving_gas(boiler, fuel, now), now.excess_air, cold_air, q4, available)
    q6 = formulas.slag_loss(fuel.ash, boiler.fly_ash_share, ash_enthalpy(boiler.slag_temp), available)
    return Losses(available, air_heat, q2, q3, q4, casing_share(boiler, fuel, now.load, q2 + q3 + q4 + q6), q6)


def _unburnt_carbon(boiler: Boiler, fuel: Fuel, available: Floats) -> Floats:
    if not has_ash_analysis(boiler, fuel):
        return floats(q4_setting(boiler, fuel))
    # A stream that was not analysed is taken to be like the one that was.
    known = [share for share in (boiler.slag_combustibles, boiler.fly_ash_combustibles) if share is not None]
    return formulas.unburnt_carbon_loss(fuel.ash, boiler.fly_ash_share, known[0], known[-1], available)


def extra_vapour(boiler: Boiler, now: Conditions) -> Floats:
    """Nm3 of vapour per Nm3 of dry air, beyond the method's 10 g/kg.

    With no hygrometer, it matters only where condensate is counted: there cold air holds no more than saturates it.
    """
    assumed = floats(0.0)
    if boiler.condensing and not boiler.ignores_saturation:
        assumed = np.minimum(air_moisture(now.air_temp, 100, boiler.barometric) - AIR_MOISTURE, 0)
    if now.air_humidity is None:
        return assumed
    measured = air_moisture(now.air_temp, now.air_humidity, boiler.barometric) - AIR_MOISTURE
    return np.where(np.isnan(measured), assumed, measured)


def extra_vapour_heat(boiler: Boiler, fuel: Fuel, now: Conditions) -> Floats:
    """kJ per unit of fuel that warm that vapour from the air's temperature to the flue's."""
    if not (extra := extra_vapour(boiler, now)).any():
        return floats(0.0)
    warming = species_enthalpy("H2O", now.flue_temp) - species_enthalpy("H2O", now.air_temp)
    return extra * now.excess_air * fuel.v_air * warming


def condensed_heat(boiler: Boiler, fuel: Fuel, now: Conditions) -> Floats:
    extra = extra_vapour(boiler, now) * now.excess_air * fuel.v_air
    return condensation_heat(fuel, now.excess_air, now.flue_temp, boiler.barometric, extra)


def _leaving_gas(boiler: Boiler, fuel: Fuel, now: Conditions) -> Floats:
    gas = gas_enthalpy(fuel, now.excess_air, now.flue_temp, boiler.fly_ash_share)
    gas = gas + extra_vapour_heat(boiler, fuel, now)
    if boiler.condensing:
        gas = gas - condensed_heat(boiler, fuel, now)
    if boiler.drying_gas_share:
        drawn = gas_enthalpy(fuel, now.probe_alpha, boiler.drying_gas_temp, boiler.fly_ash_share)
        gas = formulas.leaving_enthalpy(gas, boiler.drying_gas_share, drawn)
    return gas
