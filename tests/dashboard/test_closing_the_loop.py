"""From advice to a proved saving and a handover, in a real browser, on one simulated boiler with too much air."""

import re

from playwright.sync_api import expect

from config.load import load_plant
from engine.series import DAY, EVER, HOUR, NEVER
from ingest.store import Store, audit
from tests.boilerhouse.targets.house import GAS, MAP, UNITS
from tests.support.browser import LAPTOP, PHONE, go, open_page, settle
from tests.support.plants import NOW, catch_up
from tests.support.set_clock import served_at
from tests.support.simulator import Simulator

TUNED, LATER = NOW + 2 * HOUR, NOW + 14 * DAY
SIGNALS = "\n".join(f'{name} = {{ tag = "{name}", unit = "{unit}" }}' for name, unit in UNITS.items())
PLANT = f"""
[plant]
name = "Simulated"
timezone = "UTC"
step = "15 min"
currency = "EUR"
[fuels.gas]
{GAS}
[boilers.B1]
kind = "steam"
fuel = "gas"
rated_output = "50 t/h"
{MAP}
[boilers.B1.signals]
{SIGNALS}
fuel_flow = {{ tag = "gas", unit = "Nm3/h" }}
[simulation]
start = "2026-02-01"
events = [{{ kind = "high_o2", boiler = "B1", from = "2026-02-01", until = "2026-03-12T12:00", size = 6.0 }}]
"""


def press(tab, name):
    tab.get_by_role("button", name=name).locator("visible=true").click()
    return settle(tab)


def test_advice_is_followed_to_a_proved_saving_and_a_handover(tmp_path, tab):
    (tmp_path / "plant.toml").write_text(PLANT, encoding="utf-8")
    plant, advice = load_plant(tmp_path), tab.locator(".st-key-advice")
    with Store.open(plant) as store, served_at(plant, NOW) as (url, set_clock):

        def run_until(time):
            catch_up(plant, store, Simulator(plant), time)
            set_clock(time)

        run_until(NOW)
        tab.set_viewport_size(LAPTOP)
        go(tab, url)
        expect(advice).to_contain_text(re.compile(r"Do this first.*B1 O2 is .+Trim the air", re.DOTALL))
        before = advice.bounding_box()
        press(press(tab, "Decline"), "The equipment can't do it")
        expect(advice).to_contain_text("Declined, local: The equipment can't do it")
        assert advice.bounding_box() == before

        press(press(tab, "Undo"), "Plan").get_by_label("Owner").fill("Burner service")
        press(tab, "Plan the work")
        expect(advice).to_contain_text("Work planned: Burner tuning, Burner service")

        run_until(TUNED)
        tab.reload()
        expect(advice).to_contain_text("All the advice has been answered")
        press(press(open_page(settle(tab), "Actions"), "Mark done"), "Record the work")
        expect(tab.get_by_role("row", name="Burner service")).to_contain_text("12 Mar 2026 12:00")

        run_until(LATER)
        expect(open_page(tab, "Savings").get_by_role("row", name="Burner tuning").first).to_contain_text("Proved")

        tab.set_viewport_size(PHONE)
        expect(open_page(tab, "Handover").get_by_text("No advice stands")).to_be_visible()
        tab.get_by_label("Accepted by").fill("Night operator")
        tab.get_by_label("For the next shift").fill("Leave the <b>air</b> alone")
        press(tab, "Accept the shift")
        run_until(LATER + 7 * HOUR)
        open_page(tab, "Overview")
        expect(advice).to_contain_text(re.compile("Shift accepted by Night operator.+Leave the <b>air</b> alone"))
        assert tab.locator("a.alarms").bounding_box()["width"] > 300
        assert tab.evaluate("(main => main.scrollWidth <= main.clientWidth)(document.querySelector('.stMain'))")
        logged = [str(entry.what).split()[0] for entry in audit.entries(store, EVER, NEVER)]
        assert logged == ["Declined,", "Took", "Planned:", "Work", "Done:", "Night"]
