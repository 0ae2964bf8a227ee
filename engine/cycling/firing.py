"""What the flue gas is like while the burner fires, from readings that also hold pauses and purges."""

import numpy as np

from engine.cycling.flame import LONG_STEP, POOL, Fire, trailing
from engine.screening.steps import steps_since
from engine.series import MINUTE, Floats, Millis, divisor

UNMIXED_FLUE_DOUBT = 25.0  # K; in a long step the pause's share of the mean may rest on a guess
_SETTLES_IN = 3 * MINUTE
_GUESS_WEIGHT = 0.05  # of one step: a guess at the pause's reading decides only if the readings can't
_LEAST_FLAME = 0.03  # steps' worth


def weights(fire: Fire, step: Millis, rate: Floats | None = None) -> Floats:
    """How far each step is trusted. The first minutes of a flame count only if no burn lasts longer.

    With the `rate` of firing, as a share of the full one, high fire counts for more than low, as its fuel does.
    """
    if step >= LONG_STEP:
        return fire.hot.astype(float)
    age = np.minimum(steps_since(fire.share < 1), _SETTLES_IN) * step
    settled = np.clip((age - step) / (_SETTLES_IN - MINUTE), 0.1, 1) ** 4
    settled = settled * (1.0 if rate is None else np.clip(np.nan_to_num(rate, nan=1), 0.1, 1))
    return np.where(fire.share > 0, settled, 1.0) * fire.hot


def while_firing(values: Floats, share: Floats, weight: Floats, step: Millis, in_air: float) -> Floats:
    """F in mean = s·F + (1 − s)·air, by weighted least squares over the last hours, with s the share of firing.

    >>> mixed = np.array([0.25 * 4 + 0.75 * 20.9, 0.5 * 4 + 0.5 * 20.9])
    >>> while_firing(mixed, np.array([0.25, 0.5]), np.ones(2), 15 * MINUTE, 20.9).round(6).tolist()
    [4.0, 4.0]
    """
    weight, steps = np.where(np.isnan(values) | (share < _LEAST_FLAME), 0.0, weight), POOL // step
    known = divisor(trailing(weight * share**2, steps))
    return trailing(weight * share * (values - (1 - share) * in_air), steps) / known


def temp_while_firing(temp: Floats, share: Floats, weight: Floats, step: Millis, idle_guess: Floats) -> Floats:
    """As `while_firing`, but the temperature in a pause is fitted too.

    >>> share = np.array([0.2, 0.6, 0.0, 0.4])
    >>> mixed = share * 180 + (1 - share) * 60
    >>> round(float(temp_while_firing(mixed, share, np.ones(4), 15 * MINUTE, np.full(4, 65.0))[-1]))
    180
    """
    weight, steps, pause = np.where(np.isnan(temp), 0.0, weight), POOL // step, 1 - share
    on, both, off, temp_on, temp_off = (
        trailing(weight * part, steps) for part in (share**2, share * pause, pause**2, share * temp, pause * temp)
    )
    off, temp_off = off + _GUESS_WEIGHT, temp_off + _GUESS_WEIGHT * idle_guess
    return (temp_on * off - temp_off * both) / divisor(on * off - both**2)
