"""A short command's time goes on loading libraries, so it loads none that it has no use for."""

import subprocess
import sys

from tests.support.plants import STEAM_TOML

_SLOW = {"scipy.special", "scipy.optimize", "scipy.stats", "iapws", "openpyxl", "influxdb_client", "streamlit"}
_EXPORT = """time,B1_O2,B1_CO,B1_TFLUE,B1_TAIR,B1_STEAM,B1_PSTEAM,B1_TSTEAM,B1_TFEED,B1_GAS
2026-01-05 10:00,3.4,30,138,10,38,39,440,104,3500
2026-01-05 11:00,3.5,31,139,11,37,39.1,441,104.2,3450
"""


def test_balance_of_a_csv_file_loads_no_slow_library(tmp_path):
    (tmp_path / "plant.toml").write_text(STEAM_TOML, encoding="utf-8")
    (tmp_path / "day.csv").write_text(_EXPORT, encoding="utf-8")
    argv = [sys.executable, "-X", "importtime", "-m", "boilerhouse", "balance", tmp_path / "plant.toml"]
    done = subprocess.run([*argv, tmp_path / "day.csv"], capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "pandas" in loaded
    assert not loaded & _SLOW
