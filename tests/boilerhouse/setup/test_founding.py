"""From answers to a plant file and its store."""

from zoneinfo import ZoneInfo

import pytest

from boilerhouse.output.fuel_names import FUEL_NAMES
from boilerhouse.setup.answers import Answers
from boilerhouse.setup.founding import found_plant
from config.load import load_plant, plant_from
from engine.errors import InputError
from ingest.sources.files import ReadOptions, survey_files
from ingest.store import Store
from tests.support.invoke import invoke
from tests.support.needs import DATA
from tests.support.plants import NOW

EXPORTS = [DATA / "inputs" / "russian-excel-cp1251.csv"]


@pytest.fixture
def answers():
    return Answers({"name": "North", "timezone": "UTC"}, survey_files(EXPORTS, ReadOptions(ZoneInfo("UTC"))))


@pytest.mark.parametrize("fuel", FUEL_NAMES)
def test_every_fuel_on_offer_makes_a_plant(answers, fuel, tmp_path):
    answers.boilers["B1"] = {"fuel": fuel}
    assert plant_from(answers.final_tables(str), tmp_path).boilers["B1"].fuel.name == str(FUEL_NAMES[fuel])


@pytest.mark.parametrize(
    ("coal", "gcv"), [("kuznetsk_coal", 6200), ("ekibastuz_coal", 3600), ("nazarovo_lignite", 3000)]
)
def test_a_coals_gcv_is_enough(answers, coal, gcv, tmp_path):
    answers.boilers["B1"], answers.fuels[coal] = {"fuel": coal}, {"like": coal, "hhv": f"{gcv} kcal/kg"}
    assert plant_from(answers.final_tables(str), tmp_path).boilers["B1"].fuel.hhv == pytest.approx(gcv * 4.1868)


def test_a_boiler_can_be_added_and_removed(answers):
    before = answers.tables()
    answers.add_boiler()
    assert list(answers.tables()["boilers"]) == ["B1", "B2"]
    answers.remove_boiler("B2")
    assert answers.tables() == before


def test_an_import_that_is_cut_short_leaves_the_folder_empty(answers, tmp_path):
    def interrupt(done):
        raise KeyboardInterrupt

    path, tables = tmp_path / "plant.toml", answers.final_tables(str)
    with pytest.raises(KeyboardInterrupt):
        found_plant(path, tables, EXPORTS, "local", NOW, interrupt)
    assert list(tmp_path.iterdir()) == []
    found_plant(path, tables, EXPORTS, "local", NOW)
    with Store.open(load_plant(path)) as store:
        assert len(store.results.frame("B1", *store.span("B1"))) >= 24
    with pytest.raises(InputError, match="meanwhile"):
        found_plant(path, tables, EXPORTS, "local", NOW)


def test_a_store_that_has_lost_its_plant_file_is_left_alone(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "boilerhouse.db").write_bytes(b"years of results")
    assert invoke("setup", tmp_path).code == 2
    assert (tmp_path / "data" / "boilerhouse.db").read_bytes() == b"years of results"
