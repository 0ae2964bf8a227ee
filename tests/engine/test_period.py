import math

import pytest

from engine.period import joint_efficiency, period_figures
from engine.sums import Sums

RECOVERING = {"boilers_recovering": 1, "hours_ok": 2, "hours_heat_known": 2, "heat_output_mwh": 5}


@pytest.mark.parametrize("name", ["heat_ouput_mwh", "fuel_mwh", "fuel_mw.gas", "cost.gas"])
def test_a_mistyped_sum_is_an_error_whether_it_is_read_or_given(name):
    with pytest.raises(KeyError, match=name):
        Sums({})[name]
    with pytest.raises(KeyError, match=name):
        period_figures(RECOVERING | {name: 1.0})


def test_a_declared_sum_that_is_lacking_is_zero_and_is_not_added_by_reading_it():
    sums = Sums(RECOVERING)
    assert (sums["so2_t"], sums["fuel_mwh.oil"]) == (0, 0) and sums == RECOVERING


def test_a_mistyped_figure_is_an_error_but_one_that_does_not_apply_is_absent():
    figures = period_figures(RECOVERING)
    assert figures.get("heat_output_mwh") == 5
    assert figures.get("standard_fuel_t") is None and "excess_cost.blowdown" not in figures
    for ask in (figures.get, figures.__contains__, figures.__getitem__):
        with pytest.raises(KeyError, match="standard_fuel"):
            ask("standard_fuel")


def test_boilers_together_are_weighted_by_their_fuel():
    assert joint_efficiency([27, 6], [90, 60]) == pytest.approx(100 * 33 / (30 + 10))
    assert math.isnan(joint_efficiency([], []))
