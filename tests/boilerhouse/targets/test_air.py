"""The boiler runs at 35 t/h, where its map says 3.25 % of O2."""

import numpy as np
import pytest

from boilerhouse.targets import replay, standing, total
from boilerhouse.targets.actions import record_action
from boilerhouse.targets.portable import PortableTest, beside_probe, enter_test, portable_tests, withdraw_test
from boilerhouse.targets.probe_error import widened
from engine.errors import InputError
from engine.series import DAY, EVER, HOUR, MINUTE, NEVER
from tests.boilerhouse.targets.house import MAP, RATED, START, House

NO_CO = {"co": None}


def house_with(folder, keys=MAP, hours=6, units=None, more="", **readings):
    house = House(folder, keys, hours=hours, step=5 * MINUTE, units=units, more=more)
    for name, value in readings.items():
        house.put(name, value, 30)
    return house


def said(house, minute=None):
    now = house.end if minute is None else START + minute * MINUTE
    found = standing(house.plant, house.store, "B", now).advice
    return {one.kind: str(one.message) for one in found if one.kind in ("more_air", "less_air", "check_probe")}


def enter(house, minute, o2, co=None, probe=None):
    return enter_test(house.plant, house.store, PortableTest("B", START + minute * MINUTE, o2, co, probe), house.end)


def record(house, kind, minute):
    record_action(house.plant, house.store, "B", kind, START + minute * MINUTE, "", house.end)


@pytest.mark.parametrize(
    ("readings", "units", "kind", "words"),
    [
        ({"o2": 7, "co": 245}, None, "more_air", "suspect the probe or a leak first"),
        ({"o2": 2, "co": 1500}, None, "more_air", "Cut the firing first"),
        ({"o2": 1.2}, None, "more_air", "O2 is only 1.2 %, the map says 3.2 %"),
        ({"o2": 6.95}, None, "less_air", "to no less than 6.5 % of O2, and watch CO"),
        ({"o2": 7, "co": 150}, None, "check_probe", "CO is already 150 ppm"),
        ({"o2": 7, "co": np.nan}, None, "check_probe", "The CO analyser is out"),
        ({"o2": 7}, NO_CO, "check_probe", "EUR/h, unconfirmed"),
    ],
)
def test_what_the_last_minutes_call_for(tmp_path, readings, units, kind, words):
    found = said(house_with(tmp_path, hours=2, units=units, **readings).run())
    assert list(found) == [kind] and words in found[kind]


@pytest.mark.parametrize("work", ["tuning", "probe_check"])
def test_where_co_rose_is_remembered_until_a_tuning_or_a_probe_check(tmp_path, work):
    house = house_with(tmp_path, o2=5.0)
    house.put("co", 400, 60, 90)
    house.put("o2", 5.8, 90)
    house.put("o2", 6.4, 180, 240)
    house.run()
    assert list(said(house, 80)) == ["more_air"]
    assert "least safe O2 at 6.0 %" in said(house, 170)["check_probe"]
    assert "no less than 6.1 %" in said(house, 230)["less_air"]  # 6.001, rounded up
    record(house, "cleaning", 250)
    record(house, work, 300)
    assert list(said(house, 290)) == ["check_probe"] and list(said(house, 310)) == ["less_air"]


def test_co_that_has_been_near_its_limit_at_this_o2_is_no_witness_when_it_dips(tmp_path):
    house = house_with(tmp_path, o2=5.02)
    house.put("co", 140, 60, 90)
    house.put("o2", 5.95, 180)
    house.run()
    assert list(said(house, 55)) == ["less_air"]
    assert "least safe O2 at 5.5 %" in said(house, 170)["check_probe"]
    assert "no less than 5.6 %" in said(house, 230)["less_air"]  # 5.52, rounded up


def test_one_high_reading_in_an_hourly_log_is_no_excess(tmp_path):
    house = House(tmp_path, hours=8, step=HOUR)
    house.put("o2", 4.6, 120, 180)
    house.put("o2", 4.6, 300)
    assert said(house.run(), 150) == said(house, 390) == {} and list(said(house)) == ["less_air"]


def test_a_spot_reading_is_its_own_witness_for_a_week(tmp_path):
    line = 'o2 = { tag = "o2", unit = "%", spot = true }'
    house = House(tmp_path, hours=8 * 24, step=HOUR, units={"o2": None, "co": None}, more=line)
    house.put("o2", np.nan)
    house.put("o2", 6.0, 120, 180)
    assert "O2 was 6.0 % at the portable test" in said(house.run(), 3 * 1440)["less_air"] and said(house) == {}


def test_co_at_lighting_up_is_not_remembered(tmp_path):
    house = house_with(tmp_path, o2=5.0)
    house.stop(60, 95)
    house.put("co", 2000, 95, 100)
    assert list(said(house.run())) == ["less_air"]


@pytest.mark.parametrize(
    ("signal", "value", "separate", "kind"),
    [
        # Natural gas gives about 11.8 % of RO2 with no air to spare, so 11.8·(1 − 7/21) = 7.9 at 7 % of O2.
        ("ro2", 7.9, False, "check_probe"),
        ("ro2", 7.9, True, "less_air"),
        ("ro2", 10.0, True, "check_probe"),
        ("flue_o2", 7.2, True, "less_air"),
        ("flue_o2", 3.5, True, "check_probe"),
    ],
)
def test_a_second_analyser_counts_only_with_its_own_sample(tmp_path, signal, value, separate, kind):
    line = f'{signal} = {{ tag = "{signal}", unit = "%", separate_sample = {str(separate).lower()} }}'
    house = house_with(tmp_path, hours=2, units={"co": None, signal: None}, more=line, o2=7)
    house.put(signal, value)
    assert list(said(house.run())) == [kind]


def test_a_test_speaks_only_for_the_excess_that_it_saw(tmp_path):
    house = house_with(tmp_path, units=NO_CO, o2=5.0)
    house.put("o2", 6.5, 120, 150)
    house.put("o2", 3.3, 200, 260)
    house.run()
    key = enter(house, 70, 4.8, 15)
    kinds = [list(said(house, minute)) for minute in (60, 75, 145, 190, 250, 350)]
    assert kinds == [["check_probe"], ["less_air"], ["check_probe"], ["less_air"], [], ["check_probe"]]
    withdraw_test(house.store, key, "Ann", house.end)
    assert list(said(house, 75)) == ["check_probe"] and not portable_tests(house.store)


def test_a_wrong_probe_outweighs_low_co_until_it_is_checked(tmp_path):
    house = house_with(tmp_path, o2=5.25)
    house.put("o2", 3.6, 150, 200)
    house.run()
    enter(house, 70, 3.25)
    assert list(said(house, 60)) == ["less_air"]
    assert list(said(house, 80)) == ["check_probe"] and "The O2 probe is wrong" in said(house, 80)["check_probe"]
    assert "1.6 % once the probe's error is taken off" in said(house, 190)["more_air"]
    record(house, "probe_check", 300)
    assert list(said(house, 310)) == ["less_air"]


def test_co_found_by_a_test_asks_for_air_until_some_is_added(tmp_path):
    house = house_with(tmp_path, units=NO_CO, o2=4.0)
    house.put("o2", 4.7, 120)
    enter(house.run(), 70, 3.9, 450)
    assert "found 450 ppm of CO" in said(house, 100)["more_air"]
    assert list(said(house)) == ["check_probe"] and "least safe O2 at 5.0 %" in said(house)["check_probe"]


def test_a_wet_probe_is_compared_on_its_own_basis(tmp_path):
    # Methane at α = 1.3: 0.6 mol of O2 in 11.38 mol of dry gas is 5.27 %, and in 13.58 mol of humid gas 4.42 %.
    line = 'o2 = { tag = "o2", unit = "%", basis = "wet" }'
    house = house_with(tmp_path, hours=2, units={"o2": None}, more=line, o2=4.42).run()
    test = beside_probe(house.plant, house.store, PortableTest("B", house.end, 5.27))
    assert test.confirms and test.error == pytest.approx(0, abs=0.05)


def test_the_false_part_of_a_loss_is_dropped_and_the_uncertainty_widens(tmp_path):
    false, true = house_with(tmp_path / "false", o2=7.25).run(), house_with(tmp_path / "true", o2=5.25).run()
    before, real = (total(one.gaps(START + HOUR)) for one in (false, true))
    enter(false, 200, 5.25)
    after = total(false.gaps(START + HOUR))
    assert after.parts["excess_air"].cost == pytest.approx(before.parts["excess_air"].cost / 2, rel=0.01)
    assert after.whole.points == pytest.approx(after.target_efficiency - after.efficiency, abs=1e-4)
    sums = false.store.sums.read("B", START + HOUR, NEVER)
    doubt = widened(false.plant, false.store, "B", sums, np.full(len(sums["time"]), 0.5))
    assert doubt == pytest.approx(np.hypot(0.5, real.efficiency - before.efficiency), abs=0.01)


@pytest.mark.parametrize(("minute", "o2", "co"), [(9999, 3, 10), (60, 20.9, 0), (60, np.nan, 0), (60, 3, -5)])
def test_an_impossible_test_is_refused(tmp_path, minute, o2, co):
    house = house_with(tmp_path, hours=2)
    with pytest.raises(InputError):
        enter(house, minute, o2, co)
    assert house.store.records.between("audit", EVER, NEVER) == []


def test_a_provisional_map_is_shown_but_supports_no_advice(tmp_path):
    house = House(tmp_path, RATED, hours=48, step=15 * MINUTE, units=NO_CO)
    house.put("o2", 1.8, 46 * 60)
    house.put("o2", 0.3, 47 * 60)
    assert standing(house.plant, house.run().store, "B", house.end - 90 * MINUTE).gap
    assert said(house, 46 * 60 + 30) == {} and "the least allowed is 0.5 %" in said(house)["more_air"]


@pytest.mark.parametrize("step", [15 * MINUTE, HOUR])
def test_a_replay_is_the_live_advice_and_sees_nothing_later(tmp_path, step):
    """The live store has only the readings, tests and actions up to each moment. The map is a learned one."""

    def life(folder):
        house = House(folder, RATED, hours=16 * 24, step=step, steam=lambda day: np.where(day < 9.5, 35, 45))
        for name, value, first, last in (("o2", 5, 3, 3.5), ("o2", 5, 8, 9), ("co", 500, 8.5, 8.6), ("o2", 5, 12, 16)):
            house.put(name, value, first * 1440, last * 1440)
        return house

    def enter_until(house, moment):
        for day, act in ((8.2, lambda t: enter(house, t, 4.9, 20)), (15.2, lambda t: enter(house, t, 3.0))):
            if START + day * DAY <= moment:
                act(round(day * 1440))
        if moment >= START + 8.8 * DAY:
            record(house, "probe_check", round(8.8 * 1440))  # a tuning would start the map afresh

    def told(advice):
        return [(one.kind, str(one.message)) for one in advice]

    whole, live = life(tmp_path / "whole").run(), life(tmp_path / "live")
    enter_until(whole, NEVER)
    replayed = dict(replay(whole.plant, whole.store, "B", range(START, whole.end, HOUR)))
    kinds = []
    for moment in (START + hour * HOUR for hour in (80, 195, 206, 210, 214, 300, 350, 370)):
        enter_until(live.run(moment + 20 * MINUTE), moment)
        for blocks in (live.store.results, live.store.sums):
            assert blocks.first_from("B", moment + HOUR) is None
        now = moment - step if live.store.latest("B", moment) == moment else moment
        assert told(standing(live.plant, live.store, "B", now).advice) == told(replayed[moment])
        kinds.append([one.kind for one in replayed[moment] if one.cause == "excess_air" or one.urgent])
    assert kinds[:6] == [[], ["less_air"], ["more_air"], ["check_probe"], ["less_air"], []]
    assert kinds[7] == ["check_probe"]
