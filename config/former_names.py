"""`former_names`: what a boiler or a fuel used to be called."""

from collections.abc import Iterator, Mapping
from typing import Any

from config.fuels import RawTable
from config.mistakes import Mistake, under
from engine.messages import msg

FormerNames = Mapping[tuple[str, str], str]  # by section and former name, the present name

# Stored documents name a boiler or a fuel under these keys: as the value, in a list, or as the keys of a table.
_NAMED_UNDER = {
    "boilers": ("boiler", "boilers", "digests", "present_mw", "advised_mw"),
    "fuels": ("fuel", "fuels", "parts"),
}
FUEL_SUMS = ("fuel_amount.", "fuel_mwh.")  # each is followed by a fuel's name


def read_former_names(boilers: Mapping[str, RawTable], fuels: Mapping[str, RawTable]) -> dict[tuple[str, str], str]:
    found: dict[tuple[str, str], str] = {}
    taken = names_in_use(boilers, fuels)
    for section, tables in (("boilers", boilers), ("fuels", fuels)):
        for name, table in tables.items():
            with under(f"{section}.{name}.former_names"):
                listed = table.get("former_names", [])
                if not isinstance(listed, list) or not all(isinstance(one, str) and one for one in listed):
                    raise Mistake(msg("this is not a list of names"), msg('Write it like former_names = ["B2"]'))
                for former in listed:
                    if (section, former) in taken:
                        cure = msg(
                            "A former name can't be in use too. Take it out here, or change it where it still stands"
                        )
                        raise Mistake(msg('"{former}" is still a name in this plant file', former=former), cure)
                    if (other := found.setdefault((section, former), name)) != name:
                        cause = msg('"{former}" is also a former name of {other}', former=former, other=other)
                        raise Mistake(cause, msg("Its history can go to only one of them, so keep it in one list"))
    return found


def names_in_use(boilers: Mapping[str, RawTable], fuels: Mapping[str, RawTable]) -> set[tuple[str, str]]:
    """A bundled fuel is in use when a boiler or a blend names it."""
    burnt = (name for table in (*boilers.values(), *fuels.values()) for name in _fuels_named(table))
    return {*(("boilers", name) for name in boilers), *(("fuels", name) for name in (*fuels, *burnt))}


def _fuels_named(table: RawTable) -> Iterator[str]:
    dated = table.get("dated")
    for one in (table, *(dated if isinstance(dated, list) else ())):
        if isinstance(one, dict):
            yield from [one["fuel"]] if isinstance(one.get("fuel"), str) else ()
            yield from one["parts"] if isinstance(one.get("parts"), dict) else ()


def with_present_fuels(settings: Mapping[str, Any], former: FormerNames) -> dict[str, Any]:
    """Stored settings, with each fuel under the name that it has now."""
    found = dict(settings)
    for (section, old), new in former.items():
        if section == "fuels":
            found = renamed(found, section, old, new)
    return found


def renamed(document: Any, section: str, old: str, new: str, naming: bool = False) -> Any:
    """A JSON document with one name changed. Where a table has both names, the new one's entry stays unless empty."""
    if isinstance(document, list | tuple):
        return [renamed(one, section, old, new, naming) for one in document]
    if not isinstance(document, Mapping):
        return new if naming and document == old else document
    if document.get("section") == section and document.get("name") == old:
        document = {**document, "name": new}
    keys = {old: new} if naming else {}
    keys |= {family + old: family + new for family in FUEL_SUMS} if section == "fuels" else {}
    found: dict[str, Any] = {}
    for key, value in document.items():
        if key not in keys or not document.get(keys[key]):
            inner = renamed(value, section, old, new, not naming and key in _NAMED_UNDER[section])
            found[keys.get(key, key)] = found.get(keys.get(key, key)) or inner
    return found
