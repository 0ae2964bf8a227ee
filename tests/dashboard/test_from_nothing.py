"""A real browser on plants that start with nothing: an engineer's own, and the demo."""

import re
import shutil
import sys

import pandas as pd
import pytest
from playwright.sync_api import expect

from boilerhouse.caller import now as clock
from config.demo import write_demo
from config.load import load_plant
from ingest.store import Store
from ingest.store.changes import stored_changes
from tests.support.browser import choose, go, open_page, running, served
from tests.support.needs import DATA, free_port


def test_an_engineer_uploads_a_file_enters_an_analysis_and_tries_a_what_if(tmp_path, tab):
    plant = load_plant(shutil.copy(DATA / "steam.toml", tmp_path))
    expected = pd.read_csv(DATA / "steam-expected.csv")
    with served(plant.path) as url, Store.open(plant) as store:
        expect(go(tab, url).locator(".empty")).to_contain_text("Upload an export")
        choose(open_page(tab, "Data"), "Upload a file").locator("input[type=file]").set_input_files(
            DATA / "inputs" / "clean.csv"
        )
        expect(tab.locator(".notice")).to_contain_text("clean.csv: rows read: 24")
        assert store.span("B1") is None
        tab.get_by_role("button", name="Store these readings").click()
        expect(tab.get_by_text("The readings are stored")).to_be_visible()

        expect(open_page(tab, "Overview").get_by_role("alert")).to_contain_text("Not live")
        shown = tab.locator(".gauge", has_text="Efficiency").locator(".value").inner_text()
        assert float(shown.split()[0]) == pytest.approx(expected["efficiency"].iloc[-1], abs=0.1)

        # Russian units, and a decimal comma typed into a browser whose own language is English.
        go(tab, f"{url}/data?part=lab&units=ru").get_by_label("Lower heating value").press_sequentially("8700,5")
        before = store.results.frame("B1", *store.span("B1"))["efficiency_direct"]
        tab.get_by_role("button", name="Store the entry").click()
        expect(tab.get_by_role("cell", name="Lower heating value: 8,700.5 kcal")).to_be_visible()
        assert [change.values for change in stored_changes(store)] == [{"lhv": f"{8700.5 * 4.1868:.1f} kJ/Nm3"}]
        after = store.results.frame("B1", *store.span("B1"))["efficiency_direct"]
        assert (after.iloc[0] == before.iloc[0], after.iloc[-1] > before.iloc[-1]) == (True, True)

        field = go(tab, f"{url}/desk?topic=what-if").get_by_role("spinbutton", name="O2").first
        field.fill("1.5")
        field.press("Enter")
        gain = tab.locator(".card", has_text="Change in efficiency").locator(".value")
        expect(gain).to_have_text(re.compile(r"^\+?0\.[3-9]\d"))  # about 0.4 points for each point of O2


def test_the_demo_shows_figures_that_move(tmp_path, tab):
    write_demo(tmp_path, clock(), days=1, step="10 s")  # less history and a shorter step, so less waiting
    port = free_port()
    argv = [sys.executable, "-m", "boilerhouse", "demo", "--port", str(port), "--dir", str(tmp_path)]
    with running(argv, port) as (url, _):
        expect(go(tab, url).get_by_text("Simulated data")).to_be_visible()
        values = tab.locator(".tile.ok", has_text="B1").locator(".value")
        expect(values).to_have_count(6)
        first = values.all_text_contents()
        assert all(value[0].isdigit() for value in first)
        expect(values).not_to_have_text(first)
        expect(tab.get_by_role("alert")).to_have_count(0)
