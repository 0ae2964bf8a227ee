import numpy as np
import pandas as pd
import pytest
from iapws import IAPWS97

from boilerhouse.targets import CAUSES, gaps, standing, target_of, total
from engine.series import HOUR, MINUTE
from tests.boilerhouse.targets.house import MAP, OIL, RATED, START, House

COAL = """kind = "solid"
composition = { C = 55.2, H = 3.8, O = 5.8, N = 1.0, S = 0.2 }
moisture = 13.0
ash = 21.0
lhv = "22000 kJ/kg"
"""


def cost_of(house):
    return house.store.sums.frame("B", START, house.end)["cost"].sum()


def spoil_at_random(house):
    random = np.random.default_rng(1)
    for name, low, high in (("o2", -1, 3), ("flue_temp", -5, 14), ("co", 0, 900), ("air_temp", -12, 2)):
        house.readings[name] += np.interp(house.minute, np.arange(0, 400, 40), random.uniform(low, high, 10))


def test_the_gap_in_money_is_the_difference_between_the_fuel_bills_of_a_bad_and_a_good_run(tmp_path):
    good, bad = House(tmp_path / "good").run(), House(tmp_path / "bad")
    bad.readings["o2"] += 3
    bad.readings["flue_temp"] += 20
    bad.put("co", 2000)
    gap = total(bad.run().gaps())
    assert gap.whole.cost == pytest.approx(cost_of(bad) - cost_of(good), rel=0.005)
    assert gap.whole.standard_fuel_t == pytest.approx(gap.whole.fuel_mwh * 3600 / 29308)
    assert abs(total(good.gaps()).whole.points) < 0.001


def test_the_parts_agree_with_siegerts_formula(tmp_path):
    house = House(tmp_path)
    house.put("o2", 6.25)
    house.put("flue_temp", 155)
    parts = total(house.run().gaps()).parts

    def flue_loss(temp, o2):
        return (temp - 20) * (0.66 / (21 - o2) + 0.009)  # natural gas; good to a few per cent

    def alpha(o2):
        return 1 + 0.9 * o2 / (21 - o2)

    # The map rises by 1 K for each t/h, so at 35 t/h a tenth more gas is 3.5 K warmer.
    trimmed = 155 - 35 * np.log(alpha(6.25) / alpha(3.25))
    assert parts["excess_air"].points == pytest.approx(flue_loss(155, 6.25) - flue_loss(trimmed, 3.25), rel=0.05)
    assert parts["flue_temp"].points == pytest.approx(flue_loss(trimmed, 3.25) - flue_loss(135, 3.25), rel=0.05)


def test_the_parts_add_up_and_no_row_depends_on_another(tmp_path):
    house = House(tmp_path)
    spoil_at_random(house)
    results = house.run().store.results.frame("B", START, house.end)
    rows = gaps(house.plant, house.store, "B", results)
    assert rows["points"].notna().all() and rows["points"].std() > 0.2
    points = sum(rows[f"points.{cause}"] for cause in CAUSES)
    assert np.allclose(points, rows["target_efficiency"] - results["efficiency"], atol=1e-4)
    at_target = results["heat_output_mw"] / 60 / (rows["target_efficiency"] / 100)
    fuel = sum(rows[f"fuel_mwh.{cause}"] for cause in CAUSES)
    assert np.allclose(fuel, results["fuel_input_mw"] / 60 - at_target, atol=1e-6)
    assert np.allclose(100 - rows.filter(regex=r"target_q\d").sum(axis=1), rows["target_efficiency"])
    some = results.sample(40, random_state=1)
    pd.testing.assert_frame_equal(gaps(house.plant, house.store, "B", some), rows.loc[some.index])
    assert total(house.gaps()).whole.cost == pytest.approx(total(rows).whole.cost, rel=0.01)


def test_a_cold_night_and_cold_feedwater_are_not_blamed_on_the_shift(tmp_path):
    house = House(tmp_path, MAP + "flue_per_water = 0.5\nflue_per_air = 0.2")
    house.put("air_temp", -10, 180)
    house.put("feedwater_temp", 94, 180)
    house.put("flue_temp", 135 - 0.2 * 30 - 0.5 * 10, 180)
    rows = house.run().gaps()
    assert rows["efficiency"].iloc[0] - rows["efficiency"].iloc[-1] > 0.5
    assert rows["points"].abs().max() < 0.002


def test_there_is_no_target_beyond_the_map_or_without_a_balance(tmp_path):
    house = House(tmp_path, steam=lambda day: np.where(day < 3 / 24, 35.0, 12.0))
    house.stop(60, 120)
    rows = house.run().gaps().set_index(np.arange(0, 360, 15))
    assert list(rows.index[rows["cost"].notna()]) == [0, 15, 30, 45, 150, 165]
    assert rows.loc[180:, "target_o2"].isna().all()
    found = standing(house.plant, house.store, "B", house.end)
    assert found.gap is None
    assert str(found.why_no_gap) == "No target at a load of 24 %: the map holds from 35 % to 105 %."


def test_a_map_of_efficiencies_gives_the_gap_whole_and_corrected_for_air(tmp_path):
    keys = RATED + 'regime = [{ load = "20 t/h", efficiency = 93 }, { load = "50 t/h", efficiency = 94 }]'
    house = House(tmp_path, keys)
    house.put("air_temp", 0, 180)
    house.put("flue_temp", 133, 180)
    rows = house.run().gaps()
    mild, cold = rows.iloc[0], rows.iloc[-1]
    assert mild["target_efficiency"] == pytest.approx(93.5, abs=0.001) and np.isnan(mild["target_o2"])
    assert mild["points.other"] == pytest.approx(93.5 - mild["efficiency"], abs=0.001)
    assert cold["efficiency"] < mild["efficiency"] - 0.5 and cold["points"] == pytest.approx(mild["points"], abs=0.002)


def test_a_map_that_disagrees_with_itself_says_so(tmp_path):
    house = House(tmp_path, MAP.replace("o2 = 4.0", "efficiency = 89, o2 = 4.0")).run()
    assert "so those set the target" in str(target_of(house.plant, house.store, "B", START).origin)
    assert abs(total(house.gaps()).whole.points) < 0.001


def test_blowdown_over_target_costs_the_heat_that_is_not_recovered(tmp_path):
    house = House(tmp_path, MAP + "blowdown = 2\nblowdown_recovery = 25", units={"blowdown_flow": "t/h"})
    house.put("blowdown_flow", 0.08 * 35)
    gap = total(house.run().gaps()).per_hour()
    lost_mw = 0.06 * 35 / 3600 * (IAPWS97(P=1.4013, x=0).h - IAPWS97(P=1.4013, T=377.15).h) * 0.75
    assert gap.parts["blowdown"].fuel_mwh == pytest.approx(lost_mw / (gap.efficiency / 100), rel=0.002)
    assert [one.cause for one in standing(house.plant, house.store, "B", house.end).advice] == ["blowdown"]


def test_a_worse_ash_analysis_shows_as_unburnt_carbon(tmp_path):
    dated = f'[[boilers.B.dated]]\nfrom = "{pd.Timestamp(START + 3 * HOUR, unit="ms")}"\nfly_ash_combustibles = 10'
    house = House(tmp_path, MAP + "q4 = 1.0\nso3_share = 0", fuel=COAL, more=dated).run()
    rows, q4 = house.gaps(), 21 * 10 / 90 * 32700 / 22000
    assert rows["points.unburnt_carbon"].iloc[0] == 0 and rows["target_q4"].iloc[-1] == 1.0
    # What does not burn makes no flue gas, which gives back a little.
    assert rows["points.unburnt_carbon"].iloc[-1] == pytest.approx((q4 - 1) * (1 - 0.062), rel=0.01)
    assert rows["cost"].isna().all()
    assert "kgce/h" in str(standing(house.plant, house.store, "B", house.end).advice[0].message)


def test_dated_prices_count_and_a_gas_map_is_not_used_for_oil(tmp_path):
    two, four = (pd.Timestamp(START + hours * HOUR, unit="ms") for hours in (2, 4))
    dated = f'[[fuels.main.dated]]\nfrom = "{two}"\nprice = {{ value = 700, per = "1000 Nm3" }}\n'
    house = House(tmp_path, more=f'{dated}[fuels.oil]\n{OIL}\n[[boilers.B.dated]]\nfrom = "{four}"\nfuel = "oil"')
    house.put("o2", 6)
    cost = house.run().gaps()["cost"]
    assert cost[8] == pytest.approx(2 * cost[7], rel=0.001) and cost[16:].isna().all()
    assert "none learned yet" in str(target_of(house.plant, house.store, "B", house.end - MINUTE).origin)
