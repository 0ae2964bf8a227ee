"""A boiler's alarm settings: its own keys over the plant's, over the defaults."""

from typing import Any, NamedTuple

from config.plant import Plant
from engine.series import MINUTE, Millis


class Setting(NamedTuple):
    delay: Millis
    margin: float = 0.0  # from the target
    deadband: float = 0.0  # in the margin's unit; for a limit, in % of it
    enabled: bool = True


def alarm_settings(plant: Plant, boiler: str) -> dict[str, Setting]:
    """By the name of the plant file's table."""
    # Files come when someone brings them, so their age says nothing until the plant file says how often they should.
    fed_live = plant.file.source is not None or plant.simulated
    defaults = {
        "efficiency": Setting(30 * MINUTE, margin=1.0, deadband=0.3),
        "o2": Setting(10 * MINUTE, margin=1.5, deadband=0.3),
        "co": Setting(2 * MINUTE, deadband=20.0),
        "flue_temp": Setting(30 * MINUTE, margin=10.0, deadband=4.0),
        "dew_point": Setting(30 * MINUTE, deadband=3.0),
        "nox": Setting(30 * MINUTE, deadband=5.0),
        "sensor": Setting(max(15 * MINUTE, 2 * plant.step)),  # one bad reading is no failure
        "stale": Setting(max(10 * MINUTE, 3 * plant.step), enabled=fed_live),
    }
    settings = {}
    for name, default in defaults.items():
        given: dict[str, Any] = {}
        for tables in (plant.file.alarms, plant.boilers[boiler].table.alarms):
            table = getattr(tables, name)
            given |= {key: getattr(table, key) for key in table.model_fields_set}
        settings[name] = default._replace(**({"enabled": True} | given if given else {}))
    return settings
