import numpy as np
import pytest

from boilerhouse.targets import gaps, slow_changes, target_of
from boilerhouse.targets.job import learn
from boilerhouse.targets.maps import stretches
from engine.series import DAY, EVER, HOUR, NEVER
from engine.targets.creep import find_creep
from ingest.store import Store
from ingest.store.audit import entries
from tests.boilerhouse.targets.house import START, House, mapped_flue, mapped_o2
from tests.support.invoke import invoke, succeed
from tests.support.plants import plant_of


def daily(day):
    return 30 + 7 * np.sin(2 * np.pi * day)


def unmapped(folder, days, steam=daily):
    return House(folder, "", hours=24 * days, step=HOUR, steam=steam)


def target(house, time=None):
    return target_of(house.plant, house.store, "B", time or house.end)


def assert_true_map(found, o2=0.0, flue_temp=0.0, within=0.3):
    assert found.learned
    for point in found.points:
        assert point.o2 == pytest.approx(mapped_o2(point.load / 2) + o2, abs=0.05)
        assert point.flue_temp == pytest.approx(mapped_flue(point.load / 2) + flue_temp, abs=within)


def test_it_learns_from_the_better_hours_and_never_from_those_with_high_co(tmp_path):
    house = unmapped(tmp_path, 8)
    house.readings["o2"][house.day // 1 % 2 == 0] += 1.5
    starved = house.day // 1 == 2
    house.readings["o2"][starved] -= 3
    house.readings["co"][starved] = 260
    found = target(house.run())
    assert_true_map(found)
    assert str(found.origin).startswith("Learned from the best third of 144 h")
    assert found.regime.load_range == pytest.approx((46, 74), abs=4) and "for loads of 4" in str(found.origin)
    assert np.isnan(found.regime.at("efficiency", [30, 90])).all()


def test_it_says_how_far_it_has_got(tmp_path):
    house = unmapped(tmp_path, 3)
    assert "Such hours so far: 0" in str(target(house).origin)
    assert "Such hours so far: 10" in str(target(house.run(START + 10 * HOUR)).origin)
    assert "Learned for now" in str(target(house.run()).origin)


def test_a_creeping_fault_drags_neither_the_map_nor_its_extension_to_new_loads(tmp_path):
    house = unmapped(tmp_path, 43, lambda day: daily(day) + np.clip(day - 27, 0, 1) * 10)
    house.readings["flue_temp"] += 0.5 * np.clip(house.day - 10, 0, 16)
    first = target(house.run(START + 9 * DAY))
    later = target(house.run())
    assert set(first.points) < set(later.points) and later.points[-1].load > 85
    assert_true_map(later)
    (change,) = slow_changes(house.plant, house.store, "B", house.end)
    assert change.rate == pytest.approx(0.5, rel=0.05) and abs(change.since - START - 10 * DAY) <= DAY


def test_the_map_is_the_same_however_the_readings_arrived(tmp_path):
    houses = [unmapped(tmp_path / str(n), 24, lambda day: daily(day) + day / 2) for n in range(3)]
    for house in houses:
        house.readings["o2"] += np.random.default_rng(2).uniform(0, 1, len(house.times))
        house.readings["flue_temp"] += 0.3 * house.day
    live, at_once, newest_first = houses
    for now in [*range(START + 13 * HOUR, live.end, 31 * HOUR), live.end]:
        learn(live.plant, live.run(now).store, now)
    at_once.bring_file(START, at_once.end)
    for start in (START + 12 * DAY, START):
        learn(newest_first.plant, newest_first.bring_file(start, start + 12 * DAY).store, newest_first.end)
    assert len(set(target(live).known_since)) > 1
    assert target(live) == target(at_once) == target(newest_first)


def test_the_target_that_alarms_remember_follows_an_ended_week_and_a_corrected_past(tmp_path):
    house = unmapped(tmp_path, 9)

    def known_o2():
        times = np.array([house.end - HOUR])
        (remembering,) = stretches(house.plant, house.store, "B", times, as_known_then=True)
        with Store(house.store.path) as afresh:
            assert [remembering] == list(stretches(house.plant, afresh, "B", times, as_known_then=True))
        return [point.o2 for point in remembering.goal.regime.points]

    week_end = START // DAY * DAY + 7 * DAY
    for now in (week_end - 2 * HOUR, week_end - HOUR):
        house.run(now)
        assert not known_o2()
    house.run(week_end)
    assert (first := known_o2())
    house.readings["o2"] += 1
    house.bring_file(START, week_end)
    assert known_o2() > first


def test_the_engineer_can_have_it_learned_again_and_the_past_keeps_its_map(tmp_path):
    house = unmapped(tmp_path, 20)
    house.readings["o2"][house.day >= 10] -= 0.8
    path = house.run().plant.path
    assert_true_map(target(house))
    assert "learned again" in succeed("targets", path, "--boiler", "B", "--relearn")
    assert_true_map(target(house), o2=-0.8)
    assert_true_map(target(house, START + 5 * DAY))
    assert "learned again" in str(entries(house.store, EVER, NEVER)[-1].what)
    for wrong in (["--relearn"], ["--boiler", "C"], ["--boiler", "B", "--relearn", "--from", "2190-01-01"]):
        assert invoke("targets", path, *wrong).code == 2


def test_the_exported_map_loads_at_the_end_of_the_plant_file_and_sets_the_same_targets(tmp_path):
    house = unmapped(tmp_path, 8)
    house.readings["feedwater_temp"] += 6 * np.sin(house.day * 5)
    exported = plant_of(house.text + succeed("targets", house.run().plant.path, "--toml"), tmp_path)
    found = target_of(exported, house.store, "B", house.end)
    assert str(found.origin) == f"From the regime map, for{str(target(house).origin).split(', for')[1]}"
    from_file = gaps(exported, house.store, "B", house.store.sums.frame("B", START, house.end))
    assert np.allclose(from_file["target_efficiency"], house.gaps()["target_efficiency"], atol=1e-6)


DAYS = np.arange(60.0)


@pytest.mark.parametrize(
    ("values", "rate"),
    [
        (0 * DAYS + 8, None),
        (8.0 * (DAYS > 30), None),
        (0.3 * DAYS, 0.3),
        (np.where(DAYS < 58, 0.3 * DAYS, 0), None),
        (np.where(DAYS < 30, 0.3 * DAYS, 0.6 * (DAYS - 30)), 0.6),
    ],
    ids=["level", "step", "creep", "just cleaned", "fouling again"],
)
def test_a_creep_is_told_from_noise_a_step_and_a_cleaning(values, rate):
    creep = find_creep(DAYS, values + np.random.default_rng(3).normal(0, 0.5, len(DAYS)), 3.0)
    assert (creep and creep.rate) == (rate and pytest.approx(rate, rel=0.1))
