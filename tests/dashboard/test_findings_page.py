"""The findings of a record, and the moment that all pages share."""

import html
import re

import pandas as pd
import pytest
from playwright.sync_api import expect

from boilerhouse.findings.extent import extent_of
from boilerhouse.findings.survey import survey
from engine.series import HOUR
from ingest.pipeline.hand_readings import enter_readings
from tests.boilerhouse.reports.plants import LATER, METHANE_MWH_PER_NM3, Works, readings
from tests.support.browser import go, open_page, served, settle
from tests.support.pages import run_page, text_of

POINT = 'o2 = 3, flue_temp = "140 degC"'
MAP = f'regime = [{{ load = "4 MW", {POINT} }}, {{ load = "10 MW", {POINT} }}]'
# By Siegert at 3 % O2, and with a casing loss of 1 % at the rating, at 70 % load.
SOUND, HOT = (100 - rise * (0.66 / 18 + 0.009) - 1 / 0.7 for rise in (120, 160))
BY_HAND = {"running": 1, "o2": 3.5, "flue_temp": 150, "heat_output": 6}


@pytest.fixture(autouse=True)
def later(monkeypatch):
    monkeypatch.setattr("dashboard.kit.page.clock", lambda: LATER)


def four_days(folder):
    """From 30 January. The flue is 40 K hot on the second day, and the probe is dead for the last six hours."""
    frame = readings("2026-01-30", 96)
    frame.loc["2026-01-31", "flue"] += 40
    frame.loc["2026-02-02 18:00":, "o2"] = -999
    return Works(folder, frame, boiler=MAP)


@pytest.fixture(scope="module")
def works(tmp_path_factory):
    return four_days(tmp_path_factory.mktemp("works"))


def surveyed(works):
    return survey(works.plant, works.store, extent_of(works.plant, works.store, LATER).span, LATER)


def said(works, address, **query):
    return text_of(run_page(works.plant.path, address, **query))


def efficiency_in(overview):
    return float(re.search(r"Plant efficiency, gross ([\d.]+)", overview)[1])


def test_the_findings_add_up_to_the_monthly_reports(works):
    found, reports = surveyed(works), [works.report("month", month).whole.plant for month in ("2026-01", "2026-02")]
    for key in ("fuel_burnt_mwh", "heat_output_mwh", "cost", "excess_cost"):
        assert [month.plant[key] for month in found.months] == pytest.approx([one[key] for one in reports])
        assert found.whole.plant[key] == pytest.approx(sum(one[key] for one in reports))


def test_a_hot_flue_is_priced_and_carried_to_a_year(works):
    loss = next(one for one in surveyed(works).losses if one.kind == "avoidable")
    fuel = 168 * (100 / HOT - 100 / SOUND)
    assert (loss.cause, loss.fuel_mwh) == ("flue_temp", pytest.approx(fuel, rel=0.05))
    assert loss.yearly_cost == pytest.approx(loss.fuel_mwh / METHANE_MWH_PER_NM3 * 0.4 * 8766 / 96, rel=2e-3)


def test_the_page_says_how_it_scaled_and_its_links_lead_to_the_same_span(works):
    app = run_page(works.plant.path, "findings")
    text = text_of(app)
    assert "the readings cover 4 days, and not every season. A year is taken as 91.3 times that" in text
    assert "B1: O2: no good reading for 6 % of the running time" in text
    markup = html.unescape(" ".join(element.proto.body for element in app.get("html")))
    links = set(re.findall(r'href="\./([^"]+)"', markup))
    assert {"boiler?span=all&boiler=B1", "reports?period=month&date=2026-02-01"} <= links
    assert "Стоимость за год" in said(works, "findings", lang="ru")
    assert "Nothing is stored for" in said(works, "findings", at="2020-01-01")


def test_meters_alone_show_what_low_load_costs(tmp_path):
    frame = pd.concat([readings("2026-05-01", 192, heat=5), readings("2026-05-09", 192, heat=0.8)])
    frame["gas"] = frame["heat"] / ([0.9] * 192 + [0.8] * 192) / METHANE_MWH_PER_NM3
    meter = 'fuel_flow = { tag = "gas", unit = "Nm3/h" }'
    losses = {one.cause: one for one in surveyed(Works(tmp_path, frame.assign(o2=-999), signals=meter)).losses}
    assert losses["low_load"].fuel_mwh == pytest.approx(192 * 0.8 * (1 / 0.8 - 1 / 0.9), rel=0.02)
    assert losses["low_load"].unconfirmed


def test_pages_start_from_the_last_balance_and_go_back_to_any_moment(works):
    usual = said(works, "overview")
    assert "Being lost at 2 Feb 2026 18:00" in usual
    assert efficiency_in(usual) == pytest.approx(SOUND, abs=0.5)
    for query in ({"at": "2026-01-31T20:00"}, {"span": "dates", "from": "2026-01-30", "to": "2026-01-31"}):
        then = said(works, "overview", **query)
        assert efficiency_in(then) == pytest.approx(HOT, abs=0.5)
        assert "Do this first" in then
    assert "Do this first" not in said(works, "overview", at="2026-01-30T20:00")
    assert "Being lost at 2 Feb 2026 18:00" in said(works, "overview", at="never")


def test_one_hand_reading_does_not_move_the_pages_but_a_log_kept_by_hand_does(tmp_path):
    works = four_days(tmp_path)
    before, days = said(works, "overview"), [works.at("2026-06-01", 24 * day) for day in range(4)]
    enter_readings(works.plant, works.store, "B1", days[0], BY_HAND, "me", LATER)
    assert said(works, "overview").endswith(before[before.index("Not live") :])
    assert "Findings from 30 Jan 2026 00:00 to 3 Feb 2026 00:00" in said(works, "findings")
    for time in days[1:]:
        enter_readings(works.plant, works.store, "B1", time, BY_HAND, "me", LATER)
    assert extent_of(works.plant, works.store, LATER).good_until >= days[-1] + HOUR


def test_the_clock_in_the_bar_holds_from_page_to_page(works, tab):
    with served(works.plant.path) as url:
        expect(go(tab, url).get_by_text("Losses, ranked by the year")).to_be_visible()
        tab.get_by_role("button", name="2 Feb 2026 18:00").click()
        for shown in ("1 Feb 2026 18:00", "31 Jan 2026 18:00"):
            tab.get_by_role("button", name="− day").click()
            expect(settle(tab).get_by_role("alert").first).to_contain_text(shown)
        tab.keyboard.press("Escape")
        expect(open_page(tab, "Overview").get_by_text("Do this first")).to_be_visible()
        assert "/overview?at=2026-01-31T18" in tab.url
        tab.get_by_role("button", name="31 Jan 2026 18:00").click()
        tab.get_by_role("button", name="To the latest good data").click()
        expect(tab.get_by_text("Being lost at 2 Feb 2026 18:00")).to_be_visible()
