"""The demand of the coming hours, drawn from recent like days, and how fast it can rise."""

import math
from pathlib import Path

import numpy as np
import pandas as pd

from boilerhouse.sharing.loads import quarter_loads
from boilerhouse.sharing.situation import Situation
from config.plant import Plant
from engine.series import DAY, HOUR, Millis
from engine.sharing.day_plan import Profile
from engine.sharing.rise import QUARTERS_A_DAY, rises_by_time_of_day
from engine.sharing.room import Room
from ingest.store.store import QUARTER, Store

_LOOKS_BACK = 28 * DAY
_LIKE_DAYS = 4
_FADES_IN_H = 12.0  # today's difference from the like days falls to a third in this time
_FIRST_WEEKEND_DAY = 5
_LATEST: dict[tuple[Path, str], tuple[object, pd.Series]] = {}  # one entry a header


def expected_demand(plant: Plant, store: Store, situation: Situation, now: Millis, hours: int) -> Profile | None:
    """MW from the start of this hour, or None if some hour of the day has not been seen lately.

    Each hour is the median of that hour on the last four working days, or the last four weekend days. It starts
    from the present demand, and must-take output is held where it is.
    """
    header, start = situation.header, hour_of(plant, now)
    total = _fired_before(store, situation, start)
    past = total.groupby(start + (total.index - start) // HOUR * HOUR).mean().dropna()
    if not past.any():
        return None
    clock, weekend = _clock(plant, past.index.to_numpy())
    fired = np.full(hours, math.nan)
    for k, (hour, at_weekend) in enumerate(zip(*_clock(plant, start + HOUR * np.arange(hours)), strict=True)):
        like = (clock == hour) & (weekend == at_weekend)
        chosen = past.to_numpy()[like if like.any() else clock == hour]
        if not len(chosen):
            return None
        fired[k] = np.median(chosen[-_LIKE_DAYS:])
    if situation.present is not None:
        fired += (situation.present.demand - header.taken - fired[0]) * np.exp(-np.arange(hours) / _FADES_IN_H)
    return Profile(start, HOUR, (np.maximum(fired, 0) + header.taken).tolist())


def room_for(plant: Plant, store: Store, situation: Situation, now: Millis) -> Room:
    """The rises are those of the last weeks, within the slowest boiler's start and a quarter of an hour to act in."""
    boilers, total = situation.header.boilers, _fired_before(store, situation, hour_of(plant, now))
    slowest = max((boiler.start_h for boiler in boilers if boiler.available), default=0.0)
    steps = math.ceil(slowest * HOUR / QUARTER - 1e-9) + 1
    clock = _local(plant, np.append(total.index, now)).tz_localize(None).as_unit("ms").to_numpy("int64") // QUARTER
    rises = rises_by_time_of_day(total.to_numpy(), clock[:-1], steps)
    rises = np.roll(rises, -(clock[-1] % QUARTERS_A_DAY))
    return Room(plant.file.sharing.regulating_room / 100, rises.tolist())


def _fired_before(store: Store, situation: Situation, end: Millis) -> pd.Series:
    """The fired boilers' MW by quarters. Read again only in a new hour, or when an earlier day's results change."""
    names, key = [boiler.name for boiler in situation.header.boilers], (store.path, situation.header.name)
    stamp = end, names, store.revision(end - _LOOKS_BACK, end // DAY * DAY - 1)
    kept = _LATEST.get(key)
    if kept is None or kept[0] != stamp:
        kept = _LATEST[key] = stamp, quarter_loads(store, names, end - _LOOKS_BACK, end).sum(axis=1, skipna=False)
    return kept[1]


def hour_of(plant: Plant, time: Millis) -> Millis:
    return plant.calendar.millis(plant.calendar.local(time).replace(minute=0, second=0, microsecond=0))


def _local(plant: Plant, times: np.ndarray) -> pd.DatetimeIndex:
    return pd.to_datetime(times, unit="ms", utc=True).tz_convert(plant.calendar.zone)


def _clock(plant: Plant, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    local = _local(plant, times)
    return local.hour.to_numpy(), local.day_of_week.to_numpy() >= _FIRST_WEEKEND_DAY
