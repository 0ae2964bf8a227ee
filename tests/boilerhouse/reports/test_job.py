import json
from pathlib import Path
from threading import Event

import pytest

from boilerhouse.reports import job
from boilerhouse.reports.issued import reports_folder
from boilerhouse.reports.job import issue
from boilerhouse.shifts.log import write_note
from engine.errors import BoilerhouseError
from ingest.pipeline.batch import recalculate_owed
from ingest.store.changes import with_stored_changes
from tests.boilerhouse.reports.plants import LATER, load, plant_text, readings
from tests.support.plants import plant_of

JSON_ONLY = '[reports]\nformats = ["json"]'


def run(site, when, **options):
    """The files that this run added, and that it changed no others."""
    before = files(site)
    issue(with_stored_changes(site.plant, site.store), site.store, site.at(when), **options)
    after = files(site)
    assert before.items() <= after.items()
    return {name: after[name] for name in sorted(after.keys() - before.keys())}


def files(site):
    return {path.name: path.read_bytes() for path in reports_folder(site.plant).glob("*/*")}


def test_a_report_is_issued_when_its_period_ends(works):
    site = works(readings("2026-03-14 08:00", 16))

    assert not run(site, "2026-03-14 20:04")
    assert list(run(site, "2026-03-14 20:05")) == ["shift-2026-03-14-0800.pdf", "shift-2026-03-14-0800.xlsx"]
    assert list(run(site, "2026-03-15 00:05")) == ["day-2026-03-14.pdf", "day-2026-03-14.xlsx"]


def test_missed_reports_are_made_up_newest_first_within_the_time_allowed(works):
    site = works(readings("2026-03-22", 12 * 24), more=f'{JSON_ONLY}\nperiods = ["day", "ten-day", "month"]')
    run(site, "2026-03-23 01:00")

    assert list(run(site, "2026-04-03 01:00", seconds=0)) == ["day-2026-04-02.json"]
    (stopping := Event()).set()
    assert list(run(site, "2026-04-03 01:00", stopping=stopping)) == ["day-2026-04-01.json"]
    assert list(run(site, "2026-04-03 01:01")) == [
        *(f"day-2026-03-{day}.json" for day in range(23, 32)),
        *("month-2026-03.json", "ten-day-2026-03-21.json"),
    ]


def test_old_history_gets_only_its_months(works):
    site = works(readings("2026-03-13", 24), more=JSON_ONLY)
    run(site, "2026-03-14 09:00")
    load(site.plant, site.store, readings("2024-11-28", 6 * 24))

    assert list(run(site, "2026-03-14 09:01")) == ["month-2024-11.json", "month-2024-12.json"]


@pytest.mark.parametrize(
    ("early", "reported"),
    [
        ({"1985-06-01": 2, "1985-09-01": 2, "2001-01-01": 30}, []),
        ({"2001-01-01": 2, "2025-01-10": 2}, ["2025-01"]),
        ({"2020-01-01": 8 * 24}, ["2020-01"]),
    ],
)
def test_a_few_readings_years_before_the_rest_get_no_report(works, early, reported):
    site = works(readings("2026-02-13", 24), more=f'{JSON_ONLY}\nperiods = ["month"]')
    for start, hours in early.items():
        load(site.plant, site.store, readings(start, hours))

    assert list(run(site, "2026-03-14 09:00")) == [f"month-{month}.json" for month in (*reported, "2026-02")]
    assert site.json("month", min(early))["plant"]["run_hours"] > 0


def test_changed_data_brings_a_revision_and_the_signed_issue_stays(works):
    frame = readings("2026-03-14", 24)
    site = works(frame, more=JSON_ONLY)
    first = json.loads(run(site, "2026-03-15 09:00")["day-2026-03-14.json"])
    frame.iloc[10:12, 3] += 1
    load(site.plant, site.store, frame)

    added = run(site, "2026-03-15 10:00")

    assert list(added) == ["day-2026-03-14-revised-2.json", "shift-2026-03-14-0800-revised-2.json"]
    second = json.loads(added["day-2026-03-14-revised-2.json"])
    assert [(one["issue"], one["revised"]) for one in (first, second)] == [(1, False), (2, True)]
    assert second["plant"]["heat_output_mwh"] == pytest.approx(first["plant"]["heat_output_mwh"] + 2)


def test_a_late_note_revises_its_shift_and_the_file_says_what_it_replaces(works):
    site = works(readings("2026-03-14 08:00", 12), more='[reports]\nformats = ["csv"]\nperiods = ["shift"]')
    run(site, "2026-03-14 20:10")
    write_note(site.plant, site.store, site.at("2026-03-14 19:00"), "", "Burner cleaned", "test", LATER)

    text = run(site, "2026-03-14 20:30")["shift-2026-03-14-0800-revised-2.csv"].decode()

    assert "Burner cleaned" in text
    assert "Revised: this is issue 2. The period's data changed after the issue of 14 Mar 2026 20:10" in text


def test_nothing_is_issued_during_a_recalculation_nor_revised_by_one_that_changes_nothing(works):
    site = works(readings("2026-03-14", 24), more=JSON_ONLY)
    for expected in (4, 0):
        site.store.work.recalculate("B1", site.at("2026-03-13"), site.at("2026-03-16"))
        assert not run(site, "2026-03-15 09:00")
        recalculate_owed(site.plant, site.store, LATER)
        assert len(run(site, "2026-03-15 09:00")) == expected


def test_a_logger_that_is_behind_is_waited_for_but_not_for_ever(works):
    site = works(readings("2026-03-14 08:00", 10), more=JSON_ONLY)
    site.store.work.set_mark("B1", site.at("2026-03-14 18:00"))

    assert not run(site, "2026-03-14 20:30")
    assert json.loads(run(site, "2026-03-14 21:00")["shift-2026-03-14-0800.json"])["plant"]["missing_hours"] == 2


def test_a_boiler_leaving_the_plant_file_revises_nothing(works):
    second = "[boilers." + plant_text(name="B2").split("[boilers.", 1)[1]
    site = works(readings("2026-03-14", 24), more=f"{second}\n{JSON_ONLY}")
    assert run(site, "2026-03-15 09:00")
    site.plant = plant_of(plant_text(more=JSON_ONLY), site.plant.path.parent)
    assert not run(site, "2026-03-15 09:01")


def test_with_nothing_to_do_no_sums_are_read(works, monkeypatch):
    site = works(readings("2026-02-25", 6 * 24), more=JSON_ONLY)
    assert run(site, "2026-03-03 09:00", seconds=3600)  # a slow machine must not leave a backlog
    monkeypatch.setattr(job, "totals_of", lambda *_: pytest.fail("it read a period again"))
    assert not run(site, "2026-03-03 09:01")


def test_a_file_that_the_store_has_no_record_of_is_not_written_over(works):
    site = works(readings("2026-03-14", 24), more=f'{JSON_ONLY}\nperiods = ["day"]')
    run(site, "2026-03-15 09:00")
    site.store.records.delete("report", "day-2026-03-14")  # as after restoring a backup
    site.store.records.delete("report_job", str(site.at("2026-03")))

    assert list(run(site, "2026-03-15 10:00")) == ["day-2026-03-14-revised-2.json"]


def test_a_full_disk_leaves_no_half_issue_and_the_next_run_makes_it_whole(works, monkeypatch):
    site = works(readings("2026-03-14", 24), more='[reports]\nformats = ["json", "csv"]\nperiods = ["day"]')
    write = Path.write_bytes

    def fill_up(path, content):
        if ".csv" in path.name:
            write(path, content[:100])
            raise OSError(28, "No space left on device")
        return write(path, content)

    with monkeypatch.context() as patch, pytest.raises(BoilerhouseError, match="No space left"):
        patch.setattr(Path, "write_bytes", fill_up)
        run(site, "2026-03-15 09:00")

    assert not files(site)
    assert list(run(site, "2026-03-15 09:01")) == ["day-2026-03-14.csv", "day-2026-03-14.json"]
