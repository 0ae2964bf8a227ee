"""Boilers that have results but have left the plant file."""

from config.boilers import BoilerSetup
from config.plant import Plant
from engine.series import EVER, Millis
from ingest.store.store import Store

_TOGETHER = "boilers_together"
_OUTPUT_METERS = ("heat_output", "steam_flow", "water_flow")


def removed_names(plant: Plant, store: Store) -> list[str]:
    return [name for name in store.sums.names() if name not in plant.boilers and name not in plant.broken]


def keep_boilers(plant: Plant, store: Store) -> None:
    """Names that stood in one plant file together are not one boiler's."""
    names = sorted(plant.boilers)
    if len(names) > 1 and not any(set(names) <= set(one.body["boilers"]) for one in store.records.all(_TOGETHER)):
        store.records.put(_TOGETHER, "\n".join(names), {"boilers": names})


def same_meters(one: BoilerSetup, other: BoilerSetup) -> bool:
    """Whether two tables seem to describe one boiler."""
    meters = [
        {channel for name in _OUTPUT_METERS if name in setup.signals for channel in setup.signals[name].channels}
        or set(setup.channels)
        for setup in (one, other)
    ]
    return bool(meters[0]) and meters[0] == meters[1]


def renamed_to(plant: Plant, store: Store, removed: str) -> str | None:
    """The boiler that a removed one seems to have become, though `former_names` does not say so."""
    together = (one.body["boilers"] for one in store.records.all(_TOGETHER))
    others = {name for names in together if removed in names for name in names}
    alike = (name for name, setup in plant.boilers.items() if same_meters(setup, plant.boiler(removed)))
    return next((name for name in alike if name not in others), None)


def counted_until(plant: Plant, store: Store, removed: str) -> Millis:
    """The end of its results. Hours that were calculated again under another name must not count twice."""
    own, successor = store.span(removed), renamed_to(plant, store, removed)
    later = store.span(successor) if successor else None
    end = own[1] if own else EVER
    return min(end, later[0]) if later else end
