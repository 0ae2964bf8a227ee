"""What a heat balance says about the fire."""

import numpy as np

from config.boilers import BoilerSetup
from config.inside import furnace_of, gas_path_of
from engine.balance.formulas import heat_retention
from engine.balance.losses import Conditions
from engine.balance.result import Balance
from engine.inside.furnace import Chamber, Firing, released_by_fuel
from engine.series import Floats, floats
from engine.signals import Signals

_LEAST_ALPHA = 0.9  # the formulas take the fuel to burn out in the furnace


def burner_air_temp(signals: Signals, conditions: Conditions) -> Floats:
    """°C after the last heater that has a thermometer. A failed one gives NaN, never the colder air before it."""
    if "hot_air_temp" in signals:
        return floats(signals["hot_air_temp"])
    return floats(conditions.air_temp if conditions.preheated_air_temp is None else conditions.preheated_air_temp)


def recirculation(signals: Signals) -> Floats:
    """%"""
    return np.maximum(signals.get("recirculation", 0.0), 0.0)


def chamber_of(setup: BoilerSetup, signals: Signals, balance: Balance) -> Chamber | None:
    """None for a boiler whose furnace is not described."""
    furnace, now, losses = furnace_of(setup), balance.conditions, balance.losses
    if furnace is None or now is None or balance.fuel is None:
        return None
    path, returned_temp = gas_path_of(setup), setup.table.recirculation.temp
    alpha = path.furnace_alpha(now.probe_alpha)
    firing = Firing(
        fuel=balance.fuel,
        fuel_flow=balance.fuel_flow,
        alpha=np.where(alpha >= _LEAST_ALPHA, alpha, np.nan),
        fuel_heat=released_by_fuel(losses.available, losses.q3, losses.q4, losses.q6, losses.outside_air_heat),
        hot_air_temp=burner_air_temp(signals, now),
        cold_air_temp=now.air_temp,
        q4=losses.q4,
        retention=heat_retention(balance.efficiency, losses.q5),
        recirculation=recirculation(signals) / 100,
        recirculated_alpha=path.recirculated_alpha(now.probe_alpha, now.leakage),
        recirculated_temp=now.flue_temp if returned_temp is None else returned_temp,
    )
    return Chamber(furnace, firing)
