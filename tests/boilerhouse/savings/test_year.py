import io
import json

import openpyxl
import pytest
from pytest import approx

import boilerhouse
from tests.boilerhouse.reports.plants import METHANE_MWH_PER_NM3
from tests.boilerhouse.savings.conftest import TUNED, imported, tuned_readings
from tests.support.invoke import invoke, succeed
from tests.support.pages import run_page, text_of


@pytest.fixture
def recorded(tuned):
    succeed("action", tuned, "--boiler", "B1", "--kind", "tuning", "--done", TUNED, "--note", "<b>New jets</b>")
    return tuned


def test_the_months_agree_with_their_reports_and_add_up_to_the_year(recorded):
    plant, (frame, saved) = boilerhouse.load_plant(recorded), tuned_readings()
    year = boilerhouse.report(plant, "year", 2026)
    months, february = year["months"], boilerhouse.report(plant, "month", "2026-02")

    assert year["plant"]["fuel_burnt_mwh"] == approx(frame["gas"].sum() * METHANE_MWH_PER_NM3, rel=0.002)
    assert (months[1]["plant"]["cost"], months[1]["loss"]["cost"]) == approx(
        (february["plant"]["cost"], february["loss"]["cost"])
    )
    proved = [one["saved"]["proved"]["fuel_mwh"] for one in months]
    assert proved == approx([0, saved["2026-02"].sum(), saved["2026-03"].sum()], rel=0.02)
    assert sum(proved) == approx(year["saved"]["proved"]["fuel_mwh"]) == approx(year["actions"][0]["metered_mwh"])
    assert year["loss"]["causes"]["excess_air"]["cost"] == approx(
        sum(one["loss"]["causes"]["excess_air"]["cost"] for one in months)
    )
    assert year["open"] == []


def test_a_loss_is_open_until_work_has_ended_it(tmp_path):
    path = imported(tmp_path, tuned_readings()[0][:"2026-02-24"])
    (first, *_) = boilerhouse.report(boilerhouse.load_plant(path), "year", "2026")["open"]
    assert (first["boiler"], first["cause"]) == ("B1", "excess_air")
    assert first["fuel_mwh_per_day"] == approx(tuned_readings()[1].mean() * 24 * 20 / 30, rel=0.15)
    succeed("action", path, "--boiler", "B1", "--kind", "tuning", "--done", TUNED)
    assert boilerhouse.report(boilerhouse.load_plant(path), "year", "2026")["open"] == []


def test_a_removed_boiler_keeps_its_portable_test_and_its_saving(recorded):
    succeed("probe", recorded, "--boiler", "B1", "--o2", "3", "--at", "2026-02-20T10:00")

    def answers():
        year = boilerhouse.report(boilerhouse.load_plant(recorded), "year", 2026)
        (action,) = json.loads(succeed("savings", recorded, "--json"))["actions"]
        return action["calculated_mwh"], year["saved"]["proved"]["fuel_mwh"], succeed("probe", recorded)

    before = answers()
    other = recorded.read_text(encoding="utf-8").replace("B1", "B2").replace('tag = "', 'tag = "new_')
    recorded.write_text(other, encoding="utf-8")
    assert answers() == before
    assert before[0] > 0 and "confirmed" in before[2]


def test_a_year_lists_its_suspect_meters(tmp_path):
    frame = tuned_readings()[0][:"2026-01-04"]
    path = imported(tmp_path, frame.assign(gas=1.15 * frame["gas"]))
    suspects = boilerhouse.report(boilerhouse.load_plant(path), "year", 2026)["suspect_meters"]
    assert {"boiler": "B1", "signal": "fuel_flow", "bias": approx(15, abs=2)} in suspects


def test_every_format_has_the_proved_saving(recorded):
    def file(ending, *more):
        succeed("report", recorded, "year", "2026", "--out", out := recorded.with_suffix(ending), *more)
        return out.read_bytes()

    cost = json.loads(file(".json"))["saved"]["proved"]["cost"]
    cells = openpyxl.load_workbook(io.BytesIO(file(".xlsx")))["Months"].values
    assert approx(cost) in next(row for row in cells if row[0] == "Total")
    assert f"{cost:.3f}".replace(".", ",") in file(".csv", "--language", "ru").decode("utf-8-sig")
    assert file(".pdf", "--units", "us").startswith(b"%PDF")
    assert f"{cost:,.0f}" in succeed("report", recorded, "year", "2026-07-01")


def test_a_year_with_no_results_says_so(recorded):
    outcome = invoke("report", recorded, "year", "2020", "--out", recorded.with_suffix(".pdf"))
    assert outcome.code == 0 and "no results" in outcome.err
    assert boilerhouse.report(boilerhouse.load_plant(recorded), "year", 2020)["plant"]["fuel_burnt_mwh"] is None


def test_the_page_shows_an_action_as_soon_as_it_is_recorded(tuned):
    assert "No work is recorded" in text_of(run_page(tuned, "savings"))
    succeed("action", tuned, "--boiler", "B1", "--kind", "tuning", "--done", TUNED, "--note", "<b>New jets</b>")
    text = text_of(run_page(tuned, "savings"))
    assert all(part in text for part in ("15 Feb 2026 Proved", "8.0 → 3.0", "<b>New jets</b>", "March 2026"))
