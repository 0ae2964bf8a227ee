"""The flue gas follows the firing late, because tubes, refractory and the thermometer's pocket store heat."""

import math

import numpy as np

from engine.series import Floats, Mask, Millis, Times

_MEMORY = 4  # time constants; less than 2 % of a change is left after them


def memory(lag: Millis, step: Millis) -> Millis:
    """How far back `lagged` looks. Nothing older counts, so it does not matter where a history was cut."""
    return math.ceil(_MEMORY * lag / step) * step


def lagged(times: Times, values: Floats, step: Millis, lag: Millis) -> Floats:
    """The mean over each step of what follows the values with a first-order lag. Unknown values are left out.

    `values` may be several rows, each of which is lagged on its own.
    With r = step/lag and a = exp(−r), a step's own value weighs 1 − (1 − a)/r, and the k-th before it
    (1 − a)²·a^(k−1)/r. Source: lag·dy/dt = x − y, integrated for an x that is constant within each step.

    Over the first time constant after a jump, the mean is 1/e of it:

    >>> float(lagged(np.arange(6) * 600, np.array([0.0, 0, 0, 0, 0, 100]), 600, 600)[-1].round())
    37.0
    """
    if not lag or not len(times):
        return values
    ratio, count = step / lag, memory(lag, step) // step
    left = math.exp(-ratio)
    weights = np.append(1 - (1 - left) / ratio, (1 - left) ** 2 / ratio * left ** np.arange(count))
    places = np.cumsum(np.clip(np.round(np.diff(times, prepend=times[0]) / step), 1, count + 1)).astype(int)
    grid = np.zeros(places[-1] + 1)

    def spread(row: Floats | Mask) -> Floats:
        grid[places] = row
        return np.convolve(grid, weights)[places]

    def mean(row: Floats) -> Floats:
        if (known := ~np.isnan(row)).all():
            return spread(row) / whole_weight
        return spread(np.where(known, row, 0)) / np.where(known, spread(known), np.nan)

    whole_weight = spread(np.ones(len(times)))
    return np.array([mean(row) for row in np.atleast_2d(values)]).reshape(values.shape)
