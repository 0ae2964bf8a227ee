"""What a hot boiler loses with no flame."""

from engine.balance.boiler import Boiler
from engine.balance.casing import USUAL_OTHER_LOSSES, casing_heat
from engine.combustion.fuel import Fuel
from engine.series import Floats, Values, floats

DRAUGHT, DRAUGHT_WITH_DAMPER = 1.0, 0.2  # % of the rated input, for a fan burner; from memory of EN 15316-4-1
PURGE_SECONDS = 60.0
_AIR_HEAT = 1.3  # kJ/(Nm3·K)


def rated_input(boiler: Boiler, fuel: Fuel, other_losses: Values = USUAL_OTHER_LOSSES) -> Floats:
    """kW of fuel at rated output. The other losses are those of the flue and of unburnt fuel, in %."""
    return fuel_for(boiler.nominal_heat + casing_heat(boiler, fuel, other_losses), other_losses)


def fuel_for(heat: Values, other_losses: Values) -> Floats:
    """The fuel's heat that makes good a heat flow or a loss: Q/(1 − other losses/100). Source: an energy balance.

    >>> float(fuel_for(46, 8))
    50.0
    """
    return 100 * floats(heat) / (100 - floats(other_losses))


def standing_loss(boiler: Boiler, fuel: Fuel, draught: float, other_losses: Values = USUAL_OTHER_LOSSES) -> Floats:
    """kW: the boiler's `standby_loss`, or else its casing's and a draught in % of the rated input."""
    if boiler.standby_loss is not None:
        return floats(boiler.standby_loss)
    return casing_heat(boiler, fuel, other_losses) + rated_input(boiler, fuel, other_losses) * draught / 100


def standby_fuel(boiler: Boiler, fuel: Fuel) -> float:
    """kW that a stopped boiler burns to stay hot. Its dampers are shut, unless its burner is one that cycles."""
    draught = DRAUGHT if boiler.control in ("on_off", "high_low") else 0.0
    return float(fuel_for(standing_loss(boiler, fuel, draught), USUAL_OTHER_LOSSES))


def damper_saving(boiler: Boiler, fuel: Fuel) -> float:
    """kW of fuel that an air damper saves in a pause: the fuel for (1.0 − 0.2) % of the rated input.

    0 where `standby_loss` is set, since its draught is then not known. Source: the two draughts above.
    """
    if boiler.standby_loss is not None:
        return 0.0
    return float(fuel_for(rated_input(boiler, fuel) * (DRAUGHT - DRAUGHT_WITH_DAMPER) / 100, USUAL_OTHER_LOSSES))


def purge_heat(air_flow: Values, seconds: float, warming: Values) -> Floats:
    """kJ that a purge blows up the stack: V·1.3·τ·(t_water − t_room), with V in Nm3/s.

    The air is taken to leave as hot as the water, so this is the most that it can be. Source: an energy balance.

    >>> round(float(purge_heat(2400 / 3600, 60, 60)) / 3600, 2)  # kWh
    0.87
    """
    return floats(air_flow) * _AIR_HEAT * seconds * warming
