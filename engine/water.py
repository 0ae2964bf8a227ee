"""Water and steam by IAPWS-IF97, for arrays. MPa absolute, °C and kJ/kg; NaN out of range."""

from collections.abc import Callable
from functools import cache

import numpy as np
import seuif97

from engine.series import Floats, Values, floats

CRITICAL_PRESSURE = 22.064
CRITICAL_TEMP = 373.946
THERMOMETER_SLACK = 5.0  # K; a reading this far on the wrong side of saturation still means saturated
_LOWEST_PRESSURE = 0.000612


def _each(function: Callable[[float, float], float], first: Values, second: Values) -> Floats:
    first, second = np.broadcast_arrays(floats(first), floats(second))
    known = np.isfinite(first) & np.isfinite(second)
    result = np.full(first.shape, np.nan)
    result[known] = np.fromiter(map(function, first[known].tolist(), second[known].tolist()), float)
    return np.where(result > -1000, result, np.nan)  # the library's error codes are −2100 and below


@cache
def _saturation_line() -> dict[str, Floats]:
    """Tabulated once, since a look-up is ten times faster than a call. It is dense where the line bends."""
    pressure = np.append(
        np.geomspace(_LOWEST_PRESSURE, 16, 6000, endpoint=False),
        np.linspace(16, CRITICAL_PRESSURE - 1e-4, 2000),
    )
    return {
        "pressure": pressure,
        "temp": _each(seuif97.px2t, pressure, 0.0),
        "water": _each(seuif97.px2h, pressure, 0.0),
        "steam": _each(seuif97.px2h, pressure, 1.0),
    }


def _on_line(wanted: str, given: str, value: Values) -> Floats:
    line = _saturation_line()
    return floats(np.interp(value, line[given], line[wanted], left=np.nan, right=np.nan))


def saturation_temp(pressure: Values) -> Floats:
    return _on_line("temp", "pressure", pressure)


def saturation_pressure(temp: Values) -> Floats:
    return _on_line("pressure", "temp", temp)


def boiling_water_enthalpy(pressure: Values) -> Floats:
    """h′"""
    return _on_line("water", "pressure", pressure)


def saturated_steam_enthalpy(pressure: Values) -> Floats:
    """h″"""
    return _on_line("steam", "pressure", pressure)


def _one_phase(pressure: Values, temp: Values, saturated: str, side: int) -> Floats:
    """Enthalpy on one side of the saturation line only: +1 is above it and −1 below."""
    pressure, temp = np.broadcast_arrays(floats(pressure), floats(temp))
    boundary = np.where(pressure >= CRITICAL_PRESSURE - 1e-4, CRITICAL_TEMP, saturation_temp(pressure))
    margin = side * (temp - boundary)
    enthalpy = _each(seuif97.pt2h, pressure, np.where(margin > 0.01, temp, np.nan))
    near = (margin <= 0.01) & (margin >= -THERMOMETER_SLACK)
    enthalpy[near] = _on_line(saturated, "pressure", pressure[near])
    return enthalpy


def steam_enthalpy(pressure: Values, temp: Values | None = None) -> Floats:
    """Saturated when there is no temperature. NaN when the temperature is that of water."""
    return saturated_steam_enthalpy(pressure) if temp is None else _one_phase(pressure, temp, "steam", +1)


def water_enthalpy(pressure: Values, temp: Values) -> Floats:
    """NaN when the temperature is that of steam."""
    return _one_phase(pressure, temp, "water", -1)


def water_density(temp: Values) -> Floats:
    """kg/m3 on the saturation line; a boiler's pressure adds under 1 % to it."""
    line = _saturation_line()["temp"][::20]
    return floats(np.interp(temp, line, 1 / _each(seuif97.tx2v, line, 0.0), left=np.nan, right=np.nan))


def saturated_steam_density(pressure: Values) -> Floats:
    return 1 / _each(seuif97.px2v, pressure, 1.0)


def temperature(pressure: Values, enthalpy: Values) -> Floats:
    return _each(seuif97.ph2t, pressure, enthalpy)
