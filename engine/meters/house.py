"""The balances of a boiler house, with each meter's error as one factor on all that it counts.

A meter's error is mostly a steady bias, so it is not averaged down. As factors, meters can be compared even where
each balance was summed over other hours, and a heat balance is linear in them.
"""

from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from engine.cross_checks import BELIEVABLE_EFFICIENCY
from engine.meters.reconciliation import COVERAGE_FACTOR, faults
from engine.series import Floats, Mask

Source = TypeVar("Source", bound=Hashable)  # of error: a meter, or an assumption

_WORKING_LOAD = 25.0  # %; below it idle losses alone can halve the efficiency
_SAMPLING, _MOST_SAMPLING = 0.25, 0.05


class Term(NamedTuple):
    """A source's part in one balance, whose amounts should add up to zero."""

    amount: float
    half_width: float  # 95 %, as a share
    counts: bool = True  # False: it only bears on an amount that is already in the balance


def disagreements(balances: Sequence[Mapping[Source, Term]]) -> list[tuple[dict[Source, float], float]]:
    """For each fault, the % by which each source would read high if it were the one, and the fault's score.

    >>> steam, feed, fuel = Term(107, 0.02), Term(-100, 0.02), Term(-100, 0.02)
    >>> ((biases, _),) = disagreements([{"steam": steam, "feed": feed}, {"steam": steam, "fuel": fuel}])
    >>> {name: round(bias, 1) for name, bias in biases.items()}
    {'steam': 7.0}
    """
    widths = {source: term.half_width for balance in balances for source, term in balance.items()}
    sources = list(widths)
    matrix = np.array([[one[source].amount if source in one else 0.0 for source in sources] for one in balances])
    twice = [-sum(term.amount for term in one.values() if not term.counts) for one in balances]
    residuals = matrix.sum(axis=1) + twice
    size = np.abs(matrix).max(axis=1)
    readings = np.linalg.lstsq(matrix / size[:, None], residuals / size, rcond=None)[0]  # any with these residuals
    sigmas = np.maximum(list(widths.values()), 1e-4) / COVERAGE_FACTOR
    found = []
    for fault in faults(readings, np.diag(sigmas**2), matrix / size[:, None]):
        possible = {sources[at]: 100 * bias / (1 - bias) for at, bias in fault.biases.items() if bias < 1}
        found.append((possible, fault.score))
    return found


def sampling_error(interval_hours: float, summed_hours: float) -> float:
    """95 % half-width, as a share, of a sum of readings taken this far apart. Our own rule of thumb.

    >>> round(sampling_error(2, 24), 3)
    0.021
    """
    return min(_SAMPLING * interval_hours / summed_hours, _MOST_SAMPLING)


def impossible_efficiency(heat: float, fuel: float, load: float) -> bool:
    """Whether heat over fuel, in one unit and on the lower value, is more or less than any boiler gives at this % load.

    >>> impossible_efficiency(40, 100, load=60), impossible_efficiency(40, 100, load=3)
    (True, False)
    """
    low, high = BELIEVABLE_EFFICIENCY
    return 100 * heat > high * fuel or (load >= _WORKING_LOAD and 100 * heat < low * fuel)


def long_runs(where: Mask, least: int) -> Mask:
    """Only the unbroken runs of at least this length."""
    run = np.cumsum(np.diff(where, prepend=False))
    return where & (np.bincount(run)[run] >= least) if len(where) else where


def shared_out(total: Floats, known: Floats, unknown: Floats, fallback: Floats) -> Floats:
    """A meter's count for each time, divided among boilers; the other arrays have a row for each boiler.

    It goes by what each is `known` to have used. Boilers whose use is `unknown` divide by that weight what the others
    leave over. Where neither gives a weight, `fallback` does.

    >>> one = np.ones((2, 1))
    >>> shared_out(np.array([110.0]), np.array([[60.0], [40.0]]), 0 * one, one).ravel().round(6).tolist()
    [66.0, 44.0]
    >>> shared_out(np.array([110.0]), np.array([[60.0], [0.0]]), np.array([[0.0], [1.0]]), one).ravel().round().tolist()
    [60.0, 50.0]
    """
    weights = known + np.maximum(total - known.sum(axis=0), 0) * _shares(unknown)
    return total * _shares(np.where(weights.sum(axis=0) > 0, weights, fallback))


def _shares(weights: Floats) -> Floats:
    whole = weights.sum(axis=0)
    return weights / np.where(whole > 0, whole, np.inf)
