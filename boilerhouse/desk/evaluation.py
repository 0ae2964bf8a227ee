"""Checking what was asked of a topic, and working it out."""

import importlib
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from boilerhouse.desk.fields import Choice, Composition, Field, FuelName, Number, Topic, example_text, is_required
from boilerhouse.desk.own_fuel import typed_fuel
from boilerhouse.desk.sheet import Sheet
from boilerhouse.diagnostics.fouling import is_verifiable
from config.boilers import BoilerSetup
from config.fuels import build_fuel, bundled_fuels
from config.mistakes import Mistake, reported_in, suggestion
from config.plant import Plant
from config.units import parse_quantity
from engine.combustion.analysis import ELEMENTS
from engine.combustion.fuel import Fuel
from engine.constants import ATMOSPHERE
from engine.errors import InputError
from engine.messages import Amount, Message, msg
from engine.series import Millis
from ingest.store import Store

_PART = re.compile(r"([A-Za-z][A-Za-z0-9]*)(?:\s*[=:]\s*|\s+)(\d+(?:[.,]\d+)?)")


@dataclass(frozen=True)
class Desk:
    """What a topic can reach. The plant has its stored changes."""

    topic: Topic
    now: Millis
    plant: Plant | None = None
    store: Store | None = None  # None: nothing is stored
    boiler: str = ""
    higher_value: bool = False  # the reader counts on it, as in US units
    on_page: bool = False  # errors then name a field by its label, not by its option

    def place(self, name: str) -> Message | str:
        field = self.topic.field(name)
        return field.label if self.on_page else field.option

    def refusal(self, name: str, cause: Message | str, cure: Message | str) -> InputError:
        return InputError(self.place(name), cause, cure)

    def only_one(self, **given: object) -> None:
        names = [name for name, value in given.items() if value is not None]
        if len(names) > 1:
            raise self.refusal(
                names[1], msg("It can't go with {other}", other=self.place(names[0])), msg("Keep one of them")
            )

    @property
    def site(self) -> Plant:
        """The plant, for the topics that are never run without one."""
        assert self.plant is not None
        return self.plant

    @property
    def barometric(self) -> float:
        """MPa."""
        return self.plant.file.plant.barometric if self.plant else ATMOSPHERE

    @property
    def fuel_names(self) -> list[str]:
        """The plant's own first."""
        return list(dict.fromkeys([*(self.plant.file.fuels if self.plant else ()), *bundled_fuels()]))

    def fuel(self, name: str) -> Fuel:
        return self.plant.fuel(name, self.now) if self.plant else build_fuel(name, bundled_fuels())[0]

    def unit_of(self, field: Number, values: Mapping[str, Any]) -> str:
        if field.of_fuel and (text := values.get(field.of_fuel.replace("fuel", "composition"))):
            return field.unit if any(part.upper() in ELEMENTS for part, _ in _PART.findall(text)) else "Nm3/s"
        name = values.get(field.of_fuel or "")
        return "Nm3/s" if name in self.fuel_names and self.fuel(str(name)).unit == "Nm3" else field.unit


def why_not(topic: Topic, setup: BoilerSetup) -> Message | None:
    """Why a topic can't be worked out for a boiler."""
    if topic.boilers in ("fired", "furnace") and setup.fuel is None:
        return msg("This needs a boiler that burns fuel")
    if topic.boilers == "furnace" and setup.table.furnace is None:
        return msg("This needs a boiler whose furnace table is in the plant file")
    if topic.boilers == "waste_heat" and not is_verifiable(setup):
        return msg("This needs a waste-heat steam boiler with an area and tubes for each of its surfaces")
    return None


def read_number(desk: Desk, field: Number, text: str, values: Mapping[str, Any]) -> float:
    """Typed text, in the field's unit. `values` holds the fuel that a flow is of."""
    unit = desk.unit_of(field, values)
    with reported_in(field.option):
        if unit in ("", "%"):
            if field.high >= 1000 and re.fullmatch(r"[1-9]\d{0,2},\d{3}", text.strip()):
                raise Mistake(
                    msg('the comma in "{text}" could mark thousands or decimals', text=text),
                    msg("Write it without one"),
                )
            try:
                return float(text.replace(",", ".").removesuffix(unit))
            except ValueError:
                raise Mistake(
                    msg('"{text}" is not a number', text=f"{text:.40}"), msg("Write a bare number, such as 1.2")
                ) from None
        value, typed = parse_quantity(text, example_text(field, unit))
        scale, offset = typed.line_to(unit)
        if unit == "MPa":
            if typed.gauge is None:
                raise Mistake(
                    msg('"{text}" could be gauge or absolute', text=f"{text:.40}"),
                    msg('Write "{text} (g)" or "{text} (a)"', text=f"{text:.40}"),
                )
            offset = typed.gauge * desk.barometric
        return value * scale + (0 if unit == "K" else offset)


def answer(desk: Desk, given: Mapping[str, Any]) -> Sheet:
    """`given` has numbers in each field's unit, times in milliseconds and the rest as text. None is not given."""
    topic = desk.topic
    if topic.boilers and (reason := why_not(topic, desk.site.boiler(desk.boiler))):
        raise InputError(desk.boiler, reason, msg("Choose another boiler, or describe this one"))
    desk.only_one(**{name: given.get(name) for name in topic.one_of})
    if topic.one_of and is_required(topic.field(topic.one_of[-1])) and all(given.get(n) is None for n in topic.one_of):
        first, second, *_ = topic.one_of
        raise desk.refusal(first, msg("It is missing"), msg("Give it, or {other}", other=desk.place(second)))
    values = {field.name: _checked(desk, field, given) for field in topic.fields}
    for own in topic.fields:
        if isinstance(own, Composition) and own.instead_of:
            prefix, composition = own.name.removesuffix("composition"), values.pop(own.name)
            parts = {f.name.removeprefix(prefix): values.pop(f.name) for f in topic.fields if f.goes_with == own.name}
            if composition:
                values[own.instead_of] = typed_fuel(desk, prefix, composition, **parts)
    module, function = topic.sheet.split(".")
    return getattr(importlib.import_module(f"boilerhouse.desk.sheets.{module}"), function)(desk, **values)


def _checked(desk: Desk, field: Field, given: Mapping[str, Any]) -> Any:
    value, idle = given.get(field.name), field.goes_with is not None and given.get(field.goes_with) is None
    desk.only_one(**{name: given.get(name) for name in (field.name, *field.unless)})
    if value is None:
        replaced = any(given.get(name) is not None for name in field.unless)
        if is_required(field) and not (idle or replaced) and field.name not in desk.topic.one_of:
            cure = (
                msg("Give it, or {other}", other=desk.place(field.unless[0])) if field.unless else msg("Give a value")
            )
            raise desk.refusal(field.name, msg("It is missing"), cure)
        if isinstance(field, Choice):
            return next(iter(field.options))
        return field.default if isinstance(field, Number) else None
    if idle:
        other = desk.place(str(field.goes_with))
        raise desk.refusal(field.name, msg("It counts only with {other}", other=other), msg("Give both, or neither"))
    if isinstance(field, Number):
        return _in_range(desk, field, value, desk.unit_of(field, given))
    if isinstance(field, Composition):
        return _composition(desk, field, value)
    names = field.options if isinstance(field, Choice) else desk.fuel_names if isinstance(field, FuelName) else None
    if names is not None and value not in names:
        raise desk.refusal(field.name, msg('"{text}" is not known', text=f"{value:.40}"), suggestion(value, names))
    return desk.fuel(value) if isinstance(field, FuelName) else value


def _in_range(desk: Desk, field: Number, value: float, unit: str) -> float:
    if not field.low - 1e-9 <= value <= field.high + 1e-9:
        low, high = (
            Amount(end, unit, max(-math.floor(math.log10(end)), field.digits) if end > 0 else 0)
            for end in (field.low, field.high)
        )
        raise desk.refusal(
            field.name, msg("It must be from {low} to {high}", low=low, high=high), msg("Check the number and its unit")
        )
    if field.whole and value != int(value):
        raise desk.refusal(field.name, msg("It must be a whole number"), msg("Check the number and its unit"))
    return int(value) if field.whole else min(max(float(value), field.low), field.high)


def _composition(desk: Desk, field: Composition, text: str) -> dict[str, float]:
    pairs = _PART.findall(text)
    parts = {name.upper(): float(share.replace(",", ".")) for name, share in pairs}
    if not parts or len(parts) < len(pairs) or _PART.sub("", text).strip(" ,;%"):
        cure = msg("Name each part once, like C=84 H=4.5 O=9 N=2 S=0.5 or CH4=98 N2=2")
        raise desk.refusal(field.name, msg("This is not a list of parts and their shares"), cure)
    return parts
