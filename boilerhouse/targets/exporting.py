"""A learned map as lines to add to the plant file."""

from boilerhouse.targets.maps import on_own_fuel
from boilerhouse.targets.present import explained_target
from config.plant import Plant
from config.toml_text import toml_key, toml_value
from config.units import parse_quantity
from engine.errors import InputError
from engine.series import Millis
from engine.targets.response import WATER_RISE
from ingest.store import Store


def learned_map_toml(plant: Plant, store: Store, boiler: str, time: Millis) -> str:
    """Every table is named in full, so the text loads when it is put at the end of the file as it is."""
    target, base = explained_target(plant, store, boiler, time), plant.boiler(boiler)
    if not target.learned:
        raise InputError(boiler, "it has no learned map", target.origin)
    if not on_own_fuel(base, plant.boiler(boiler, time)):
        raise InputError(boiler, "its map was learned on another kind of fuel", "The plant file's map is for its own")
    rating, unit = parse_quantity(base.settings["boiler"]["rated_output"], "50 t/h")
    table = f"boilers.{toml_key(boiler)}"
    lines = [f"# {target.origin}", f"[{table}.regime_conditions]"]
    lines += [
        f'{name} = "{temp:.1f} {"K" if name == WATER_RISE else "degC"}"'
        for name, temp in target.regime.reference.items()
    ]
    for point in target.points:
        lines += [
            f"\n[[{table}.regime]]",
            f"load = {toml_value(f'{rating * point.load / 100:.8g} {unit.text}')}",
            f"o2 = {point.o2:.2f}",
            f'flue_temp = "{point.flue_temp:.1f} degC"',
            f"efficiency = {point.efficiency:.2f}",
        ]
    return "\n".join(lines)
