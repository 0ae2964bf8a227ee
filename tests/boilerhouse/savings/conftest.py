import shutil

import numpy as np
import pytest

import boilerhouse
from tests.boilerhouse.reports.plants import METER, METHANE_MWH_PER_NM3, plant_text, readings

REGIME = (
    'regime = [{ load = "4 MW", o2 = 3, flue_temp = "140 degC" }, { load = "10 MW", o2 = 3, flue_temp = "140 degC" }]'
)
TUNED = "2026-02-15"


def fuel_mw(heat, o2):
    """By Siegert's formula, with 120 K over the air and a casing that loses 1 % at 10 MW."""
    return heat / (1 - 120 * (0.66 / (21 - o2) + 0.009) / 100 - 0.1 / heat)


def tuned_readings(really=True):
    """From 1 January to 31 March, with 8 % of O2 until the tuning and 3 % after it. Also the MWh saved in each hour."""
    heat = np.repeat(np.random.default_rng(1).uniform(5, 9, 90), 24)
    frame = readings("2026-01-01", 90 * 24, heat)
    frame["o2"] += 5 * (frame.index < TUNED)
    burnt = fuel_mw(frame["heat"], frame["o2"] if really else 5.5)
    frame["gas"] = burnt / METHANE_MWH_PER_NM3
    return frame, (fuel_mw(frame["heat"], 8) - burnt)[TUNED:]


def imported(folder, frame, text=None):
    (folder / "plant.toml").write_text(text or plant_text(boiler=REGIME, signals=METER), encoding="utf-8")
    boilerhouse.import_files(boilerhouse.load_plant(folder / "plant.toml"), frame)
    return folder / "plant.toml"


@pytest.fixture(scope="package")
def _tuned(tmp_path_factory):
    return imported(tmp_path_factory.mktemp("tuned"), tuned_readings()[0])


@pytest.fixture
def tuned(_tuned, tmp_path):
    """The plant file of a boiler that was tuned, with no action recorded yet."""
    return shutil.copytree(_tuned.parent, tmp_path / "copy") / "plant.toml"
