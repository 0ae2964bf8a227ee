"""Sentences that keep their numbers apart, so that they can be shown in any language and units."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any


def number_text(value: float, digits: int, thousands: str = "", point: str = ".", signed: bool = False) -> str:
    """The one place where a figure is rounded for a reader. What rounds to zero has no sign.

    >>> number_text(-1234.56, 1, " ", ","), number_text(-0.001, 2), number_text(2, 0, signed=True)
    ('-1 234,6', '0.00', '+2')
    """
    if not math.isfinite(value):
        return "unknown"
    sign = "+" if signed and round(value, digits) else ""
    return f"{value:{sign}z_.{digits}f}".replace(".", point).replace("_", thousands)


def decimals_needed(value: float, most: int) -> int:
    """Without trailing zeros."""
    return len(number_text(value, most).partition(".")[2].rstrip("0"))


@dataclass(frozen=True)
class Amount:
    """A figure in a named unit, such as ``Amount(12.5, "MW")`` or ``Amount(41, "EUR/h", 0)``.

    A display converts the units it knows and prints any other as it stands. "degC" is a temperature
    and "K" a difference of two.
    """

    value: float
    unit: str = ""
    digits: int = 1

    def __str__(self) -> str:
        unit = self.unit.replace("degC", "°C") if math.isfinite(self.value) else ""
        return f"{number_text(self.value, self.digits, ',')} {unit}".rstrip()


@dataclass(frozen=True)
class Moment:
    """A time in milliseconds since 1970, which a display shows in the plant's zone."""

    millis: int

    def __str__(self) -> str:
        return f"{datetime.fromtimestamp(self.millis / 1000, UTC):%Y-%m-%d %H:%M} UTC"


@dataclass(frozen=True)
class Message:
    """An English template and its values. A plain string among the values is never translated."""

    template: str
    values: Mapping[str, Value] = field(default_factory=dict)

    def __str__(self) -> str:
        return self.template.format(**self.values)

    def __hash__(self) -> int:
        return hash((self.template, tuple(sorted(self.values))))

    def to_json(self) -> dict[str, Any]:
        return {"template": self.template, "values": {k: _encode(v) for k, v in self.values.items()}}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Message:
        return cls(stored["template"], {k: _decode(v) for k, v in stored["values"].items()})


Value = str | int | Amount | Moment | Message


def msg(template: str, /, **values: Value) -> Message:
    """Mark a sentence for translation. The template must be a literal, or the catalogue can't find it."""
    return Message(template, values)


def _encode(value: Value) -> Any:
    if isinstance(value, Message):
        return value.to_json()
    if isinstance(value, Amount):
        number = float(value.value) if math.isfinite(value.value) else None
        return {"value": number, "unit": value.unit, "digits": value.digits}
    if isinstance(value, Moment):
        return {"millis": int(value.millis)}
    return value if isinstance(value, str) else int(value)


def _decode(stored: Any) -> Value:
    if not isinstance(stored, dict):
        return stored
    if "template" in stored:
        return Message.from_json(stored)
    if "millis" in stored:
        return Moment(stored["millis"])
    return Amount(math.nan if stored["value"] is None else stored["value"], stored["unit"], stored["digits"])
