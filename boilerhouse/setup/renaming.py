"""Giving a boiler or a fuel another name, wherever the plant file speaks of it."""

from typing import Any

from boilerhouse.setup.rewriting import Tables
from config.former_names import FormerNames, renamed
from engine.errors import InputError
from engine.messages import msg

_NAMING = ("boilers", "fuels", "meters", "simulation")
_SERIES = ("signals", "where")  # a series may be picked by a label called boiler or fuel, which is the source's own


def with_new_names(tables: Tables, renames: FormerNames, known: Tables) -> Tables:
    """A table that is among the `known` ones may have a history, and so lists its former name."""
    for (section, old), new in renames.items():
        if new in tables[section]:
            raise InputError(new, msg("This name is taken"), msg("Choose another"))
        own = dict(tables[section][old])
        if old in known.get(section, {}):
            own["former_names"] = [*(name for name in own.get("former_names", []) if name != new), old]
        listed = {new if name == old else name: own if name == old else one for name, one in tables[section].items()}
        tables = {
            key: _mentioned(value, section, old, new, names=key != "simulation") if key in _NAMING else value
            for key, value in (tables | {section: listed}).items()
        }
    return tables


def _mentioned(value: Any, section: str, old: str, new: str, names: bool = False) -> Any:
    """With `names`, the keys are users' names and not the plant file's keys."""
    if isinstance(value, list):
        return [_mentioned(one, section, old, new) for one in value]
    if not isinstance(value, dict):
        return value
    found: Tables = {}
    for key, one in value.items():
        if not names and key in ("boiler", "boilers", "fuel", "parts"):
            found |= renamed({key: one}, section, old, new)
        else:
            found[key] = one if key in _SERIES and not names else _mentioned(one, section, old, new)
    return found
