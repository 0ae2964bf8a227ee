import re

import pytest

import boilerhouse
from boilerhouse.targets import target_of
from boilerhouse.targets.actions import record_action, times_done, withdraw_action
from engine.series import DAY, EVER, HOUR, NEVER
from ingest.store import Store, audit
from tests.boilerhouse.targets.house import RATED, START, House
from tests.support.invoke import invoke, succeed

WORK = ("--boiler", "B1", "--kind", "cleaning")


def test_planned_work_counts_only_once_it_is_done_and_can_be_withdrawn(tuned):
    plant = boilerhouse.load_plant(tuned)
    with Store.open(plant) as store:
        logged = len(audit.entries(store, EVER, NEVER))
        said = succeed("action", tuned, *WORK, "--due", "2026-03-01", "--owner", "Fitter", "--note", "[b]Tubes")
        key = re.match(r"Planned (\w+)", said)[1]
        assert times_done(store, "B1", ["cleaning"]) == []
        succeed("action", tuned, "--complete", key, "--done", "03.03.2026")
        succeed("action", tuned, *WORK, "--done", "2026-03-03")  # the same again
        assert times_done(store, "B1", ["cleaning"]) == [plant.time("2026-03-03", "")]
        assert re.search(r"B1 +cleaning +2026-03-03 00:00 .*\[b\]Tubes", succeed("action", tuned))
        succeed("action", tuned, "--withdraw", key)
        assert "No action" in succeed("action", tuned) and len(audit.entries(store, EVER, NEVER)) == logged + 4


@pytest.mark.parametrize(
    ("arguments", "told"),
    [
        ((*WORK, "--done", "2090-01-01"), "in the future"),
        ((*WORK, "--done", "yesterday"), "--done"),
        ((*WORK, "--due", "2026-03-01"), "no owner"),
        ((*WORK, "--done", "2026-03-01", "--due", "2026-03-01"), "does not go with"),
        (("--boiler", "B9", "--kind", "other", "--done", "2026-03-01"), "B9"),
        (("--withdraw", "nothing"), "no such action"),
        (WORK, "not enough"),
    ],
)
def test_a_mistake_is_named_and_records_nothing(tuned, arguments, told):
    outcome = invoke("action", tuned, *arguments)
    assert outcome.code == 2 and told in outcome.err and "No action" in succeed("action", tuned)


def test_a_tuning_relearns_a_learned_map_until_it_is_withdrawn(tmp_path):
    house = House(tmp_path, RATED, hours=18 * 24, step=HOUR)
    house.readings["o2"] += 1.5 * (house.day >= 9)  # the tuner found that it needs more air
    plant, store = house.plant, house.run().store

    def o2(day):
        return target_of(plant, store, "B", START + day * DAY).points[0].o2

    action = record_action(plant, store, "B", "tuning", START + 9 * DAY, "", house.end)
    assert (o2(8), o2(17)) == pytest.approx((3.25, 4.75), abs=0.05)
    withdraw_action(store, action.id, "", house.end)
    assert o2(17) == pytest.approx(3.25, abs=0.05)
