"""What a topic asks for. `--help` is built from these, so nothing heavy is imported here."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, Literal

from engine.messages import Message, msg

BASES = {"as_received": msg("As received"), "dry": msg("Dry"), "daf": msg("Dry, ash-free")}
KINDS = {"solid": msg("Solid"), "liquid": msg("Liquid")}
EXAMPLE_GAS = "CH4=94 C2H6=3 N2=2 CO2=1"


@dataclass(frozen=True)
class Field:
    name: str
    label: Message
    _: KW_ONLY
    goes_with: str | None = None  # a field without which this one means nothing
    unless: tuple[str, ...] = ()  # fields that take this one's place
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
    _: KW_ONLY
    instead_of: str | None = None  # a fuel's field, which this one may stand in for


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
    if isinstance(one, Composition):
        return one.instead_of is None
    return isinstance(one, Number | FuelName) and one.example is not None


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


def analysed(name: str, label: Message, unit: str = "%", **more: Any) -> Number:
    low, high, digits = (0, 90, 1) if unit == "%" else (1000, 60_000, 0)
    more.setdefault("goes_with", "composition")
    return Number(name, label, unit, low, high, digits=digits, **more)


def with_own_fuels(topic: Topic) -> Topic:
    """Wherever a topic takes a fuel by name, it also takes its composition."""
    fields: list[Field] = []
    for one in topic.fields:
        if not isinstance(one, FuelName) or one.name in topic.one_of:
            fields.append(one)
            continue
        prefix = one.name.removesuffix("fuel")
        of: dict[str, Any] = {"goes_with": f"{prefix}composition"}
        fields += [
            replace(one, unless=(f"{prefix}composition",)),
            Composition(f"{prefix}composition", msg("Composition, %"), EXAMPLE_GAS, instead_of=one.name),
            Choice(f"{prefix}basis", msg("Basis of the composition"), BASES, **of),
            Choice(f"{prefix}kind", msg("Kind, unless it is a gas"), KINDS, **of),
            analysed(f"{prefix}moisture", msg("Moisture as received"), **of),
            analysed(f"{prefix}ash", msg("Ash as received"), **of),
            analysed(f"{prefix}lhv", msg("Lower heating value"), "kJ/kg", **of),
            analysed(f"{prefix}hhv", msg("Higher heating value"), "kJ/kg", **of),
        ]
    return replace(topic, fields=tuple(fields))


def fuel_flow(example: float, **more: Any) -> Number:
    return Number("fuel_flow", msg("Fuel flow"), "kg/s", 1e-4, 1000, example=example, of_fuel="fuel", **more)


AT = Time("at", msg("A stored moment"))
