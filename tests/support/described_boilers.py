"""A 50 t/h boiler and a KU-80-3 to look inside."""

from pathlib import Path

import numpy as np

from config.load import plant_from
from engine.balance.boiler import Boiler
from engine.balance.solve import heat_balance
from engine.inside.surface import Surface, Tubes
from ingest.pipeline.inside_columns import inside_columns

FURNACE = {
    "volume": "144 m3",
    "wall_area": "180 m2",
    "width": "4.3 m",
    "depth": "4.5 m",
    "wall_efficiency": 0.6,
    "burner_height": 0.25,
}
RATED = {
    "steam_flow": 50 / 3.6,
    "steam_pressure": 4.0,
    "steam_temp": 440.0,
    "feedwater_temp": 104.0,
    "o2": 2.5,
    "flue_temp": 140.0,
    "air_temp": 30.0,
}

WASTE_GAS = {"CO2": 12, "H2O": 10.5, "O2": 5.5, "N2": 72}
KU_80 = Boiler("waste_heat", 7.47, blowdown=5, gas_composition=WASTE_GAS)
BANK, EIGHT_ROWS = Tubes(0.032, 0.086, 0.070, 6.34), Tubes(0.032, 0.086, 0.070, 6.34, rows=8)
KU_80_SURFACES = (
    Surface("front pack", "evaporator", 60, BANK),
    Surface("superheater", "superheater", 87, EIGHT_ROWS),
    Surface("evaporator", "evaporator", 684, BANK),
    Surface("economiser", "economiser", 370, BANK),
)


def setup_of(**keys):
    boiler = {"kind": "steam", "fuel": "natural_gas", "rated_output": "50 t/h"} | keys
    raw = {"plant": {"name": "Test", "timezone": "UTC"}, "boilers": {"B": boiler}}
    return plant_from(raw, Path("plant.toml")).boilers["B"]


def balanced(setup, **changed):
    """The signals at rated output with some changed, and their balance."""
    given = RATED | changed
    signals = dict(
        zip(given, np.broadcast_arrays(*(np.atleast_1d(np.array(v, float)) for v in given.values())), strict=True)
    )
    return signals, heat_balance(setup.model, setup.fuel, signals)


def columns(setup, **changed):
    signals, balance = balanced(setup, **changed)
    return inside_columns(setup, signals, balance) | {"fuel_input_mw": balance.fuel_input / 1000}
