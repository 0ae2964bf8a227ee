"""A fuel curve from a boiler's own steady running."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from engine.series import HOUR, MINUTE, Floats, Mask, Millis, Times
from engine.sharing.curve import BENDING_SHARE, Curve, Points, likeness, systematic_error

LEAST_STEADY_HOURS = 24
_SETTLING = 20 * MINUTE
_SPELL = 4 * HOUR
# These are shares of the boiler's rating.
_STEADY_SWING = 0.1
_BIN = 0.05
_LEAST_RANGE = 0.1
_KNOT_SPACING = 0.125
_BEND_REACH = 0.35
# These are 95 % half-widths in points of efficiency.
_BIN_ERROR_FLOOR = 0.1  # weather moves with load, and no averaging takes it out
_FREE = 10.0  # for a part of the curve that only the data may decide
_UNMAPPED_BEND = 0.6
_SIGMA_PER_MEDIAN_DEVIATION, _MEDIAN_OVER_MEAN_ERROR = 1.4826, 1.25  # for normal scatter


def steady(times: Times, heat_mw: Floats, step: Millis, rating_mw: float) -> Mask:
    """The rows that end 20 minutes, or two steps, of unbroken running at nearly one load. NaN breaks a run."""
    count = max(math.ceil(_SETTLING / step), 2)
    mask = np.zeros(len(times), bool)
    if len(times) >= count:
        calm = np.ptp(sliding_window_view(heat_mw, count), axis=1) <= _STEADY_SWING * rating_mw
        mask[count - 1 :] = calm & (times[count - 1 :] - times[: 1 - count] == (count - 1) * step)
    return mask


def fit_curve(
    heat_mw: Floats,
    efficiency: Floats,
    step: Millis,
    rating_mw: float,
    instrument_error: float,
    regime: Curve | None = None,
) -> Curve | None:
    """The curve through steady rows, or None if they are too few or, with no map, too much alike in load.

    The rows are reduced to a median for each 5 % of load, and a Gaussian process is fitted to those. With a
    regime map it fits their distance from the map: where the boiler has not run lately, the curve keeps the
    map's shape and is less certain. With no map, it reaches only as far as the rows do.

    With the prior's mean m and covariance P, and the medians y with their errors E, the efficiency in % at the knots k
    is m_k + G·(y − m_y), where G = P_ky·(P_yy + E²)⁻¹, and its covariance is P_kk − G·P_yk, to which the boiler's
    wander and the instruments' error are added. It needs 24 steady hours.
    Source: Gaussian conditioning; the prior and its constants are our own.
    """
    points, errors, (low, high) = _binned(heat_mw, efficiency, step, rating_mw)
    if points.hours.sum() < LEAST_STEADY_HOURS or (regime is None and high - low < _LEAST_RANGE * rating_mw):
        return None
    knots = _knots(low, high, regime, rating_mw)
    loads = np.concatenate([knots, points.loads])
    mean, prior = _prior(loads, points, regime, rating_mw)
    at_knots, seen = slice(len(knots)), slice(len(knots), None)
    gain = np.linalg.solve(prior[seen, seen] + np.diag(errors**2), prior[seen, at_knots]).T
    values = mean[at_knots] + gain @ (points.efficiencies - mean[seen])
    covariance = prior[at_knots, at_knots] - gain @ prior[seen, at_knots]
    wander = _wander(efficiency - np.interp(heat_mw, knots, values), step)
    covariance += wander**2 * likeness(knots, knots, _BEND_REACH * rating_mw)
    return Curve(knots, values, covariance + systematic_error(knots, instrument_error), "history", points)


def _wander(residuals: Floats, step: Millis) -> float:
    """How far, at 95 %, the boiler strays from its curve for hours on end, as when one shift runs with more air.

    Any present moment may be such a time. Shifts go with the load, so this is counted as bending the curve.
    """
    spells = np.array_split(residuals, max(len(residuals) * step // _SPELL, 1))
    return 2 * math.sqrt(np.mean([np.median(spell) ** 2 for spell in spells]))


def _binned(
    heat_mw: Floats, efficiency: Floats, step: Millis, rating_mw: float
) -> tuple[Points, Floats, tuple[float, float]]:
    """The medians of the bins that hold an hour or more, their 95 % errors, and the loads that they span.

    An error is √((2·1.25·σ)²/hours + 0.1²) in points, where σ is 1.4826 times the rows' median deviation.
    """
    bins = np.round(heat_mw / (_BIN * rating_mw))
    groups = [bins == each for each in np.unique(bins[bins > 0])]
    groups = [group for group in groups if group.sum() * step >= HOUR]
    loads = np.array([np.median(heat_mw[group]) for group in groups])
    medians = np.array([np.median(efficiency[group]) for group in groups])
    hours = np.array([group.sum() * step / HOUR for group in groups])
    if not groups:
        return Points(loads, medians, hours), hours, (math.nan, math.nan)
    deviations = np.concatenate([efficiency[g] - median for g, median in zip(groups, medians, strict=True)])
    scatter = _SIGMA_PER_MEDIAN_DEVIATION * np.median(np.abs(deviations))
    # Rows within one hour are not independent, so it is hours that count.
    errors = np.hypot(2 * _MEDIAN_OVER_MEAN_ERROR * scatter / np.sqrt(hours), _BIN_ERROR_FLOOR)
    return Points(loads, medians, hours), errors, (heat_mw[groups[0]].min(), heat_mw[groups[-1]].max())


def _knots(low: float, high: float, regime: Curve | None, rating_mw: float) -> Floats:
    fixed = [low, high]
    if regime is not None:
        margin = _BIN * rating_mw
        fixed = [low] * int(low < regime.least - margin) + [*regime.loads]
        fixed += [high] * int(high > regime.greatest + margin)
    counts = np.ceil(np.diff(fixed) / (_KNOT_SPACING * rating_mw) - 1e-6).astype(int)
    stretches = (np.linspace(a, b, n, endpoint=False) for a, b, n in zip(fixed, fixed[1:], counts, strict=False))
    return np.concatenate([*stretches, fixed[-1:]])


def _prior(loads: Floats, points: Points, regime: Curve | None, rating_mw: float) -> tuple[Floats, Floats]:
    """What is expected before the points are fitted: the efficiency at these loads, and its covariance."""
    bending = likeness(loads, loads, _BEND_REACH * rating_mw)
    if regime is None:
        # Flue loss grows with load, and the casing's loss goes as one over it.
        share = loads / rating_mw
        losses = 1 + np.outer(share, share) + np.outer(0.3 / share, 0.3 / share)
        return np.full(len(loads), points.efficiencies.mean()), _FREE**2 * losses + _UNMAPPED_BEND**2 * bending
    # The further a boiler is from its map, the less the map's shape is to be trusted.
    distance = points.efficiencies - regime.efficiency(points.loads)
    map_bend = BENDING_SHARE * regime.uncertainty(regime.least)[0]
    bend = math.hypot(map_bend, 0.5 * distance.mean(), 2 * distance.std())
    return regime.efficiency(loads), _FREE**2 + bend**2 * bending
