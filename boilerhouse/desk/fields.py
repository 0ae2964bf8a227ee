"""What a topic asks for. `--help` is built from these, so nothing heavy is imported here."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal

from engine.messages import Message, msg


@dataclass(frozen=True)
class Field:
    name: str
    label: Message
    _: KW_ONLY
    goes_with: str | None = None  # a field without which this one means nothing
    rare: bool = False  # the page folds it away

    @property
    def option(self) -> str:
        return "--" + self.name.replace("_", "-")


@dataclass(frozen=True)
class Number(Field):
    """Limits, `default` and `example` are in `unit`. An example makes it required."""

    unit: str
    low: float
    high: float
    _: KW_ONLY
    default: float | None = None
    example: float | None = None
    digits: int = 1
    whole: bool = False
    of_fuel: str | None = None  # a fuel's field; a flow of gas is then in Nm3/s instead


@dataclass(frozen=True)
class Choice(Field):
    options: Mapping[str, Message] = field(default_factory=dict)  # the first is the default


@dataclass(frozen=True)
class FuelName(Field):
    example: str | None = None  # None: it may be left out


@dataclass(frozen=True)
class Composition(Field):
    example: str = ""


@dataclass(frozen=True)
class Time(Field):
    """Left out, it is the latest stored step that has a balance."""


@dataclass(frozen=True)
class Span(Field):
    """--from and --to"""

    @property
    def option(self) -> str:
        return "--from/--to"


Boilers = Literal["any", "fired", "furnace", "waste_heat"]


@dataclass(frozen=True)
class Topic:
    name: str
    title: Message
    about: Message
    sheet: str  # "module.function" in boilerhouse.desk.sheets
    fields: tuple[Field, ...]
    boilers: Boilers | None = None  # which of a plant's boilers it works on; None: it needs no plant
    one_of: tuple[str, ...] = ()  # fields of which only one may be given

    def field(self, name: str) -> Field:
        return next(one for one in self.fields if one.name == name)


def is_required(one: Field) -> bool:
    """For a member of `one_of`, it means that one of them is."""
    return isinstance(one, Number | FuelName | Composition) and one.example is not None


def example_text(one: Number, unit: str) -> str:
    """How a value is typed on the command line."""
    value = next(value for value in (one.example, one.default, round((one.low + one.high) / 4)) if value is not None)
    return f"{value:g} {unit}{' (a)' if unit == 'MPa' else ''}"


def temperature(name: str, label: Message, low: float, high: float, **more: Any) -> Number:
    return Number(name, label, "degC", low, high, digits=0, **more)


def count(name: str, label: Message, high: int, **more: Any) -> Number:
    return Number(name, label, "", 1, high, digits=0, whole=True, **more)


def excess_air(**more: Any) -> Number:
    return Number("excess_air", msg("Excess air α"), "", 1, 30, digits=2, **more)


def fuel(example: str) -> FuelName:
    return FuelName("fuel", msg("Fuel"), example)


def fuel_flow(example: float, **more: Any) -> Number:
    return Number("fuel_flow", msg("Fuel flow"), "kg/s", 1e-4, 1000, example=example, of_fuel="fuel", **more)


AT = Time("at", msg("A stored moment"))
