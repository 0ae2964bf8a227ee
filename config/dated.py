"""Settings that change on a date: laboratory results, prices, fuel switches and instruments."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from pydantic import TypeAdapter

from config.calendar import Calendar
from config.fields import TimeText
from config.mistakes import Mistake, check_known, under
from config.signals import SIGNAL_KEYS
from engine.messages import msg
from engine.series import Millis

Section = Literal["fuels", "boilers"]
DATED_KEYS: dict[Section, tuple[str, ...]] = {
    "fuels": ("composition", "basis", "moisture", "ash", "carbonate_co2", "lhv", "hhv", "price", "parts"),
    "boilers": (
        *("fuel", "slag_combustibles", "fly_ash_combustibles", "q3", "q4", "q5_rated", "blowdown", "air_leakage"),
        *("gas_composition", "nox_calibration"),
    ),
}
_OF_SIGNAL = "signals."  # a signal's key is dated as "signals.o2.tag", and only in the plant file


@dataclass(frozen=True)
class Change:
    """New values for keys of a fuel's or a boiler's table. Each holds until `end`, or until a later change sets it."""

    section: Section
    name: str
    start: Millis
    values: Mapping[str, Any]  # as they would stand in the plant file
    end: Millis | None = None
    id: str = ""  # empty for an entry of the plant file

    @property
    def of_signals(self) -> dict[str, Any]:
        return {key: value for key, value in self.values.items() if key.startswith(_OF_SIGNAL)}

    def check(self, in_plant_file: bool = False) -> None:
        if not self.values:
            raise Mistake(
                msg("it changes nothing"), msg("Give one of: {choices}", choices=", ".join(DATED_KEYS[self.section]))
            )
        for key in self.values:
            if in_plant_file and self.section == "boilers" and key.count(".") == 2 and key in self.of_signals:
                check_known(key.rpartition(".")[2], SIGNAL_KEYS, msg("a signal has no such key"), key)
            else:
                check_known(key, DATED_KEYS[self.section], msg("this can't be changed by date"), key)
        if self.end is not None and self.end <= self.start:
            raise Mistake(msg("it ends before it starts"), msg("Check both times"), "until")


def in_force(changes: Iterable[Change], time: Millis) -> list[Change]:
    """The changes that still decide some key at a time, oldest first."""
    begun = [c for c in changes if c.start <= time and (c.end is None or time < c.end)]
    decided: set[tuple[str, str, str]] = set()
    deciding = []
    for change in sorted(begun, key=lambda c: c.start)[::-1]:
        keys = {(change.section, change.name, key) for key in change.values}
        if not keys <= decided:
            deciding.append(change)
            if change.values.keys() & {"lhv", "hhv", "composition", "ash"}:  # stated at the moisture and ash of its day
                decided -= {(change.section, change.name, key) for key in ("moisture", "ash")}
            decided |= keys
    return deciding[::-1]


def with_values(raw: Mapping[str, Any], values: Mapping[str, Any]) -> dict[str, Any]:
    """A boiler's table after a change. A signal keeps the keys that the change does not give."""
    new = dict(raw)
    for key, value in values.items():
        if key.startswith(_OF_SIGNAL):
            _, signal, part = key.split(".")
            signals, displaced = new.get("signals", {}), {"tag": "value", "value": "tag"}.get(part)
            kept = {name: old for name, old in signals.get(signal, {}).items() if name != displaced}
            new["signals"] = {**signals, signal: kept | {part: value}}
        else:
            new[key] = value
    return new


def _flattened(values: dict[str, Any]) -> dict[str, Any]:
    with under("signals"):
        signals = TypeAdapter(dict[str, dict[str, Any]]).validate_python(values.pop("signals", {}))
    return values | {f"{_OF_SIGNAL}{name}.{key}": one for name, table in signals.items() for key, one in table.items()}


def read_dated(section: Section, name: str, entries: object, calendar: Calendar) -> list[Change]:
    """The `[[fuels.NAME.dated]]` or `[[boilers.NAME.dated]]` entries of a plant file."""

    def time(entry: Mapping[str, Any], key: str) -> Millis:
        with under(key):
            if key not in entry:
                raise Mistake(msg("this key is required"), msg('Add from = "2026-03-14 08:00"'))
            return calendar.parse(TypeAdapter(TimeText).validate_python(entry[key]))

    changes = []
    with under(f"{section}.{name}.dated"):
        for number, entry in enumerate(TypeAdapter(list[dict[str, Any]]).validate_python(entries), 1):
            with under(f"#{number}"):
                values = _flattened({key: value for key, value in entry.items() if key not in ("from", "until")})
                end = time(entry, "until") if "until" in entry else None
                changes.append(Change(section, name, time(entry, "from"), values, end))
                changes[-1].check(in_plant_file=True)
    return changes
