"""A program may search an error's place, cause and cure as text."""

import pytest

import boilerhouse
from tests.support.needs import DATA
from tests.support.plants import STEAM_TOML


def test_a_mistake_in_the_plant_file(tmp_path):
    path = tmp_path / "plant.toml"
    path.write_text(STEAM_TOML.replace("flue_temp =", "flue_tmp ="), encoding="utf-8")
    with pytest.raises(boilerhouse.InputError) as raised:
        boilerhouse.load_plant(path)
    assert raised.value.place.endswith("signals.flue_tmp")
    assert "not known" in raised.value.cause
    assert "flue_temp" in raised.value.cure


def test_a_mistake_in_an_argument():
    with pytest.raises(boilerhouse.InputError) as raised:
        boilerhouse.fuel(boilerhouse.load_plant(DATA / "steam.toml"), "gass")
    assert "gass" in raised.value.cause
    assert raised.value.cure.startswith("Did you mean")
