"""No page shows code: JSON, a path, a plant-file key or a job's name."""

import re
from unittest.mock import patch

import pytest

from boilerhouse.alarms import update_history
from boilerhouse.desk.topics import TOPICS
from boilerhouse.jobs.status import note_run
from boilerhouse.output import Display
from boilerhouse.service.job_table import JOBS
from boilerhouse.setup.editing import Edit
from config.dated import Change
from config.demo import write_demo
from config.load import load_plant
from dashboard.app.shell import VIEWS
from dashboard.kit.settings import error_text, in_words, setting_in_words
from dashboard.views.data import _PARTS
from engine.errors import InputError
from ingest.store import Store, changes
from tests.support.invoke import invoke
from tests.support.pages import run_page, text_of
from tests.support.plants import NOW, catch_up
from tests.support.simulator import Simulator

CODE = re.compile(
    r"""[{}`] | "\w+": | \w\ =\ ["\[]  # JSON, TOML and Markdown
    | (?<!\S)/\w+/\w+ | \.(?:toml|py|db)\b  # paths
    | \b[a-z][a-z0-9]+_[a-z0-9_]+\b  # keys; a formula's h_in has one letter before its index
    | \b(?:boilers|fuels|signals|sources)\.\w | \b(?:nan|NaN|True|False)\b""",
    re.VERBOSE,
)
NOT_KEYS = ("house_gas", "q5_rated")  # the demo's own name for a meter, and a symbol in the desk's formulas
PAGES = [(address, {}) for address in VIEWS if address != "data"]
PAGES += [("data", {"part": part}) for part in _PARTS]
PAGES += [("setup", {"part": part}) for part in ("signals", "limits", "regime")]
PAGES += [(address, {"boiler": name}) for address in ("boiler", "data") for name in ("B2", "B5", "W1")]
PAGES += [("desk", {"topic": topic}) for topic in (*TOPICS, "calibration")]


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    monkeypatch.setattr("dashboard.kit.page.clock", lambda: NOW)


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    with patch.multiple("config.demo", _HISTORY=2, _TUNED=1):  # days
        plant = load_plant(write_demo(tmp_path_factory.mktemp("words"), NOW, days=2, step="5 min", full=True))
    with Store.open(plant) as store:
        catch_up(plant, store, Simulator(plant), NOW)
        update_history(plant, store)
        for job in JOBS:
            note_run(store, job.name, NOW, {}, catching_up=False)
        values = {"price": {"value": 360, "per": "1000 Nm3"}, "composition": {"CH4": 97.5, "N2": 2.5}}
        changes.enter(plant, store, Change("fuels", "gas", NOW, values), "chemist", NOW)
        changes.enter(plant, store, Change("boilers", "B1", NOW, {"air_leakage": 0.08}), "engineer", NOW)
        edit = Edit.of(plant.path)
        edit.tables["boilers"]["B2"]["nox_limit"] = "900 mg/Nm3"
        return edit.save(store, "engineer", NOW)


@pytest.mark.parametrize(
    ("address", "query"), PAGES, ids=lambda one: one if isinstance(one, str) else "-".join(one.values())
)
def test_no_code_shows_through(plant, address, query):
    text = text_of(run_page(plant.path, address, **query))
    assert [found for found in CODE.findall(text) if found not in NOT_KEYS] == []


def test_jobs_and_changes_are_told_in_the_readers_language(plant):
    service = text_of(run_page(plant.path, "data", part="service", lang="ru"))
    assert [job.name for job in JOBS if re.search(rf"\b{job.name}\b", service)] == []
    log = text_of(run_page(plant.path, "data", part="changes"))
    assert "Price: 360.00 EUR/1000 Nm³; Composition: CH4 97.5 %, N2 2.5 %" in log
    assert "B2 › Highest NOx was" in log


def test_a_cycling_boiler_is_promised_no_map(plant):
    for address in ("boiler", "findings"):
        text = text_of(run_page(plant.path, address, boiler="B5"))
        assert "no map is learned from it" in text and "none learned yet" not in text
    for options in ([], ["--toml"]):
        text = "".join(invoke("targets", plant.path, "--boiler", "B5", *options)[1:])
        assert text.count("no map is learned from it") == 1 and "none learned yet" not in text


def test_a_heating_value_is_in_the_readers_units():
    told = in_words(Display(units="us"), {"lhv": "23260 kJ/kg"}, "USD")  # 1 Btu/lb is 2.326 kJ/kg
    assert re.fullmatch(r"Lower heating value: 10,000\sBtu/lb", told)


def test_a_logged_table_within_a_table_loses_its_punctuation():
    told = setting_in_words(Display(), "regime", '[load = "20 t/h", o2 = 4.0; load = "50 t/h"]', "")
    assert told == "Load: 20 t/h, O2: 4.0; Load: 50 t/h"


@pytest.mark.parametrize("folder", ["/srv/boiler house/", "C:\\Plants\\", ""])
def test_a_mistake_names_the_plant_file_and_its_key_but_no_folder(folder):
    error = InputError(f"{folder}plant.toml: boilers.B1.rated_output", "t/h is missing")
    assert error_text(Display(), error).startswith("plant.toml: boilers.B1.rated_output: t/h")


def test_the_findings_in_us_units_count_fuel_on_the_higher_value(plant):
    def figure(pattern, units):
        return float(re.search(pattern, text_of(run_page(plant.path, "findings", units=units)))[1].replace(",", ""))

    lower, higher = figure(r"lower value ([\d,.]+) MWh", "si"), figure(r"Fuel heat ([\d,.]+) MMBtu HHV", "us")
    assert 1.06 < higher / (3.412 * lower) < 1.11  # between the ratios of oil and of natural gas
