"""The gap to target, split by cause.

The balance is run again and again, with one more condition put right each time. Each part is the step between two
runs, so the parts add up to the gap. Air comes first, so its part is just what trimming the air alone would save,
with the cooler flue gas that goes with it.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from engine.balance.boiler import Boiler
from engine.balance.fired import USUAL_AIR_TEMP
from engine.balance.flue_gas import read_conditions
from engine.balance.inputs import Inputs
from engine.balance.losses import Conditions, Losses, as_fired, fired_losses
from engine.balance.output import blowdown_worth, heat_output
from engine.combustion.dew_point import acid_dew_point
from engine.combustion.fuel import Fuel
from engine.combustion.products import alpha_from_o2, o2_reading
from engine.messages import msg
from engine.series import Floats, floats
from engine.signals import Signals
from engine.targets.regime_map import Allowance, MapPoint, RegimeMap
from engine.targets.response import EXCESS_AIR

CAUSES = {
    "excess_air": msg("Excess air"),
    "air_leakage": msg("Air in-leakage"),
    "flue_temp": msg("Flue temperature"),
    "unburnt_gas": msg("Unburnt gas"),
    "unburnt_carbon": msg("Unburnt carbon"),
    "blowdown": msg("Blowdown"),
    "other": msg("Not split by cause"),
}
DEW_POINT_MARGIN = 5.0  # K


@dataclass(frozen=True)
class Goal:
    """All that a boiler is held to."""

    regime: RegimeMap
    boiler: Boiler  # with the unburnt carbon that it should have
    co: float  # ppm that counts as complete combustion
    leakage: float | None  # None, here and in the next: there is no target for it
    blowdown: float | None


class Gaps(NamedTuple):
    """By row. Losses, points and shares are NaN in a row without a target or without an efficiency."""

    o2: Floats
    target_o2: Floats
    target_flue_temp: Floats  # at the present excess air
    flue_doubt: Floats  # K that it might really be higher
    target_losses: Losses
    target_efficiency: Floats
    points: dict[str, Floats]  # by cause; positive is worse than the target
    fuel_shares: dict[str, Floats]  # of the fuel that was burnt


class FlueTarget(NamedTuple):
    tuned: Floats  # at the map's O2
    expected: Floats  # at the present excess air
    doubt: Floats
    departures: dict[str, Floats]  # what each of the map's slopes was multiplied by


def firing(boiler: Boiler, fuel: Fuel, signals: Signals, load: Floats) -> tuple[Fuel, Conditions]:
    """The fuel as fired and the state of the flue gas, from readings or their means."""
    fuel = as_fired(boiler, fuel)
    return fuel, read_conditions(boiler, fuel, Inputs({**signals, "load": load}), load)


def shown_o2(boiler: Boiler, fuel: Fuel, signals: Signals, now: Conditions) -> Floats:
    """What the analyser reads, or would read if there were one."""
    reading = signals.get("o2", floats(np.nan))
    return np.where(np.isnan(reading), o2_reading(fuel, now.probe_alpha, "o2" in boiler.wet_signals), reading)


def safe_flue_temp(boiler: Boiler, fuel: Fuel, now: Conditions) -> Floats:
    """The least flue temperature that may be advised. NaN with no sulphur, or for a boiler built to condense.

    It is the acid dew point [C] plus a margin of our own, 5 K, in °C.
    """
    dew_point = acid_dew_point(fuel, now.excess_air, boiler.so3_share, boiler.barometric)
    return dew_point + (np.nan if boiler.condensing else DEW_POINT_MARGIN)


def flue_target(
    boiler: Boiler, fuel: Fuel, regime: RegimeMap, signals: Signals, now: Conditions, lag: Allowance
) -> FlueTarget:
    """The flue temperature of a clean boiler, in °C, and never under `safe_flue_temp`.

    t = map(load) + lag + Σ slope·(t − t_map) + k·(load/100)·ln(α/α_map). Source: our own, for the usual swings.
    """
    load, slopes = floats(now.load), regime.slopes
    mapped_alpha = alpha_from_o2(fuel, regime.at("o2", load), "o2" in boiler.wet_signals)
    more_air = np.nan_to_num(load / 100 * np.log(now.probe_alpha / mapped_alpha))
    tuned = regime.at("flue_temp", load) + lag.shift + regime.flue_shift({**signals, "load": load})
    floor = np.nan_to_num(safe_flue_temp(boiler, fuel, now), nan=-np.inf)
    departures = regime.response.departures(regime.reference, {**signals, "load": load}) | {EXCESS_AIR: more_air}
    doubt = lag.doubt + sum(slopes[name].doubt(values) for name, values in departures.items())
    expected = tuned + slopes[EXCESS_AIR].value * more_air
    return FlueTarget(np.maximum(tuned, floor), np.maximum(expected, floor), doubt, departures)


def map_point(
    boiler: Boiler, fuel: Fuel, reference: Mapping[str, float], load: float, o2: float, flue_temp: float
) -> MapPoint:
    """With the efficiency that its O2 and flue temperature give at the map's own temperatures."""
    state = {"air_temp": USUAL_AIR_TEMP, **reference, "o2": o2, "flue_temp": flue_temp}
    signals = {name: floats(value) for name, value in state.items()}
    efficiency = fired_losses(boiler, *firing(boiler, fuel, signals, floats(load))).efficiency
    return MapPoint(load, o2, flue_temp, float(efficiency[0]))


def split_gap(
    boiler: Boiler, fuel: Fuel, goal: Goal, signals: Signals, load: Floats, efficiency: Floats, lag: Allowance
) -> Gaps:
    """The runs are counted from `efficiency`, the stored one, so that means of readings stay true to it.

    A cause's points are η_after − η_before. Its share of the fuel is f_before − f_after, where f = η0·Qp0/(η·Qp) is the
    fuel that a run needs for the same heat, over the fuel burnt. For loads within the regime map's reach.
    Source: the heat balance, B = 100·Q/(η·Qp); the order of the causes is our own.
    """
    fuel, now = firing(boiler, fuel, signals, load)
    target_o2, flue = goal.regime.at("o2", load), flue_target(boiler, fuel, goal.regime, signals, now, lag)
    in_range = ~np.isnan(goal.regime.at("efficiency", load))

    before = fired_losses(boiler, fuel, now)
    start = np.where(in_range & ~np.isnan(before.efficiency), efficiency, np.nan)
    offset, first_yield = start - before.efficiency, start * before.available
    reached, fuel_left, points, shares = start, floats(1.0), {}, {}

    def step(cause: str, new_efficiency: Floats, available: Floats) -> None:
        nonlocal reached, fuel_left
        fuel_needed = first_yield / (new_efficiency * available)
        points[cause], shares[cause] = new_efficiency - reached, fuel_left - fuel_needed
        reached, fuel_left = new_efficiency, fuel_needed

    for cause, model, conditions in _put_right(boiler, fuel, goal, now, target_o2, flue):
        losses = fired_losses(model, fuel, conditions)
        step(cause, losses.efficiency + offset, losses.available)
    unsplit = np.isnan(target_o2 + flue.tuned)
    stated = _stated_efficiency(goal, fuel, signals, conditions) if unsplit.any() else reached
    step("other", np.where(unsplit & ~np.isnan(start), stated, reached), losses.available)

    blown = _excess_blowdown(boiler, goal.blowdown, signals)
    points["blowdown"], shares["blowdown"] = start * blown, fuel_left * blown
    # A map of efficiencies alone does not say which loss its target has less of.
    target_losses = replace(losses, q2=losses.q2 - offset - points["other"])
    return Gaps(
        shown_o2(boiler, fuel, signals, now),
        target_o2,
        flue.expected,
        flue.doubt,
        target_losses,
        reached,
        points,
        shares,
    )


def points_per_kelvin(boiler: Boiler, fuel: Fuel, signals: Signals, load: Floats) -> Floats:
    """The efficiency that the last kelvin of flue temperature costs. Source: the heat balance, run twice."""
    fuel, now = firing(boiler, fuel, signals, load)
    cooler = replace(now, flue_temp=now.flue_temp - 1)
    return fired_losses(boiler, fuel, cooler).efficiency - fired_losses(boiler, fuel, now).efficiency


def _put_right(
    boiler: Boiler, fuel: Fuel, goal: Goal, now: Conditions, o2: Floats, flue: FlueTarget
) -> Iterator[tuple[str, Boiler, Conditions]]:
    alpha = alpha_from_o2(fuel, o2, "o2" in boiler.wet_signals)
    # The air is blamed only for warming that is really there.
    possible = flue.expected - flue.tuned
    warming = np.nan_to_num(np.clip(now.flue_temp - flue.tuned, np.minimum(possible, 0), np.maximum(possible, 0)))
    now = replace(now, probe_alpha=np.where(np.isnan(alpha), now.probe_alpha, alpha), flue_temp=now.flue_temp - warming)
    yield "excess_air", boiler, now
    now = now if goal.leakage is None else replace(now, leakage=goal.leakage)
    yield "air_leakage", boiler, now
    now = replace(now, flue_temp=np.where(np.isnan(flue.tuned), now.flue_temp, flue.tuned))
    yield "flue_temp", boiler, now
    now = replace(now, co=np.minimum(now.co, goal.co), h2=0.0, ch4=0.0)
    yield "unburnt_gas", boiler, now
    yield "unburnt_carbon", goal.boiler, now


def _stated_efficiency(goal: Goal, fuel: Fuel, signals: Signals, now: Conditions) -> Floats:
    """The map's own figure, plus what the present air and water do to this boiler."""
    regime = goal.regime
    as_mapped = replace(
        now,
        flue_temp=now.flue_temp - regime.flue_shift({**signals, "load": floats(now.load)}),
        air_temp=regime.reference.get("air_temp", USUAL_AIR_TEMP),
    )
    weather = fired_losses(goal.boiler, fuel, now).efficiency - fired_losses(goal.boiler, fuel, as_mapped).efficiency
    return regime.at("efficiency", now.load) + weather


def _excess_blowdown(boiler: Boiler, target: float | None, signals: Signals) -> Floats:
    """The heat blown down beyond the target and not recovered, as a share of the output.

    (D_blowdown − D_blowdown at the target)·w/Q, with w from `blowdown_worth`, and 0 with no output.
    Source: the heat balance.
    """
    if target is None or (boiler.blowdown == target and "blowdown_flow" not in signals):
        return floats(0.0)
    actual = heat_output(boiler, Inputs(signals))
    unmetered = {name: values for name, values in signals.items() if name != "blowdown_flow"}
    allowed = heat_output(replace(boiler, blowdown=target), Inputs(unmetered))
    worth = blowdown_worth(boiler, actual if "blowdown" in actual.flows else allowed)
    lost = (actual.flows.get("blowdown", 0.0) - allowed.flows.get("blowdown", 0.0)) * worth
    return np.nan_to_num(lost / np.where(actual.heat > 0, actual.heat, np.nan))
