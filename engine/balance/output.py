"""The heat that a boiler gives to its water and steam."""

from dataclasses import dataclass, field

import numpy as np

from engine import notes, water
from engine.balance.boiler import Boiler
from engine.balance.inputs import Inputs
from engine.series import Floats, Values, divisor, floats
from engine.signals import Signals

DEFAULT_WATER_PRESSURE = 1.0  # MPa
_CLEARLY_COOLED = -10.0  # kJ/kg, or about 2 K


@dataclass(frozen=True)
class Output:
    heat: Floats  # kW
    load: Floats  # % of the rating
    steam: Floats  # kg/s; NaN for hot water
    blowdown_heat: Floats  # kW, a part of `heat`
    steam_heat: Floats  # kJ that a kg of steam takes from feedwater
    enthalpies: dict[str, Floats] = field(default_factory=dict)  # kJ/kg, to show the working
    flows: dict[str, Floats] = field(default_factory=dict)  # kg/s of each stream that takes heat


def heat_output(boiler: Boiler, inputs: Inputs) -> Output:
    """A heat meter wins over flows."""
    if "heat_output" in inputs:
        heat = inputs.need("heat_output")
        steam = inputs.need("steam_flow") if boiler.rated_steam else inputs.peek("steam_flow")
        return Output(heat, load_of(boiler, heat, steam), steam, np.zeros(inputs.shape), inputs.unknown())
    if boiler.kind == "hot_water":
        heat = water_side_heat(inputs)
        return Output(heat, load_of(boiler, heat, np.nan), inputs.unknown(), np.zeros(inputs.shape), inputs.unknown())
    return steam_side(boiler, inputs, inputs.need("steam_flow"))


def load_of(boiler: Boiler, heat: Values, steam: Values) -> Floats:
    """% of the rating: 100·D/D_rated in kg/s where the rating is steam, and 100·Q/Q_rated in kW otherwise."""
    return 100 * (floats(steam) / boiler.rated_steam if boiler.rated_steam else floats(heat) / boiler.nominal_heat)


def water_side_heat(inputs: Inputs) -> Floats:
    """Heat output of a hot-water boiler in kW: Q = G·(h_out − h_in), with G in kg/s and h in kJ/kg.

    NaN unless both temperatures are those of water. Source: an energy balance, with IAPWS-IF97.
    """
    pressure = inputs.preferred("water_pressure", DEFAULT_WATER_PRESSURE)
    rise = _water(inputs, pressure, "water_out_temp") - _water(inputs, pressure, "water_in_temp")
    inputs.note("water_out_temp", notes.UNDER_INLET, rise < _CLEARLY_COOLED)
    return inputs.need("water_flow") * rise


def steam_side(boiler: Boiler, inputs: Inputs, steam: Floats) -> Output:
    """Heat output of a steam boiler in kW, with flows in kg/s and h in kJ/kg by IAPWS-IF97.

    Q = D·(h_steam − h_feed) + D_blowdown·(h′ − h_feed) + D_saturated·(h″ − h_feed)
        + D_reheat·(h_out − h_in) + D_spray·(h_out − h_spray)

    h′ and h″ are at drum pressure, so those two terms need it to be under the critical one.
    Source: the normative method, heat balance.
    """
    from_drum = "drum_pressure" in inputs and "steam_pressure" not in inputs and "steam_temp" not in inputs
    pressure = inputs.need("drum_pressure" if from_drum else "steam_pressure")  # saturated steam leaves the drum
    feed_pressure = inputs.preferred("feedwater_pressure", pressure)
    h = {"feedwater": _water(inputs, feed_pressure, "feedwater_temp")}
    if "steam_temp" in inputs:
        h["steam"] = _steam(inputs, pressure, "steam_temp")
        if boiler.steam_dryness < 100:  # a thermometer in saturated steam does not show that it is wet
            saturated = inputs.peek("steam_temp") <= water.saturation_temp(pressure) + water.THERMOMETER_SLACK
            wet = water.wet_steam_enthalpy(pressure, boiler.steam_dryness)
            h["steam"] = np.where(saturated & ~np.isnan(h["steam"]), wet, h["steam"])
    else:
        h["steam"] = water.wet_steam_enthalpy(pressure, boiler.steam_dryness)
        inputs.note("steam_pressure", notes.OUT_OF_RANGE, np.isnan(h["steam"]) & ~np.isnan(pressure))
    steam_heat = h["steam"] - h["feedwater"]
    flows = {"steam": steam}
    heat, blowdown_heat = steam * steam_heat, np.zeros(inputs.shape)
    if boiler.blowdown or "blowdown_flow" in inputs:
        h["blowdown"] = water.boiling_water_enthalpy(_drum_pressure(inputs, pressure))
        flows["blowdown"] = inputs.optional("blowdown_flow", steam * boiler.blowdown / 100)
        blowdown_heat = flows["blowdown"] * (h["blowdown"] - h["feedwater"])
    if "saturated_steam_flow" in inputs:
        h["saturated_steam"] = water.wet_steam_enthalpy(_drum_pressure(inputs, pressure), boiler.steam_dryness)
        flows["saturated_steam"] = inputs.need("saturated_steam_flow")
        heat = heat + flows["saturated_steam"] * (h["saturated_steam"] - h["feedwater"])
    if boiler.reheat_share or "reheat_flow" in inputs:
        h["reheat_in"] = _steam(inputs, inputs.need("reheat_in_pressure"), "reheat_in_temp")
        h["reheat_out"] = _steam(inputs, inputs.need("reheat_out_pressure"), "reheat_out_temp")
        flows["reheat"] = inputs.optional("reheat_flow", steam * (boiler.reheat_share or 0))
        heat = heat + flows["reheat"] * (h["reheat_out"] - h["reheat_in"])
        if "spray_flow" in inputs:
            h["spray"] = _water(inputs, feed_pressure, "spray_temp") if "spray_temp" in inputs else h["feedwater"]
            flows["spray"] = inputs.need("spray_flow")
            heat = heat + flows["spray"] * (h["reheat_out"] - h["spray"])
    heat = heat + blowdown_heat
    return Output(heat, load_of(boiler, heat, steam), steam, blowdown_heat, steam_heat, h, flows)


def blowdown_worth(boiler: Boiler, output: Output) -> Floats:
    """kJ that a kg less of blowdown saves: (h′ − h_make_up)·(1 − recovery/100). 0 where there is none.

    The boiler's own steam warms the make-up water in the deaerator. With no `make_up_temp` the heat is counted from
    the feedwater, which errs low. Source: an energy balance round the boiler and its deaerator.

    >>> blowing = Output(*[floats(1)] * 5, enthalpies={"blowdown": floats(788), "feedwater": floats(440)})
    >>> round(float(blowdown_worth(Boiler("steam", make_up_temp=15), blowing)))  # 788 − 63
    725
    """
    if "blowdown" not in output.enthalpies:
        return floats(0.0)
    cold = output.enthalpies["feedwater"]
    if boiler.make_up_temp is not None:
        cold = np.minimum(cold, water.boiling_water_enthalpy(water.saturation_pressure(boiler.make_up_temp)))
    return (output.enthalpies["blowdown"] - cold) * (1 - boiler.blowdown_recovery / 100)


def steam_spared(boiler: Boiler, was: Output, now: Output) -> Floats:
    """kg/s by which less blowdown eases the deaerator, less what stands in for heat that was recovered from it.

    ΔD_blowdown·(`blowdown_worth` − (h′ − h_feedwater))·D/Q: the heat saved outside the boiler, as steam. Source: an
    energy balance round the boiler and its deaerator.

    >>> heats = {"blowdown": floats(788), "feedwater": floats(440)}
    >>> was, now = (Output(floats(25_000), 0, floats(10), 0, 0, heats, {"blowdown": flow}) for flow in (0.5, 0.2))
    >>> round(float(steam_spared(Boiler("steam", make_up_temp=15), was, now)), 3)  # 0.3·(440 − 63)/2500
    0.045
    """
    blowing = now if "blowdown" in now.flows else was
    if "blowdown" not in blowing.flows:
        return floats(0.0)
    less = was.flows.get("blowdown", 0.0) - now.flows.get("blowdown", 0.0)
    in_the_boiler = blowing.enthalpies["blowdown"] - blowing.enthalpies["feedwater"]
    return less * (blowdown_worth(boiler, blowing) - in_the_boiler) * now.steam / divisor(now.heat)


def heat_per_kg_of_steam(boiler: Boiler, conditions: Signals) -> tuple[Floats, notes.Notes]:
    """kJ of output for each kg of steam, with the blowdown and reheat that the boiler's settings tie to it."""
    inputs = Inputs(conditions)
    return steam_side(boiler, inputs, np.ones(inputs.shape)).heat, inputs.notes


def _drum_pressure(inputs: Inputs, steam_pressure: Floats) -> Floats:
    pressure = inputs.preferred("drum_pressure", steam_pressure)
    inputs.note("drum_pressure", notes.OUT_OF_RANGE, pressure >= water.CRITICAL_PRESSURE)
    return pressure


def _steam(inputs: Inputs, pressure: Floats, signal: str) -> Floats:
    temp = inputs.need(signal)
    enthalpy = water.steam_enthalpy(pressure, temp)
    inputs.note(signal, notes.NOT_STEAM, np.isnan(enthalpy) & ~np.isnan(pressure + temp))
    return enthalpy


def _water(inputs: Inputs, pressure: Floats, signal: str) -> Floats:
    temp = inputs.need(signal)
    enthalpy = water.water_enthalpy(pressure, temp)
    inputs.note(signal, notes.NOT_WATER, np.isnan(enthalpy) & ~np.isnan(pressure + temp))
    return enthalpy
