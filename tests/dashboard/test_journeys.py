"""People at work in a real browser, on a simulated plant whose B3 runs with too much air."""

import csv
import re

import openpyxl
import pytest
from playwright.sync_api import expect

from boilerhouse.alarms import update_history
from boilerhouse.caller import now as clock
from boilerhouse.service.passwords import hashed
from config.demo import write_demo
from config.load import load_plant
from engine.series import EVER, NEVER
from ingest.store import Store, audit
from tests.support.browser import TABLET, choose, go, open_page, served, settle, sign_in
from tests.support.plants import catch_up
from tests.support.simulator import Simulator

PASSWORD = "long enough"
RIGHTS = {"operator": "change", "viewer": "look"}
NOTE = "Trimmed the air <b>twice</b>; **CO** steady, see www.example.org :smile:"


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    now, secret = clock(), hashed(PASSWORD)
    path = write_demo(tmp_path_factory.mktemp("journeys"), now, days=8, step="5 min")
    users = "".join(f'users.{name} = {{ may = "{may}", password_hash = "{secret}" }}\n' for name, may in RIGHTS.items())
    on_every_shift = re.sub(r", shift = \d", "", path.read_text(encoding="utf-8"))
    path.write_text(f"{on_every_shift}\n[access]\nanyone_may_look = true\n{users}", encoding="utf-8")
    plant = load_plant(path)
    with Store.open(plant) as store:
        catch_up(plant, store, Simulator(plant), now)
        update_history(plant, store)
    return plant


@pytest.fixture(scope="module")
def url(plant):
    with served(plant.path) as address:
        yield address


def changes(plant):
    with Store.open(plant) as store:
        return audit.entries(store, EVER, NEVER)


def test_an_operators_shift(plant, url, tab):
    sign_in(go(tab, f"{url}/account"), "operator", PASSWORD)
    expect(tab.locator(".tile.warning", has_text="B3").locator(".gauge.warning", has_text="O2")).to_be_visible()
    expect(tab.locator(".st-key-advice")).to_contain_text(
        re.compile(r"B3 O2 is [56]\.\d.%, the map says .+EUR/h\. Trim the air")
    )
    assert tab.evaluate("(main => main.scrollHeight <= main.clientHeight)(document.querySelector('.stMain'))")

    tab.locator("a.alarms", has_text="High O2").click()
    row = tab.get_by_test_id("stHorizontalBlock").filter(has_text="B3: High O2")
    row.get_by_role("button", name="Acknowledge").click()
    expect(row).to_contain_text("Acknowledged by operator")

    open_page(tab, "Shift log").get_by_label("What happened, or what was done").fill(NOTE)
    tab.get_by_role("button", name="Add the note").click()
    cell = tab.get_by_role("cell", name="Trimmed the air")
    expect(cell).to_have_text(NOTE)
    assert cell.evaluate("cell => cell.childElementCount") == 0
    expect(tab.get_by_label("What happened, or what was done")).to_be_empty()

    expect(open_page(tab, "Overview").locator("a.alarms .line", has_text="High O2")).to_contain_text("acknowledged")
    expect(open_page(tab, "Trends").locator(".chart .legend")).to_contain_text("Note")
    assert [entry.boiler for entry in changes(plant) if entry.who == "operator"] == ["B3", ""]


def test_a_foreman_downloads_the_month(plant, url, tab):
    choose(go(tab, f"{url}/reports"), "Month")
    with tab.expect_download() as download:
        tab.get_by_role("button", name="Download Excel").click()
    assert re.fullmatch(r"month-\d{4}-\d\d\.xlsx", download.value.suggested_filename)
    with download.value.path().open("rb") as file:
        cells = [cell for row in openpyxl.load_workbook(file).worksheets[0].values for cell in row]
    assert any(plant.name in str(cell) for cell in cells)
    assert any(isinstance(cell, float) and 88 < cell < 94 for cell in cells)


def test_a_viewer_is_offered_no_way_to_change_anything(url, tab):
    """That the server refuses too is in test_pages.py."""
    sign_in(go(tab, f"{url}/account"), "viewer", PASSWORD)
    for page, part, button in [
        ("Alarms", "", "Shelve"),
        ("Shift log", "", "Add the note"),
        ("Data", "Laboratory and prices", "Store the entry"),
        ("", "Hand readings", "Store the readings"),
        ("", "Upload a file", "Upload"),
    ]:
        for step, name in ((open_page, page), (choose, part)):
            if name:
                step(tab, name)
        expect(tab.locator("button", has_text=button).last).to_be_disabled()
        expect(tab.locator('button[kind^="primary"]:enabled')).to_have_count(0)
    expect(open_page(tab, "Load sharing").get_by_label("B1", exact=True)).to_be_disabled()


def test_the_address_keeps_language_boiler_and_span(url, tab):
    tab.set_viewport_size(TABLET)
    choose(go(tab, f"{url}/boiler"), "B4")
    choose(tab, "7 days").get_by_role("button", name="EN · MW").click()
    tab.get_by_role("radio", name="Русский").click()
    expect(tab.get_by_text("Куда уходит теплота")).to_be_visible()
    tab.keyboard.press("Escape")
    open_page(tab, "Графики").reload()
    expect(tab.get_by_role("radio", name="7 суток")).to_be_checked()
    expect(tab.locator(".chart .legend")).to_contain_text("B4")
    assert tab.evaluate("(main => main.scrollWidth <= main.clientWidth)(document.querySelector('.stMain'))")


def test_zoom_brings_detail_and_survives_a_refresh(url, tab):
    def zoomed_range():
        return chart.evaluate("chart => chart.layout.xaxis.range")

    chart = go(tab, f"{url}/trends?span=week").locator(".chart")
    expect(tab.get_by_text("Lines are means over")).to_be_visible()
    whole, box = zoomed_range(), chart.bounding_box()
    tab.mouse.move(box["x"] + 800, box["y"] + 130)
    tab.mouse.down()
    tab.mouse.move(box["x"] + 1000, box["y"] + 130, steps=4)
    tab.mouse.up()
    expect(tab.get_by_text("Lines are means over")).to_have_count(0)
    zoomed = zoomed_range()
    assert whole[0] < zoomed[0] < zoomed[1] < whole[1]

    tab.get_by_role("button", name="B2", exact=True).click()
    expect(chart.locator(".legend")).to_contain_text("B2")
    assert zoomed_range() == zoomed
    with tab.expect_download() as download:
        settle(tab).get_by_role("button", name="Download these data").click()
    rows = list(csv.reader(download.value.path().read_text(encoding="utf-8-sig").splitlines()))
    assert "B2: O2, %" in rows[0]
    assert rows[1][0][:10] <= zoomed[0][:10] <= rows[2][0][:10]

    tab.mouse.dblclick(box["x"] + 900, box["y"] + 130)
    expect(tab.get_by_text("Lines are means over")).to_be_visible()


def test_a_wall_display_says_when_the_service_or_the_server_is_gone(url, tab):
    tab.clock.install()  # it runs as usual, and can be moved on
    expect(go(tab, url).get_by_role("alert")).to_contain_text("The service has not been started")
    watchdog = tab.locator(".watchdog")
    expect(watchdog).to_be_hidden()
    drawn = watchdog.get_attribute("data-drawn")
    watchdog.evaluate("dog => dog.getAnimations()[0].finish()")  # as if no refresh had come in time
    expect(watchdog.get_by_text("No contact with the dashboard's server")).to_be_visible()
    tab.clock.fast_forward(10_000)
    expect(watchdog).not_to_have_attribute("data-drawn", drawn)
    expect(watchdog).to_be_hidden()
