"""The meters of the three real records, which are not part of the project and are read from ../shared."""

import pandas as pd
import pytest
from pytest import approx

import boilerhouse
from boilerhouse.output import Display
from boilerhouse.reports.build import build_report
from boilerhouse.reports.layout.content import describe
from boilerhouse.reports.periods import period_holding
from ingest.store import Store
from tests.boilerhouse.reports.plants import LATER
from tests.support.needs import EXAMPLES, real_record
from tests.support.pages import run_page, text_of


@pytest.fixture
def imported(tmp_path):
    def make(example, record, start="0", end="a"):
        (tmp_path / "plant.toml").write_bytes((EXAMPLES / example).read_bytes())
        head, *lines = real_record(record).read_text(encoding="utf-8").splitlines()
        (tmp_path / record).write_text("\n".join([head, *(one for one in lines if start < one < end)]), "utf-8")
        plant = boilerhouse.load_plant(tmp_path / "plant.toml")
        boilerhouse.import_files(plant, tmp_path / record)
        return plant

    return make


def document(plant, kind, when):
    with Store.open(plant) as store:
        return describe(build_report(plant, store, kind, period_holding(plant, kind, when, ""), LATER), Display())


def test_the_building_plant_gives_its_february_from_two_meters(imported):
    plant = imported("building-plant.toml", "building-plant.csv", "2019-01", "2019-03-02")
    report = boilerhouse.report(plant, "month", "2019-02")
    figures = report["plant"]

    assert figures["heat_output_mwh"] == approx(312.7, abs=0.05)
    assert (figures["fuel_metered_mwh"], figures["fuel_burnt_mwh"]) == approx((334, 334), abs=0.5)
    assert figures["efficiency_hhv"] == approx(100 * 312.7 / 370.0, abs=0.2)  # one hour of the gas is missing
    assert figures["co2_t"] == approx(334 * 0.2, rel=0.01)  # natural gas gives about 0.2 t for each MWh
    assert sum(alarm["times"] for alarm in report["alarms"]) <= 3
    assert (report["suspect_meters"], report["findings"]) == ([], [])


def test_the_coal_report_shows_the_feeders_tonnes_beside_the_balances(imported):
    plant = imported("coal-unit.toml", "coal-unit.csv")
    raw = (
        pd.read_csv(real_record("coal-unit.csv"), index_col=0, parse_dates=True, date_format="%m/%d/%Y %H:%M")
        .sort_index()
        .loc["2020-03-04"]
    )
    day = boilerhouse.report(plant, "day", "2020-03-04")["plant"]
    coal = day["fuels"]["coal"]

    assert coal["amount_metered"] == approx(raw["DGS3"].mean() * day["run_hours"] * 907.185, rel=0.01)  # short tons
    assert coal["amount"] == coal["amount_by_balance"] < 0.95 * coal["amount_metered"]
    shown = str(document(plant, "day", "2020-03-04"))
    assert all(str(coal[key] / 1000)[:6] in shown for key in ("amount_metered", "amount_by_balance"))


def test_the_campus_heat_meter_heads_the_report_and_the_boilers_page(imported):
    plant = imported("campus.toml", "campus-boiler-2021.csv", "2021-02-01", "2021-02-08")
    page = text_of(run_page(plant.path, "boiler"))

    for text in " ".join(document(plant, "day", "2021-02-05").cautions), page.partition("Where the heat goes")[0]:
        assert float(text.split("the heat meter reads ")[1].split()[0]) == approx(21, abs=2)
