"""What is stored under a name that the plant file no longer has, and what to do about it."""

import json
from collections import Counter
from collections.abc import Iterator

from config.former_names import FUEL_SUMS, names_in_use
from config.fuels import bundled_fuels
from config.plant import Plant
from engine.series import EVER, NEVER
from ingest.store import Store
from ingest.store.removed import removed_names, renamed_to


def orphans(plant: Plant, store: Store) -> Iterator[str]:
    """`plant` is the one with its stored changes."""
    yield from _boilers(plant, store)
    yield from _fuels(plant, store)


def _boilers(plant: Plant, store: Store) -> Iterator[str]:
    entered = (change.name for change in plant.changes if change.section == "boilers")
    for name in dict.fromkeys([*removed_names(plant, store), *entered]):
        if name in plant.boilers or name in plant.broken:
            continue
        held = _entries(plant, "boilers", name)
        if span := store.span(name):
            held.insert(0, f"results from {' to '.join(map(plant.calendar.text, span))}")
        successor = renamed_to(plant, store, name) if name in plant.removed else None
        cure = f"If it was renamed, add {_key(name)} to [boilers.{successor or 'NEW_NAME'}]"
        cure += ", which has its meters." if successor else "."
        cure += " If it was scrapped, nothing is needed: it stays in the periods when it ran."
        yield f'The boiler "{name}" is not in the plant file, but the store has {", and ".join(held)}. {cure}'


def _fuels(plant: Plant, store: Store) -> Iterator[str]:
    columns = (column for boiler in store.sums.names() for column in store.sums.columns(boiler, EVER, NEVER))
    burnt = {column.removeprefix(FUEL_SUMS[0]) for column in columns if column.startswith(FUEL_SUMS[0])}
    entered = {change.name for change in plant.changes if change.section == "fuels"}
    used = {name for section, name in names_in_use(plant.file.boilers, plant.file.fuels) if section == "fuels"}
    switched_to = {str(change.values.get("fuel")) for change in plant.changes}
    for name in sorted((burnt | entered) - used - (switched_to & bundled_fuels().keys())):
        held = ["results of burning it"] * (name in burnt) + _entries(plant, "fuels", name)
        yield (
            f'The fuel "{name}" is not in the plant file, but the store has {", and ".join(held)}. '
            f"If it was renamed, add {_key(name)} to [fuels.NEW_NAME]. If it is no longer burnt, nothing is needed."
        )


def _entries(plant: Plant, section: str, name: str) -> list[str]:
    own = (change for change in plant.changes if (change.section, change.name) == (section, name))
    kinds = Counter("prices" if "price" in change.values else "laboratory entries" for change in own)
    return [f"{kind} ({count})" for kind, count in kinds.items()]


def _key(name: str) -> str:
    return f"former_names = [{json.dumps(name, ensure_ascii=False)}]"
