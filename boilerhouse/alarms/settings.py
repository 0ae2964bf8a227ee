"""A boiler's alarm settings: its own keys over the plant's, over the defaults."""

from collections.abc import Mapping

from boilerhouse.alarms.kinds import KINDS
from boilerhouse.alarms.limits import Setting
from config.made_once import made_once
from config.plant import Plant


def alarm_settings(plant: Plant, boiler: str) -> Mapping[str, Setting]:
    """In the order of `KINDS`."""
    given = alarm_settings, plant.file.alarms, plant.step, plant.fed_live
    return made_once(plant.boilers[boiler], given, lambda: {name: alarm_setting(plant, boiler, name) for name in KINDS})


def alarm_setting(plant: Plant, boiler: str, name: str) -> Setting:
    """To give a kind any key turns it on."""
    kind = KINDS[name]
    setting = kind.default._replace(delay=max(kind.default.delay, kind.least_steps * plant.step))
    if name == "stale":
        # Files come when someone brings them, so their age says nothing until the plant file says how often.
        setting = setting._replace(enabled=plant.fed_live)
    tables = (getattr(one, kind.table) for one in (plant.file.alarms, plant.boilers[boiler].table.alarms))
    given = {key: getattr(table, key) for table in tables for key in table.model_fields_set}
    return setting._replace(**{"enabled": True} | given) if given else setting
