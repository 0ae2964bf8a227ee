"""Sorts a file's columns into boilers and signals."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from config.units import Unit, parse_unit, stated_unit
from engine.signals import SIGNALS
from ingest.onboarding import headers
from ingest.onboarding.magnitudes import Habits, guess_rating, guess_unit, looks_american, usual
from ingest.sources.files import Found

# One sensor of these often serves the whole boiler house.
_SHARED = ("air_temp", "feedwater_temp", "steam_pressure", "water_in_temp", "water_pressure", "fuel_temp")
_OF_STEAM = ("steam_", "feedwater_", "drum_", "reheat_", "blowdown_")
_MOST_TWINS = 4


@dataclass
class SignalDraft:
    columns: list[Found]  # several: redundant sensors
    entry: dict[str, Any]  # as the plant file has it
    unit_is_stated: bool


@dataclass
class BoilerDraft:
    name: str
    kind: str = "steam"
    fuel: str = "gas"
    rating: str | None = None
    signals: dict[str, SignalDraft] = field(default_factory=dict)


def is_russian(columns: list[Found]) -> bool:
    return any(re.search("[а-яё]", f"{found.label} {found.unit}", re.IGNORECASE) for found in columns)


def draft_boilers(columns: list[Found]) -> list[BoilerDraft]:
    """At least one boiler, even if no header was understood."""
    named = [(found, signal) for found in columns if (signal := _signal(found))]
    boilers: dict[str | None, dict[str, list[Found]]] = defaultdict(lambda: defaultdict(list))
    for (found, signal), boiler in zip(named, _boiler_names(named), strict=True):
        boilers[boiler][signal].append(found)
    common = boilers.pop(None, {})
    weather = [found for found in columns if _may_be_weather(found)]
    common = {"air_temp": weather} | common if len(weather) == 1 else common
    own = {str(name): dict(signals) for name, signals in boilers.items()} or {"B1": {}}
    shared = {signal: found for signal, found in common.items() if len(own) == 1 or signal in _SHARED}
    return [_draft(name, shared | signals, is_russian(columns)) for name, signals in own.items()]


def _signal(found: Found) -> str | None:
    """A column's own name counts before the group above it: under Flue gas there may be anything."""
    unit = stated_unit(found.unit)
    if not found.quantiles:
        return None
    texts = (found.channel.tag, found.label, f"{found.channel.measurement or ''} {found.label}")
    signal = next(filter(None, (headers.signal_of(text, unit) for text in texts)), None)
    if signal == "running" and not (unit or set(found.quantiles) <= {0, 1}):
        return None
    per_row = unit and signal and SIGNALS[signal].scaled and unit.is_amount and found.rise_per_hour is None
    return None if per_row else signal


def _may_be_weather(found: Found) -> bool:
    in_range = found.quantiles is not None and -55 < found.quantiles[0] < 10 and 0 < abs(found.quantiles[-1]) < 45
    return in_range and headers.is_bare_temperature(found.label, stated_unit(found.unit))


def _boiler_names(named: list[tuple[Found, str]]) -> list[str | None]:
    """By a series' label, or a number in the header, or else a first word that a whole set of signals shares."""
    names = []
    for found, _ in named:
        label = " ".join(value for _, value in found.channel.where if value)
        printable = "".join(filter(str.isprintable, label))[:60].strip()
        names.append(headers.boiler_of(f"{label} {found.label} {found.channel.measurement}") or printable or None)
    if any(names):
        return names
    firsts = ["".join(re.findall(r"[^\W_]+", found.label)[:1])[:60] for found, _ in named]
    with_o2 = {first for first, (_, signal) in zip(firsts, named, strict=True) if signal in ("o2", "ro2")}
    sets = {first for first in with_o2 if firsts.count(first) >= 3}
    return [first if first in sets and len(sets) > 1 else None for first in firsts]


def _draft(name: str, candidates: dict[str, list[Found]], russian: bool) -> BoilerDraft:
    chosen = {signal: _choose(signal, candidates[signal]) for signal in SIGNALS if signal in candidates}
    kind = _kind(set(chosen))
    chosen = {signal: columns for signal, columns in chosen.items() if _belongs(signal, kind)}
    if "steam_flow" in chosen:  # a heat meter would win over it, and the MW beside it are often a generator's
        chosen.pop("heat_output", None)
    if "flue_temp" not in chosen and "economiser_gas_out_temp" in chosen:
        chosen["flue_temp"] = chosen.pop("economiser_gas_out_temp")
    readings = {signal: columns[0] for signal, columns in chosen.items()}
    stated = {signal: stated_unit(found.unit) for signal, found in readings.items()}
    temperatures = [unit.expression for unit in stated.values() if unit and unit.fits("degC")]
    habits = Habits(russian, "degF" in temperatures if temperatures else looks_american(readings))
    burnt = readings.get("fuel_flow") or readings.get("fuel_temp")
    boiler = BoilerDraft(name, kind, headers.fuel_of(burnt.label) if burnt else "gas")
    units = {
        s: stated[s] or parse_unit(guess_unit(s, readings, boiler.fuel, habits)) for s in readings if s != "running"
    }
    for signal, columns in chosen.items():
        entry = _entry(signal, columns, units.get(signal), boiler.fuel, russian)
        boiler.signals[signal] = SignalDraft(columns, entry, stated[signal] is not None)
    measured = {signal: (readings[signal], unit) for signal, unit in units.items()}
    boiler.rating = guess_rating(kind != "hot_water", boiler.fuel, measured, habits)
    return boiler


def _choose(signal: str, candidates: list[Found]) -> list[Found]:
    """The likeliest column with its twins: a rate before a counter, and of flue temperatures the coolest."""

    def rank(found: Found) -> tuple[float, ...]:
        unit = stated_unit(found.unit)
        return not usual(found), bool(unit and unit.is_amount), usual(found) if signal == "flue_temp" else 0

    best = min(candidates, key=rank)
    if SIGNALS[signal].scaled:  # two flows are more often two pipes than two meters on one
        return [best]
    alike = [f for f in candidates if (f.unit, f.channel.where) == (best.unit, best.channel.where)]
    alike = [f for f in alike if f.channel.measurement == best.channel.measurement]
    return [found for found in alike if headers.are_twins(found.label, best.label)][:_MOST_TWINS]


def _kind(signals: set[str]) -> str:
    if {"gas_in_temp", "gas_flow"} <= signals and "fuel_flow" not in signals:
        return "waste_heat"
    hot_water = signals & {"water_out_temp", "water_flow"} and not signals & {"steam_flow", "steam_temp"}
    heat_alone = "heat_output" in signals and not any(signal.startswith(_OF_STEAM) for signal in signals)
    return "hot_water" if hot_water or heat_alone else "steam"


def _belongs(signal: str, kind: str) -> bool:
    if signal in ("gas_in_temp", "gas_flow"):
        return kind == "waste_heat"
    return not signal.startswith(_OF_STEAM if kind == "hot_water" else "water_")


def _entry(signal: str, columns: list[Found], unit: Unit | None, fuel: str, russian: bool) -> dict[str, Any]:
    channel = columns[0].channel
    entry: dict[str, Any] = {"tag": [f.channel.tag for f in columns] if len(columns) > 1 else channel.tag}
    if unit is None:
        entry["above"] = 5 if max(columns[0].quantiles or [0]) > 1 else 0.5
    else:
        entry["unit"] = unit.text
        if unit.fits("MPa") and unit.gauge is None:
            entry["gauge"] = True
        of_gas = signal == "gas_flow" or (signal == "fuel_flow" and fuel == "gas")
        if of_gas and (unit.fits("m3/s") or unit.fits("m3")):
            entry["reference_temp"] = "20 degC" if russian else "15 degC"
    if channel.measurement:
        entry["measurement"] = channel.measurement
    if channel.where:
        entry["where"] = {key: value for key, value in channel.where if value}
    return entry
