"""What drives the simulated plant. All of it is a function of time alone, so any span can be made at any moment."""

import zlib
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from engine.series import DAY, HOUR, Floats, Millis, Times

Drift = Callable[[str, Millis], Floats]  # a named wander within ±1, of about a given period

_MONDAY = 4 * DAY  # 1970 began on a Thursday


def _generator(seed: int, name: str, *more: int) -> np.random.Generator:
    return np.random.default_rng([seed, zlib.crc32(name.encode()), *more])


def wander(seed: int, name: str, times: Times, period: Millis) -> Floats:
    """A smooth drift within ±1 that never repeats."""
    phases = _generator(seed, name).uniform(0, 2 * np.pi, 3)
    turns = 2 * np.pi * times / period
    return (np.sin(turns + phases[0]) + np.sin(turns / 2.63 + phases[1]) + np.sin(turns * 2.29 + phases[2])) / 3


@lru_cache(maxsize=512)
def _noise_of_day(seed: int, name: str, day: int, step: Millis) -> Floats:
    return _generator(seed, name, day).standard_normal(DAY // step)


def noise(seed: int, name: str, times: Times, step: Millis) -> Floats:
    """Normal, with a standard deviation of 1."""
    first, last = int(times[0]) // DAY, int(times[-1]) // DAY
    days = np.concatenate([_noise_of_day(seed, name, day, step) for day in range(first, last + 1)])
    return days[(times - first * DAY) // step]


def demand(seed: int, times: Times, utc_offset: Millis) -> Floats:
    """From 0 to 1: highest in the early afternoon, and lower at weekends."""
    local = times + utc_offset
    daily = np.cos(2 * np.pi * (local - 14 * HOUR) / DAY)
    weekend = np.clip(4 * np.cos(2 * np.pi * (local - _MONDAY - 6 * DAY) / (7 * DAY)) - 2, 0, 1)
    return np.clip(0.54 + 0.27 * daily - 0.14 * weekend + 0.12 * wander(seed, "demand", times, 19 * HOUR), 0, 1)


def air_swing(seed: int, times: Times, utc_offset: Millis) -> Floats:
    """K above the usual temperature at the fans."""
    return 4 * np.cos(2 * np.pi * (times + utc_offset - 15 * HOUR) / DAY) + 6 * wander(seed, "air", times, 4 * DAY)
