import ast
import re

import pytest

from boilerhouse.output import Display
from boilerhouse.output.fuel_names import FUEL_NAMES, fuel_name
from config.fuels import bundled_fuels
from engine.errors import InputError
from tests.support.needs import ROOT
from tests.support.plants import STEAM_TOML, plant_of

RUSSIAN = Display("ru")


@pytest.mark.parametrize(
    ("old", "new", "english", "russian"),
    [
        (
            "blowdown = 2",
            "blowdwn = 2",
            'this key is not known. Did you mean "blowdown"?',
            "неизвестный ключ. Возможно, имелось в виду «blowdown»?",
        ),
        (
            "blowdown = 2",
            "rated = 3",
            "3 is the wrong kind of value. Write a table, such as { key = value }.",
            "3 — значение не того типа. Укажите таблицу вида { ключ = значение }.",
        ),
        (
            'kind = "steam"',
            'kind = "{x}"',
            "'{x}' can't be used. It must be 'steam', 'hot_water' or 'waste_heat'.",
            "значение '{x}' не подходит. Допустимо 'steam', 'hot_water' или 'waste_heat'.",
        ),
        (
            "[fuels.gas]",
            "[reports]\nformats = []\n[fuels.gas]",
            "[] can't be used. List should have at least 1 item after validation, not 0.",
            "значение [] не подходит. Список не должен быть пустым.",
        ),
        (
            "[fuels.gas]",
            '[backups]\nfolder = "b"\nevery = "1 min"\n[fuels.gas]',
            'this is too short. Use at least "1 h".',
            'слишком короткий срок. Укажите не менее "1 h".',
        ),
    ],
)
def test_a_mistake_is_told_in_either_language(tmp_path, old, new, english, russian):
    with pytest.raises(InputError) as raised:
        plant_of(STEAM_TOML.replace(old, new), tmp_path)
    assert str(raised.value) == f"{raised.value.place}: {english}"
    assert RUSSIAN.error(raised.value) == f"{raised.value.place}: {russian}"


def test_a_doubtful_heating_value_is_told_in_russian(tmp_path):
    plant = plant_of(STEAM_TOML.replace('kind = "gas"', 'kind = "gas"\nlhv = "40.6 MJ/Nm3"'), tmp_path)
    assert re.match(r"Топливо «gas»: низшая теплота сгорания на 1\d % выше", RUSSIAN(plant.cautions[0]))


def test_no_mistake_is_worded_as_plain_text():
    wording = {"Mistake": slice(2), "InputError": slice(1, 3), "check_known": slice(2, 3), "lasting": slice(1)}
    plain = []
    for file in (ROOT / "config").glob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call):
                parts = node.args[wording.get(getattr(node.func, "id", ""), slice(0))]
            else:
                named = isinstance(node, ast.Assign) and getattr(node.targets[0], "id", "") in ("cause", "cure")
                parts = [node.value] if named else []
            plain += [f"{file.name}:{one.lineno}" for one in parts if isinstance(one, ast.Constant | ast.JoinedStr)]
    assert plain == []


def test_every_bundled_fuel_has_a_name_and_the_plants_own_keeps_its():
    assert FUEL_NAMES.keys() == bundled_fuels().keys()
    assert [RUSSIAN(fuel_name(key)) for key in ("fuel_oil", "my gas")] == ["Мазут", "my gas"]
