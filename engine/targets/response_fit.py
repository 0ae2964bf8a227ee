"""A boiler's response, learned a week at a time from what changes within its days.

flue = level(day) + lagged(curve(load) + k·load·ln α) + Σ slope·t, by least squares for each of several lags. Every day
has a level of its own, so neither fouling nor a season can teach a slope. Source: our own.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine.series import DAY, MINUTE, Floats, Millis, Times
from engine.signals import Signals
from engine.targets.lag import lagged
from engine.targets.response import EXCESS_AIR, WATERS, Lag, Response, Slope, mean_conditions

LAGS = tuple(minutes * MINUTE for minutes in (0, 2, 5, 8, 12, 17, 24, 33, 45))
_LEAST_ROWS = 96
_ROWS_PER_FACT = 8  # neighbouring rows err together
_KNOT = 10.0  # % of the rating between the corners of the curve
_THERMOMETER = 0.1  # K; no fit is believed to be closer
_LEAST_POSSIBLE = 0.8  # of the weeks that show a slope
_REFUTED = 3.0  # log-likelihood under the best lag's


class _Scale(NamedTuple):
    least_spread: float  # that load and day leave unexplained. Less is the instrument's noise, which flattens a slope
    grain: float  # a slope is rounded to this, and never known better
    most: float


_TEMPERATURE, _AIR = _Scale(1.0, 0.05, 1.0), _Scale(0.015, 5.0, 300.0)
_AIR_KNOWN_WITHIN = 15.0  # K; until then the map's own slope is the better guess


class Lesson(NamedTuple):
    """What one week has shown."""

    end: Millis
    slopes: dict[str, list[float]]  # the estimate, and its standard error
    misfits: list[float]  # for each of LAGS, log-likelihood under the best
    usual: dict[str, float]


def lesson(prior: Response, times: Times, signals: Signals, step: Millis, end: Millis) -> Lesson | None:
    """From rows of settled firing, whose signals include `load`, `flue_temp` and `probe_alpha`."""
    if len(times) < _LEAST_ROWS:
        return None
    load, days = signals["load"], times // DAY
    knots = np.arange(np.floor(load.min() / _KNOT), np.ceil(load.max() / _KNOT) + 1) * _KNOT
    corners = np.maximum(1 - np.abs(load - knots[:, None]) / _KNOT, 0)
    firing = np.vstack([corners, load / 100 * np.log(signals["probe_alpha"])])
    temperatures = prior.departures(mean_conditions(signals, tuple(prior.slopes)), signals)
    names, levels = [EXCESS_AIR, *temperatures], days == np.unique(days)[:, None]

    def unexplained(lag: Millis) -> Floats:
        """Each of `names` and then the flue temperature, less what load and day account for."""
        late = lagged(times, firing, step, lag)
        basis = np.vstack([levels, late[:-1]]).T
        columns = np.column_stack([late[-1], *temperatures.values(), signals["flue_temp"]])
        return np.asarray(columns - basis @ np.linalg.lstsq(basis.T @ basis, basis.T @ columns, rcond=1e-10)[0])

    fits = [_fit(prior, names, unexplained(lag)) for lag in LAGS]
    variances = np.array([variance for variance, _ in fits])
    misfits = len(times) / _ROWS_PER_FACT / 2 * np.log(variances / variances.min())
    return Lesson(end, fits[int(variances.argmin())][1], misfits.round(2).tolist(), mean_conditions(signals, WATERS))


def _fit(prior: Response, names: list[str], columns: Floats) -> tuple[float, dict[str, list[float]]]:
    """The scatter that is left, and the slopes of whatever moved enough on its own."""
    causes, flue = columns[:, :-1], columns[:, -1]
    free = causes.std(axis=0) >= [_scale(name).least_spread for name in names]
    assumed = np.array([prior.slopes[name].value if name in prior.slopes else 0.0 for name in names])
    flue, causes = flue - causes[:, ~free] @ assumed[~free], causes[:, free]
    inverse = np.linalg.inv(causes.T @ causes + 1e-9 * np.eye(causes.shape[1]))
    slopes = inverse @ causes.T @ flue
    variance = float(np.var(flue - causes @ slopes)) + _THERMOMETER**2
    errors = np.sqrt(np.diag(inverse) * variance * _ROWS_PER_FACT)
    found = zip(np.array(names)[free].tolist(), slopes.tolist(), errors.tolist(), strict=True)
    return variance, {name: [round(slope, 3), round(error, 3)] for name, slope, error in found}


def _scale(name: str) -> _Scale:
    return _AIR if name == EXCESS_AIR else _TEMPERATURE


def taught(prior: Response, lessons: Sequence[Lesson]) -> Response:
    """What is given with no doubt stays. The rest is rounded, so that it settles and targets stop moving."""
    slopes, usual = dict(prior.slopes), dict(prior.usual)
    for name in (*prior.slopes, EXCESS_AIR):
        seen = [one.slopes[name] for one in lessons if name in one.slopes]
        if seen and (slope := _pooled(prior.slopes.get(name), seen, _scale(name))):
            slopes[name] = slope
    for one in lessons:
        usual = one.usual | usual
    return replace(prior, slopes=slopes, usual=usual, lag=_lag(prior.lag, lessons))


def _pooled(prior: Slope | None, seen: list[list[float]], scale: _Scale) -> Slope | None:
    """The mean weighted by 1/error², give or take two errors, which grow if the weeks disagree.

    Where the outlet is held steady, cold water marks firing that the heat meter has not seen yet, and the slope comes
    out under 0. No boiler does that, so if such weeks are common, the others are not believed either.
    """
    if prior and prior.low == prior.high:
        return prior
    possible = [one for one in seen if abs(one[0] - np.clip(one[0], 0, scale.most)) <= 2 * (one[1] + scale.grain)]
    if len(possible) <= _LEAST_POSSIBLE * len(seen):
        return prior
    guess = [[prior.value, max(prior.high - prior.value, prior.value - prior.low) / 2]] if prior else []
    values, errors = np.transpose([*possible, *guess])
    weights = np.maximum(errors, scale.grain / 2) ** -2.0
    mean = np.average(values, weights=weights)
    disagreement = max(float(weights @ (values - mean) ** 2) / max(len(values) - 1, 1), 1.0)
    within = max(2 * float(np.sqrt(disagreement / weights.sum())), scale.grain)
    if not prior and within > _AIR_KNOWN_WITHIN:
        return None
    mean, within = (round(float(one) / scale.grain) * scale.grain for one in (np.clip(mean, 0, scale.most), within))
    return Slope(*(round(one, 2) for one in (mean, max(mean - within, 0.0), min(mean + within, scale.most))))


def _lag(prior: Lag, lessons: Sequence[Lesson]) -> Lag:
    if prior.low == prior.high or not lessons:
        return prior
    misfits = np.sum([one.misfits for one in lessons], axis=0)
    possible = np.flatnonzero(misfits - misfits.min() < _REFUTED).tolist()
    value = prior.value if LAGS.index(prior.value) in possible else LAGS[int(misfits.argmin())]
    return Lag(value, LAGS[max(possible[0] - 1, 0)], LAGS[min(possible[-1] + 1, len(LAGS) - 1)])
