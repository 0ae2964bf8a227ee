"""What may abort runs in a process of its own, so that a fault fails one test and not the run."""

import subprocess
import sys

import numpy as np
import pytest
from pytest import approx

from engine import water
from tests.support.needs import DATA, ROOT

ACROSS_THE_SEAM = """
import numpy as np
from iapws.iapws97 import _Region2, _Region5
from engine import water

assert abs(water.temperature(0.03081713935215757, 4160.5351170568565) - 800) < 0.01
for pressure in (0.000611213, *np.geomspace(0.000612, 1, 12), *np.linspace(2, 50, 25)):
    below, above = (region(1073.15, pressure)["h"] for region in (_Region2, _Region5))
    edges = [edge + step for edge in (below, above) for step in (-1e-5, -1e-9, 0, 1e-9, 1e-5)]
    found = water.temperature(pressure, np.array([*edges, (below + above) / 2, below + 0.0999, below + 0.1001]))
    assert (abs(found - 800) < 0.1).all(), (pressure, found)
assert np.isnan(water.temperature(np.array([0, 0.0006, 50.001, 101]), np.array([4160.67, 4160.67, 3926, 3926]))).all()
"""

ANYWHERE = """
import numpy as np
from engine import water

random, odd = np.random.default_rng(0), [-1e308, -1, 0, 5e-324, 22.064, 50, 100, 1e308, np.inf, np.nan]
pressure = np.concatenate([10 ** random.uniform(-4, 2.1, 100), random.uniform(16, 105, 100), odd])[:, None]
assert np.nanmax(water.temperature(pressure, np.append(random.uniform(-100, 7600, 200), odd))) <= 2000
for enthalpy in (water.steam_enthalpy, water.water_enthalpy):
    assert np.nanmax(enthalpy(pressure, np.append(random.uniform(-10, 2100, 200), [0, 350, 800, 2000, *odd]))) < 7400
"""

COMMAND = """
import sys
from boilerhouse.cli import main

try:
    main()
except SystemExit as stop:
    assert not stop.code
assert "iapws" not in sys.modules
"""


def run_alone(script, *arguments):
    done = subprocess.run([sys.executable, "-c", script, *arguments], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("script", [ACROSS_THE_SEAM, ANYWHERE], ids=["seam at 800 °C", "anywhere"])
def test_no_state_aborts_the_process(script):
    run_alone(script)


def test_help_does_not_load_iapws():
    run_alone(COMMAND, "--help")


def test_a_balance_does_not_load_iapws(tmp_path):
    run_alone(COMMAND, "balance", DATA / "steam.toml", DATA / "inputs" / "clean.csv", "--out", tmp_path / "out.csv")
    assert (tmp_path / "out.csv").exists()


def test_a_single_state_against_steam_tables():
    assert water.saturation_state(1.0) == approx((179.89, 887.13, 5.145), rel=2e-4)


@pytest.mark.parametrize("pressure", [-1, 0, 22.064, 30, np.nan])
def test_nothing_boils_off_the_saturation_line(pressure):
    assert np.isnan(water.saturation_state(pressure)).all()
