"""What the alarms watch, as it stands: the limits along a span, and an active alarm's latest value."""

from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from boilerhouse.alarms.kinds import KINDS
from boilerhouse.alarms.limits import Limit, Setting
from boilerhouse.alarms.records import Alarm
from boilerhouse.alarms.settings import alarm_settings
from boilerhouse.targets.frames import gap_rows, gap_step_columns
from config.boilers import BoilerSetup
from config.plant import Plant
from engine.messages import Amount, Message, Moment, msg
from engine.screening.flags import REASONS, Flag
from engine.series import Floats, Millis
from ingest.columns import Columns
from ingest.store import Store


class Watch(NamedTuple):
    limit: Limit
    setting: Setting
    stored: tuple[str, ...]  # the columns that it reads, less the targets, which `as_judged` works out

    def level(self, rows: Columns) -> Floats:
        """The value at which the alarm is raised, for each of the rows that `as_judged` gives."""
        return np.zeros(len(rows["time"])) + self.limit.bound(rows, self.setting)


def watches(plant: Plant, boiler: str, time: Millis) -> Mapping[str, Watch]:
    """Those that are turned on, by the alarm's kind."""
    return _watches(plant.equipped(boiler, time), tuple(alarm_settings(plant, boiler).values()))


@lru_cache(maxsize=2048)  # every round of jobs asks for them
def _watches(setup: BoilerSetup, settings: tuple[Setting, ...]) -> Mapping[str, Watch]:
    return {
        name + limit.suffix: Watch(limit, setting, tuple(one for one in limit.columns if not one.startswith("target_")))
        for (name, kind), setting in zip(KINDS.items(), settings, strict=True)
        if setting.enabled
        for limit in kind.limits(setup)
    }


def as_judged(plant: Plant, store: Store, boiler: str, rows: Columns) -> Columns:
    """With the targets that were known at each row's time, and O2 worked out where it is not read."""
    gaps = gap_rows(plant, store, boiler, rows, as_known_then=True)
    return rows | gaps | {"o2": np.where(np.isnan(rows["o2"]), gaps["o2"], rows["o2"])}


def latest_value(plant: Plant, store: Store, alarm: Alarm, now: Millis) -> Message | None:
    """None for an alarm that is about no value, such as stale data."""
    latest = store.latest(alarm.boiler, now) if alarm.boiler in plant.boilers else None
    if latest is None or (watch := watches(plant, alarm.boiler, latest).get(alarm.kind)) is None:
        return None
    names = [*gap_step_columns(plant.equipped(alarm.boiler, latest)), "o2", *watch.stored]
    rows = store.results.read(alarm.boiler, latest, latest + 1, names)
    if rows["status"][0] == "off":
        told = msg("the boiler is stopped")
    elif watch.limit.column.startswith("flag."):
        flag = rows[watch.limit.column][0]
        told = msg("sound") if flag == 0 else REASONS[Flag.NO_READING if np.isnan(flag) else Flag(int(flag))]
    else:
        told = _beside_limit(watch, as_judged(plant, store, alarm.boiler, rows))
    if now - latest > 3 * plant.step:
        return msg("At {time}: {value}", time=Moment(latest), value=told)
    return msg("Now: {value}", value=told)


def _beside_limit(watch: Watch, rows: Columns) -> Message:
    limit = watch.limit
    figures = rows[limit.column][0], rows[limit.target][0] if limit.target else np.nan, watch.level(rows)[0]
    value, target, level = (Amount(float(figure), limit.unit, limit.digits) for figure in figures)
    if np.isnan(target.value) or target == level:
        return msg("{value}, limit {limit}", value=value, limit=level)
    return msg("{value}, target {target}, limit {limit}", value=value, target=target, limit=level)
