"""A plant file's keys and values, in the words of the pages."""

import json
import re
from collections.abc import Mapping, Sequence
from typing import Any

from boilerhouse.output import Display
from boilerhouse.output.display import Literally
from boilerhouse.output.fuel_names import fuel_name
from engine.errors import BoilerhouseError
from engine.messages import Amount, Message, Value, decimals_needed, msg
from engine.signals import SIGNALS

_SECTIONS = ("plant", "boilers", "fuels", "meters")
LABELS: dict[str, Message] = {
    "name": msg("Name"),
    "units": msg("Units"),
    "currency": msg("Currency"),
    "kind": msg("Kind"),
    "fuel": msg("Fuel"),
    "rated_output": msg("Nameplate output"),
    "air_leakage": msg("Air leaking in after the O2 probe, Δα"),
    "blowdown": msg("Blowdown, % of steam"),
    "condensing": msg("Condensing"),
    "lhv": msg("Lower heating value"),
    "hhv": msg("Higher heating value"),
    "moisture": msg("Moisture as fired, %"),
    "ash": msg("Ash as fired, %"),
    "density": msg("Density"),
    "price": msg("Price"),
    "per": msg("for each"),
    "reference_temp": msg("Its m³ is counted at"),
    "signals": msg("Signals"),
    "tag": msg("Column or tag"),
    "value": msg("Value"),
    "unit": msg("Unit"),
    "o2_min": msg("Lowest O2, %"),
    "o2_max": msg("Highest O2, %"),
    "co_limit": msg("Highest CO"),
    "nox_limit": msg("Highest NOx"),
    "flue_temp_max": msg("Highest flue temperature"),
    "min_output": msg("Least output"),
    "max_output": msg("Greatest output"),
    "regime": msg("Regime map"),
    "load": msg("Load"),
    "efficiency": msg("Efficiency (LHV), %"),
}
_DATED = {
    "composition": msg("Composition"),
    "gas_composition": msg("Composition of the gas"),
    "basis": msg("Basis"),
    "carbonate_co2": msg("CO2 of carbonates, %"),
    "parts": msg("Parts of the blend"),
    "slag_combustibles": msg("Combustibles in the slag, %"),
    "fly_ash_combustibles": msg("Combustibles in the fly ash, %"),
    "q3": msg("Unburnt gas loss q3"),
    "q4": msg("Unburnt carbon loss q4"),
    "q5_rated": msg("Casing loss at full load, %"),
    "nox_calibration": msg("NOx calibration"),
    "heating_value": msg("Lower heating value"),
}
_WORDS = {name: kind.label for name, kind in SIGNALS.items()} | _DATED | LABELS
_CHOICES = {
    "steam": msg("Steam boiler"),
    "hot_water": msg("Hot-water boiler"),
    "waste_heat": msg("Waste-heat boiler"),
    "as_received": msg("as received"),
    "dry": msg("dry"),
    "daf": msg("dry and free of ash"),
}
_QUANTITY = re.compile(r"(-?\d+(?:\.\d+)?) ([^\d\s].*)")
_KEY = re.compile(r"(?:, )?([\w.]+) = ")
_FOLDER = re.compile(r"^(?:[A-Za-z]:)?[^:\n]*[/\\](?=[^/\\:]+\.toml\b)")


def error_text(display: Display, error: BoilerhouseError) -> str:
    """Without the plant file's folder. Its key stays, since that is what must be found and mended."""
    return _FOLDER.sub("", display.error(error))


def place_of(display: Display, path: Sequence[str]) -> str:
    """Such as "B1 › Signals › Steam flow › Unit". A boiler's or a fuel's own name is left as it is."""
    if path[0] not in _SECTIONS:
        return ".".join(path)
    own, keys = ([], path[1:]) if path[0] == "plant" else (path[1:2], path[2:])
    return " › ".join([*own, *(_word(display, key) for key in keys)])


def _word(display: Display, key: str) -> str:
    return " › ".join(display(_WORDS.get(part, part.replace("_", " "))) for part in key.split("."))


def in_words(display: Display, values: Mapping[str, Any], currency: str) -> str:
    """Such as "Lower heating value: 35,800 kJ/Nm³; Price: 350 EUR/1000 Nm³"."""
    return "; ".join(f"{_word(display, key)}: {_value(display, key, one, currency)}" for key, one in values.items())


def _value(display: Display, key: str, value: Any, currency: str) -> str:
    match value:
        case {"value": int() | float() as price, "per": str(per), **rest}:
            told = display(Amount(price, f"{currency}/{per}", 2))
            more = in_words(display, {str(name): one for name, one in rest.items()}, currency)
            return f"{told} ({more})" if more else told
        case {"factor": int() | float() as factor} if key == "nox_calibration":
            return display(msg("the estimate is multiplied by {factor}", factor=Amount(factor, "", 2)))
        case dict() if key in ("composition", "gas_composition"):
            return ", ".join(f"{name} {_value(display, name, share, currency)}\u00a0%" for name, share in value.items())
        case dict() if key == "parts":
            return ", ".join(
                f"{display(fuel_name(name))} {_value(display, name, share, currency)}" for name, share in value.items()
            )
        case dict():
            return f"({in_words(display, value, currency)})"
        case list():
            return ", ".join(_value(display, key, one, currency) for one in value)
        case bool():
            return display(msg("yes") if value else msg("no"))
        case int() | float():
            return display.number(value, decimals_needed(value, 6))
        case str() if key not in ("tag", "name", "fuel", "per") and (found := _QUANTITY.fullmatch(value)):
            figure = float(found[1])
            kind = Amount if key in ("lhv", "hhv") else Literally
            return display(kind(figure, found[2], decimals_needed(figure, 6)))
    if key in ("fuel", "like"):
        return display(fuel_name(str(value)))
    return display(_CHOICES.get(value, value) if key in ("kind", "basis") else str(value))


def setting_in_words(display: Display, key: str, text: Value, currency: str) -> Value:
    """A value as the log of changes keeps it: JSON, or a list of `key = JSON`."""
    if not isinstance(text, str):
        return text
    values, at = {}, 0
    try:
        while found := _KEY.match(text, at):
            values[found[1]], at = json.JSONDecoder().raw_decode(text, found.end())
        if values and at == len(text):
            return _value(display, key, values, currency) if key == "price" else in_words(display, values, currency)
        return _value(display, key, json.loads(text), currency)
    except ValueError:  # tables within tables
        return re.sub(r'([\w.]+) = |["\[\]]', lambda one: f"{_word(display, one[1])}: " if one[1] else "", text)


def logged_in_words(display: Display, what: Message, currency: str) -> Message:
    """An entry of the log of changes. It is stored with the plant file's own keys, which `boilerhouse trace` shows."""
    key = what.values.get("key")
    path = key.split(".") if isinstance(key, str) else [""]

    def plain(name: str, value: Value) -> Value:
        if isinstance(value, Message):
            return logged_in_words(display, value, currency)
        if name == "key" and isinstance(value, str):
            return place_of(display, path) if path[0] in _SECTIONS else _word(display, value)
        return setting_in_words(display, path[-1], value, currency) if name in ("values", "was", "now") else value

    return Message(what.template, {name: plain(name, value) for name, value in what.values.items()})
