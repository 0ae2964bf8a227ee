"""Changing a plant file without losing a comment, a secret or somebody else's change."""

import tomllib

import pytest

from boilerhouse.setup.editing import Edit
from config.load import load_plant
from engine.errors import InputError
from engine.series import EVER, NEVER
from ingest.store import Store, audit
from ingest.store.changes import with_stored_changes
from tests.support.needs import DATA
from tests.support.plants import NOW, STEAM_TOML, import_files

TEXT = """\
# Котельная: the file's own heading
[plant]
name = "North"
timezone = "UTC"

[fuels.gas]  # from the supplier
like = "natural_gas"

# The old one.
[boilers.B1]
kind = "hot_water"
fuel = "gas"
rated_output = "10 MW"  # nameplate
regime = [
    { load = "3 MW", efficiency = 91 },  # low fire
    { load = "6 MW", efficiency = 92 },  # middle
    { load = "10 MW", efficiency = 90 },  # high fire
]

[boilers.B1.signals]
heat_output = { tag = "Q", unit = "MW", where = { boiler = "B1", fuel = "gas" } }  # since 2020

[[boilers.B1.dated]]
from = "2026-02-01"
fuel = "gas"

[meters.main]
measures = "fuel"
boilers = ["B1"]
tag = "G"
unit = "Nm3/h"
"""


@pytest.fixture
def path(tmp_path):
    (tmp_path / "plant.toml").write_text(TEXT, encoding="utf-8")
    return tmp_path / "plant.toml"


def save(edit):
    with Store.open(load_plant(edit.path)) as store:
        return edit.save(store, "anna", NOW)


def logged(path):
    with Store.open(load_plant(path)) as store:
        return [(entry.who, entry.boiler, str(entry.what)) for entry in audit.entries(store, EVER, NEVER)]


@pytest.mark.parametrize(("encoding", "newline"), [("utf-8", "\n"), ("cp1251", "\r\n"), ("utf-16", "\r\n")])
def test_only_the_changed_values_differ_and_each_is_logged(path, encoding, newline):
    path.write_text(TEXT, encoding=encoding, newline=newline)
    path.chmod(0o640)
    edit = Edit.of(path)
    boiler = edit.tables["boilers"]["B1"]
    boiler["rated_output"], boiler["signals"]["heat_output"]["unit"] = "12 MW", "Gcal/h"
    del boiler["regime"][1]
    save(edit)
    expected = TEXT.replace('"10 MW"  #', '"12 MW"  #').replace('unit = "MW"', 'unit = "Gcal/h"')
    expected = expected.replace('    { load = "6 MW", efficiency = 92 },  # middle\n', "")
    assert path.read_bytes().decode() == expected.replace("\n", newline)
    assert path.stat().st_mode & 0o777 == 0o640
    assert ("anna", "B1", 'Plant file: boilers.B1.rated_output was "10 MW", and is now "12 MW"') in logged(path)
    assert 'regime.#2 was load = "6 MW", efficiency = 92, and is now not given' in str(logged(path))
    assert len(logged(path)) == 3


def test_a_rename_reaches_every_mention_but_not_a_sources_labels(path):
    edit, odd = Edit.of(path), 'Котёл "1"] # <b>'
    edit.renames |= {("boilers", "B1"): odd, ("fuels", "gas"): "mains"}
    save(edit)
    tables = tomllib.loads(text := path.read_text(encoding="utf-8"))
    boiler = tables["boilers"][odd]
    assert (boiler["former_names"], tables["fuels"]["mains"]["former_names"]) == (["B1"], ["gas"])
    assert (boiler["fuel"], boiler["dated"][0]["fuel"], tables["meters"]["main"]["boilers"]) == (
        "mains",
        "mains",
        [odd],
    )
    assert boiler["signals"]["heat_output"]["where"] == {"boiler": "B1", "fuel": "gas"}
    assert all(line.partition("# ")[2] in text for line in TEXT.splitlines())


def test_a_renamed_boiler_keeps_its_results_and_can_get_its_name_back(tmp_path):
    (path := tmp_path / "plant.toml").write_text(STEAM_TOML, encoding="utf-8")
    with Store.open(plant := load_plant(path)) as store:
        import_files(plant, store, [DATA / "inputs" / "clean.csv"], "anna", NOW)
        span = store.span("B1")
        for old, new in (("B1", "East"), ("East", "B1")):
            edit = Edit.of(path)
            edit.renames["boilers", old] = new
            with_stored_changes(edit.save(store, "anna", NOW), store)
            assert (store.span(old), store.span(new)) == (None, span)


def test_new_tables_land_in_the_right_places(path):
    edit = Edit.of(path)
    signals = {"steam_flow": {"tag": 'a "b"\n[access]', "unit": "t/h"}}
    edit.tables["boilers"]["B 2"] = {"kind": "steam", "signals": signals, "fuel": "oil", "rated_output": "5 t/h"}
    edit.tables["boilers"]["B1"] |= {"o2_max": 6, "regime": [{"load": "4 MW", "efficiency": 90}] * 1}
    edit.tables["boilers"]["B1"]["regime"].append({"load": "9 MW", "efficiency": 91})
    edit.tables["fuels"]["oil"] = {"like": "fuel_oil", "price": {"value": 500, "per": "t"}}
    save(edit)
    assert tomllib.loads(path.read_text(encoding="utf-8")) == edit.tables


@pytest.mark.parametrize(
    ("change", "told"),
    [
        (lambda tables: tables["boilers"]["B1"].update(rated_output="10 kg"), "rated_output"),
        (lambda tables: tables["plant"].update(data_dir="elsewhere"), "only in the plant file"),
        (lambda tables: tables.update(access={"anyone_may_look": True}), "only in the plant file"),
        (lambda tables: tables.update(source={"url": "http://127.0.0.1:1"}), "only in the plant file"),
        (lambda tables: tables["boilers"].clear(), "at least one boiler"),
    ],
)
def test_what_is_refused_leaves_no_trace(path, change, told):
    change((edit := Edit.of(path)).tables)
    with pytest.raises(InputError, match=told):
        save(edit)
    assert (path.read_text(encoding="utf-8"), logged(path)) == (TEXT, [])


def test_a_change_made_meanwhile_is_not_overwritten(path):
    mine, theirs = Edit.of(path), Edit.of(path)
    mine.tables["plant"]["name"], theirs.tables["plant"]["currency"] = "Mine", "EUR"
    save(theirs)
    with pytest.raises(InputError, match="meanwhile"):
        save(mine)
    assert (load_plant(path).name, load_plant(path).currency, len(logged(path))) == ("North", "EUR", 1)


def test_a_limit_only_judges_while_a_unit_changes_results(path):
    edit, plant = Edit.of(path), load_plant(path)
    edit.tables["boilers"]["B1"]["o2_max"] = 6
    assert edit.recalculating(plant) == []
    edit.tables["boilers"]["B1"]["signals"]["heat_output"]["unit"] = "Gcal/h"
    assert edit.recalculating(plant) == ["B1"]
