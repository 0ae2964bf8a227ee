"""The page that is signed."""

import re
from dataclasses import replace

import pytest
from pytest import approx

from boilerhouse.alarms import update_history
from boilerhouse.findings.survey import survey
from boilerhouse.output import Display
from boilerhouse.reports.as_json import as_json
from boilerhouse.reports.formats import render
from boilerhouse.reports.model import Difference, Issue
from boilerhouse.shifts.log import write_note
from engine.messages import msg
from ingest.store import Store
from tests.boilerhouse.reports.plants import LATER, METER, METHANE_MWH_PER_NM3, readings
from tests.boilerhouse.reports.test_files import demo_report, pdf_pages
from tests.support.plants import NOW, catch_up, six_boilers
from tests.support.simulator import Simulator

DAY = "2026-03-14"
HOUSE = '[meters.house]\nmeasures = "fuel"\ntag = "count"\nunit = "Nm3"\n'


def pages_of(report, language="en"):
    return pdf_pages(render(report, Display.of(report.plant, language), "pdf"))


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    """Three days of all six simulated boilers."""
    plant = six_boilers(tmp_path_factory.mktemp("six"), "2 min")
    with Store.open(plant) as store:
        catch_up(plant, store, Simulator(plant), NOW)
        update_history(plant, store, NOW)
        yield plant, store, NOW


@pytest.fixture(scope="module")
def day(demo):
    return demo_report(demo, "day", "2026-03-11")


@pytest.fixture(scope="module")
def pages(day):
    return pages_of(day)


@pytest.mark.parametrize(("language", "signer"), [("en", "Foreman"), ("ru", "Мастер котельной")])
def test_a_shift_of_six_boilers_is_one_page_even_when_revised(demo, language, signer):
    report = demo_report(demo, "shift", "2026-03-11T21:00")
    moved = [Difference(None, key, 1.0, 2.0) for key in ("heat_output_mwh", "standard_fuel_t", "cost", "efficiency")]
    reasons = [msg("The stored results changed for: {boilers}.", boilers=f"B{number}") for number in range(7)]

    (plain,) = pages_of(report, language)
    (revised,) = pages_of(replace(report, issue=Issue(2, report.made, moved, reasons)), language)

    assert len(report.whole.boilers) == 6
    assert all(word in page for page in (plain, revised) for word in (signer, *report.whole.boilers))
    assert "B6" in revised


def test_the_first_page_has_the_totals_the_findings_and_the_signatures(day, pages):
    data, (first, *annex) = as_json(day), pages
    wanted = [f"{data['plant'][key]:,.1f}" for key in ("heat_output_mwh", "fuel_metered_mwh", "fuel_input_mwh")]
    wanted += [" ".join(one["text"].split()) for one in data["main_findings"]]
    wanted += [" ".join(one["text"].split())[:25] for one in data["remarks"] if one["caution"]]
    wanted += ["Shift operator", "Foreman", "by each shift", "known to ±", "shared fuel meter “house_gas”"]

    assert len(data["main_findings"]) == 3
    assert [text for text in wanted if text not in first] == []
    assert annex[0].count("Annex") == 1
    assert "signature" not in " ".join(annex)


def test_the_headline_loss_takes_in_sharing_and_cycling(day, pages):
    data = as_json(day)
    cycling = data["boilers"]["B5"]["cycling_loss_mwh"] * data["boilers"]["B5"]["cost"]
    parts = (
        data["plant"]["excess_cost"],
        data["load_sharing"]["cost"],
        cycling / data["boilers"]["B5"]["fuel_burnt_mwh"],
    )

    assert min(parts) > 1
    assert data["loss"]["cost"] == approx(sum(parts))
    assert f"Lost in all, {sum(parts):,.0f} EUR" in pages[0]


@pytest.mark.parametrize("overlap", [0.25, 2.0])
def test_the_findings_count_no_fuel_both_as_sharing_and_as_cycling(demo, day, monkeypatch, overlap):
    plant, store, now = demo
    whole = day.whole.boilers["B5"]["cycling_loss_mwh"]
    estimate = day.sharing._replace(fuel_mwh=overlap * whole)
    monkeypatch.setattr("boilerhouse.findings.survey.sharing_estimate", lambda *_: estimate)
    monkeypatch.setattr("boilerhouse.reports.overlap._shares_the_load", lambda plant, store, name, end: name == "B5")
    losses = survey(plant, store, day.whole.spans[0], now).losses
    both = [one for one in losses if (one.boiler, one.cause) in (("B5", "cycling"), ("", "load_sharing"))]

    assert sum(one.fuel_mwh for one in both) == approx(max(overlap, 1) * whole)


def test_empty_rows_and_added_up_hours_are_only_in_the_files_for_scripts(day, pages):
    hours, text = day.whole.plant["run_hours"], " ".join(pages)
    lines = render(day, Display(), "csv").decode()

    assert hours > 100
    assert "Running time h – 24.0" in text
    assert f"Running time,Plant,h,{hours:.4f}" in lines
    assert ("q6, slag" in text, "q6, slag" in lines) == (False, True)


def test_cycling_is_no_replaced_reading(day):
    burner = as_json(day)["boilers"]["B5"]
    assert (burner["by_cycles_hours"], burner["replaced_hours"]) == approx((burner["estimated_hours"], 0), abs=1e-6)
    assert burner["estimated_hours"] > 20


def test_a_boiler_with_meters_alone_claims_no_balance_to_check_them_by(works):
    frame = readings(DAY, 24)
    site = works(frame.assign(gas=frame["heat"] / 0.9 / METHANE_MWH_PER_NM3), analyser=False, signals=METER)
    first, *annex = pages_of(site.report("day", DAY))

    assert "By the meters" in first
    assert not re.search("By the balance|Difference", first)
    assert "meters alone h 24.0" in annex[0]
    assert not re.search("replaced reading|, indirect balance|q2", " ".join(annex))


def test_the_house_meter_has_its_own_count(works):
    frame = readings(DAY, 25)
    site = works(frame.assign(count=[70_000 + 760 * hour for hour in range(25)]), more=HOUSE)
    report = site.report("day", DAY)
    (meter,) = as_json(report)["shared_meters"]
    by_balance = report.whole.plant["fuel_input_mwh"] / METHANE_MWH_PER_NM3

    assert (meter["counted"], meter["by_balance"]) == approx((24 * 760, by_balance), rel=1e-3)
    assert meter["difference"] == approx(meter["counted"] - meter["by_balance"])
    assert "“house”: B1 1000 Nm³ – 18.240" in pages_of(report)[0]


def test_a_shift_log_too_long_for_the_page_follows_the_signatures(works):
    site = works(readings(DAY, 24))
    for number in range(60):
        write_note(site.plant, site.store, site.at(f"{DAY} 09:{number:02}"), "B1", f"note {number}.", "me", LATER)
    first, annex = pages_of(site.report("shift", f"{DAY}T09:00"))

    assert "Foreman" in first
    assert annex.count("me: note") == 60
