"""The heat balance of a waste-heat boiler, which cools a gas and burns nothing."""

from collections.abc import Mapping

import numpy as np

from engine import notes
from engine.balance import formulas
from engine.balance.boiler import Boiler
from engine.balance.fired import own_needs
from engine.balance.flue_gas import flue_temp
from engine.balance.inputs import Inputs
from engine.balance.losses import Losses
from engine.balance.output import Output, heat_output, load_of, steam_side
from engine.balance.result import LEAST_LOAD, Balance, only_where
from engine.combustion.enthalpy import mixture_enthalpy, species_enthalpy
from engine.series import Floats, Values, floats
from engine.signals import Signals

DEFAULT_AIR_TEMP = 20.0  # °C; the leaking air is a twentieth of the gas, so 10 K moves the heat by 0.1 %


def heat_given(
    composition: Mapping[str, float], in_temp: Values, out_temp: Values, leakage: float, air_temp: Values
) -> Floats:
    """kJ that one Nm3 of entering gas gives up, less what warms the air leaking in.

    q = h(t_in) − h(t_out) − L·(h_air(t_out) − h_air(t_air)), with L in Nm3 of air per Nm3 of gas, the composition in
    volume % and t from −60 to 2600 °C. Nothing may condense. Source: an energy balance.

    >>> round(float(heat_given({"N2": 100}, 600, 200, 0.05, 0)), 1)  # 807.1 − 261.0 − 0.05 × 266.5
    532.8
    """
    warming = leakage * (species_enthalpy("air", out_temp) - species_enthalpy("air", air_temp))
    return mixture_enthalpy(composition, in_temp) - mixture_enthalpy(composition, out_temp) - warming


def waste_heat_balance(boiler: Boiler, signals: Signals) -> Balance:
    """Q = φ·V·q and η = 100·Q/(V·h(t_in)), for V Nm3/s of gas that each give up q, as in `heat_given`.

    `efficiency` is the gas side's. A steam or heat meter gives the output and `efficiency_direct`.
    """
    inputs = Inputs(signals)
    flow, in_temp, out_temp = inputs.need("gas_flow"), inputs.need("gas_in_temp"), flue_temp(boiler, inputs)
    brought = mixture_enthalpy(boiler.gas_composition, in_temp)
    air_temp = inputs.optional("air_temp", DEFAULT_AIR_TEMP)
    given = heat_given(boiler.gas_composition, in_temp, out_temp, boiler.air_leakage, air_temp)
    share = 100 * np.where(given > 0, given, np.nan) / brought

    metered = "steam_flow" in inputs or "heat_output" in inputs
    gas_side = boiler.heat_retention * flow * brought * share / 100
    output = heat_output(boiler, inputs) if metered else _from_gas_side(boiler, inputs, gas_side)
    idle = (output.load < LEAST_LOAD) | (flow <= 0) | (given <= 0)
    inputs.note(notes.BOILER, notes.NO_OUTPUT, idle)

    none = floats(0.0)
    losses = Losses(brought, none, 100 - share, none, none, (1 - boiler.heat_retention) * share, none)
    losses = only_where(losses, ~idle & ~np.isnan(output.heat + output.load + gas_side))
    needs = own_needs(boiler, None, inputs, output)
    return Balance(
        output=output,
        losses=losses,
        efficiency=losses.efficiency,
        efficiency_hhv=inputs.unknown(),
        efficiency_direct=formulas.direct_efficiency(output.heat if metered else np.nan, flow, brought),
        efficiency_net=formulas.net_efficiency(losses.efficiency, output.heat, needs),
        fuel_flow=flow,
        own_needs=needs,
        notes=inputs.notes,
        used=inputs.used,
    )


def _from_gas_side(boiler: Boiler, inputs: Inputs, heat: Floats) -> Output:
    if not boiler.rated_steam and "steam_pressure" not in inputs:
        return Output(heat, load_of(boiler, heat, np.nan), inputs.unknown(), np.zeros(inputs.shape), inputs.unknown())
    per_kg = steam_side(boiler, inputs, np.ones(inputs.shape))
    steam = heat / per_kg.heat
    flows = {name: share * steam for name, share in per_kg.flows.items()}
    load, blowdown_heat = load_of(boiler, heat, steam), per_kg.blowdown_heat * steam
    return Output(heat, load, steam, blowdown_heat, per_kg.steam_heat, per_kg.enthalpies, flows)
