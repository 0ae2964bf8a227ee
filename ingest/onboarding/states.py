"""The units of a boiler's temperatures and pressures, tried as a set against what water and flue gas can do."""

import itertools
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from config.units import parse_unit
from engine.messages import Message, msg
from engine.signals import SIGNALS
from engine.water import CRITICAL_PRESSURE, saturation_temp
from ingest.onboarding.guess import ColumnGuess
from ingest.onboarding.magnitudes import Habits, usual

_ATMOSPHERE = 0.101325  # MPa
_SCALES = ("degC", "degF", "K")
_PRESSURES = ("MPa", "bar", "kgf/cm2", "kPa", "psi")
# A set of units scores the columns that it would lose, then the readings that it would make unusual, then habit.
_LOST, _LOST_AIR, _UNUSUAL = 10, 5, 2  # a column of "air" is often the hot air
_POSSIBLE = {"water_out_temp": (25, 250), "flue_temp": (25, 600), "steam_pressure": (_ATMOSPHERE, 32)}
_USUAL = {
    "air_temp": (-45, 45),
    "flue_temp": (35, 300),
    "feedwater_temp": (40, 290),
    "steam_temp": (100, 610),
    "water_in_temp": (20, 110),
    "water_out_temp": (35, 160),
    "water_pressure": (0.15, 2.6),
}


class _Fault(NamedTuple):
    signals: tuple[str, ...]
    reason: Message


def is_state(signal: str) -> bool:
    return SIGNALS[signal].unit in ("degC", "MPa")


def could_be(signal: str, column: ColumnGuess) -> bool:
    """Whether the readings are possible in its unit, or in any if it has none."""
    if not is_state(signal):
        kind, quantiles = SIGNALS[signal], column.found.quantiles or (0,) * 5
        return quantiles[3] >= 0 and (kind.unit != "%" or quantiles[1] <= kind.high)
    units = [column.unit] if column.unit else _SCALES if SIGNALS[signal].unit == "degC" else _PRESSURES
    return any(_is_possible(signal, _value(signal, column, unit)) for unit in units)


def settle_states(columns: Mapping[str, ColumnGuess], steam: bool, habits: Habits) -> Habits:
    """Give units to those that have none, and withdraw what fits no set. Returns the habits that the set shows."""
    own = {signal: column for signal, column in columns.items() if is_state(signal)}
    trials = []
    for scale, pressure in itertools.product(_SCALES, _PRESSURES):
        units = {s: c.unit or (scale if SIGNALS[s].unit == "degC" else pressure) for s, c in own.items()}
        values = {s: _value(s, column, units[s]) for s, column in own.items()}
        faults = list(_faults(values))
        lost = {signal for fault in faults for signal in fault.signals}
        kept = {signal: value for signal, value in values.items() if signal not in lost}
        score = sum(_LOST_AIR if signal == "air_temp" else _LOST for signal in lost) + _oddness(kept, steam)
        trials.append((score + _against_habit(scale, pressure, own, kept, habits), score, scale, units, faults))
    _, score, scale, units, faults = min(trials, key=lambda trial: trial[0])
    for signals, reason in faults:
        guessed = [own[signal] for signal in signals if not own[signal].unit]
        for column in guessed or ([own[signals[0]]] if len(signals) == 1 else []):
            column.object_to(reason)
        if not guessed and len(signals) > 1:
            own[signals[0]].doubts.append(reason)
    for signal, column in own.items():
        if not column.unit and column.used:
            column.unit, column.unit_is_guessed = units[signal], True
            fitting = dict.fromkeys(trial[3][signal] for trial in trials if trial[1] <= score)
            column.other_units = [unit for unit in fitting if unit != column.unit]
    return Habits(habits.russian, habits.american or scale == "degF")


def _value(signal: str, column: ColumnGuess, unit_text: str) -> float:
    unit, target = parse_unit(unit_text), SIGNALS[signal].unit
    gauge = target == "MPa" and column.choice.keys.get("gauge", unit.gauge) is not False
    return unit.convert(usual(column.found), target) + _ATMOSPHERE * gauge


def _is_possible(signal: str, value: float) -> bool:
    kind = SIGNALS[signal]
    low, high = _POSSIBLE.get(signal, (_ATMOSPHERE if kind.unit == "MPa" else kind.low, kind.high))
    return low <= value <= high


def impossible(signal: str) -> Message:
    return msg("Its readings are not possible for this signal: {signal}.", signal=SIGNALS[signal].label)


def _faults(values: Mapping[str, float]) -> Iterator[_Fault]:
    yield from (_Fault((s,), impossible(s)) for s, value in values.items() if not _is_possible(s, value))
    known = {signal: value for signal, value in values.items() if _is_possible(signal, value)}
    pressure = next((name for name in ("steam_pressure", "drum_pressure") if name in known), None)
    if pressure and known[pressure] < CRITICAL_PRESSURE:
        boils = float(saturation_temp(known[pressure]))
        if (temp := known.get("steam_temp")) is not None:
            # Nobody builds a superheater for so low a pressure.
            overheated = (temp > boils + 30 and known[pressure] < 0.6) or (temp > 480 and known[pressure] < 2.5)
            if temp < boils - 10 or overheated:
                yield _Fault(("steam_temp", pressure), msg("No boiler makes steam at this pressure and temperature."))
        if known.get("feedwater_temp", 0) > boils + 10:
            yield _Fault(("feedwater_temp", pressure), msg("The feedwater would boil at the steam's pressure."))
    for hot, cold in (("water_out_temp", "water_in_temp"), ("flue_temp", "air_temp"), ("flue_temp", "water_in_temp")):
        if hot in known and cold in known and known[hot] < known[cold] - 5:
            names = {"hot": SIGNALS[hot].label, "cold": SIGNALS[cold].label}
            yield _Fault((hot, cold), msg("“{hot}” would be lower than “{cold}”.", **names))


def _oddness(values: Mapping[str, float], steam: bool) -> float:
    highest = 26 if values.get("steam_temp", 0) > 400 else 4.6 if "steam_temp" in values else 18
    usual_ranges = _USUAL | {"steam_pressure": (0.13, highest)}
    odd = sum(not low <= values[s] <= high for s, (low, high) in usual_ranges.items() if s in values)
    raises_steam = steam and any(signal.startswith(("steam_", "drum_", "feedwater_")) for signal in values)
    return _UNUSUAL * (odd + 3 * (raises_steam and values.get("flue_temp", 100) < 75))


def _against_habit(
    scale: str, pressure: str, columns: Mapping[str, ColumnGuess], values: Mapping[str, float], habits: Habits
) -> float:
    stated = {parse_unit(c.unit).expression for s, c in columns.items() if c.unit and SIGNALS[s].unit == "degC"}
    expected = stated or {"degF" if habits.american else "degC"}
    cost = 0 if scale in expected else 6 if stated or habits.russian else 1 if scale == "degF" else 3
    size = next((usual(c.found) for s, c in columns.items() if SIGNALS[s].unit == "MPa" and not c.unit), None)
    if size is None:
        return cost
    if scale == "degF":
        return cost + 3 * (pressure != "psi")
    low = size < (20 if values.get("steam_temp", 0) > 350 else 2)
    habit = "MPa" if low else "kPa" if size > 280 else "kgf/cm2" if habits.russian else "bar"
    return cost + (0 if pressure == habit else 1.5 if pressure == "psi" else 0.5)
