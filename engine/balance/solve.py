"""One door to the balance of any kind of boiler."""

from engine.balance.boiler import Boiler
from engine.balance.fired import fired_balance
from engine.balance.result import Balance
from engine.balance.waste_heat import waste_heat_balance
from engine.combustion.fuel import Fuel
from engine.signals import Signals


def heat_balance(boiler: Boiler, fuel: Fuel | None, signals: Signals) -> Balance:
    """A waste-heat boiler has no fuel."""
    return waste_heat_balance(boiler, signals) if fuel is None else fired_balance(boiler, fuel, signals)
