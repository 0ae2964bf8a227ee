"""What a Russian reader sees of a plant whose file says English."""

import io
import re

from playwright.sync_api import expect
from pypdf import PdfReader

from boilerhouse.output import Display
from boilerhouse.reports.job import issue
from engine.sharing import wording
from tests.boilerhouse.reports.plants import readings
from tests.engine.sharing.test_advice import advise
from tests.support.browser import choose, go, open_page, served
from tests.support.pages import run_page, text_of

_AS_DRAWN = "parts => parts.map(part => [getComputedStyle(part).fontSize, getComputedStyle(part, '::after').content])"


def test_a_plant_files_mistake_and_its_fuels_are_in_russian(works):
    path = works(readings("2026-03-14", 3)).plant.path
    fuels = [name for box in run_page(path, "desk", topic="products", lang="ru").selectbox for name in box.options]
    assert {"gas", "Мазут (по справочнику)"} <= set(fuels)

    path.write_text(path.read_text().replace("q5_rated", "q5_ratd"))
    said = text_of(run_page(path, "data", part="service", lang="ru"))
    assert "неизвестный ключ. Возможно, имелось в виду «q5_rated»?" in said


def test_the_pdf_on_offer_and_an_empty_date_field_are_in_russian(works, tab):
    site = works(readings("2026-03-30", 48), more='[reports]\nperiods = ["month"]\nformats = ["pdf"]')
    issue(site.plant, site.store, site.at("2026-04-01 09:00"))

    with served(site.plant.path) as url:
        go(tab, f"{url}/reports?period=month&lang=ru")
        with tab.expect_download() as download:
            tab.get_by_role("button", name="Скачать PDF").click()
        assert "Тепловой баланс" in PdfReader(io.BytesIO(download.value.path().read_bytes())).pages[0].extract_text()
        issued = tab.get_by_role("button", name="month-2026-03.pdf")
        assert not issued.is_visible()
        tab.get_by_text("Выпущенные файлы (на английском языке)").click()
        issued.wait_for()

        parts = choose(open_page(tab, "Данные"), "Ручной ввод").locator('[role="spinbutton"][data-placeholder]')
        assert parts.evaluate_all(_AS_DRAWN)[:3] == [["0px", '"дд"'], ["0px", '"мм"'], ["0px", '"гггг"']]
        parts.first.click()
        expect(tab.get_by_role("grid")).to_have_attribute("aria-label", re.compile(r"[а-я]+ \d{4}"))


def test_load_advice_says_where_to_bring_the_load():
    assert Display("ru", "si")(wording.action(advise([20, 25]).advice)).startswith(
        "Поднимите нагрузку A до 30,0\u00a0МВт"
    )
