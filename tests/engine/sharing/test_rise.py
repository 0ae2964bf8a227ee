"""The rise to be ready for, on made-up demands whose true rises are known."""

import numpy as np
import pytest

from engine.sharing.rise import rises_by_time_of_day

CLOCK = np.arange(28 * 96)
HOUR_OF_DAY = CLOCK % 96 / 4
RARE = 3.09  # standard deviations that are passed one time in a thousand


def noise(seed):
    """A walk with steps of 0.2, so that no rise tells of the next."""
    return np.random.default_rng(seed).normal(0, 0.2, len(CLOCK)).cumsum()


def test_a_shift_is_guarded_against_before_it_begins_and_not_all_day():
    rises = rises_by_time_of_day(20 + 8.0 * ((HOUR_OF_DAY >= 6) & (HOUR_OF_DAY < 18)), CLOCK, 3)
    assert rises[21:24].min() >= 8  # from 05:15
    assert rises[4 * 9 : 4 * 17].max() < 4


def test_a_daily_wave_adds_its_slope_to_the_chance_rise():
    wave = 100 - 10 * np.cos(2 * np.pi * HOUR_OF_DAY / 24)
    rises = np.mean([rises_by_time_of_day(wave + noise(seed), CLOCK, 1) for seed in range(5)], axis=0)
    slope = 10 * 2 * np.pi / 96
    assert rises[[4 * 6, 4 * 18]] == pytest.approx([RARE * 0.2 + slope, RARE * 0.2 - slope], abs=0.12)


@pytest.mark.parametrize("days", [4, 28])
def test_chance_is_not_taken_for_a_pattern(days):
    for seed in range(5):
        demands = 100 + noise(seed)[: days * 96]
        rises = rises_by_time_of_day(demands, CLOCK[: days * 96], 1)
        assert rises.min() > 0.85 * np.percentile(np.diff(demands), 99.9)


def test_one_day_is_not_taken_to_have_shown_the_greatest_rise():
    # Rises of +1 and −1 have a standard deviation of 1.
    assert rises_by_time_of_day(20.0 + CLOCK[:95] % 2, CLOCK[:95], 1) == pytest.approx([RARE] * 96)


def test_a_rise_seen_once_is_guarded_against_near_its_time_even_across_midnight():
    demands = 20 + 5.0 * (CLOCK >= 10 * 96 + 3)  # in the quarter after that of 00:30
    rises = rises_by_time_of_day(demands, CLOCK, 1)
    assert np.flatnonzero(rises > 1).tolist() == [*range(11), *range(90, 96)]
    assert rises.max() == 5


def test_a_start_from_cold_and_unknown_loads_are_left_out():
    demands = np.array([0, 0, 30, 31, 32, np.nan, 50, 51, 52])
    assert rises_by_time_of_day(demands, np.arange(9), 2) == pytest.approx([2] * 96)
    assert not rises_by_time_of_day(demands[:2], np.arange(2), 2).any()


def test_hours_in_which_the_house_has_never_run_get_the_rise_of_the_others():
    by_day = np.where((HOUR_OF_DAY >= 8) & (HOUR_OF_DAY < 16), 2 * HOUR_OF_DAY, 0)
    assert rises_by_time_of_day(by_day, CLOCK, 2) == pytest.approx([1] * 96)
