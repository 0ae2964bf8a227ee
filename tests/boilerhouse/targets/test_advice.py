import numpy as np
import pytest

from boilerhouse.targets import standing
from engine.messages import msg
from engine.series import DAY
from engine.targets.advice import Advice, ranked
from tests.boilerhouse.targets.house import GAS, MAP, OIL, House


def advice_for(folder, fuel=GAS, units=None, **readings):
    house = House(folder, hours=2, fuel=fuel, units=units)
    for name, value in readings.items():
        house.put(name, value, 30)
    return standing(house.plant, house.run().store, "B", house.end)


def texts(found):
    return [str(advice.message) for advice in found.advice]


def test_a_boiler_on_its_map_gets_no_advice(tmp_path):
    found = advice_for(tmp_path, o2=3.6, flue_temp=138)
    assert found.advice == [] and found.gap.whole.cost > 0


def test_what_is_unsafe_comes_first_and_then_the_dearest():
    def one(kind, fuel_mw, urgent=False):
        return Advice("other", msg("O2"), np.nan, fuel_mw, urgent, kind)

    given = [one("unpriced", np.nan), one("cheap", 0.1), one("dear", 0.4), one("unsafe", np.nan, True)]
    assert [advice.kind for advice in ranked(given)] == ["unsafe", "dear", "cheap", "unpriced"]


def test_one_burst_of_co_is_enough_to_hold_the_advice_back(tmp_path):
    house = House(tmp_path, hours=2)
    house.put("o2", 7)
    house.put("co", 600, 110, 111)
    assert "Add air" in texts(standing(house.plant, house.run().store, "B", house.end))[0]


def test_too_little_air_is_a_danger_and_not_a_saving(tmp_path):
    (advice,) = advice_for(tmp_path, o2=1.2).advice
    assert advice.urgent and "Add air" in str(advice.message) and np.isnan(advice.cost_per_h)


def test_no_flue_temperature_under_the_acid_dew_point_is_asked_for(tmp_path):
    house = House(tmp_path / "hot", MAP, hours=2, fuel=OIL)
    house.put("flue_temp", 175)
    found = standing(house.plant, house.run().store, "B", house.end)
    dew_point = house.store.results.frame("B", house.times[-1], house.end)["acid_dew_point"][0]
    assert dew_point > 135  # which is what the map says
    assert found.target_flue_temp == pytest.approx(dew_point + 5, abs=0.01)
    assert "under its acid dew point" in texts(advice_for(tmp_path / "cold", OIL, flue_temp=125))[0]


def test_a_stopped_boiler_and_old_results_get_a_reason_instead(tmp_path):
    house = House(tmp_path, hours=2)
    house.put("o2", 7)
    house.stop(115, 120)
    assert "no results" in str(standing(house.plant, house.store, "B", house.end).why_no_gap)
    for now, why in ((house.end, "stopped or starting"), (house.end + DAY, "no results since")):
        found = standing(house.plant, house.run().store, "B", now)
        assert why in str(found.why_no_gap) and found.advice == []
