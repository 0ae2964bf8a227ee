"""Data reconciliation by VDI 2048, and the search for the reading that spoils it.

Readings x with covariance S should meet the linear balances A·x = 0. Throughout, r = A·x and V = A·S·Aᵀ. It holds for
errors that are normal, and balances that are independent of each other.
"""

from collections.abc import Collection
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from engine.series import Floats

COVERAGE_FACTOR = 1.96  # a 95 % half-width over σ
_RISK = 0.05
_TELLING = NormalDist().inv_cdf(_RISK / 2) ** 2  # χ²(0.95, 1): a lead in score that tells one reading from another
_NOTHING = 1e-9  # of a column's length: what is left of it once a proportional one is removed


class Reconciled(NamedTuple):
    values: Floats
    covariance: Floats
    misfit: float  # J
    passes: bool

    @property
    def half_widths(self) -> Floats:
        return COVERAGE_FACTOR * np.sqrt(np.diag(self.covariance))


class Fault(NamedTuple):
    """One fault, and each reading that could have it."""

    biases: dict[int, float]  # by index: how far it reads high if it is the one. The likeliest is first
    score: float


def reconcile(readings: Floats, covariance: Floats, balances: Floats) -> Reconciled:
    """x − S·Aᵀ·V⁻¹·r, with covariance S − S·Aᵀ·V⁻¹·A·S. J = rᵀ·V⁻¹·r passes under χ²(0.95, rank A).

    >>> found = reconcile(np.array([10.0, 12.0]), np.eye(2), np.array([[1.0, -1.0]]))
    >>> found.values.tolist(), found.misfit, found.passes
    ([11.0, 11.0], 2.0, True)
    """
    from scipy.special import chdtri  # slow to load, and meters that agree never get here

    residuals, weights = balances @ readings, np.linalg.inv(balances @ covariance @ balances.T)
    gain, misfit = covariance @ balances.T @ weights, float(residuals @ weights @ residuals)
    passes = bool(misfit <= chdtri(len(balances), _RISK))
    return Reconciled(readings - gain @ residuals, covariance - gain @ balances @ covariance, misfit, passes)


def without(balances: Floats, dropped: Collection[int]) -> Floats:
    """The balances that are left when these readings are taken as unknown."""
    if not dropped:
        return balances
    left = np.linalg.svd(balances[:, list(dropped)])[0][:, len(dropped) :].T @ balances
    return left * (np.linalg.norm(left, axis=0) > _NOTHING * np.linalg.norm(balances, axis=0))


def faults(readings: Floats, covariance: Floats, balances: Floats) -> list[Fault]:
    """With d = Aᵀ·V⁻¹·r and W = Aᵀ·V⁻¹·A, a reading's score is d²/W_ii and its bias d/W_ii.

    The top scorer is dropped until the rest pass. Each fault is then sized with the others left out. Readings whose
    score is within χ²(0.95, 1) of its own can't be told from it, as those with proportional columns never can.
    One fault among many sound balances can hide in J, so a score that is too high for so many readings fails too.
    """
    dropped: list[int] = []
    while len(left := without(balances, dropped)):
        scores = _scores(readings, covariance, left)[0]
        stands_out = scores.max() > NormalDist().inv_cdf(_RISK / len(balances) / 2) ** 2
        if scores.max() <= _TELLING or (reconcile(readings, covariance, left).passes and not stands_out):
            break
        dropped.append(int(scores.argmax()))
    found = []
    for one in dropped:
        scores, biases = _scores(readings, covariance, without(balances, [other for other in dropped if other != one]))
        alike = [int(at) for at in np.argsort(-scores, kind="stable") if scores[at] > max(scores[one] - _TELLING, 0)]
        found.append(Fault({at: float(biases[at]) for at in alike}, float(scores[one])))
    return found


def _scores(readings: Floats, covariance: Floats, balances: Floats) -> tuple[Floats, Floats]:
    weighted = balances.T @ np.linalg.inv(balances @ covariance @ balances.T)
    pull, weight = weighted @ balances @ readings, np.einsum("ij,ji->i", weighted, balances)
    biases = pull / np.where(weight > 0, weight, np.inf)
    return pull * biases, biases
