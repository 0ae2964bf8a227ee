"""The whole heat balance of a fired boiler."""

import numpy as np

from engine import notes
from engine.balance import formulas
from engine.balance.boiler import Boiler
from engine.balance.flue_gas import read_conditions
from engine.balance.inputs import Inputs
from engine.balance.losses import Conditions, Losses, as_fired, fired_losses
from engine.balance.output import Output, heat_output
from engine.balance.result import LEAST_LOAD, Balance, only_where
from engine.combustion.fuel import Fuel
from engine.combustion.products import alpha_from_o2
from engine.series import Floats, Values, floats
from engine.signals import Signals

LEAST_EFFICIENCY = 20.0  # %; no working boiler is worse, so a reading must be wrong
# kWh/GJ, the middle of the usual range, for a boiler with neither a meter nor a setting.
USUAL_AUXILIARY = {"gas": 2.1, "liquid": 2.1, "solid": 4.5}
USUAL_AIR_TEMP = 30.0  # °C, for a regime map that names none
_KWH_PER_GJ = 3.6e-3


def fired_balance(boiler: Boiler, fuel: Fuel, signals: Signals) -> Balance:
    """Never raises on a reading: a missing or impossible one gives NaN and a note."""
    inputs, fuel = Inputs(signals), as_fired(boiler, fuel)
    output = heat_output(boiler, inputs)
    conditions = read_conditions(boiler, fuel, inputs, output.load)
    losses = fired_losses(boiler, fuel, conditions)

    idle = (output.load < LEAST_LOAD) | (output.heat <= 0)
    efficiency = np.where(idle | np.isnan(output.heat), np.nan, losses.efficiency)
    impossible = (efficiency < LEAST_EFFICIENCY) | (formulas.on_higher_value(efficiency, losses.available, fuel) > 100)
    inputs.note(notes.BOILER, notes.NO_OUTPUT, idle)
    inputs.note(notes.BOILER, notes.IMPOSSIBLE_LOSSES, impossible)
    efficiency[impossible] = np.nan

    needs = own_needs(boiler, fuel, inputs, output)
    return Balance(
        output=output,
        losses=only_where(losses, ~np.isnan(efficiency)),
        efficiency=efficiency,
        efficiency_hhv=formulas.on_higher_value(efficiency, losses.available, fuel),
        efficiency_direct=formulas.direct_efficiency(output.heat, inputs.peek("fuel_flow"), losses.available),
        efficiency_net=formulas.net_efficiency(efficiency, output.heat, needs),
        fuel_flow=formulas.fuel_use(output.heat, efficiency, losses.available),
        own_needs=needs,
        notes=inputs.notes,
        used=inputs.used,
        fuel=fuel,
        conditions=conditions,
    )


def losses_at(boiler: Boiler, fuel: Fuel, load: Values, o2: Values, flue_temp: Values, air_temp: Values) -> Losses:
    """The losses at a point of a regime map, with q3 and q4 from the boiler's settings."""
    fuel = as_fired(boiler, fuel)
    alpha = alpha_from_o2(fuel, o2, "o2" in boiler.wet_signals)
    return fired_losses(boiler, fuel, Conditions(alpha, boiler.air_leakage, flue_temp, air_temp, load))


def assumed_electricity(boiler: Boiler, fuel: Fuel | None, heat: Values) -> Floats:
    """What the auxiliaries are taken to draw where nothing meters it, in the unit of `heat`.

    N = Q·e·0.0036, with e in kWh/GJ. The default is the middle of the usual range: 1.3 to 2.9 on gas or oil, and
    4 to 5 on coal. Source: Russian teaching texts on boilers.

    >>> round(float(assumed_electricity(Boiler("steam", auxiliary_kwh_per_gj=2), None, 10_000)))  # 36 GJ/h × 2
    72
    """
    usual = USUAL_AUXILIARY[fuel.kind] if fuel else 0.0
    return floats(heat) * (usual if boiler.auxiliary_kwh_per_gj is None else boiler.auxiliary_kwh_per_gj) * _KWH_PER_GJ


def own_needs(boiler: Boiler, fuel: Fuel | None, inputs: Inputs, output: Output) -> Floats:
    """kW that the net efficiency takes off: blowdown heat not recovered + own steam + electricity.

    Electricity counts at its own heat value. Settings stand in wherever a meter is silent.
    """
    electricity, steam = inputs.peek("aux_power"), inputs.peek("own_steam_flow") * output.steam_heat
    return (
        output.blowdown_heat * (1 - boiler.blowdown_recovery / 100)
        + np.where(np.isnan(steam), (output.heat - output.blowdown_heat) * boiler.own_steam / 100, steam)
        + np.where(np.isnan(electricity), assumed_electricity(boiler, fuel, output.heat), electricity)
    )
