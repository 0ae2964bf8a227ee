"""Whether a boiler is stopped, starting or running."""

from typing import NamedTuple

import numpy as np

from engine.balance.boiler import Boiler, rated_value
from engine.balance.result import LEAST_LOAD, Balance
from engine.screening.steps import steps_since
from engine.series import HOUR, Floats, Mask, Millis
from engine.signals import Signals

_FLAME_O2 = 12.0  # %; with less than this and a hot flue, something burns
_HOT_FLUE, _WARM_FLUE = 80.0, 30.0  # °C; the second is for a condensing boiler
_HOT_WASTE_GAS = 160.0  # °C at the inlet, and also the K that it must cool by to show heating
_FUEL_ON = 0.05  # of the rated flow
_CLEARLY_LOADED = 25.0  # %


class Stopped(NamedTuple):
    off: Mask
    partly: Mask  # the run signal was on for only part of the step
    doubted: Mask  # off by the run signal, yet loaded by the meters


def stopped(boiler: Boiler, signals: Signals, balance: Balance, reading_air: Mask, mean: Mask) -> Stopped:
    """The run signal decides. Without one, no output means stopped unless there is a flame: then a meter has failed.

    Where it may be a logger's `mean` of on and off, the boiler ran for part of the step, unless the rest shows a stop.
    """

    def signal(name: str) -> Floats:
        return signals.get(name, np.full(len(reading_air), np.nan))

    load = np.where(
        np.isnan(balance.output.load), 100 * signal("steam_flow") / boiler.nominal_steam, balance.output.load
    )
    if balance.fuel is None:
        fed = signal("gas_flow") / rated_value("gas_flow", boiler, None)
        no_heat = (fed < _FUEL_ON) | (signal("gas_in_temp") < _HOT_WASTE_GAS)
        heated = signal("gas_in_temp") - signal("flue_temp") > _HOT_WASTE_GAS
        flame = heated & (fed >= _FUEL_ON) & ("steam_flow" in signals or "heat_output" in signals)
    else:
        fed = signal("fuel_flow") / rated_value("fuel_flow", boiler, balance.fuel)
        hot = _WARM_FLUE if boiler.condensing else _HOT_FLUE
        seen = (signal("o2") < _FLAME_O2) & ~reading_air & (signal("flue_temp") > hot)
        flame = np.where(np.isnan(fed), seen, fed >= _FUEL_ON)
        cold = reading_air & ~flame & (signal("flue_temp") <= _HOT_FLUE)
        no_heat = ((fed < _FUEL_ON) & ~seen) | cold
        load = np.where(cold & (load < _CLEARLY_LOADED), 0.0, load)  # an orifice at rest drifts off its zero
    inferred = np.where(np.isnan(load), no_heat, (load < LEAST_LOAD) & (load > -_CLEARLY_LOADED) & ~flame)
    running = signal("running")
    partly = ((running > 0) & (running < 1)) | (mean & ~inferred)
    off = np.where(np.isnan(running), inferred, running == 0) & ~partly
    return Stopped(off, partly, off & (load > _CLEARLY_LOADED))


def start_ups(off: Mask, present: Mask, step: Millis, start_up: Millis) -> tuple[Mask, Mask]:
    """The step in which each start falls, and the steps of warming up, when metal takes heat that no meter sees."""
    running, since_off = present & ~off, steps_since(present & off)
    since_running = np.append(2**40, steps_since(running)[:-1] + 1)
    started = running & (since_off < since_running) & (since_off * step <= start_reach(step, 0))
    return started, running & (since_off <= start_up // step)


def start_reach(step: Millis, start_up: Millis) -> Millis:
    """How far back `start_ups` looks."""
    return max(HOUR, start_up) + step
