"""The commands, plant files, Python examples and links in the docs."""

import re
import shlex
import shutil
import tomllib
from datetime import UTC, datetime
from typing import get_args

import pytest
from pydantic import BaseModel

from boilerhouse.cli import app
from config.boiler_table import BoilerTable
from config.demo import write_demo
from config.fuels import FuelTable
from config.load import plant_from
from config.meters import MeterTable
from config.plant_table import PlantFile
from config.sources import TABLES
from engine.signals import SIGNALS
from ingest.pipeline.columns import EXPORTED
from tests.support.invoke import succeed
from tests.support.needs import DATA, ROOT
from tests.support.plants import NOW, simulated_plant

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PART = "# part of a plant file"
# They never return, or ask at a terminal. Their own tests run them as processes.
NOT_RUN_HERE = {"demo", "setup", "run", "password", "health"}
FROM_AN_EXPORT = {"connecting.md", "files.md"}


def blocks(page, *languages):
    found = re.findall(r"(?ms)^```(\w*)\n(.*?)^```", page.read_text(encoding="utf-8"))
    return [text for language, text in found if language in languages]


def commands(page):
    lines = (line for block in blocks(page, "sh", "") for line in block.splitlines())
    words = (shlex.split(line, comments=True)[1:] for line in lines if line.startswith("boilerhouse "))
    return [one for one in words if one[0] not in NOT_RUN_HERE]


def whole_plant_file(page):
    return next((text for text in blocks(page, "toml") if not text.startswith(PART)), None)


@pytest.fixture(scope="module")
def demo_folder(tmp_path_factory):
    folder, now = tmp_path_factory.mktemp("demo"), int(datetime(2026, 3, 15, 12, tzinfo=UTC).timestamp() * 1000)
    simulated_plant(folder, days=10, now=now, step="10 min")[1].close()
    return folder


@pytest.mark.parametrize("page", [page for page in PAGES if commands(page)], ids=lambda page: page.name)
def test_the_commands_of_a_page_run_in_order(page, request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(DATA / "inputs" / "clean.csv", "export.csv")
    (tmp_path / "demand.csv").write_text("time,demand (MW)\n2026-03-14 00:00,25\n2026-03-14 01:00,50\n")
    if own := whole_plant_file(page):
        (tmp_path / "plant.toml").write_text(own, encoding="utf-8")
    elif page.name not in FROM_AN_EXPORT:
        shutil.copytree(request.getfixturevalue("demo_folder"), tmp_path, dirs_exist_ok=True)
    if page.name == "targets.md":  # its example is of a boiler with no map
        plant = tmp_path / "plant.toml"
        plant.write_text(re.sub(r"(?ms)^regime = \[.*?^\]", "", plant.read_text("utf-8"), count=1), "utf-8")
    for words in commands(page):
        assert succeed(*words).strip(), words


def merged(base, part):
    """A signal's table is taken whole."""
    for key, value in part.items():
        deeper = isinstance(value, dict) and isinstance(base.get(key), dict) and key not in SIGNALS
        base[key] = merged(base[key], value) if deeper else value
    return base


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "toml")], ids=lambda page: page.name)
def test_the_plant_files_of_a_page_load(page, tmp_path):
    demo = write_demo(tmp_path, NOW).read_text(encoding="utf-8").split("[simulation]")[0]
    for text in blocks(page, "toml"):
        raw = merged(tomllib.loads(demo if text.startswith(PART) else ""), tomllib.loads(text))
        assert plant_from(raw, tmp_path / "plant.toml").boilers


def test_the_python_example(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shutil.copy(DATA / "inputs" / "clean.csv", "export.csv")
    (tmp_path / "plant.toml").write_text(whole_plant_file(ROOT / "docs" / "plant-file.md"), encoding="utf-8")
    (example,) = blocks(ROOT / "docs" / "python-api.md", "python")
    exec(example, {})
    # A point of O2 is 0.056 in α. That warms 0.55 Nm3 more air by 142 K: 0.31 % of some 1,080 EUR/h.
    assert float(capsys.readouterr().out.split()[5]) == pytest.approx(3.3, abs=0.3)


def keys_of(annotation):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield field.alias or name
            yield from keys_of(field.annotation)
    for inner in get_args(annotation):
        yield from keys_of(inner)


def test_every_key_of_the_plant_file_is_in_the_docs():
    words = set(re.findall(r"\w+", " ".join(page.read_text(encoding="utf-8") for page in PAGES)))
    tables = PlantFile, BoilerTable, FuelTable, MeterTable, *TABLES.values()
    assert {*(key for table in tables for key in keys_of(table)), *SIGNALS} - words == set()


def test_every_command_and_result_column_is_listed():
    listed = set(re.findall(r"`(\w+)", (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")))
    assert {one.name for one in (*app.registered_commands, *app.registered_groups)} - listed == set()
    assert set(EXPORTED) - listed == set()


def test_the_readme_leads_to_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    broken = []
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        headings = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8")) if anchor and target.exists() else []
        anchors = {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}
        if not target.exists() or (anchor and anchor not in anchors):
            broken.append(f"{path}#{anchor}")
    assert broken == []


def test_the_files_that_the_docs_name_exist():
    in_the_tree = r"`((?:tests|proving|dashboard|boilerhouse|ingest|config|engine)/[\w./-]+)`"
    named = {path for page in PAGES for path in re.findall(in_the_tree, page.read_text(encoding="utf-8"))}
    assert named
    assert [path for path in sorted(named) if not (ROOT / path).exists()] == []
