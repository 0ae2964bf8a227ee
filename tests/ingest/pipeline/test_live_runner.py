"""Round for round, the service's light step stores what working out the whole look back gives."""

from dataclasses import replace

import numpy as np
import pytest

from config.dated import Change
from config.plant import SourceSetup
from engine.series import DAY, EVER, HOUR, MINUTE, NEVER, Series
from ingest.pipeline import live_step
from ingest.pipeline.live_runner import LiveRunner
from ingest.pipeline.recent import Recent
from ingest.pipeline.runner import Runner
from ingest.store import Store
from ingest.store.changes import enter
from tests.ingest.pipeline.bench import MINUTES_TOML, START, Memory, bench
from tests.ingest.pipeline.test_cycling import ANALYSED, MAP, house, on_off, readings
from tests.ingest.pipeline.test_runs_agree import UNTIDY_TOML, untidy
from tests.support.plants import catch_up, plant_of


def one_round(plant, store, source, recent, now):
    """Returns the boilers that had to go the long way."""
    recent.new_round()
    runner, marks = LiveRunner(plant, store, source, now, recent), store.work.marks()
    alone = [name for name in plant.boilers if not runner.prepare(name, marks.get(name))]
    runner.finish()
    for boiler in (alone := alone + runner.unsaved()):
        list(runner.advance(boiler))
    return alone


def assert_same(store, other, boilers):
    assert store.work.marks() == other.work.marks()
    for boiler in boilers:
        for kind in ("results", "sums"):
            found, wanted = (getattr(one, kind).read(boiler, EVER, NEVER) for one in (store, other))
            assert found.keys() == wanted.keys()
            differing = [n for n, v in wanted.items() if not np.array_equal(found[n], v, equal_nan=v.dtype != object)]
            assert not differing, (boiler, kind)
    owed = [sorted(span[1:] for span in one.work.unpublished()) for one in (store, other)]
    assert owed[0] == owed[1]


def in_step(plant, source, minutes, seed=0, shift=0):
    """Readings come up to 50 minutes late. Returns the last results of the first boiler."""
    plant = replace(plant, source=SourceSetup("memory", None, publishes_to="results"))
    whole, recent, random = dict(source.by_tag), Recent(), np.random.default_rng(seed)
    late = {tag: random.integers(50 * MINUTE, size=len(s)) * (random.random(len(s)) < 0.01) for tag, s in whole.items()}
    with Store.open(plant) as store, Store(store.path.with_name("whole.db")) as other:
        for minute in minutes:
            now = START + shift + int(minute) * MINUTE + 5000
            source.by_tag = {tag: series[series.index + late[tag] <= now] for tag, series in whole.items()}
            assert not one_round(plant, store, source, recent, now)
            catch_up(plant, other, source, now)
            assert_same(store, other, plant.boilers)
            for one in (store, other):
                for span in one.work.unpublished():
                    one.work.done(span)
        return store.results.frame(next(iter(plant.boilers)), EVER, NEVER)


def untidy_three(folder, seed, text=UNTIDY_TOML):
    """B1 and B2 are alike, and B3 is not. Each has its own faults and its own stop."""
    source, tables = object.__new__(Memory), []
    source.by_tag = {}
    for number, name in enumerate(("B1", "B2", "B3")):
        _, own = untidy(folder, 3 * seed + number)
        head, table = text.split("[boilers.B1]")
        tables.append(f"[boilers.B1]{table}".replace("B1", name).replace("= 0.95", f"= {0.95 + number // 2}"))
        source.by_tag |= {tag.replace("B1", name): series for tag, series in own.by_tag.items()}
    tables[1] = tables[1].replace("blowdown", 'co_limit = "90 ppm"\nblowdown')
    return plant_of("\n".join([head, *tables]), folder), source


def uneven_rounds(seed, count, until=1900):
    """Mostly a minute or two apart, with leaps between."""
    random = np.random.default_rng(seed)
    leaps = np.sort(random.integers(130, until, count // 2))
    return np.sort([*leaps, *leaps + random.integers(1, 3, len(leaps))])


@pytest.mark.parametrize(("seed", "step"), [(0, "1 min"), (1, "10 min")])
def test_faulty_and_late_readings_of_like_and_unlike_boilers(tmp_path, seed, step):
    text = UNTIDY_TOML.replace("1 min", step).replace("blowdown", 'start_up = "3 h"\nhot_standby = true\nblowdown')
    results = in_step(*untidy_three(tmp_path, seed, text), uneven_rounds(seed, 30), seed)
    assert set(results["status"]) == {"ok", "estimated", "no_data", "off"}


def test_long_steps_across_a_change_of_the_clocks(tmp_path):
    plant, source = untidy_three(tmp_path, 2, UNTIDY_TOML.replace("1 min", "2 h").replace("Moscow", "Berlin"))
    shift = plant.calendar.parse("2026-03-28 14:00") - START
    source.by_tag = {tag: series.set_axis(series.index + shift) for tag, series in source.by_tag.items()}
    assert 3600 in set(in_step(plant, source, range(130, 1900, 110), shift=shift)["seconds"])


@pytest.mark.parametrize("names", [(*ANALYSED, "running"), ("heat_output", "fuel_flow")])
def test_a_burner_that_begins_and_ceases_to_cycle(tmp_path, names):
    lit = np.concatenate([np.ones(300, bool), on_off(17, 5, 300), np.ones(2000, bool)])
    plant = house(tmp_path, names, "hot_standby = true", boilers=("B1", "B2"))
    results = in_step(plant, readings(lit, np.where(lit, 1035.0, 0)), uneven_rounds(3, 16, 2600))
    assert set(results["firing_share"].isna()) == {True, False}


def test_a_portable_test_is_carried_on(tmp_path):
    source = readings(np.ones(600, bool), 600.0)
    source.by_tag["o2"] = source.by_tag["o2"].iloc[[60, 400]] + [1, 2]
    results = in_step(house(tmp_path, ANALYSED, MAP, spot=True), source, [200, 201, 399, 402, 460, 461])
    assert results["efficiency"].iloc[-1] < results["efficiency"].loc[390] - 0.2


def test_only_boilers_that_differ_in_no_more_than_their_tags_and_limits_are_balanced_together(tmp_path, monkeypatch):
    plant, source = untidy_three(tmp_path, 0)
    groups, together = [], live_step._together
    monkeypatch.setattr(live_step, "_together", lambda *a: groups.append([t.setup.name for t in a[2]]) or together(*a))
    in_step(plant, source, [100, 101])
    assert groups == [["B1", "B2"], ["B3"]] * 2


def test_twins_keep_their_own_signals_where_one_listed_them_in_another_order_before(tmp_path):
    head, table = MINUTES_TOML.split("[boilers.B1]")
    co, air = (line for line in table.splitlines(keepends=True) if line.startswith(("co =", "air_temp")))

    def plant(price, own=table):
        second = f"[boilers.B1]{table}".replace("B1", "B2")
        return plant_of(f'{head}price = {{ value = {price}, per = "Nm3" }}\n[boilers.B1]{own}\n{second}', tmp_path)

    source = Memory(plant(1), minutes=700)
    for path in (Store.path_of(plant(1)), Store.path_of(plant(1)).with_name("whole.db")):
        path.parent.mkdir(exist_ok=True)
        with Store(path) as store:
            catch_up(plant(1, table.replace(air, "").replace(co, air + co)), store, source, START + 120 * MINUTE)
            catch_up(plant(1), store, source, START + 150 * MINUTE)
    in_step(plant(2), source, [160, 640, 641])


@pytest.fixture
def running(tmp_path):
    """After two rounds, the second a minute after `now`. With an empty store to compare with."""
    plant, source = bench(tmp_path)
    recent, now = Recent(), START + 20 * HOUR
    with Store.open(plant) as store, Store(tmp_path / "whole.db") as other:
        for minute in range(2):
            one_round(plant, store, source, recent, now + minute * MINUTE)
        yield plant, source, recent, now, store, other


def test_an_analysis_entered_between_the_two_halves_is_not_overwritten(running):
    plant, source, recent, now, store, other = running
    recent.new_round()
    runner = LiveRunner(plant, store, source, now + 2 * MINUTE, recent)
    assert runner.prepare("B1", now + MINUTE)
    for one in (store, other):
        enter(plant, one, Change("boilers", "B1", now - 10 * MINUTE, {"blowdown": 9}), "test", now)
    runner.finish()
    assert runner.unsaved() == ["B1"]
    for minute in (3, 4, 600, 601):
        assert not one_round(plant, store, source, recent, now + minute * MINUTE)
    catch_up(plant, other, source, now + 601 * MINUTE)
    assert_same(store, other, ["B1"])


def test_what_was_kept_does_not_undo_what_another_process_has_calculated(running):
    plant, source, recent, now, store, other = running
    source.put("B1_O2", 17 * 60, *[-9999] * 30)
    store.work.recalculate("B1", START, now)
    list(Runner(plant, store, source, now + MINUTE).work_off("B1"))
    assert one_round(plant, store, source, recent, now + 2 * MINUTE) == ["B1"]
    assert "no_data" in set(store.results.read("B1", START, START + DAY)["status"])
    catch_up(plant, other, source, now + 2 * MINUTE)
    assert_same(store, other, ["B1"])


def test_readings_that_are_stored_among_the_live_ones_count(running):
    plant, source, recent, now, store, other = running
    (o2,) = plant.boilers["B1"].signals["o2"].channels
    with store.transaction():
        store.readings.add(o2, Series(now + MINUTE * np.arange(-20, 3), np.full(23, -9999.0)))
        store.work.inputs_changed()
    assert not one_round(plant, store, source, recent, now + 3 * MINUTE)
    source.put("B1_O2", 20 * 60 - 20, *[-9999] * 23)
    catch_up(plant, other, source, now + 3 * MINUTE)
    assert_same(store, other, ["B1"])
