"""What `check` and the service's log say about a sound plant file: what is assumed, and what is ignored."""

from collections.abc import Iterator

from config.fuels import HeatingValue, build_fuel, heating_value_taken, priced_per
from config.plant import Plant
from config.units import Unit
from config.unused import unused_in_boiler, unused_in_fuel


def notices(plant: Plant) -> list[str]:
    of_fuels = [] if plant.broken else [*_of_prices(plant), *_unused_in_fuels(plant)]  # the mistake may be in a fuel
    return list(dict.fromkeys([*of_fuels, *_of_meters(plant), *_unused_in_boilers(plant)]))


def _taken(place: str, unit: Unit, stated: HeatingValue | None) -> Iterator[str]:
    if stated is None and (taken := heating_value_taken(unit, None)):
        other = "lower" if taken == "higher" else "higher"
        yield (
            f'{place}: "{unit.text}" is taken on the {taken} heating value. '
            f'Add heating_value = "{taken}" if that is right, or "{other}" if not.'
        )


def _of_prices(plant: Plant) -> Iterator[str]:
    dated = ((change.name, change.values) for change in plant.changes if change.section == "fuels")
    for name, table in (*plant.file.fuels.items(), *dated):
        if price := table.get("price"):
            yield from _taken(f"fuels.{name}.price", priced_per(price["per"])[1], price.get("heating_value"))


def _of_meters(plant: Plant) -> Iterator[str]:
    for name, setup in plant.boilers.items():
        for key in ("fuel_flow", "shared_fuel_flow"):
            if (signal := setup.signals.get(key)) and signal.unit:
                shared = setup.table.shared_meters.get(key)
                place = f"meters.{shared.meter}" if shared else f"boilers.{name}.signals.{key}"
                yield from _taken(place, signal.unit, setup.table.signals[key].heating_value)


def _unused_in_fuels(plant: Plant) -> Iterator[str]:
    for name, written in plant.file.fuels.items():
        fuel, table = build_fuel(name, plant.fuel_tables)
        for key, why in unused_in_fuel(written, table, fuel).items():
            yield f"fuels.{name}.{key} is not used: {why}."


def _unused_in_boilers(plant: Plant) -> Iterator[str]:
    for name, setup in plant.boilers.items():
        for key, why in unused_in_boiler(setup).items():
            yield f"boilers.{name}.{key} is not used: {why}."
