import json
from dataclasses import replace

import pytest

from boilerhouse.reports import revisions
from boilerhouse.reports.issued import reports_folder
from boilerhouse.reports.job import issue
from engine.series import EVER, NEVER
from engine.sums import STORED_TOTALS
from ingest.pipeline.batch import recalculate_owed
from ingest.store.changes import with_stored_changes
from ingest.store.eras import apply_settings
from tests.boilerhouse.reports.plants import LATER, load, plant_text, readings
from tests.support.plants import plant_of

DAYS = '[reports]\nperiods = ["day"]\nformats = ["json", "csv"]'
# As release 1 registered the day that `signed` stores.
OF_RELEASE_1 = {
    "kind": "day",
    "editions": [{"number": 1, "made": 1773565200000, "files": ["2026-03/day-2026-03-14.json"]}],
    "stamp": [7, 0, "B1"],
    "digests": {"": "", "B1": "a6dc8c62a6125ae5"},
}


def run(site, when="2026-03-15 10:00"):
    issue(with_stored_changes(site.plant, site.store), site.store, site.at(when))
    return {path.name: path.read_text(encoding="utf-8-sig") for path in reports_folder(site.plant).glob("*/*revised*")}


def signed(works, by_release_1=False):
    site = works(readings("2026-03-14", 24), more=DAYS)
    if by_release_1:
        with site.store.transaction():
            apply_settings(site.plant, site.store, "B1", replace(site.plant.settings("B1"), edition=1), EVER, NEVER)
            site.store.work.recalculate("B1", site.at("2026-03-14"), site.at("2026-03-15"))
        recalculate_owed(site.plant, site.store, LATER)
        site.store.records.put(
            "report", "day-2026-03-14", OF_RELEASE_1, "", site.at("2026-03-14"), site.at("2026-03-15")
        )
    else:
        run(site, "2026-03-15 09:00")
    return site


def correct(site):
    """One more MW for two hours."""
    frame = readings("2026-03-14", 24)
    frame.iloc[10:12, 3] += 1
    load(site.plant, site.store, frame)


@pytest.mark.parametrize("by_release_1", [False, True])
def test_a_revision_says_what_changed_and_by_how_much(works, by_release_1):
    site = signed(works, by_release_1)
    assert not run(site)
    correct(site)

    revised = run(site)

    assert "Heat output, MWh: 168.00 → 170.00 (+2.00)." in revised["day-2026-03-14-revised-2.csv"]
    revision = json.loads(revised["day-2026-03-14-revised-2.json"])["revision"]
    moved = {one["figure"]: one["change"] for one in revision["changes"] if one["boiler"] == "B1"}
    assert moved["heat_output_mwh"] == pytest.approx(2)
    assert "run_hours" not in moved
    assert revision["reasons"][0] == "The stored results changed for: B1."


def test_figures_that_release_1_did_not_keep_are_not_made_up(works):
    site = signed(works, by_release_1=True)
    correct(site)

    revised = run(site)

    assert "The figures of that issue were not kept" in revised["day-2026-03-14-revised-2.csv"]
    assert json.loads(revised["day-2026-03-14-revised-2.json"])["revision"]["changes"] is None


def test_a_rename_along_with_the_upgrade_revises_nothing(works):
    site = signed(works, by_release_1=True)
    text = plant_text(name="K1", boiler='former_names = ["B1"]', more=DAYS).replace('fuel = "gas"', 'fuel = "town"')
    site.plant = plant_of(text.replace("[fuels.gas]", '[fuels.town]\nformer_names = ["gas"]'), site.plant.path.parent)

    assert not run(site)


@pytest.mark.parametrize("by_release_1", [False, True])
def test_a_sum_that_a_later_release_adds_revises_nothing(works, monkeypatch, by_release_1):
    site = signed(works, by_release_1)
    sums = site.store.sums.read("B1", EVER, NEVER)
    monkeypatch.setattr(revisions, "STORED_TOTALS", (*STORED_TOTALS, "load.max"))  # a column that is not a sum today
    monkeypatch.setattr(revisions, "STORED_SUMS", type(revisions.STORED_SUMS)({*revisions.STORED_SUMS, "load.max"}))
    with site.store.transaction():
        assert site.store.sums.replace("B1", EVER, NEVER, sums | {"load.max": sums["load.max"] + 1})

    assert not run(site)
