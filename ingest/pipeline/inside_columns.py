"""The result columns that look inside the boiler. They are worked out for every step."""

import numpy as np

from config.boilers import BoilerSetup
from engine.balance.result import Balance
from engine.inside.furnace import Chamber, section_load, volume_load
from engine.series import Floats
from engine.signals import Signals
from ingest.pipeline.firing import chamber_of
from ingest.pipeline.nox import calibration_of, estimated_nox


def inside_columns(setup: BoilerSetup, signals: Signals, balance: Balance) -> dict[str, Floats]:
    """NOx for any boiler, and the furnace's figures where it is described. No row depends on another."""
    chamber = chamber_of(setup, signals, balance)
    nox = estimated_nox(setup, signals, balance, chamber)
    flag = np.where(np.isnan(nox), np.nan, float(calibration_of(setup) is not None))
    columns = {"nox_mg_nm3": nox, "nox_calibrated": flag}
    return columns | _furnace_columns(chamber, signals) if chamber else columns


def _furnace_columns(chamber: Chamber, signals: Signals) -> dict[str, Floats]:
    leaving = chamber.exit()
    columns = {
        "adiabatic_temp": chamber.flame.adiabatic_temp,
        "furnace_exit_temp_calculated": leaving.temp,
        "furnace_emissivity": leaving.emissivity,
        "furnace_wall_heat_mw": leaving.wall_heat / 1000,
        "section_load_mw_m2": section_load(chamber.furnace, chamber.firing),
        "volume_load_mw_m3": volume_load(chamber.furnace, chamber.firing),
    }
    if "furnace_exit_temp" in signals:
        columns["wall_efficiency"] = chamber.wall_efficiency_for(signals["furnace_exit_temp"])
    return columns
