"""The Set-up page of a plant that is running."""

import tomllib

import pytest

from config.load import load_plant
from ingest.store import Store
from tests.support.needs import DATA
from tests.support.pages import run_page, text_of
from tests.support.plants import NOW, STEAM_TOML, import_files


@pytest.fixture
def path(tmp_path):
    (path := tmp_path / "plant.toml").write_text(STEAM_TOML, encoding="utf-8")
    with Store.open(plant := load_plant(path)) as store:
        import_files(plant, store, [DATA / "inputs" / "clean.csv"], "anna", NOW)
    return path


def field(fields, label, nth=0):
    return [one for one in fields if one.label.replace("\\", "").startswith(label)][nth]


def press(app, label):
    return field(app.button, label).click().run()


def boiler(path):
    return tomllib.loads(path.read_text(encoding="utf-8"))["boilers"]["B1"]


def heat(path, name="B1"):
    with Store.open(load_plant(path)) as store:
        return store.results.frame(name, *store.span(name))["heat_output_mw"].sum()


@pytest.mark.parametrize("all_along", [False, True])
def test_a_changed_unit_reaches_the_past_only_when_asked_to(path, all_along):
    before, app = heat(path), run_page(path, "setup", part="signals")
    next(one for one in app.selectbox if one.value == "t/h").set_value("klb/h").run()
    assert "B1: this holds from 15 Jan 2026" in text_of(app)
    if all_along:
        assert "holds for all the stored results" in text_of(field(app.checkbox, "It was so").check().run())
    assert "not yet saved" not in text_of(press(app, "Save the changes"))
    assert boiler(path)["signals"]["steam_flow"]["unit"] == "klb/h"
    assert heat(path) == pytest.approx(before * (0.45359237 if all_along else 1))


def test_a_limit_and_a_point_of_the_map(path):
    app = run_page(path, "setup", part="limits")
    assert "holds at once" in text_of(field(app.number_input, "Highest CO").set_value(150).run())
    app.query_params["part"] = "regime"
    press(app.run(), "Add a load")
    assert field(app.button, "Save the changes").disabled
    for label, value in (("Load", 45), ("O2", 2.5), ("Flue temperature", 143)):
        field(app.number_input, label, -1).set_value(value).run()
    press(app, "Save the changes")
    assert boiler(path)["co_limit"] == "150 ppm"
    assert boiler(path)["regime"][-1] == {"load": "45 t/h", "o2": 2.5, "flue_temp": "143 degC"}


def test_a_rename_and_a_new_fuel(path):
    before, app = heat(path), run_page(path, "setup")
    field(app.text_input, "Boiler's name").set_value("<i>East</i>").run()
    field(app.selectbox, "Add a fuel").set_value("fuel_oil").run()
    text_of(press(app, "Save the changes"))
    assert (heat(path, "<i>East</i>"), list(load_plant(path).file.fuels)) == (before, ["gas", "Heavy fuel oil"])


def test_a_change_made_meanwhile_is_told(path):
    app = run_page(path, "setup")
    field(app.number_input, "Blowdown").set_value(4).run()
    path.write_text(theirs := STEAM_TOML + "# theirs\n", encoding="utf-8")
    assert "meanwhile" in text_of(press(app, "Save the changes"))
    assert path.read_text(encoding="utf-8") == theirs


def test_one_who_may_only_look_gets_no_fields(path):
    path.write_text(STEAM_TOML + "\n[access]\nanyone_may_look = true\n", encoding="utf-8")
    app = run_page(path, "setup")
    assert "You may look only" in text_of(app)
    assert not (app.text_input or app.button)
