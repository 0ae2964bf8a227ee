import numpy as np
import pytest

from engine.series import HOUR, MINUTE
from engine.sharing.curve import Curve
from engine.sharing.fit import fit_curve, steady

MAP = Curve.from_regime([30, 10, 20], [92, 90, 93])


def truth(load):
    return 97 - 0.1 * load - 50 / load


def history(low, high, efficiency, hours=100, seed=0):
    rng = np.random.default_rng(seed)
    loads = rng.uniform(low, high, hours * 6)
    return loads, efficiency(loads) + rng.normal(0, 0.2, len(loads)), 10 * MINUTE, 30


def test_the_increment_is_the_slope_of_the_fuel():
    assert MAP.increment(15) == pytest.approx((15.001 / 0.915003 - 14.999 / 0.914997) / 0.002)


def test_fuel_beyond_the_curve_is_less_certain_the_further_it_goes():
    assert not MAP.covers(7)
    assert MAP.fuel_mw(7) == pytest.approx(10 / 0.9 - 3 * 100 * (90 - 3) / 90**2)
    assert MAP.fuel_uncertainty([4], [1]) > MAP.fuel_uncertainty([7], [1]) > MAP.fuel_uncertainty([10], [1])


def test_the_error_common_to_two_loads_cancels_in_a_move():
    assert MAP.fuel_uncertainty([20], [1]) == pytest.approx(20 / 0.93 * 0.8 / 93)
    assert MAP.fuel_uncertainty([20, 21], [1, -1]) < 0.1 * MAP.fuel_uncertainty([20], [1])


def test_without_a_map_the_fit_finds_the_curve_and_keeps_to_the_loads_seen():
    loads, *rest = history(12, 27, truth)
    curve = fit_curve(loads, *rest, instrument_error=0)
    assert curve.source == "history"
    assert loads.min() <= curve.least < 13
    assert 26 < curve.greatest <= loads.max()
    assert curve.efficiencies == pytest.approx(truth(curve.loads), abs=0.1)


def test_the_stated_uncertainty_covers_the_truth():
    fits = [fit_curve(*history(12, 27, truth, 30, seed), instrument_error=0) for seed in range(40)]
    errors = np.concatenate([np.abs(c.efficiencies - truth(c.loads)) / c.uncertainty(c.loads) for c in fits])
    assert np.mean(errors < 1) >= 0.95
    assert max(c.uncertainty(20)[0] for c in fits) < 0.3


def test_a_fouled_boiler_keeps_its_maps_range_and_is_less_sure_where_it_has_not_run():
    curve = fit_curve(*history(18, 22, lambda load: MAP.efficiency(load) - 2), 0.3, MAP)
    assert (curve.least, curve.greatest) == (10, 30)
    assert curve.efficiency([10, 20, 30]) == pytest.approx([88, 91, 90], abs=0.3)
    assert curve.uncertainty(30) > 2 * curve.uncertainty(20) > 2 * 0.3


def test_wild_rows_do_not_bend_the_fit():
    loads, efficiency, *rest = history(12, 27, truth)
    efficiency[::20] = 60
    curve = fit_curve(loads, efficiency, *rest, instrument_error=0)
    assert curve.efficiencies == pytest.approx(truth(curve.loads), abs=0.15)


@pytest.mark.parametrize("rows", [history(12, 27, truth, 20), history(20, 21, truth), history(1, 2, truth, 0)])
def test_too_little_history_gives_no_curve(rows):
    assert fit_curve(*rows, instrument_error=0.5) is None


def test_rows_after_a_swing_a_gap_or_a_bad_row_are_not_steady():
    times, heat = np.arange(200) * MINUTE, np.full(200, 20.0)
    heat[50:], heat[100] = 26, np.nan
    times[150:] += HOUR
    unsteady = np.flatnonzero(~steady(times, heat, MINUTE, 30))
    assert list(unsteady) == [*range(19), *range(50, 69), *range(100, 120), *range(150, 169)]


def test_a_boiler_that_differs_from_shift_to_shift_has_a_less_certain_curve():
    loads, efficiency, *rest = history(12, 27, truth)
    efficiency += 0.5 * (-1) ** (np.arange(len(loads)) // 72)
    assert fit_curve(loads, efficiency, *rest, instrument_error=0).uncertainty(20) > 0.5
