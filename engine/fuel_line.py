"""The line of a boiler's metered fuel on its heat, which gives a curve, shows a drift and proves a saving."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from engine.series import Floats


class Line(NamedTuple):
    """fuel = idle + slope × heat (+ c × heat × water), with both in one unit. Source: a least-squares fit."""

    factors: Floats  # in that order
    spread: Floats  # (XᵀX)⁻¹; times the scatter squared, it is the covariance of the factors
    left: Floats  # the fuel over the line at each point
    r_squared: float

    @property
    def idle(self) -> float:
        return float(self.factors[0])

    @property
    def slope(self) -> float:
        return float(self.factors[1])

    @property
    def scatter(self) -> float:
        """The standard deviation about the line."""
        return math.sqrt(self.left @ self.left / (len(self.left) - len(self.factors)))

    def fuel(self, heat: ArrayLike, water: Floats | None = None) -> Floats:
        return terms(heat, water) @ self.factors


def terms(heat: ArrayLike, water: Floats | None = None) -> Floats:
    """X, with a row for each point. Warm water costs a share of the fuel, so its column is heat times temperature."""
    heats = np.asarray(heat, float)
    return np.stack([np.ones_like(heats), heats, *([] if water is None else [heats * water])], axis=-1)


def fit_line(heat: Floats, fuel: Floats, water: Floats | None = None) -> Line:
    """It needs more points than factors, of unlike heat. `water` is the inlet temperature, where that is to count.

    >>> line = fit_line(np.array([1.0, 2, 3]), np.array([1.3, 2.4, 3.5]))
    >>> round(line.idle, 6), round(line.slope, 6)
    (0.2, 1.1)
    """
    x = terms(heat, water)
    inverse = np.linalg.pinv(x)
    factors = inverse @ fuel
    left = fuel - x @ factors
    return Line(factors, inverse @ inverse.T, left, 1 - float(left @ left) / float(np.var(fuel) * len(fuel) or 1))
