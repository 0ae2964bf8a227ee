"""Water and steam by IAPWS-IF97. MPa absolute, °C and kJ/kg; NaN out of range.

Arrays go through `seuif97`, which is about a thousand times faster. `iapws` (GPL-3) answers for the desk's single
states and for the few that `seuif97` would abort on. It is slow to import, so it is loaded at its first use.
The saturation line runs from the triple point, 0.000612 MPa, to 22.0639 MPa, just short of the critical point.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import seuif97

from engine.constants import KELVIN
from engine.series import Floats, Values, divisor, floats

CRITICAL_PRESSURE = 22.064
CRITICAL_TEMP = 373.946
THERMOMETER_SLACK = 5.0  # K; a reading this far on the wrong side of saturation still means saturated
_LOWEST_PRESSURE, _HIGHEST_BOILING = 0.000612, CRITICAL_PRESSURE - 1e-4
_SEAM_TEMP, _SEAM_HIGHEST_PRESSURE = 800.0, 50.0  # where IF97's regions 2 and 5 meet
_SEAM_LEAST_ENTHALPY, _SEAM_WIDTH = 3900.0, 0.1  # the seam lies above 3925 kJ/kg, and is at most 0.096 wide


class Saturation(NamedTuple):
    temp: float
    water_density: float  # kg/m3
    steam_density: float


def _iapws_state(**given: float) -> Any:
    from iapws import IAPWS97

    return IAPWS97(**given)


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
        np.linspace(16, _HIGHEST_BOILING, 2000),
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
    """The temperature at which water boils, anywhere on the saturation line.

    >>> round(float(saturation_temp(0.101325)), 1)
    100.0
    """
    return _on_line("temp", "pressure", pressure)


def saturation_pressure(temp: Values) -> Floats:
    """The pressure at which water boils, from 0.02 to 373.9 °C."""
    return _on_line("pressure", "temp", temp)


def boiling_water_enthalpy(pressure: Values) -> Floats:
    """h′, of water at its boiling point, anywhere on the saturation line.

    >>> round(float(boiling_water_enthalpy(15.4)))
    1626
    """
    return _on_line("water", "pressure", pressure)


def saturated_steam_enthalpy(pressure: Values) -> Floats:
    """h″, of dry saturated steam, anywhere on the saturation line."""
    return _on_line("steam", "pressure", pressure)


def wet_steam_enthalpy(pressure: Values, dryness: float) -> Floats:
    """h = h′ + x·(h″ − h′), with the dryness x in %.

    >>> round(float(wet_steam_enthalpy(1, 97)))  # 762.7 + 0.97 × 2014.4
    2717
    """
    dry = saturated_steam_enthalpy(pressure)
    return dry if dryness == 100 else dry - (1 - dryness / 100) * (dry - boiling_water_enthalpy(pressure))


def _one_phase(pressure: Values, temp: Values, saturated: str, side: int) -> Floats:
    """Enthalpy on one side of the saturation line only: +1 is above it and −1 below."""
    pressure, temp = np.broadcast_arrays(floats(pressure), floats(temp))
    boundary = np.where(pressure >= _HIGHEST_BOILING, CRITICAL_TEMP, saturation_temp(pressure))
    margin = side * (temp - boundary)
    enthalpy = _each(seuif97.pt2h, pressure, np.where(margin > 0.01, temp, np.nan))
    near = (margin <= 0.01) & (margin >= -THERMOMETER_SLACK)
    enthalpy[near] = _on_line(saturated, "pressure", pressure[near])
    return enthalpy


def steam_enthalpy(pressure: Values, temp: Values | None = None) -> Floats:
    """Saturated when there is no temperature. NaN when the temperature is that of water.

    Valid to 800 °C at up to 100 MPa, and to 2000 °C at up to 50 MPa.
    """
    return saturated_steam_enthalpy(pressure) if temp is None else _one_phase(pressure, temp, "steam", +1)


def water_enthalpy(pressure: Values, temp: Values) -> Floats:
    """Valid from 0 °C to the boiling point, at up to 100 MPa. NaN when the temperature is that of steam."""
    return _one_phase(pressure, temp, "water", -1)


def water_density(temp: Values) -> Floats:
    """kg/m3 on the saturation line, from 0.02 to 373 °C; a boiler's pressure adds under 1 % to it."""
    line = _saturation_line()["temp"][::20]
    return floats(np.interp(temp, line, 1 / _each(seuif97.tx2v, line, 0.0), left=np.nan, right=np.nan))


def steam_density(pressure: Values, temp: Values | None = None) -> Floats:
    """kg/m3. Saturated with no temperature, or one that a thermometer can't tell from boiling; NaN for water.

    >>> round(float(steam_density(1)), 2)  # 0.19435 m3/kg
    5.15
    """
    line = _saturation_line()["pressure"][::5]
    logs = -np.log(_each(seuif97.px2v, line, 1.0))
    saturated = np.exp(np.interp(np.log(divisor(pressure)), np.log(line), logs, left=np.nan, right=np.nan))
    if temp is None:
        return floats(saturated)
    superheat = floats(temp) - np.where(floats(pressure) >= _HIGHEST_BOILING, CRITICAL_TEMP, saturation_temp(pressure))
    superheated = 1 / _each(seuif97.pt2v, pressure, np.where(superheat > 0.01, temp, np.nan))
    return np.where(superheat > 0.01, superheated, np.where(superheat >= -THERMOMETER_SLACK, saturated, np.nan))


def saturation_state(pressure: float) -> Saturation:
    """One state on the saturation line, straight from the equations and not from the table."""
    if not _LOWEST_PRESSURE <= pressure <= _HIGHEST_BOILING:
        return Saturation(np.nan, np.nan, np.nan)
    liquid, steam = _iapws_state(P=pressure, x=0), _iapws_state(P=pressure, x=1)
    return Saturation(float(liquid.T - KELVIN), float(liquid.rho), float(steam.rho))


def temperature(pressure: Values, enthalpy: Values) -> Floats:
    """The inverse of the enthalpies above, over the same range. Wet steam gives the boiling point."""
    return _each(_temperature, pressure, enthalpy)


def _temperature(pressure: float, enthalpy: float) -> float:
    """At 800 °C two of IF97's equations meet, and leave a seam of enthalpies that neither reaches.

    It is open under 0.8 MPa and from 26 to 50 MPa. There `seuif97` finds no root, and aborts the whole process.
    """
    if enthalpy > _SEAM_LEAST_ENTHALPY and pressure <= _SEAM_HIGHEST_PRESSURE:
        past_seam = enthalpy - seuif97.pt2h(pressure, _SEAM_TEMP)
        if -1e-6 < past_seam < _SEAM_WIDTH:
            return _iapws_state(P=pressure, h=enthalpy).T - KELVIN
    return seuif97.ph2t(pressure, enthalpy)
