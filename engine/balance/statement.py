"""The losses on the higher heating value, laid out as ASME PTC 4 and India's BEE do. It is not a test to either code.

Every heat is counted from 25 °C. What air and fuel bring above that is a credit, and is not added to the input.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from engine.balance import formulas
from engine.balance.boiler import Boiler
from engine.balance.losses import Conditions, Losses, condensed_heat, extra_vapour
from engine.balance.result import Balance
from engine.combustion.enthalpy import air_enthalpy, ash_enthalpy, species_enthalpy
from engine.combustion.fuel import LATENT_PER_NM3, VAPOUR_PER_KG, Fuel
from engine.constants import AIR_MOISTURE
from engine.messages import Message, msg
from engine.series import Floats, Values, floats

REFERENCE_TEMP = 25.0  # °C
_VAPOUR_ENTHALPY = 2546.5  # kJ/kg at that temperature

LABELS: dict[str, Message] = {
    "dry_gas": msg("Dry flue gas"),
    "hydrogen": msg("Water from hydrogen"),
    "fuel_moisture": msg("Water in the fuel"),
    "air_moisture": msg("Water in the air"),
    "unburnt_gas": msg("Unburnt gas"),
    "unburnt_carbon": msg("Unburnt carbon"),
    "ash": msg("Heat in the ash"),
    "casing": msg("Casing"),
    "credits": msg("Credits: heat of air and fuel above 25 °C"),
}
TERMS = tuple(LABELS)


class Statement(NamedTuple):
    """In % of fuel × HHV, by row."""

    terms: dict[str, Floats]

    @property
    def efficiency(self) -> Floats:
        """Fuel efficiency: 100 − losses + credits."""
        return floats(100 - sum(-term if name == "credits" else term for name, term in self.terms.items()))


def statement_of(boiler: Boiler, balance: Balance) -> Statement | None:
    """None for waste heat, and NaN in a row with no efficiency."""
    if balance.fuel is None or balance.conditions is None:
        return None
    terms = loss_statement(boiler, balance.fuel, balance.conditions, balance.losses).terms
    lacking = np.isnan(balance.efficiency + balance.losses.efficiency)
    return Statement({name: np.where(lacking, np.nan, term) for name, term in terms.items()})


def loss_statement(boiler: Boiler, fuel: Fuel, now: Conditions, losses: Losses) -> Statement:
    """Each gas loses V·(h(t_flue) − h(25)). Water that was formed, or came as a liquid, also loses its latent heat.

    Unburnt fuel and the casing lose the same heat as in the balance on the lower value. The fuel is at the air's
    temperature unless it is measured. Source: an energy balance.

    >>> from engine.balance.losses import fired_losses
    >>> from engine.combustion.fuel import gas_fuel
    >>> boiler, now = Boiler("steam", 1, q3=0, q5_rated=0), Conditions(1, 0, flue_temp=25, air_temp=25, load=100)
    >>> methane = gas_fuel({"CH4": 100})
    >>> round(float(loss_statement(boiler, methane, now, fired_losses(boiler, methane, now)).efficiency), 1)  # 802/890
    90.1
    """
    drawn, burnt = boiler.drying_gas_share, 1 - losses.q4 / 100
    heats = _flue_heats(boiler, fuel, now, now.excess_air, now.flue_temp)
    if drawn:
        hot = _flue_heats(boiler, fuel, now, now.probe_alpha, boiler.drying_gas_temp)
        heats = {name: formulas.leaving_enthalpy(heat, drawn, hot[name]) for name, heat in heats.items()}
    heats = {name: heat * burnt for name, heat in heats.items()}
    heats["hydrogen"] = heats["hydrogen"] + LATENT_PER_NM3 * fuel.v_formed
    heats["fuel_moisture"] = heats["fuel_moisture"] + LATENT_PER_NM3 * VAPOUR_PER_KG * fuel.moisture / 100
    if boiler.condensing:
        regained = condensed_heat(boiler, fuel, now) * (1 - drawn) * burnt
        waters = _waters(boiler, fuel, now, now.excess_air)
        heats |= {name: heats[name] - regained * volume / sum(waters.values()) for name, volume in waters.items()}
    slag = (1 - boiler.fly_ash_share) * fuel.ash / 100 * _above_reference(ash_enthalpy, boiler.slag_temp)
    heats["ash"] = heats["ash"] + slag + formulas.CARBONATE_HEAT * fuel.carbonate_co2
    for name, loss in (("unburnt_gas", losses.q3), ("unburnt_carbon", losses.q4), ("casing", losses.q5)):
        heats[name] = loss * losses.available / 100
    heats["credits"] = _credits(boiler, fuel, now, losses)
    return Statement({name: 100 * heats[name] / fuel.hhv for name in TERMS})


def _above_reference(enthalpy: Callable[[Values], Floats], temp: Values) -> Floats:
    return enthalpy(temp) - enthalpy(REFERENCE_TEMP)


def _gas_heat(name: str, temp: Values) -> Floats:
    return species_enthalpy(name, temp) - species_enthalpy(name, REFERENCE_TEMP)


def _waters(boiler: Boiler, fuel: Fuel, now: Conditions, alpha: Values) -> dict[str, Values]:
    """Nm3 of vapour by origin. Atomising steam and a gas's own vapour count as the fuel's."""
    return {
        "hydrogen": fuel.v_formed,
        "fuel_moisture": max(fuel.v_h2o - fuel.v_formed - AIR_MOISTURE * fuel.v_air, 0),
        "air_moisture": (AIR_MOISTURE + extra_vapour(boiler, now)) * alpha * fuel.v_air,
    }


def _flue_heats(boiler: Boiler, fuel: Fuel, now: Conditions, alpha: Values, temp: Values) -> dict[str, Floats]:
    vapour = _gas_heat("H2O", temp)
    spare_air = (floats(alpha) - 1) * fuel.v_air * (_gas_heat("air", temp) - AIR_MOISTURE * vapour)
    return {
        "dry_gas": fuel.v_ro2 * _gas_heat("CO2", temp) + fuel.v_n2 * _gas_heat("N2", temp) + spare_air,
        "ash": boiler.fly_ash_share * fuel.ash / 100 * _above_reference(ash_enthalpy, temp) if fuel.ash else floats(0),
        **{name: volume * vapour for name, volume in _waters(boiler, fuel, now, alpha).items()},
    }


def _credits(boiler: Boiler, fuel: Fuel, now: Conditions, losses: Losses) -> Floats:
    air = _above_reference(lambda temp: air_enthalpy(fuel, temp), now.air_temp)
    air = air + extra_vapour(boiler, now) * fuel.v_air * _gas_heat("H2O", now.air_temp)
    fuel_temp = now.air_temp if now.fuel_temp is None else now.fuel_temp
    steam = boiler.atomising_steam * (boiler.atomising_enthalpy - _VAPOUR_ENTHALPY) if fuel.kind == "liquid" else 0.0
    return (
        now.excess_air * air * (1 - losses.q4 / 100)
        + losses.outside_air_heat
        + _above_reference(lambda temp: formulas.fuel_heat(fuel, temp), fuel_temp)
        + steam
    )
