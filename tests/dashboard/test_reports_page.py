import io

from pypdf import PdfReader

from boilerhouse.reports.job import issue
from tests.boilerhouse.reports.plants import load, plant_text, readings
from tests.support.browser import go, served
from tests.support.pages import run_page, text_of


def test_an_empty_store_and_an_empty_period_each_get_a_sentence(works, tmp_path):
    (tmp_path / "plant.toml").write_text(plant_text())
    assert "No readings yet" in text_of(run_page(tmp_path / "plant.toml", "reports"))

    path = works(readings("2026-03-14", 24)).plant.path
    assert "The store runs from 14 Mar 2026" in text_of(run_page(path, "reports", date="2020-01-01"))


def test_it_opens_on_the_last_whole_day_and_the_address_picks_any_period(works):
    path = works(readings("2026-03-13", 60)).plant.path

    usual = text_of(run_page(path, "reports", date="not a date"))
    shift = text_of(run_page(path, "reports", period="shift", date="2026-03-13", shift="2", lang="ru"))

    assert "Daily heat balance: 14 Mar 2026" in usual
    assert "168.00 MWh" in usual
    assert "Тепловой баланс за смену: 13.03.2026, смена 2" in shift


def test_a_foreman_downloads_the_month_and_the_issue_that_was_signed(works, tab):
    frame = readings("2026-03-30", 48)
    site = works(frame, more='[reports]\nperiods = ["month"]\nformats = ["pdf"]')
    issue(site.plant, site.store, site.at("2026-04-01 09:00"))
    load(site.plant, site.store, frame.assign(heat=frame["heat"] + 1))
    issue(site.plant, site.store, site.at("2026-04-02 09:00"))

    with served(site.plant.path) as url:
        go(tab, f"{url}/reports?period=month")

        def first_page_of(button):
            with tab.expect_download() as download:
                tab.get_by_role("button", name=button).click()
            return PdfReader(io.BytesIO(download.value.path().read_bytes())).pages[0].extract_text()

        assert "384.00" in first_page_of("Download PDF")
        assert "336.00" in first_page_of("month-2026-03.pdf")
        assert "Revised" in first_page_of("month-2026-03-revised-2.pdf")
