"""The signal and the boiler of each column, as far as its header and the user say."""

import re
from collections.abc import Mapping

from config.channel import Channel
from config.mistakes import Mistake
from config.units import parse_unit, stated_unit
from engine.messages import msg
from engine.signals import SIGNALS
from ingest.onboarding import headers
from ingest.onboarding.guess import HOUSE, ColumnChoice, ColumnGuess
from ingest.onboarding.states import could_be, impossible, is_state
from ingest.sources.files import Found


def name_columns(found: list[Found], choices: Mapping[Channel, ColumnChoice]) -> list[ColumnGuess]:
    columns = [ColumnGuess(one, choices.get(one.channel, ColumnChoice())) for one in found]
    for column in columns:
        column.unit = column.choice.unit or (unit.text if (unit := stated_unit(column.found.unit)) else None)
        column.signal = column.choice.signal or _signal(column)
    _add_by_company(columns)
    for column in columns:
        _admit(column)
    named = [column for column in columns if column.signal]
    for column, boiler in zip(named, _boiler_names(named), strict=True):
        column.boiler = boiler if column.choice.boiler is None else column.choice.boiler
    return columns


def _signal(column: ColumnGuess) -> str | None:
    """A column's own name counts before the group above it: under Flue gas there may be anything."""
    found, unit = column.found, stated_unit(column.unit or "")
    texts = (found.channel.tag, found.label, f"{found.channel.measurement or ''} {found.label}")
    signal = next(filter(None, (headers.signal_of(text, unit) for text in texts)), None)
    switch = set(found.quantiles or ()) <= {0, 1}
    if signal == "firing_rate" and not unit and max(found.quantiles or [0]) <= 1:
        return "running"
    return None if signal == "running" and not (unit or switch) else signal


def _add_by_company(columns: list[ColumnGuess]) -> None:
    """Names that say little alone: Flow beside a supply and a return, and one Temp that looks like the weather."""
    signals, spare = {column.signal for column in columns}, [c for c in columns if not c.signal]
    if {"water_in_temp", "water_out_temp"} <= signals and "steam_flow" not in signals:
        for column in spare:
            column.signal = headers.BESIDE_WATER.get(headers.words_of(column.found.channel.tag))
    weather = [column for column in spare if not column.signal and _may_be_weather(column.found)]
    if len(weather) == 1 and "air_temp" not in signals:
        weather[0].signal = "air_temp"


def _may_be_weather(found: Found) -> bool:
    in_range = found.quantiles is not None and -55 < found.quantiles[0] < 10 and 0 < abs(found.quantiles[-1]) < 45
    return in_range and headers.is_bare_temperature(found.label, stated_unit(found.unit))


def _admit(column: ColumnGuess) -> None:
    signal = column.signal
    if not column.choice.use:
        column.leave_out(msg("You left it out."))
    elif not column.found.quantiles:
        column.leave_out(msg("It holds no numbers."))
    elif signal is None or signal not in SIGNALS:
        column.signal = None
        column.leave_out(msg("Its header names no signal that we know."))
    elif column.unit and not _unit_suits(column.unit, signal):
        column.leave_out(msg("{unit} is not a unit of this signal.", unit=column.unit))
    else:
        column.used = True
        column.why = [msg("You chose it.") if column.choice.signal else msg("Its header names it.")]
        if not could_be(signal, column):
            column.object_to(impossible(signal))


def _unit_suits(text: str, signal: str) -> bool:
    """The loader tries the rest."""
    try:
        return parse_unit(text).fits(SIGNALS[signal].unit) if is_state(signal) else bool(parse_unit(text))
    except Mistake:
        return False


def _boiler_names(named: list[ColumnGuess]) -> list[str]:
    """By a series' label or file, or a number in the header, or else a first word that a set of signals shares."""
    names = []
    for found in (column.found for column in named):
        label = re.sub(r"\[!0-9]|\*", "", " ".join(value for _, value in found.channel.where if value))
        printable = "".join(filter(str.isprintable, label))[:60].strip(" _-.")
        by_header = headers.boiler_of(f"{found.label} {found.channel.measurement}")
        by_file = "file" in dict(found.channel.where)
        names.append(headers.boiler_of(label) or (None if by_file else by_header) or printable or HOUSE)
    if any(names):
        return names
    firsts = ["".join(re.findall(r"[^\W_]+", column.found.label)[:1])[:60] for column in named]
    marked = {first for first, c in zip(firsts, named, strict=True) if c.signal in ("o2", "ro2", "water_out_temp")}
    sets = {first for first in marked if firsts.count(first) >= 3}
    return [first if first in sets and len(sets) > 1 else HOUSE for first in firsts]
