"""A plant file's keys, in the words of the pages."""

from collections.abc import Sequence

from dashboard.kit import show
from dashboard.kit.page import Reader
from engine.errors import BoilerhouseError
from engine.messages import Message, msg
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
_WORDS = {name: kind.label for name, kind in SIGNALS.items()} | LABELS


def place_of(reader: Reader, path: Sequence[str]) -> str:
    """Such as "B1 › Signals › Steam flow › Unit". A boiler's or a fuel's own name is left as it is."""
    if path[0] not in _SECTIONS:
        return ".".join(path)
    own, keys = ([], path[1:]) if path[0] == "plant" else (path[1:2], path[2:])
    return " › ".join([*own, *(reader.display(_WORDS.get(key, key)) for key in keys)])


def refusal(reader: Reader, error: BoilerhouseError) -> None:
    """Without the plant file's path, which says nothing to someone who is not editing it."""
    place = error.place
    if isinstance(place, str) and ".toml" in place:
        place = place_of(reader, place.partition(".toml")[2].removeprefix(": ").split("."))
    show.error(reader, BoilerhouseError(place, error.cause, error.cure))
