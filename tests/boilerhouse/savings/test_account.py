import json

from pytest import approx

import boilerhouse
from boilerhouse.diagnostics.metering import stored_metering
from boilerhouse.savings.account import judge
from boilerhouse.targets.actions import Action
from engine.series import DAY
from ingest.store import Store
from tests.boilerhouse.reports.plants import METER, METHANE_MWH_PER_NM3, plant_text
from tests.boilerhouse.savings.conftest import TUNED, imported, tuned_readings
from tests.support.invoke import succeed
from tests.support.needs import EXAMPLES, real_record

SAVED = tuned_readings()[1].sum()
HOUSE_METER = '[meters.house]\nmeasures = "fuel"\nfuel = "gas"\ntag = "house"\nunit = "Nm3/h"\n'


def judged(path, *works):
    for boiler, kind, done in works or [("B1", "tuning", TUNED)]:
        succeed("action", path, "--boiler", boiler, "--kind", kind, "--done", done)
    found = json.loads(succeed("savings", path, "--json"))
    return *found["actions"], found["saved"]


def test_a_tuning_is_proved_and_counted_once_at_the_meters_figure(tuned):
    found, saved = judged(tuned)
    assert found["proved"] and found["metered_mwh"] == approx(SAVED, rel=0.01)
    assert found["calculated_mwh"] == approx(SAVED, rel=0.08)  # Siegert's formula against the full balance
    assert saved["proved"] == approx({"fuel_mwh": SAVED, "cost": SAVED / METHANE_MWH_PER_NM3 * 0.4}, rel=0.01)
    assert saved["calculated"] == {"fuel_mwh": 0, "cost": 0}
    fuel = tuned_readings()[0]["gas"][TUNED:].sum() * METHANE_MWH_PER_NM3
    assert found["metered_uncertainty_mwh"] == approx(0.005 * (fuel + SAVED), rel=0.01)
    assert [(round(one["before"]["o2"]), round(one["after"]["o2"])) for one in found["like_load"]][:4] == [(8, 3)] * 4
    assert "Proved" in succeed("savings", tuned)


def test_a_probe_that_merely_reads_lower_saves_nothing(tmp_path):
    found, saved = judged(imported(tmp_path, tuned_readings(really=False)[0]))
    assert (found["proved"], found["verdict"]) == (False, "contradicted") and found["calculated_mwh"] > SAVED / 2
    assert saved["proved"]["fuel_mwh"] == saved["calculated"]["fuel_mwh"] == 0


def test_with_no_fuel_meter_a_saving_is_only_calculated_and_a_probe_check_has_none(tmp_path):
    path = imported(tmp_path, tuned_readings()[0], plant_text())
    found, saved = judged(path)
    assert (found["proved"], found["metered_mwh"], found["metered_uncertainty_mwh"]) == (False, None, None)
    assert saved["calculated"]["fuel_mwh"] == approx(SAVED, rel=0.08) and saved["proved"]["fuel_mwh"] == 0
    *_, found, saved = judged(path, ("B1", "probe_check", TUNED))
    assert found["calculated_mwh"] is None and saved["calculated"]["fuel_mwh"] == 0


def test_a_meter_that_begins_to_read_low_proves_nothing(tmp_path):
    frame = tuned_readings()[0]
    frame.loc[TUNED:, "gas"] *= 0.88
    found, saved = judged(imported(tmp_path, frame))
    assert (found["proved"], found["metered_mwh"], found["verdict"]) == (False, None, "calculated")
    assert "in doubt" in found["remarks"][0] and saved["proved"]["fuel_mwh"] == 0


def test_an_action_answers_until_the_next_and_needs_thirty_days_since_the_last(tuned):
    first, second, saved = judged(tuned, ("B1", "tuning", TUNED), ("B1", "cleaning", "2026-03-10"))
    assert first["metered_mwh"] == approx(tuned_readings()[1][:"2026-03-09"].sum(), rel=0.01)
    assert (second["metered_mwh"], second["verdict"]) == (None, "none") and "Such days: 23" in second["remarks"][0]
    assert saved["proved"]["fuel_mwh"] == approx(first["metered_mwh"])


def test_the_works_of_one_overhaul_are_judged_together(tuned):
    first, second, saved = judged(tuned, ("B1", "cleaning", "2026-02-13"), ("B1", "tuning", TUNED))
    assert (first["verdict"], second["verdict"]) == ("together", "proved")
    assert saved["proved"]["fuel_mwh"] == approx(SAVED, rel=0.01)


def test_work_after_the_last_result_is_unknown(tuned):
    found, _ = judged(tuned, ("B1", "repair", "2026-04-20"))
    assert [found[key] for key in ("calculated_mwh", "metered_mwh", "proved")] == [None, None, False]


def test_a_house_meter_proves_a_saving_and_credits_it_to_one_action(tmp_path):
    frame, text = tuned_readings()[0], plant_text()
    second = text[text.index("[boilers.") :].replace("B1", "B2")
    path = imported(tmp_path, frame.assign(house=2 * frame["gas"]), f"{text}\n{second}\n{HOUSE_METER}")
    first, second, saved = judged(path, ("B1", "tuning", TUNED), ("B2", "tuning", TUNED))
    assert (first["verdict"], second["verdict"]) == ("together", "proved")
    assert saved["proved"]["fuel_mwh"] == approx(2 * SAVED, rel=0.01) and saved["calculated"]["fuel_mwh"] == 0


def test_a_house_meter_does_not_prove_again_what_a_boilers_own_meter_has(tmp_path):
    frame, text = tuned_readings()[0], plant_text(signals=METER)
    second = plant_text(name="B2")[text.index("[boilers.") :]
    path = imported(tmp_path, frame.assign(house=2 * frame["gas"]), f"{text}\n{second}\n{HOUSE_METER}")
    first, second, saved = judged(path, ("B1", "tuning", TUNED), ("B2", "tuning", TUNED))
    assert (first["verdict"], second["verdict"]) == ("proved", "calculated")
    assert saved["proved"]["fuel_mwh"] == approx(SAVED, rel=0.01)


def test_invented_actions_on_the_real_building_plant_are_seldom_proved(tmp_path):
    text = (EXAMPLES / "building-plant.toml").read_text(encoding="utf-8")
    plant = boilerhouse.load_plant(imported(tmp_path, real_record("building-plant.csv"), text))
    actions = [Action("", "both", "other", plant.time(f"2020-{month:02}-01", "")) for month in range(1, 11)]
    with Store.open(plant) as store:
        metering = stored_metering(plant, store)
        found = [judge(plant, store, metering, one, [one], one.done + 90 * DAY) for one in actions]
    assert all(one.meters.judged > 50 for one in found)
    assert sum(one.proved for one in found) <= 1
