"""When a burner is alight, and whether it is cycling. Everything here looks only backwards.

The counts and spans are our own choice, and come from no standard.
"""

from typing import NamedTuple

import numpy as np

from engine.screening.steps import steps_since
from engine.series import DAY, HOUR, MINUTE, Floats, Mask, Millis, Times

LONGEST_PAUSE = 2 * HOUR  # after this long with no flame, the boiler has stopped
LONGEST_BURN = HOUR  # after this long alight, it has settled like any other
POOL = 3 * HOUR  # firing conditions and whole cycles are taken from this far back
MEMORY = DAY + 2 * LONGEST_PAUSE + POOL  # nothing earlier changes a step's result
LONG_STEP = 5 * MINUTE  # from here on, a step's reading may be a mean of flame and air
FLAME_O2, AIR_O2 = 12.0, 20.3  # %; under the first something burns, and over the second nothing does
O2_IN_PURGE = 20.9  # % that an analyser reads in air; a rounded 21 would skew a small share of firing
FUEL_OFF, FUEL_ON = 0.12, 0.25  # of the rated flow; a counter's last count is spread over the pause

_RESTARTS = ((4, 4 * HOUR), (8, DAY))  # this many in this time is cycling
_FIRING_O2 = (2.0, 7.0)  # % that a tuned burner stays within
_O2_JUMP, _FLUE_FALL = 3.0, 5.0  # % and K


class Fire(NamedTuple):
    share: Floats  # of each step, with a flame; NaN is unknown
    starts: Floats  # in each step; from a logger's means, the fewest that explain them
    cycling: Mask
    hot: Mask  # alight, or in a pause short enough to be part of a cycle

    def within(self, rows: slice) -> "Fire":
        return Fire(self.share[rows], self.starts[rows], self.cycling[rows], self.hot[rows])


def trailing(values: Floats | Mask, steps: int) -> Floats:
    """Sums of the last `steps` values, NaN adding nothing. Unlike a running total, it is the same from any start."""
    return np.convolve(np.nan_to_num(np.asarray(values, float)), np.ones(max(steps, 1)))[: len(values)]


def _previous(values: Floats, steps: int = 1) -> Floats:
    return np.concatenate([np.full(steps, np.nan), values])[: len(values)]


def follow(
    share: Floats,
    times: Times,
    step: Millis,
    declared: bool,
    starts: Floats | None = None,
    believed: Mask | None = None,
) -> Fire:
    """`starts` are those counted among the readings, and `believed` the steps whose restart may show cycling."""
    alight, mixed = share > 0, (share > 0) & (share < 1) & (step >= LONG_STEP)
    mixed_again = mixed & (_previous(mixed.astype(float)) > 0)
    if starts is None:
        # Each mixed step holds a start or a stop, so every second one holds a start.
        hidden = mixed_again & (_previous(mixed.astype(float), 2) > 0) & (times // step % 2 == 0)
        starts = ((alight & (_previous(share) == 0)) | hidden).astype(float)
    since_flame = steps_since(alight)
    restarts = np.maximum(starts * (_previous(since_flame.astype(float)) * step <= LONGEST_PAUSE), mixed_again)
    so_far = np.cumsum(restarts if believed is None else restarts * believed)  # whole numbers, so it is exact
    recognised = np.full(len(share), declared)
    for least, span in _RESTARTS:
        recognised |= so_far - np.nan_to_num(_previous(so_far, max(span // step, 1))) >= least
    hot = (since_flame <= LONGEST_PAUSE // step) & ~np.isnan(share)
    unsettled = steps_since((share < 1) | (starts > 0)) <= LONGEST_BURN // step
    return Fire(share, starts, recognised & hot & unsettled, hot)


def often_enough(changes: Times) -> bool:
    """Whether so many signs of a flame coming or going could be cycling. It never misses what `follow` finds."""
    apart = min(least for least, _ in _RESTARTS)
    return bool((changes[apart:] - changes[:-apart] <= DAY + LONGEST_PAUSE).any() if len(changes) > apart else False)


def share_from_o2(o2: Floats, fed: Floats, step: Millis) -> Floats:
    """s = (20.9 − O2)/(20.9 − O2 while firing), for a long step. `fed` is the share of the rated fuel or output.

    The O2 while firing is not known apart from s. So s is `fed`, as it is for an on/off burner, kept to what an O2 of
    2 to 7 % allows.

    >>> share_from_o2(np.array([20.9, 12.5, 4.0]), np.array([0.1, 0.5, 0.4]), 15 * MINUTE).tolist()
    [0.0, 0.5, 1.0]
    """
    if step < LONG_STEP:
        return np.where(np.isnan(o2), np.nan, o2 < FLAME_O2)
    least, most = ((O2_IN_PURGE - o2) / (O2_IN_PURGE - firing) for firing in _FIRING_O2)
    share = np.clip(np.where(np.isnan(fed), (least + most) / 2, fed), least, most)
    return np.select([o2 > AIR_O2, most >= 1], [0.0, 1.0], share)


def flue_confirms(share: Floats, o2: Floats, flue_temp: Floats, step: Millis) -> Mask:
    """Whether the flue cooled when the O2 rose. It does not when an analyser checks itself in air, or leaks."""
    if step >= LONG_STEP:
        rise, warming = o2 - _previous(o2), flue_temp - _previous(flue_temp)
        in_air = np.fmax(o2, _previous(o2)) > FLAME_O2
        return in_air & (np.abs(rise) > _O2_JUMP) & (-np.sign(rise) * warming > _FLUE_FALL)
    last_flame = np.maximum(np.arange(len(share)) - steps_since(share > 0), 0)
    return _previous(flue_temp[last_flame] - flue_temp) > _FLUE_FALL


def share_from_fuel(fed: Floats, step: Millis, on_off: bool) -> Floats:
    """`fed` is the share of the rated fuel. A long step's mean tells the time alight only for an on/off burner."""
    if step >= LONG_STEP:
        return np.select([fed < 0.01, fed > 0.9], [0.0, 1.0], fed) if on_off else np.full(len(fed), np.nan)
    out = steps_since(fed < FUEL_OFF)
    return np.where(np.isnan(fed), np.nan, (steps_since(fed > FUEL_ON) < out) | (out > LONGEST_PAUSE // step))
