"""The full demo shows what is planted in it, and finds nothing wrong with the rest."""

import json

import numpy as np
import pytest

from boilerhouse.alarms import update_history
from boilerhouse.alarms.records import alarms_between
from boilerhouse.savings.account import savings
from boilerhouse.service.demo_past import prepare
from boilerhouse.service.modbus_demo import simulated_controller, with_registers
from boilerhouse.targets.portable import beside_probe, portable_tests, withdraw_test
from config.demo import write_demo
from config.load import load_plant
from engine.series import DAY, HOUR, MINUTE
from ingest.sources.registry import open_source
from ingest.store import Store
from tests.support.invoke import succeed
from tests.support.needs import free_port
from tests.support.plants import NOW, catch_up
from tests.support.simulator import Simulator


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    plant = load_plant(write_demo(tmp_path_factory.mktemp("full"), NOW, step="2 min", full=True))
    prepare(plant, NOW)
    with Store.open(plant) as store:
        catch_up(plant, store, Simulator(plant), NOW)
        update_history(plant, store, NOW)
    return plant


def event_of(plant, boiler, kind):
    return next(one for one in plant.file.simulation.events if (one.boiler, one.kind) == (boiler, kind))


def advice_at(plant, time):
    span = ("--from", plant.calendar.text(time), "--to", plant.calendar.text(time + MINUTE))
    found = json.loads(succeed("targets", plant.path, "--replay", *span, "--json"))["advice"]
    return {(one["boiler"], one["kind"]): one["text"] for one in found}


def test_each_fault_gets_its_advice_and_the_sound_boilers_none(plant):
    advice = advice_at(plant, NOW)
    assert set(advice) == {("B1", "clean"), ("B2", "check_probe"), ("B3", "less_air"), ("B5", "fewer_starts")}
    assert "The O2 probe is wrong" in advice["B2", "check_probe"]


def test_the_drifting_probe_is_doubted_and_then_caught(plant):
    doubted = {kind: text for (boiler, kind), text in advice_at(plant, NOW - 3 * DAY).items() if boiler == "B2"}
    assert list(doubted) == ["check_probe"]
    assert "unconfirmed" in doubted["check_probe"]
    with Store.open(plant) as store:
        before, after = (beside_probe(plant, store, test) for test in portable_tests(store, "B2").values())
    drift = event_of(plant, "B2", "probe_drift")
    assert before.confirms
    assert after.error == pytest.approx(drift.size * (after.time - plant.calendar.parse(drift.start)) / DAY, abs=0.2)


def test_the_tuning_of_b4_is_a_proved_saving(plant):
    with Store.open(plant) as store:
        (found,) = savings(plant, store)
    assert found.action.done == plant.calendar.parse(event_of(plant, "B4", "high_o2").until)
    assert found.proved and found.metered_mwh == pytest.approx(found.balance.saved, rel=0.1)


def test_only_planted_faults_raise_alarms(plant):
    with Store.open(plant) as store:
        raised = {(alarm.boiler, alarm.kind) for alarm in alarms_between(store, 0, NOW)}
    assert raised - {("B2", "o2_high")} == {  # the drift is just at that alarm's limit
        *(("B1", "flue_temp"), ("B3", "o2_high")),
        *(("B4", "o2_high"), ("B4", "efficiency"), ("B4", "sensor.flue_temp")),
    }


@pytest.mark.parametrize("days_ago", [2, 30])  # at the plant's own step, and at the long one
def test_a_days_report_has_the_starts_and_the_house_meter(plant, tmp_path, days_ago):
    day = plant.calendar.period("day", NOW - days_ago * DAY)
    succeed("report", plant.path, "day", plant.calendar.text(day.start), "--out", tmp_path / "day.json")
    report = json.loads((tmp_path / "day.json").read_text(encoding="utf-8"))
    true = Simulator(plant).truth("B5", np.arange(day.start, day.end, 5000))
    burner = report["boilers"]["B5"]
    assert report["simulated"]
    assert report["suspect_meters"] == []
    assert burner["starts"] == pytest.approx((true["running"].diff() > 0).sum(), abs=1)
    assert burner["fuel_input_mwh"] == pytest.approx(true["fuel_input_mw"].mean() * 24, rel=0.01)
    assert 0.03 < burner["cycling_loss_mwh"] / burner["fuel_input_mwh"] < 0.1


def test_the_house_meter_counts_the_gas_of_four_boilers(plant):
    (meter,), day = plant.boilers["B5"].signals["shared_fuel_flow"].channels, (NOW - DAY, NOW)
    simulator, times = Simulator(plant), np.arange(*day, MINUTE)
    burnt = sum(simulator.truth(name, times)["fuel_flow"].mean() for name in ("B1", "B3", "B4", "B5"))
    assert simulator.read([meter], *day)[meter].values.mean() == pytest.approx(burnt * 3600, rel=0.001)


def test_the_meters_show_a_saving_since_the_air_was_put_right(plant):
    mended = plant.calendar.parse(event_of(plant, "B4", "high_o2").until)
    with Store.open(plant) as store:
        sums = store.sums.frame("B4", 0, NOW - 10 * HOUR, ["direct_input_mwh", "direct_heat_mwh"])
    days = sums.groupby((sums["time"] - mended) // DAY).sum()
    heat, fuel, before = days["direct_heat_mwh"], days["direct_input_mwh"], days.index < 0
    expected = np.polyval(np.polyfit(heat[before], fuel[before], 1), heat)
    assert before.sum() >= 60
    assert (fuel / expected)[before].std() < 0.003
    # Siegert, with the flue 100 K over the air: 100·0.66·(1/(21 − 9.5) − 1/(21 − 3.5)) = 2.0 points in 93.
    assert 1 - fuel[~before].sum() / expected[~before].sum() == pytest.approx(2.0 / 93, abs=0.003)


def test_a_withdrawn_test_is_not_entered_again(tmp_path):
    plant = load_plant(write_demo(tmp_path, NOW, days=1, step="15 min"))
    drift = f'{{ kind = "probe_drift", boiler = "B2", from = "{plant.calendar.text(NOW - HOUR)}", size = 1 }},'
    plant.path.write_text(plant.path.read_text(encoding="utf-8").replace("events = [", f"events = [{drift}"), "utf-8")
    prepare(plant := load_plant(plant.path), NOW)
    with Store.open(plant) as store:
        (key,) = portable_tests(store)  # the second is not due yet
        withdraw_test(store, key, "", NOW)
        prepare(plant, NOW)
        assert portable_tests(store) == {}


def test_the_controller_serves_the_added_instruments(tmp_path):
    path = with_registers(write_demo(tmp_path, NOW, step="15 min", full=True), free_port())
    head = path.read_text(encoding="utf-8").split("\n[simulation]")[0]
    path.write_text(f'{head}\n[simulation]\nstart = "2026-03-07"\n', encoding="utf-8")  # less history, less waiting
    plant = load_plant(path)
    with simulated_controller(plant, lambda: NOW), open_source(plant) as live:
        (batch,) = live.part("controller").collect(plant.channels, {}, NOW)
        (flame,) = plant.boilers["B5"].signals["running"].channels
        (meter,) = plant.boilers["B5"].signals["shared_fuel_flow"].channels
        past = live.read([flame], 0, NOW)[flame]
    assert set(np.diff(past.times)) == {MINUTE}
    assert past.times[0] == plant.calendar.parse("2026-03-07")
    assert batch.readings[meter].values == pytest.approx(Simulator(plant).read([meter], NOW, NOW + 1)[meter].values)
