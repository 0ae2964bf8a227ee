"""The fuel that would count both as load sharing and as cycling."""

from collections.abc import Mapping

from boilerhouse.sharing.curves import learn
from config.headers import boilers_by_header, members_of
from config.plant import Plant
from engine.series import Millis
from ingest.store import Store


def cycling_left(
    plant: Plant, store: Store, end: Millis, cycling: Mapping[str, float], sharing: float
) -> dict[str, float]:
    """The share of each boiler's cycling loss that counts beside the saving from sharing. Both are fuel, in one unit.

    Better sharing may rest a cycling boiler, or load it until it no longer cycles, and so save the same fuel. So all
    the fuel that sharing saves is first taken off the cycling of the boilers that took part in it.
    """
    left = dict.fromkeys(cycling, 1.0)
    for name, fuel in cycling.items():
        if sharing > 0 and fuel > 0 and _shares_the_load(plant, store, name, end):
            left[name], sharing = max(1 - sharing / fuel, 0.0), sharing - fuel
    return left


def _shares_the_load(plant: Plant, store: Store, boiler: str, end: Millis) -> bool:
    return any(
        learn(member, store, end)[1] is not None
        for header, names in boilers_by_header(plant).items()
        if boiler in names and len(names) > 1
        for member in members_of(plant, header, end - 1)
        if member.name == boiler
    )
