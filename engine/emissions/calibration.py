"""A correction that brings a NOx estimate to what was measured. The form is ours, and comes from no standard."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import combinations
from typing import Literal

import numpy as np

from engine.series import Floats, Mask, Values, floats

Driver = Literal["log_estimate", "load", "excess_air", "flue_temp", "air_temp"]

LEAST_TO_TEST = 4  # measurements; with fewer, none can be left out
_POINTS_PER_TERM = 12
_MOST_TERMS = 2
_FOLDS = 4
_WORTH_A_TERM = 0.9  # a term must cut the error to this share
_RANGE_PERCENTILES = (0.5, 50, 99.5)  # a term's low, centre and high
_REWEIGHTINGS, _LEAST_RESIDUAL = 20, 1e-3


@dataclass(frozen=True)
class Term:
    """The logarithm of the correction moves by `slope` for each unit of a driver away from `centre`."""

    slope: float
    centre: float
    low: float  # outside the range that was measured, the correction stays as at its edge
    high: float


@dataclass(frozen=True)
class Correction:
    factor: float
    terms: Mapping[Driver, Term] = field(default_factory=dict)

    def applied(self, estimate: Values, drivers: Mapping[Driver, Floats]) -> Floats:
        """estimate·factor·exp(Σ slope·(x − centre)), in the estimate's unit, with each driver x held to its range.

        >>> correction = Correction(0.5, {"load": Term(slope=0.01, centre=50, low=30, high=80)})
        >>> round(float(correction.applied(200, {"load": floats(100)})))  # 100·e^0.3
        135
        """
        shifts = (
            term.slope * (np.clip(drivers[name], term.low, term.high) - term.centre)
            for name, term in self.terms.items()
        )
        return floats(estimate) * self.factor * np.exp(sum(shifts))


@dataclass(frozen=True)
class Sample:
    """Estimates beside measurements, in time order. All are finite, and the first two above zero."""

    estimate: Floats
    measured: Floats
    drivers: Mapping[Driver, Floats]

    def __len__(self) -> int:
        return len(self.measured)

    def part(self, rows: slice | Mask) -> "Sample":
        return Sample(self.estimate[rows], self.measured[rows], {name: v[rows] for name, v in self.drivers.items()})


@dataclass(frozen=True)
class Trial:
    """Median errors in % on the later half, of what was learnt from the earlier half alone."""

    points: int
    calibrated: float
    constant: float  # of the earlier half's median measurement
    uncalibrated: float


def median_error(predicted: Values, measured: Floats) -> float:
    """The median of 100·|predicted/measured − 1|, in %, for measurements above zero.

    >>> round(median_error(np.array([110, 80, 150]), np.full(3, 100.0)))
    20
    """
    return float(100 * np.median(np.abs(predicted / measured - 1)))


def calibrate(sample: Sample) -> tuple[Correction, Trial | None]:
    """The earlier half chooses the form and the later half tests it. That form is then fitted to the whole."""
    if len(sample) < LEAST_TO_TEST:
        return fit(sample, ()), None
    earlier, later = sample.part(slice(len(sample) // 2)), sample.part(slice(len(sample) // 2, None))
    form = choose_form(earlier)
    guesses = fit(earlier, form).applied(later.estimate, later.drivers), np.median(earlier.measured), later.estimate
    return fit(sample, form), Trial(len(later), *(median_error(guess, later.measured) for guess in guesses))


def choose_form(sample: Sample) -> tuple[Driver, ...]:
    """By cross-validation on unbroken stretches, since neighbouring hours are too alike to test each other."""
    if len(sample) < _POINTS_PER_TERM:
        return ()
    varied = [name for name, values in sample.drivers.items() if np.ptp(values) > 0]
    best: tuple[Driver, ...] = ()
    error = _cross_validated(sample, best)
    for count in range(1, min(_MOST_TERMS, len(sample) // _POINTS_PER_TERM, len(varied)) + 1):
        tried = {form: _cross_validated(sample, form) for form in combinations(varied, count)}
        winner = min(tried, key=tried.__getitem__)
        if tried[winner] < _WORTH_A_TERM * error:
            best, error = winner, tried[winner]
    return best


def fit(sample: Sample, form: tuple[Driver, ...]) -> Correction:
    """Least absolute deviations of the logarithm, so that an analyser's wild readings do not pull it."""
    target = np.log(sample.measured / sample.estimate)
    ranges = {name: np.percentile(sample.drivers[name], _RANGE_PERCENTILES) for name in form}
    columns = [np.clip(sample.drivers[name], low, high) - centre for name, (low, centre, high) in ranges.items()]
    design, weights = np.column_stack([np.ones(len(sample)), *columns]), np.ones(len(sample))
    for _ in range(_REWEIGHTINGS):
        solution = np.linalg.lstsq(design * weights[:, None], target * weights)[0]
        weights = np.maximum(np.abs(target - design @ solution), _LEAST_RESIDUAL) ** -0.5
    terms = {
        name: Term(float(slope), float(centre), float(low), float(high))
        for slope, (name, (low, centre, high)) in zip(solution[1:], ranges.items(), strict=True)
    }
    return Correction(float(np.exp(np.median(target - design[:, 1:] @ solution[1:]))), terms)


def _cross_validated(sample: Sample, form: tuple[Driver, ...]) -> float:
    folds, predicted = np.arange(len(sample)) * _FOLDS // len(sample), np.empty(len(sample))
    for fold in range(_FOLDS):
        left_out = sample.part(folds == fold)
        predicted[folds == fold] = fit(sample.part(folds != fold), form).applied(left_out.estimate, left_out.drivers)
    return median_error(predicted, sample.measured)
