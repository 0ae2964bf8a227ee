import math
from itertools import pairwise

import numpy as np
import pytest
from scipy import stats
from scipy.signal import lfilter

from engine.savings.by_balance import Running, saved_at_like_load
from engine.savings.by_meters import Days, compare, wander


def days(heat, fuel, water=np.nan):
    return Days(np.asarray(heat, float), np.asarray(fuel, float), np.zeros(len(heat)) + water)


def noisy(rng, count, rho=0.0):
    heat = rng.uniform(80, 160, count)
    return days(heat, 5 + 1.1 * heat + lfilter([1], [1, -rho], rng.normal(0, 1, count)))


def test_the_band_is_the_textbook_one_for_a_sum_of_predictions_widened_for_correlation():
    whole = noisy(np.random.default_rng(1), 100, rho=0.8)
    before, after = whole.take(slice(60)), days(np.linspace(100, 140, 20), np.linspace(112, 156, 20))
    line = stats.linregress(before.heat, before.fuel)
    left = before.fuel - line.intercept - line.slope * before.heat
    rho = sum(a * b for a, b in pairwise(left)) / sum(left**2)
    n, m, independent = 60, 20, 60 * (1 - rho) / (1 + rho)
    leverage = m**2 * (1 / n + (120 - before.heat.mean()) ** 2 / (n * before.heat.var()))
    band = stats.t.ppf(0.975, independent - 2) * math.sqrt(sum(left**2) / 58 * (leverage + m) * n / independent)

    found = compare(before, after)

    assert rho > 0.3 and found.chance == pytest.approx(band)
    assert found.saved == pytest.approx(m * (line.intercept + line.slope * 120 - 134))


def test_the_band_holds_the_truth_about_as_often_as_it_says_when_days_are_correlated():
    rng = np.random.default_rng(2)
    trials = (noisy(rng, 270, rho=0.7) for _ in range(400))
    found = [compare(one.take(slice(180)), one.take(slice(180, None))) for one in trials]
    assert 0.9 < np.mean([abs(one.saved) < one.chance for one in found]) < 0.99


def test_too_few_days_and_unlike_days_are_not_judged():
    whole = noisy(np.random.default_rng(3), 30)
    after = days([120] * 7 + [40, 200], [130] * 9)
    assert compare(whole, after).judged.tolist() == [True] * 7 + [False] * 2
    assert compare(whole.take(slice(29)), after) is None and compare(whole, after.take(slice(1, None))) is None


def test_cooler_return_water_is_no_saving():
    rng = np.random.default_rng(4)
    heat, water = rng.uniform(80, 160, 90), np.append(rng.uniform(35, 60, 60), rng.uniform(38, 42, 30))
    whole = days(heat, heat * (0.85 + 0.004 * water) + rng.normal(0, 0.2, 90), water)
    blind = whole._replace(water=np.full(90, np.nan))
    seen, unseen = (compare(one.take(slice(60)), one.take(slice(60, None))) for one in (whole, blind))
    assert abs(seen.saved / seen.expected) < 0.001 < 0.02 < unseen.saved / unseen.expected


@pytest.mark.parametrize(("count", "window"), [(60, 30), (150, 30), (300, 90)])
def test_the_wander_of_a_steady_creep_is_its_rise_over_one_window(count, window):
    heat = np.resize([100.0, 120.0, 140.0, 120.0, 100.0, 140.0], count)
    history = days(heat, heat * np.exp(0.0002 * np.arange(count)))
    assert wander([history]) == pytest.approx(0.0002 * window, rel=0.02)
    assert math.isnan(wander([history.take(slice(59))]))


def test_the_balance_credits_neither_a_better_load_nor_warmer_air():
    rng = np.random.default_rng(5)

    def running(loads, airs, better):
        load, air = rng.uniform(*loads, 400), rng.uniform(*airs, 400)
        per_heat = 1.05 + 2 / load - 0.0005 * air - better
        return Running(np.ones(400), load, load, load * per_heat, air, np.full(400, np.nan))

    before, after = running((30, 70), (0, 20), 0), running((50, 90), (15, 24), 0.01)
    saved, judged = saved_at_like_load(before, after)
    assert (judged == (after.load < 70)).all()
    assert saved == pytest.approx(0.01 * after.heat[judged].sum(), rel=0.03)
    assert saved_at_like_load(before, running((70, 90), (0, 20), 0.01)) is None
