"""A boiler's fuel against its output, with how well it is known."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from engine.series import Floats, Mask

MAP_UNCERTAINTY = 0.8  # points of efficiency, 95 %: the tuning test's own error, and drift since
BENDING_SHARE = 0.25  # most of an instrument's error moves a whole curve; this share of it bends the curve
_EXTRAPOLATED_INCREMENT_ERROR = 0.05


class Points(NamedTuple):
    """The evidence behind a curve."""

    loads: Floats
    efficiencies: Floats
    hours: Floats  # of steady running behind each point; NaN for a point of the regime map


@dataclass(frozen=True, eq=False)
class Curve:
    """Efficiency at rising loads, read along straight lines between them, as a regime map is read by hand.

    Fuel is heat over efficiency. Beyond either end it goes on at the end's incremental fuel, with a growing
    uncertainty: that prices a load at which a boiler is found, and no boiler is ever sent there.
    """

    loads: Floats
    efficiencies: Floats  # %
    covariance: Floats  # of the efficiencies, scaled so that the diagonal holds squared 95 % half-widths
    source: Literal["regime", "history", "meters"]
    points: Points
    mw_per_load: float = 1.0

    @classmethod
    def from_regime(cls, heat_mw: ArrayLike, efficiencies: ArrayLike, uncertainty: float = MAP_UNCERTAINTY) -> Curve:
        """The curve through two or more regime points of different loads, given in any order."""
        order = np.argsort(np.asarray(heat_mw, float))
        loads, values = np.asarray(heat_mw, float)[order], np.asarray(efficiencies, float)[order]
        points = Points(loads, values, np.full(len(loads), np.nan))
        return cls(loads, values, systematic_error(loads, uncertainty), "regime", points)

    @property
    def least(self) -> float:
        return float(self.loads[0])

    @property
    def greatest(self) -> float:
        return float(self.loads[-1])

    def covers(self, load: ArrayLike) -> Mask:
        """Whether the load is in the curve's range, or too near it to matter."""
        return np.abs(load - np.clip(load, self.least, self.greatest)) <= 0.01 * self.greatest

    def fuel_mw(self, load: ArrayLike) -> Floats:
        """Fuel heat in MW while running at this load.

        B = 100·Q/η, with the heat Q in MW and η in %. Beyond the curve's ends it is only an estimate.
        Source: the definition of efficiency.

        >>> round(float(Curve.from_regime([10, 20], [80, 90]).fuel_mw(15)), 2)  # 15/0.85
        17.65
        """
        inside = np.clip(load, self.least, self.greatest)
        fuel = 100 * self.mw_per_load * inside / np.interp(inside, self.loads, self.efficiencies)
        beyond = load - inside
        return fuel + beyond * self.mw_per_load * self.increment(inside) if np.any(beyond) else fuel

    def efficiency(self, load: ArrayLike) -> Floats:
        return 100 * self.mw_per_load * np.asarray(load) / self.fuel_mw(load)

    def increment(self, load: ArrayLike) -> Floats:
        """MW of fuel for one more MW of heat. At a point of the curve, it is that of the stretch above.

        dB/dQ = 100·(η − Q·dη/dQ)/η², the derivative of `fuel_mw`. Beyond either end it stays as at that end.

        >>> round(float(Curve.from_regime([10, 20], [80, 90]).increment(15)), 3)  # 100 × (85 − 15)/85²
        0.969
        """
        inside = np.clip(load, self.least, self.greatest)
        stretch = np.minimum(np.searchsorted(self.loads, inside, "right"), len(self.loads) - 1) - 1
        slope = (np.diff(self.efficiencies) / np.diff(self.loads))[stretch]
        efficiency = np.interp(inside, self.loads, self.efficiencies)
        return 100 * (efficiency - inside * slope) / efficiency**2

    def uncertainty(self, load: ArrayLike) -> Floats:
        """The 95 % half-width of the efficiency, in points, inside the curve's range.

        √(wᵀ·C·w), with the covariance C and each point's weight w at that load. Source: linear propagation of errors.
        """
        weights = self._weights(load)
        return np.sqrt(np.einsum("ij,jk,ik->i", weights, self.covariance, weights))

    def fuel_uncertainty(self, loads: ArrayLike, factors: ArrayLike) -> float:
        """The 95 % half-width of Σ factor × fuel(load).

        With factors 1 and −1 this is the doubt about a move, in which the error common to both loads cancels.

        It is √(gᵀ·C·g + b²) in MW × the factors' unit, with g = Σ factor·(B/η)·w by linear propagation of errors.
        b, our own allowance, is 5 % of Σ factor × the MW that lie beyond the curve's ends.
        """
        loads, factors = np.asarray(loads, float), np.asarray(factors, float)
        inside = np.clip(loads, self.least, self.greatest)
        sensitivity = (factors * self.fuel_mw(loads) / self.efficiency(inside)) @ self._weights(inside)
        beyond = _EXTRAPOLATED_INCREMENT_ERROR * self.mw_per_load * (factors @ np.abs(loads - inside))
        return float(np.sqrt(max(sensitivity @ self.covariance @ sensitivity, 0) + beyond**2))

    def with_points_at(self, loads: ArrayLike) -> Curve:
        """The same curve, with more points on its straight lines where these loads fall inside it."""
        added = np.asarray(loads, float)
        apart = np.abs(added[:, None] - self.loads).min(axis=1) > 1e-6 * self.greatest
        knots = np.union1d(self.loads, added[apart & (added > self.least) & (added < self.greatest)])
        weights = self._weights(knots)
        covariance = weights @ self.covariance @ weights.T
        return replace(self, loads=knots, efficiencies=weights @ self.efficiencies, covariance=covariance)

    def restated(self, mw_per_load: float) -> Curve:
        """The same curve, with loads counted in a unit worth this many MW."""
        scale = self.mw_per_load / mw_per_load
        points = self.points._replace(loads=self.points.loads * scale)
        return replace(self, loads=self.loads * scale, points=points, mw_per_load=mw_per_load)

    def _weights(self, load: ArrayLike) -> Floats:
        """Each point's share in the efficiency at each load."""
        at = np.atleast_1d(np.asarray(load, float))
        return np.stack([np.interp(at, self.loads, point) for point in np.eye(len(self.loads))], axis=1)


def systematic_error(loads: Floats, half_width: float) -> Floats:
    """The covariance of an error that no number of readings averages out.

    C = u²·(1 − b² + b²·likeness), with the 95 % half-width u in points, the bending share b, and a reach of half the
    loads' range, which must not be 0. Source: our own model.

    >>> round(float(systematic_error(np.array([10, 20]), 2)[0, 1]), 3)  # 4 × (15/16 + exp(−2)/16)
    3.784
    """
    bending = BENDING_SHARE**2
    return half_width**2 * (1 - bending + bending * likeness(loads, loads, float(np.ptp(loads)) / 2))


def likeness(first: Floats, second: Floats, reach: float) -> Floats:
    """The correlation of a smooth error between loads, which fades over about `reach`.

    exp(−(Δload/reach)²/2), with the reach above 0 and in the loads' unit: the Gaussian kernel.

    >>> round(float(likeness(np.array([10]), np.array([15]), 5)[0, 0]), 3)  # 1/√e
    0.607
    """
    return np.exp(-0.5 * ((first[:, None] - second[None, :]) / reach) ** 2)
