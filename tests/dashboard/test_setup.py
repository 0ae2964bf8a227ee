"""From an empty folder to the findings and a month's PDF, in a real browser and with no TOML."""

import re

import pandas as pd
import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from config.load import load_plant
from ingest.store import Store
from tests.support.browser import go
from tests.support.needs import DATA, real_record
from tests.support.tutorial import User, setting_up


def opened_plant(user, button, name):
    """The findings, which follow at the same address."""
    user.press(button)
    expect(user.tab.locator(".status h1")).to_have_text(name)
    expect(user.tab.locator(".st-key-view-findings .value").first).to_be_visible()
    expect(user.tab.locator(".notice.alarm")).to_have_count(0)
    return user.tab.locator(".st-key-view-findings")


def months_pdf(user, month, button="Download PDF"):
    user.tab.locator(f'a[href*="period=month"][href*="date={month}"]').first.click()
    with user.tab.expect_download() as download:
        user.tab.get_by_role("button", name=button).click()
    return " ".join(" ".join(page.extract_text() for page in PdfReader(download.value.path()).pages).split())


def test_the_campus_record(tmp_path, tab):
    record = real_record("campus-boiler-2021.csv")
    with setting_up(tmp_path) as url:
        user = User(go(tab, url))
        user.upload(record)
        user.press("Next")
        user.fill("Nameplate output", "15")
        user.fill("Price", "300")
        user.press("Next")
        expect(tab.locator(".series img")).to_have_count(17)
        user.press("Next")
        expect(tab.locator(".card", has_text="by the losses")).to_contain_text(re.compile(r"9[2-6]\.\d"))
        expect(opened_plant(user, "Save and open the plant", "Boiler house")).to_contain_text("Money a year")
        assert re.search(r"February 2021.*B2", months_pdf(user, "2021-02"))
    assert load_plant(tmp_path).boilers["B2"].model.rated_heat == 15_000


def test_the_building_plant(tmp_path, tab):
    record = real_record("building-plant.csv")
    with setting_up(tmp_path) as url:
        user = User(go(tab, url))
        user.upload(record)
        user.press("Next")
        user.fill("Nameplate output", "1.35")
        user.press("Next")
        user.pick("What it measures", "Cold air temperature", nth=5)
        expect(tab.get_by_role("button", name="Next")).to_be_disabled()
        user.tick("I have checked the guessed units")
        user.press("Next")
        expect(tab.get_by_role("cell", name="still needs").first).to_contain_text("Flue temperature")
        expect(opened_plant(user, "Save and open the plant", "Boiler house")).to_contain_text("Month by month")
        text = months_pdf(user, "2019-02")
    assert load_plant(tmp_path).file.boilers["B1"]["signals"]["air_temp"] == {"tag": "t_out", "unit": "degC"}
    rows = pd.read_csv(record)
    counted = rows["hw"][rows["datetime_UTC"].str.startswith("2019-02")].sum() / 1e6
    assert "February 2019" in text
    assert pytest.approx(counted, rel=0.005) in map(float, re.findall(r"\d+\.?\d*", text))


def test_a_russian_log_sheet_in_russian(tmp_path, tab):
    name = "<b>Котельная</b> *№ 1*"
    with setting_up(tmp_path) as url:
        user = User(go(tab, url))
        user.pick("Language", "Русский")
        user.upload(DATA / "inputs" / "russian-excel-cp1251.csv")
        user.fill("Название котельной", name)
        user.press("Далее")
        user.fill("Продувка, % от пара", "2")
        user.fill("Присосы за датчиком O2, Δα", "0,06")
        user.fill("Цена", "7500,5")
        user.press("Далее")
        user.press("Далее")
        expect(opened_plant(user, "Сохранить и открыть котельную", name)).to_contain_text("КПД")
        assert re.search(r"(?i)январь 2026.*Гкал", months_pdf(user, "2026-01", "Скачать PDF"))
    plant = load_plant(tmp_path)
    assert plant.file.fuels["Природный газ"]["price"] == {"value": 7500.5, "per": "1000 m3"}
    with Store.open(plant) as store:
        stored = store.results.frame("B1", *store.span("B1"))
    expected = pd.read_csv(DATA / "steam-expected.csv")["efficiency"]
    assert stored["efficiency"].tolist() == pytest.approx(expected.tolist(), abs=0.1)
