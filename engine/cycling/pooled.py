"""Balances that no single step can give: over whole cycles, and from two meters that lag each other.

A step's fuel is what pays for its own heat and losses, so that any period adds up. Its efficiency is that of the last
whole cycles, or of the last hours.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine import notes, water
from engine.balance import formulas
from engine.balance.boiler import Boiler
from engine.balance.casing import USUAL_OTHER_LOSSES, casing_heat
from engine.balance.fired import LEAST_EFFICIENCY
from engine.balance.inputs import Inputs
from engine.balance.losses import fired_losses
from engine.balance.output import heat_output
from engine.balance.result import LEAST_LOAD, Balance, only_where
from engine.balance.uncertainty import FUEL_ACCURACY, Accuracy, contributions
from engine.cross_checks import BELIEVABLE_EFFICIENCY
from engine.cycling.flame import POOL, Fire, trailing
from engine.cycling.standing import DRAUGHT, PURGE_SECONDS, fuel_for, purge_heat, rated_input, standing_loss
from engine.period import percent
from engine.screening.steps import steps_since
from engine.series import DAY, HOUR, SECOND, Floats, Millis, floats
from engine.signals import Signals

_METERS_STEPS = 12
_USUAL_WATER = {"hot_water": 70.0, "steam": 170.0}  # °C
_USUAL_ROOM, _USUAL_ALPHA = 20.0, 1.2
_STANDING_DOUBT, _SET_STANDING_DOUBT = 0.5, 0.3  # of the loss
_LEAST_METERED = 10.0  # %; a boiler that cycles at almost no load can be this bad


class Pooled(NamedTuple):
    balance: Balance
    doubts: dict[str, Floats]  # points of efficiency, by their source
    cycling_loss: Floats  # kW of fuel; NaN unless the burner cycles


def meters_pool(step: Millis) -> Millis:
    """How long two meters are summed, so that their lag and the heat stored in the boiler hardly count."""
    return max(min(max(_METERS_STEPS * step, HOUR), DAY) // step, 1) * step


def water_temp(boiler: Boiler, signals: Signals, count: int) -> Floats:
    """°C of the water that a stopped boiler holds, roughly."""
    found = np.full(count, _USUAL_WATER[boiler.kind])
    if boiler.kind == "hot_water":
        readings = [signals[name] for name in ("water_in_temp", "water_out_temp") if name in signals]
    else:
        readings = [water.saturation_temp(signals[n]) for n in ("steam_pressure", "drum_pressure") if n in signals]
    for values in readings:
        found = np.where(np.isnan(values), found, values)
    return found


def over_cycles(values: Floats, fire: Fire, step: Millis) -> Floats:
    """Sums from the first start of the last hours to the latest; without two starts, of all that time."""
    totals = np.append(0, np.cumsum(np.round(np.nan_to_num(values * fire.hot) * 1e4).astype(np.int64)))  # exact
    now, started = np.arange(len(values)), fire.starts > 0
    earliest, latest = np.maximum(now - POOL // step, 0), now - steps_since(started)
    first = (now + steps_since(started[::-1])[::-1])[earliest]
    whole = first < latest
    return (totals[np.where(whole, latest, now + 1)] - totals[np.where(whole, first, earliest)]) / 1e4


def _flameless_loss(
    boiler: Boiler, signals: Signals, steady: Balance, fire: Fire, step: Millis, other: Floats
) -> Floats:
    """kW over each step: the standing loss while there is no flame, and a purge with the rated air at each start."""
    fuel, now = steady.fuel, steady.conditions
    assert fuel is not None and now is not None
    air = rated_input(boiler, fuel, other) / fuel.lhv * fuel.v_air * np.nan_to_num(now.probe_alpha, nan=_USUAL_ALPHA)
    warming = water_temp(boiler, signals, len(fire.share)) - np.nan_to_num(now.air_temp, nan=_USUAL_ROOM)
    purges = fire.starts * purge_heat(air, PURGE_SECONDS, np.maximum(warming, 0)) / (step / SECOND)
    return (1 - fire.share) * standing_loss(boiler, fuel, DRAUGHT, other) + purges


def cycle_balance(
    boiler: Boiler, signals: Signals, steady: Balance, fire: Fire | None, step: Millis, accuracy: Accuracy
) -> Pooled:
    """fuel = (heat + casing and idle losses)/(1 − flue and unburnt losses while firing). Source: an energy balance.

    `steady` is the ordinary balance of the signals, whose flue gas is that of settled firing. q5 takes in the draught
    and the purges.
    """
    fuel, heat = steady.fuel, np.maximum(steady.output.heat, 0)
    assert fuel is not None and steady.conditions is not None and fire is not None
    conditions = replace(steady.conditions, load=100.0)
    firing = fired_losses(boiler, fuel, conditions)
    other = firing.besides_casing
    flameless = _flameless_loss(boiler, signals, steady, fire, step, other)
    lost = fire.share * casing_heat(boiler, fuel, other) + flameless
    known = np.where(np.isnan(heat + lost), np.nan, 1.0)
    given, spent = (over_cycles(values * known, fire, step) for values in (heat, heat + lost))
    efficiency = (100 - other) * percent(given, spent) / 100 * known
    on_higher = formulas.on_higher_value(100 - other, firing.available, fuel)
    impossible = (100 - other < LEAST_EFFICIENCY) | (on_higher > 100)
    efficiency[impossible] = np.nan

    found = {note: where for note, where in steady.notes.items() if note.subject != notes.BOILER}
    notes.add_note(found, notes.BOILER, notes.IMPOSSIBLE_LOSSES, impossible)
    metered = signals.get("fuel_flow", np.nan) * firing.available + 0 * heat
    direct = percent(over_cycles(heat + 0 * metered, fire, step), over_cycles(metered, fire, step)) + 0 * metered
    balance = replace(
        _with_efficiency(steady, heat, efficiency, fuel_for(heat + lost, other), firing.available),
        losses=only_where(replace(firing, q5=100 - other - efficiency), ~np.isnan(efficiency)),
        efficiency_direct=direct,
        notes=found,
    )
    at_full_fire = replace(balance, conditions=conditions, losses=firing, efficiency=firing.efficiency)
    doubts = contributions(boiler, signals, at_full_fire, accuracy)
    doubts["q5"] = balance.losses.q5 * (_STANDING_DOUBT if boiler.standby_loss is None else _SET_STANDING_DOUBT)
    return Pooled(balance, doubts, fuel_for(flameless, other) * fuel.lhv / firing.available)


def meter_balance(
    boiler: Boiler, signals: Signals, steady: Balance, fire: Fire | None, step: Millis, accuracy: Accuracy
) -> Pooled:
    """η = ΣQ/Σ(B·Qp), for a boiler with no analyser. Its half-width is η·√(δQ² + δB² + δLHV²), each δ as a share."""
    fuel, inputs = steady.fuel, Inputs(signals)
    assert fuel is not None
    heat = np.maximum(heat_output(boiler, inputs).heat, 0)
    available = np.nan_to_num(steady.losses.available, nan=fuel.lhv)
    supplied = inputs.need("fuel_flow") * available + 0 * heat
    given, spent = (
        over_cycles(values, fire, step) if fire else trailing(values, meters_pool(step) // step)
        for values in (heat + 0 * supplied, supplied)
    )
    efficiency = percent(given, spent) + 0 * supplied
    least, most = _LEAST_METERED if fire else BELIEVABLE_EFFICIENCY[0], BELIEVABLE_EFFICIENCY[1]
    unbelieved = ~((efficiency >= least) & (efficiency <= most)) & ~np.isnan(supplied)
    idle = (steady.output.load < LEAST_LOAD) & (fire is None)
    inputs.note(notes.BOILER, notes.NO_OUTPUT, idle)
    inputs.note(notes.BOILER, notes.METERS_DISAGREE, unbelieved & ~idle)
    efficiency[unbelieved | idle] = np.nan
    inputs.note(notes.BOILER, notes.BY_METERS, ~np.isnan(efficiency))

    balance = replace(
        _with_efficiency(steady, heat, efficiency, supplied, available),
        losses=only_where(replace(steady.losses, available=available), np.zeros(len(heat), bool)),
        efficiency_direct=efficiency,
        notes=inputs.notes,
        used=inputs.used,
    )
    meter = next(name for name in ("heat_output", "steam_flow", "water_flow") if name in inputs.used)
    shares = {name: accuracy.of(name) for name in (meter, "fuel_flow")}
    shares["fuel"] = (FUEL_ACCURACY[fuel.kind] if accuracy.fuel is None else accuracy.fuel) / 100
    if meter == "water_flow" and {"water_in_temp", "water_out_temp"} <= signals.keys():
        rise = np.maximum(signals["water_out_temp"] - signals["water_in_temp"], 1)
        shares |= {name: accuracy.of(name) / rise for name in ("water_in_temp", "water_out_temp")}
    other = np.full(len(heat), USUAL_OTHER_LOSSES)
    flameless = _flameless_loss(boiler, signals, steady, fire, step, other) if fire else np.nan
    return Pooled(balance, {name: efficiency * share for name, share in shares.items()}, fuel_for(flameless, other))


def _with_efficiency(steady: Balance, heat: Floats, efficiency: Floats, supplied: Floats, available: Floats) -> Balance:
    assert steady.fuel is not None
    own_share = np.clip(np.nan_to_num(percent(steady.own_needs, heat) / 100), 0, 1)
    return replace(
        steady,
        output=replace(steady.output, heat=heat, load=np.maximum(steady.output.load, 0)),
        efficiency=efficiency,
        efficiency_hhv=formulas.on_higher_value(efficiency, available, steady.fuel),
        efficiency_net=formulas.net_efficiency(efficiency, floats(1.0), own_share),
        fuel_flow=np.where(np.isnan(efficiency), np.nan, supplied / available),
    )
