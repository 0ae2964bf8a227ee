"""Sorts a file's columns into boilers, signals and shared meters, and tests them as a set."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping

from config.channel import Channel
from config.units import parse_unit, stated_unit
from engine.messages import msg
from engine.signals import SIGNALS
from ingest.onboarding import headers
from ingest.onboarding.burners import check_flame, note_cycling
from ingest.onboarding.flows import settle_flows
from ingest.onboarding.guess import HOUSE, BoilerChoice, BoilerGuess, ColumnChoice, ColumnGuess, Guess
from ingest.onboarding.magnitudes import Habits, rating_for, usual
from ingest.onboarding.naming import name_columns
from ingest.onboarding.states import settle_states
from ingest.onboarding.tables import MEASURES, drop_unloadable
from ingest.sources.files import Survey

Signals = dict[str, list[ColumnGuess]]

# One sensor of these often serves the whole boiler house.
_SHARED = (
    "air_temp",
    "air_humidity",
    "feedwater_temp",
    "steam_pressure",
    "water_in_temp",
    "water_pressure",
    "fuel_temp",
)
_OF_STEAM = ("steam_", "feedwater_", "drum_", "reheat_", "blowdown_")
_AMERICAN = re.compile(r"degF|psi|lb|Btu|scf|gal")
_MOST_TWINS = 4
_DEW_POINT = 55  # °C, about that of natural gas's flue gas


def guess_plant(
    survey: Survey,
    columns: Mapping[Channel, ColumnChoice] | None = None,
    boilers: Mapping[str, BoilerChoice] | None = None,
    system: str = "si",
) -> Guess:
    """At least one boiler, even if no header was understood. What the choices leave open is fitted to them.

    `system` is the user's units, ru or us, which settles what the readings leave open.
    """
    named, choices = name_columns(survey.found, columns or {}), boilers or {}
    russian = any(re.search("[а-яё]", f"{found.label} {found.unit}", re.IGNORECASE) for found in survey.found)
    units = [unit.expression for c in named if c.used and (unit := stated_unit(c.unit or ""))]
    habits = Habits(
        russian or system == "ru", "degC" not in units and (system == "us" or any(map(_AMERICAN.search, units)))
    )
    names = list(dict.fromkeys([*(c.boiler for c in named if c.used and c.boiler != HOUSE), *choices])) or ["B1"]
    if len(names) == 1:
        for column in named:
            column.boiler = names[0] if column.signal else HOUSE
    house = _chosen(c for c in named if c.boiler == HOUSE)
    guess = Guess(named, [], russian)
    for name in names:
        shared = {signal: own for signal, own in house.items() if signal in _SHARED and own[0].used}
        signals = shared | _chosen(c for c in named if c.boiler == name)
        boiler, habits = _draft(name, signals, house, choices.get(name, BoilerChoice()), habits)
        guess.boilers.append(boiler)
    _share_meters(guess, house, habits)
    _leave_out_the_rest(guess)
    drop_unloadable(guess)
    return guess


def _chosen(columns: Iterable[ColumnGuess]) -> Signals:
    candidates: Signals = defaultdict(list)
    for column in columns:
        if column.used and column.signal:
            candidates[column.signal].append(column)
    return {signal: _choose(signal, candidates[signal]) for signal in SIGNALS if signal in candidates}


def _choose(signal: str, candidates: list[ColumnGuess]) -> list[ColumnGuess]:
    """The likeliest column with its twins: a rate before an amount, the coolest flue and the hottest supply."""

    def rank(column: ColumnGuess) -> tuple[float, ...]:
        size, amount = usual(column.found), bool(column.unit and parse_unit(column.unit).is_amount)
        return not column.is_chosen, not size, amount, {"flue_temp": size, "water_out_temp": -size}.get(signal, 0)

    def setting(column: ColumnGuess) -> object:
        return column.unit, column.found.channel.where, column.found.channel.measurement

    best = min(candidates, key=rank)
    twins = [
        column
        for column in candidates
        if column is not best
        and not SIGNALS[signal].scaled  # two flows are more often two pipes than two meters on one
        and setting(column) == setting(best)
        and (column.choice.signal or headers.are_twins(column.found.label, best.found.label))
    ][: _MOST_TWINS - 1]
    for column in candidates:
        if column is not best and column not in twins:
            column.leave_out(msg("Another column suits this signal better: {tag}.", tag=best.found.channel.tag))
    return [column for column in candidates if column is best or column in twins]


def _draft(
    name: str, signals: Signals, house: Signals, choice: BoilerChoice, habits: Habits
) -> tuple[BoilerGuess, Habits]:
    kind = choice.kind or _kind(set(signals) - set(_SHARED)) or _kind({*signals, *house}) or "steam"
    signals = {signal: signals[signal] for signal in SIGNALS if signal in signals and _belongs(signal, kind)}
    if "steam_flow" in signals and "heat_output" in signals:  # a heat meter would win over the steam's
        signals["heat_output"][0].object_to(msg("Beside a steam flow, a power is often a generator's."))
    if "flue_temp" not in signals and "economiser_gas_out_temp" in signals:
        signals["flue_temp"] = signals.pop("economiser_gas_out_temp")
        for column in signals["flue_temp"]:
            column.signal = "flue_temp"
    burnt = signals.get("fuel_flow") or house.get("fuel_flow") or signals.get("fuel_temp")
    boiler = BoilerGuess(name, kind, choice.fuel or (headers.fuel_of(burnt[0].found.label) if burnt else "gas"))
    heat, habits = _settle(signals, boiler, habits)
    boiler.signals = {signal: columns for signal, columns in signals.items() if columns[0].used}
    boiler.rating = choice.rating or rating_for(heat, kind != "hot_water", habits)
    note_cycling(boiler)
    _note_condensing(boiler)
    if boiler.meters_only and ({*boiler.signals, *house} & set(MEASURES)):
        boiler.why.append(msg("It has no flue-gas readings, so its figures come from the meters alone."))
    boiler.keys = {key: value for key, value in (boiler.keys | dict(choice.keys)).items() if value is not None}
    return boiler, habits


def _settle(signals: Signals, boiler: BoilerGuess, habits: Habits, boilers: int = 1) -> tuple[float, Habits]:
    """Units and keys for one set of columns. Returns its peak heat in kW, and the habits that it shows."""

    def leaders() -> dict[str, ColumnGuess]:
        return {signal: columns[0] for signal, columns in signals.items() if columns[0].used}

    habits = settle_states(leaders(), boiler.kind != "hot_water", habits)
    heat = settle_flows(leaders(), boiler.fuel, boiler.kind == "hot_water", habits, boilers)
    check_flame(leaders())
    for signal, (first, *twins) in signals.items():
        if first.used:
            _add_keys(signal, first, boiler.fuel, habits)
        for twin in twins:
            twin.used, twin.unit, twin.keys, twin.why = first.used, first.unit, first.keys, first.why
            twin.unit_is_guessed = first.unit_is_guessed
    return heat, habits


def _kind(signals: set[str]) -> str | None:
    if {"gas_in_temp", "gas_flow"} <= signals and "fuel_flow" not in signals:
        return "waste_heat"
    if signals & {"water_out_temp", "water_flow"} and not signals & {"steam_flow", "steam_temp"}:
        return "hot_water"
    if any(signal.startswith(_OF_STEAM) for signal in signals):
        return "steam"
    return "hot_water" if "heat_output" in signals else None


def _belongs(signal: str, kind: str) -> bool:
    if signal in ("gas_in_temp", "gas_flow"):
        return kind == "waste_heat"
    return not signal.startswith(_OF_STEAM if kind == "hot_water" else "water_")


def _add_keys(signal: str, column: ColumnGuess, fuel: str, habits: Habits) -> None:
    keys = column.keys
    if signal == "running":
        keys["above"] = 5 if max(column.found.quantiles or [0]) > 1 else 0.5
    else:
        if not column.unit:
            column.unit = "ppm" if signal == "nox" and not habits.russian else SIGNALS[signal].unit
            column.unit_is_guessed = True
        unit = parse_unit(column.unit)
        if unit.fits("MPa") and unit.gauge is None:
            keys["gauge"] = True
        of_gas = signal == "gas_flow" or (signal == "fuel_flow" and fuel == "gas")
        if of_gas and (unit.fits("m3/s") or unit.fits("m3")):
            keys["reference_temp"] = "20 degC" if habits.russian else "15 degC"
        if signal == "fuel_flow" and (unit.fits("kW") or unit.fits("kJ")):  # as gas is billed
            keys["heating_value"] = "higher" if of_gas and not habits.russian else "lower"
    column.keys = {key: value for key, value in (keys | dict(column.choice.keys)).items() if value is not None}


def _note_condensing(boiler: BoilerGuess) -> None:
    coldest = boiler.signals.get("flue_temp") or boiler.signals.get("water_in_temp")
    if boiler.kind != "hot_water" or boiler.fuel != "gas" or not coldest:
        return
    if parse_unit(str(coldest[0].unit)).convert(usual(coldest[0].found), "degC") < _DEW_POINT:
        boiler.keys["condensing"] = True
        boiler.why.append(msg("It runs below the dew point of its flue gas, so it is taken as condensing."))


def _share_meters(guess: Guess, house: Signals, habits: Habits) -> None:
    """A flow that names none of several boilers is taken to be of them all."""
    if not set(house) & set(MEASURES):
        return
    like, count = guess.boilers[0], len(guess.boilers)
    heat, habits = _settle(house, like, habits, count)
    for signal, measures in MEASURES.items():
        if signal in house and (column := house[signal][0]).used:
            column.meter = measures
            column.why.append(msg("It names no boiler, so it is taken as a meter that they share."))
    for boiler in guess.boilers:
        boiler.rating = boiler.rating or rating_for(heat / count, boiler.kind != "hot_water", habits)


def _leave_out_the_rest(guess: Guess) -> None:
    for boiler in guess.boilers:
        boiler.signals = {signal: columns for signal, columns in boiler.signals.items() if columns[0].used}
    taken = {column for boiler in guess.boilers for columns in boiler.signals.values() for column in columns}
    for column in guess.columns:
        if column.used and column not in taken and not column.meter:
            of_none = msg("Nothing tells which boiler it is of.")
            column.leave_out(of_none if column.boiler == HOUSE else msg("A boiler of this kind has no such signal."))
        elif column.used and column.unit_is_guessed:
            column.why = [*column.why, msg("The file states no unit; {unit} fits the readings.", unit=str(column.unit))]
