import numpy as np
import pytest

from engine.yearly import low_load_excess, year_weights

DAYS = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


def test_a_second_winter_does_not_count_twice():
    months = np.array([*range(1, 13), 1, 2])
    hours = 24 * DAYS[months - 1]
    weights, all_seasons = year_weights(months, hours)
    assert all_seasons
    assert (hours * (months <= 2)) @ weights == pytest.approx(24 * 59.25)  # 1 MW lost, in January and February


def test_a_month_that_was_hardly_read_does_not_stand_for_its_season():
    weights, all_seasons = year_weights(range(1, 13), np.array([700.0] * 11 + [5]))
    assert not all_seasons
    assert weights == pytest.approx([8766 / 7705] * 12)


def test_days_at_low_load_are_set_against_the_others():
    load, heat, fuel = np.repeat([[50, 90, 100], [5, 9, 15], [np.nan] * 3], [7, 7, 1], axis=0).T
    assert low_load_excess(load, heat, fuel) == pytest.approx([0] * 7 + [5] * 7 + [0])
    assert not low_load_excess(load[1:], heat[1:], fuel[1:]).any()
