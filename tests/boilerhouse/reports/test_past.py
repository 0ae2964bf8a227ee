"""Plant changes as an engineer makes them: the file is edited, and the commands go on."""

import json
import multiprocessing
import os
import signal
import sqlite3
from contextlib import closing
from itertools import pairwise

import pandas as pd
import pytest

import boilerhouse
from boilerhouse.reports.issued import issued_between, reports_folder
from boilerhouse.reports.job import issue
from boilerhouse.sharing.outages import out_of_service, take_out
from boilerhouse.shifts.log import write_note
from engine.series import EVER, NEVER
from ingest.store import Store
from ingest.store.changes import with_stored_changes
from tests.boilerhouse.reports.plants import LATER, plant_text, readings
from tests.support.invoke import invoke, succeed

REPORTS = '[reports]\nformats = ["json"]\nperiods = ["shift", "day", "month"]'
SECOND = "[boilers." + plant_text(name="B2").split("[boilers.", 1)[1].replace('tag = "heat"', 'tag = "heat2"')


class House:
    def __init__(self, folder, **settings):
        self.path = folder / "plant.toml"
        self.edit(**settings)

    def edit(self, *swaps, more="", **settings):
        text = plant_text(more=f"{more}\n{REPORTS}", **settings)
        for old, new in swaps:
            text = text.replace(old, new)
        self.path.write_text(text, encoding="utf-8")

    @property
    def plant(self):
        return boilerhouse.load_plant(self.path)

    def feed(self, start, hours, second=False):
        frame = readings(start, hours).rename_axis("time")
        boilerhouse.import_files(self.plant, frame.assign(heat2=frame["heat"] - 3) if second else frame)

    def report(self, kind, when):
        return boilerhouse.report(self.plant, kind, when)

    def issue(self, when="2026-04-02"):
        """The reports that the service's job adds, by name."""
        plant = self.plant
        before = set(reports_folder(plant).glob("*/*"))
        with Store.open(plant) as store:
            issue(with_stored_changes(plant, store), store, plant.calendar.parse(when))
        added = sorted(set(reports_folder(plant).glob("*/*")) - before)
        return {path.stem: json.loads(path.read_text(encoding="utf-8")) for path in added}

    def lab(self, *arguments):
        succeed("lab", self.path, *arguments)

    def as_of_format_1(self):
        """It kept no calendar."""
        with Store.open(self.plant) as store:
            for record in store.records.all("calendar"):
                store.records.delete("calendar", record.key)


def heat(report):
    return report["plant"]["heat_output_mwh"] or 0


def test_a_scrapped_boiler_stays_in_the_periods_when_it_ran(tmp_path):
    house = House(tmp_path, more=SECOND)
    house.feed("2026-03-13", 48, second=True)
    signed = house.issue()
    house.edit()
    assert not house.issue()
    house.feed("2026-03-15", 48)

    past, first_after, month = (
        house.report(*one) for one in (("day", "2026-03-14"), ("day", "2026-03-15"), ("month", "2026-03"))
    )

    assert past["boilers"] == signed["day-2026-03-14"]["boilers"]
    assert heat(past) == pytest.approx(24 * (7 + 4))
    assert list(first_after["boilers"]) == ["B1"]
    assert heat(first_after["previous"]) == pytest.approx(24 * (7 + 4))
    assert heat(month) == pytest.approx(96 * 7 + 48 * 4)
    assert month["boilers"]["B2"]["missing_hours"] == 12 * 24  # before its first reading, and none after its last
    assert boilerhouse.results(house.plant).groupby("boiler").size().to_dict() == {"B1": 96, "B2": 48}
    succeed("export", house.path, "--boiler", "B2", "--out", tmp_path / "b2.csv")
    assert len(pd.read_csv(tmp_path / "b2.csv")) == 48
    succeed("report", house.path, "day", "2026-03-14", "--out", tmp_path / "day.xlsx")
    assert 'The boiler "B2" is not in the plant file, but the store has results from 2026-03-13' in succeed(
        "check", house.path
    )


RENAMED_FUEL = (("[fuels.gas]", "[fuels.methane]"), ('fuel = "gas"', 'fuel = "methane"'))
CLAIMED_FUEL = (*RENAMED_FUEL, ("[fuels.methane]", '[fuels.methane]\nformer_names = ["gas"]'))


def with_entries(folder):
    """Two days at 800 a thousand cubic metres and q3 of 2 %, where the plant file has 400 and the default."""
    house = House(folder)
    house.feed("2026-03-13", 48)
    house.lab("--fuel", "gas", "--from", "2026-03-01", 'price={ value = 800, per = "1000 Nm3" }')
    house.lab("--boiler", "B1", "--from", "2026-03-01", "q3=2")
    return house


def assert_one_history(house, hours):
    month = house.report("month", "2026-03")
    assert (list(month["boilers"]), list(month["plant"]["fuels"])) == (["K1"], ["methane"])
    assert heat(month) == pytest.approx(7 * hours)
    assert month["plant"]["q3"] == pytest.approx(2)
    assert month["plant"]["cost"] == pytest.approx(0.8 * month["plant"]["fuels"]["methane"]["amount"])
    assert boilerhouse.results(house.plant).groupby("boiler").size().to_dict() == {"K1": hours}
    assert "not in the plant file" not in succeed("check", house.path)


def test_former_names_carry_history_and_entries_over_and_revise_nothing(tmp_path):
    house = with_entries(tmp_path)
    with Store.open(house.plant) as store:
        write_note(
            house.plant, store, house.plant.calendar.parse("2026-03-14 10:00"), "B1", "Burner cleaned", "test", LATER
        )
        take_out(store, "B1", "test", LATER)
        store.records.put("of_a_later_release", "B1/7", {"boilers": ["B1"], "text": "B1"}, "B1")
    house.issue()

    house.edit(*CLAIMED_FUEL, name="K1", boiler='former_names = ["B1"]')

    assert not house.issue()
    assert [note["boiler"] for note in house.report("day", "2026-03-14")["notes"]] == ["K1"]
    with Store.open(house.plant) as store:
        assert list(out_of_service(store)) == ["K1"]
        assert store.records.get("of_a_later_release", "K1/7").body == {"boilers": ["K1"], "text": "B1"}
    house.feed("2026-03-15", 24)
    assert_one_history(house, 72)

    house.edit(*RENAMED_FUEL, name="K1")  # the key has done its work
    house.lab("--boiler", "K1", "--from", "2026-03-01", "q3=2")
    assert succeed("lab", house.path).count("q3") == 1
    assert_one_history(house, 72)


def renamed_without_saying(folder):
    house = with_entries(folder)
    house.edit(*RENAMED_FUEL, name="K1")
    house.feed("2026-03-14", 72)
    return house


def test_history_that_split_and_doubled_becomes_one(tmp_path):
    house = renamed_without_saying(tmp_path)
    month, checked = house.report("month", "2026-03"), succeed("check", house.path)
    assert heat(month) == pytest.approx(7 * 96)
    assert any("add former_names" in remark["text"] for remark in month["remarks"] if remark["caution"])
    assert 'laboratory entries (1). If it was renamed, add former_names = ["B1"] to [boilers.K1]' in checked
    assert 'prices (1). If it was renamed, add former_names = ["gas"]' in checked

    house.edit(*CLAIMED_FUEL, name="K1", boiler='former_names = ["B1"]')
    succeed("run", house.path, "--once")

    assert_one_history(house, 96)


def rename_until_killed(plant, commits):
    with Store.open(plant) as store:
        query, allowed = store._database.query, iter(range(commits))

        def dying(sql, values=()):
            if sql == "COMMIT" and next(allowed, None) is None:
                os.kill(os.getpid(), signal.SIGKILL)
            return query(sql, values)

        store._database.query = dying
        with_stored_changes(plant, store)


def test_a_rename_killed_again_and_again_ends_as_an_unbroken_one(tmp_path):
    house = renamed_without_saying(tmp_path)
    house.edit(*CLAIMED_FUEL, name="K1", boiler='former_names = ["B1"]')
    plant = house.plant

    def rows():
        with closing(sqlite3.connect(Store.path_of(plant))) as connection:
            return connection.execute("SELECT kind, name, start, data FROM blocks ORDER BY 1, 2, 3").fetchall()

    untouched = Store.path_of(plant).read_bytes()
    with Store.open(plant) as store:
        with_stored_changes(plant, store)
    expected = rows()
    Store.path_of(plant).write_bytes(untouched)
    for commits in range(100):  # each try starts from what the last left, and gets one commit further
        process = multiprocessing.get_context("fork").Process(target=rename_until_killed, args=(plant, commits))
        process.start()
        process.join()
        if process.exitcode != -signal.SIGKILL:
            break

    assert process.exitcode == 0
    assert commits >= 3
    assert rows() == expected
    succeed("run", house.path, "--once")
    assert_one_history(house, 96)


def test_two_boilers_that_ran_side_by_side_are_not_merged(tmp_path):
    house = House(tmp_path, more=SECOND)
    house.feed("2026-03-14", 24, second=True)
    house.edit(boiler='former_names = ["B2"]')

    refused = invoke("check", house.path)

    assert refused.code
    assert "boilers.B1.former_names" in refused.err
    assert "B2 and B1 are two boilers" in refused.err
    house.edit()
    assert heat(house.report("day", "2026-03-14")) == pytest.approx(24 * (7 + 4))


@pytest.mark.parametrize("from_release_1", [False, True])
@pytest.mark.parametrize(
    ("change", "next_day_ends"),
    [
        ({"plant": 'shifts = ["06:00", "14:00", "22:00"]\nday_starts = "06:00"'}, "2026-03-16T06:00:00+00:00"),
        ({"zone": "Asia/Yekaterinburg"}, "2026-03-16T00:00:00+05:00"),
    ],
)
def test_past_periods_keep_their_calendar(tmp_path, change, next_day_ends, from_release_1):
    house = House(tmp_path)
    house.feed("2026-03-13", 48)
    signed = house.issue("2026-03-15 01:00")
    if from_release_1:
        house.as_of_format_1()
    house.edit(**change)

    assert not house.issue("2026-03-15 07:00")
    house.feed(*(("2026-03-16 06:00", 24) if "zone" in change else ("2026-03-15", 54)))
    assert not [name for name in house.issue() if "revised" in name]

    for kind, when, name in (
        ("day", "2026-03-14", "day-2026-03-14"),
        ("shift", "2026-03-14T09:00Z", "shift-2026-03-14-0800"),
    ):
        again = house.report(kind, when)
        assert (again["start"], again["end"], heat(again)) == (
            signed[name]["start"],
            signed[name]["end"],
            heat(signed[name]),
        )
    assert house.report("day", "2026-03-15")["end"] == next_day_ends
    month = house.report("month", "2026-03")
    assert heat(month) == pytest.approx(7 * len(boilerhouse.results(house.plant)))
    for parts in ("days", "shifts", "ten_days"):
        assert sum(map(heat, month[parts])) == pytest.approx(heat(month))
        assert sum(part["hours"] for part in month[parts]) == month["hours"]
    with Store.open(house.plant) as store:
        shifts = [one.period for one in issued_between(store, EVER, NEVER) if one.kind == "shift"]
    assert all(one.end <= other.start for one, other in pairwise(shifts))


@pytest.mark.parametrize("day", [13, 14, 15])
def test_a_forgotten_day_revises_its_reports(tmp_path, day):
    house = House(tmp_path)
    house.feed("2026-03-13", 72)
    house.issue()

    succeed("forget", house.path, "--from", f"2026-03-{day}", "--to", f"2026-03-{day + 1}", "--yes")
    added = house.issue("2026-04-03")

    assert {f"day-2026-03-{day}-revised-2", f"shift-2026-03-{day}-0800-revised-2"} <= added.keys()
    changes = added["month-2026-03-revised-2"]["revision"]["changes"]
    (change,) = (one for one in changes if (one["boiler"], one["figure"]) == (None, "heat_output_mwh"))
    assert [change["before"], change["after"], change["change"]] == pytest.approx([504, 336, -168])
    assert not house.issue("2026-04-04")


def test_forgetting_everything_revises_the_reports_too(tmp_path):
    house = House(tmp_path)
    house.feed("2026-03-14", 24)
    signed = house.issue()
    succeed("forget", house.path, "--from", "2026-03", "--to", "2026-04", "--yes")

    assert list(house.issue("2026-04-03")) == [f"{name}-revised-2" for name in signed]


def test_an_edit_of_the_rating_moves_no_past_report(tmp_path):
    house = House(tmp_path)
    house.feed("2026-03-14", 24)
    house.edit(('rated_output = "10 MW"', 'rated_output = "20 MW"'))
    house.feed("2026-03-15", 24)

    # 70 % of 10 MW for a day, and 35 % of 20 MW for another: 14 MW of 30.
    assert house.report("month", "2026-03")["plant"]["load"] == pytest.approx(100 * 14 / 30)


def test_recompute_applies_a_new_calendar_only_while_no_report_is_issued(tmp_path):
    house = House(tmp_path)
    house.feed("2026-03-13", 72)
    for hour in ("06:00", "08:00"):
        house.edit(plant=f'day_starts = "{hour}"')
        succeed("recompute", house.path, "--from", "2026-03", "--to", "2026-04")
        assert house.report("day", "2026-03-14")["start"] == "2026-03-14T06:00:00+00:00"
        house.issue()
