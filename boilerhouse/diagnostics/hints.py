"""Whether the readings fit what the plant file says of them: each signal's unit, and its pace."""

from collections.abc import Collection, Iterator, Mapping

import numpy as np

from config.boilers import BoilerSetup
from config.signals import Signal
from config.units import parse_unit
from engine import water
from engine.balance.boiler import rated_value
from engine.combustion.dew_point import water_dew_point
from engine.screening.clean import Sensors
from engine.screening.counters import counter_rates
from engine.screening.flags import Flag
from engine.screening.readings import flag_codes
from engine.series import HOUR, Floats
from engine.signals import SIGNALS

# Where a running boiler's readings usually lie, in engine units; narrower than what screening lets through.
_USUAL = {
    "o2": (0.4, 15),
    "ro2": (3, 25),
    "co": (0, 5000),
    "flue_temp": (30, 280),
    "air_temp": (-50, 55),
    "feedwater_temp": (15, 290),
    "steam_temp": (100, 620),
    "steam_pressure": (0.11, 30),
    "water_in_temp": (15, 135),
    "water_out_temp": (25, 170),
}
_USUAL_SHARE_OF_RATING = {"steam_flow": (0.1, 1.3), "heat_output": (0.1, 1.3), "fuel_flow": (0.1, 1.5)}
_CANDIDATES = (
    *("degC", "degF", "K", "%", "ppm", "MPa", "bar", "kgf/cm2", "kPa", "psi", "t/h", "kg/s", "kg/h", "klb/h", "lb/h"),
    *("MW", "kW", "Gcal/h", "GJ/h", "MMBtu/h", "m3/h", "1000 m3/h", "L/s", "Nm3/h", "1000 Nm3/h"),
)


def unit_hints(setup: BoilerSetup, sensors: Mapping[str, Sensors]) -> Iterator[str]:
    typical = {name: _typical(one) for name, one in sensors.items() if one.raw and name != "running"}
    if setup.fuel and not setup.model.condensing and "flue_temp" in typical:
        flue = _in_engine_units(setup.signals["flue_temp"], typical["flue_temp"])
        if flue < water_dew_point(setup.fuel, 1.0):
            yield f"flue_temp: at about {flue:.0f} °C water may condense. If it is meant to, set condensing = true."
    for name, raw in typical.items():
        signal = setup.signals[name]
        low, high = _usual_range(setup, name, typical)
        if signal.unit is None or np.isnan(raw) or low <= _in_engine_units(signal, raw) <= high:
            continue
        shown = raw * 3600 if signal.rules.counter else raw
        fits = [text for text in _CANDIDATES if low <= _in_engine_units(signal, raw, text) <= high]
        cure = f"They would fit {' or '.join(fits[:3])}." if fits else "Check the tag and the unit."
        rating = " Or is rated_output wrong?" if SIGNALS[name].scaled else ""
        unit = signal.unit.text + (" an hour" if signal.rules.counter else "")
        yield f"{name}: the unit looks wrong. Its values are about {shown:.4g} {unit}, which is unusual. {cure}{rating}"


def pace_hints(sensors: Mapping[str, Sensors], frozen: Collection[str]) -> Iterator[str]:
    """Settings that a slow or hand-kept log needs. `frozen` names the signals that were flagged so."""
    paces = {
        name: float(np.median(np.diff(one.raw[0].times)))
        for name, one in sensors.items()
        if one.raw and len(one.raw[0].times) > 2 and not one.rules.max_age
    }
    if slow := [name for name, pace in paces.items() if pace > sensors[name].rules.longest_interval]:
        hours = f"{max(paces[name] for name in slow) / HOUR:.3g} h"
        cure = (
            f'step = "{hours}" under [plant]' if len(slow) == len(paces) else f'every = "{hours}" or on_change = true'
        )
        yield f"{', '.join(slow)}: read about every {hours}, so the time between is not counted. Set {cure}."
    if by_hand := [name for name, pace in paces.items() if name in frozen and pace >= HOUR / 2]:
        yield f'{", ".join(by_hand)}: if read by hand, equal readings may be real. Set frozen_after = "0 s" if so.'


def _typical(sensors: Sensors) -> float:
    """The upper quartile of the raw values, so that stops don't pull it down."""
    raw, rules = sensors.raw[0], sensors.rules
    values: Floats = raw.values[flag_codes(raw.values, rules) == Flag.GOOD]
    if rules.counter:
        values = counter_rates(raw, rules).values / rules.scale
    values = values[np.isfinite(values) & (values != 0)]
    return float(np.quantile(values, 0.25 if rules.air_above else 0.75)) if len(values) else np.nan


def _in_engine_units(signal: Signal, raw: float, as_if: str | None = None) -> float:
    if as_if and signal.unit:
        other = parse_unit(as_if)
        raw = other.convert(raw, signal.unit.expression) if other.fits(signal.unit.expression) else np.nan
    return raw * signal.rules.scale + signal.rules.offset


def _usual_range(setup: BoilerSetup, name: str, typical: Mapping[str, float]) -> tuple[float, float]:
    rules = setup.signals[name].rules
    if name in _USUAL_SHARE_OF_RATING:
        low, high = _USUAL_SHARE_OF_RATING[name]
        rated = rated_value(name, setup.model, setup.fuel)
        return low * rated, high * rated
    if name == "steam_pressure":
        if "steam_pressure" in setup.rated:
            return setup.rated[name] / 2.5, setup.rated[name] * 1.5
        if "steam_temp" in typical:  # steam can't be at more than the saturation pressure of its temperature
            hottest = _in_engine_units(setup.signals["steam_temp"], typical["steam_temp"]) + water.THERMOMETER_SLACK
            return _USUAL[name][0], float(np.fmin(water.saturation_pressure(hottest), _USUAL[name][1]))
    if name == "steam_temp" and "steam_pressure" in typical:
        boiling = water.saturation_temp(_in_engine_units(setup.signals["steam_pressure"], typical["steam_pressure"]))
        return float(np.fmax(boiling - water.THERMOMETER_SLACK, _USUAL[name][0])), _USUAL[name][1]
    return _USUAL.get(name, (rules.low, rules.high))
