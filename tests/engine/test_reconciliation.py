"""The steam cycle of VDI 2048 as OpenModelica's guide prints it, and a bypass worked out apart from this code."""

import numpy as np
from pytest import approx

from engine.meters.reconciliation import faults, reconcile, without

# Two steam meters, two feed meters, a leak, condensate, three bleeds and their drain.
READINGS = np.array([46.241, 45.668, 44.575, 44.319, 0.525, 69.978, 10.364, 3.744, 4.391, 18.498])
HALF_WIDTHS = np.array([2.5, 2.5, 0.535, 0.532, 0.105, 0.854, 0.168, 0.058, 0.058, 0.205])
CYCLE = np.array(
    [[1, 1, -1, -1, 0.4, 0, 0, 0, 0, 0], [0, 0, 1, 1, -1, -1, -1, -1, -1, 0], [0, 0, 0, 0, 0, 0, 1, 1, 1, -1]]
)
FLOWS = np.array([101.91, 68.45, 34.65, 64.20, 36.44, 98.88])
BYPASS = np.array([[1, -1, -1, 0, 0, 0], [0, 1, 0, -1, 0, 0], [0, 0, 1, 0, -1, 0], [0, 0, 0, 1, 1, -1]], float)


def test_the_steam_cycle_is_reconciled_as_published():
    correlation = np.eye(10)
    correlation[[0, 1, 2, 3], [1, 0, 3, 2]] = 0.2, 0.2, 0.4, 0.4
    covariance = correlation * np.outer(HALF_WIDTHS, HALF_WIDTHS) / 1.96**2

    found = reconcile(READINGS, covariance, CYCLE)

    published = [44.696, 44.123, 44.643, 44.386, 0.524, 70.005, 10.364, 3.744, 4.391, 18.499]
    assert found.values == approx(published, abs=0.001)
    assert found.half_widths[[0, 1, 2, 3, 5, 6, 9]] == approx(
        [1.611, 1.611, 0.425, 0.424, 0.615, 0.133, 0.137], abs=0.001
    )
    assert (found.misfit, found.passes) == (approx(2.537, abs=0.001), True)
    assert faults(READINGS, covariance, CYCLE) == []


def test_the_biased_meter_of_a_bypass_is_named():
    before, after = (reconcile(FLOWS, np.eye(6), balances) for balances in (BYPASS, without(BYPASS, [1])))
    (fault,) = faults(FLOWS, np.eye(6), BYPASS)

    assert (before.misfit, before.passes) == (approx(16.674, abs=0.001), False)
    assert (fault.biases, fault.score) == ({1: approx(3.925, abs=0.001)}, approx(10.27, abs=0.005))
    assert (after.misfit, after.passes) == (approx(6.404, abs=0.001), True)


def test_two_meters_show_a_fault_but_cannot_name_it():
    (fault,) = faults(np.array([110.0, 100.0]), np.diag([1.0, 4.0]), np.array([[1.0, -1.0]]))
    assert fault.biases == approx({0: 10, 1: -10})
