"""An on/off burner: at full fire for as much of each cycle as its load and its standing losses take."""

import numpy as np

from config.boilers import BoilerSetup
from engine.balance.result import Balance
from engine.combustion.products import gas_volume
from engine.cycling.flame import O2_IN_PURGE
from engine.cycling.standing import DRAUGHT, PURGE_SECONDS, purge_heat, standing_loss
from engine.series import HOUR, MINUTE, SECOND, Floats, Times
from ingest.sources.simulator.weather import Drift

LOAD_RANGE = (15.0, 45.0)  # %
READ_EVERY = MINUTE  # at least, or a long step would miss whole burns
_CYCLE, _FLUE_COOLING = 11 * MINUTE, 1.5 * MINUTE


def cycled(
    setup: BoilerSetup, firing: dict[str, Floats], balance: Balance, load: Floats, times: Times, drift: Drift
) -> dict[str, Floats]:
    """The fire's side, from its state and balance at full fire. The water's side is evened out by the boiler's mass."""
    assert setup.fuel is not None and balance.conditions is not None
    model, fuel, losses = setup.model, setup.fuel, balance.losses.q2 + balance.losses.q3
    water = firing.get("water_in_temp", firing.get("feedwater_temp"))
    assert water is not None
    standing = standing_loss(model, fuel, DRAUGHT, losses)
    air = balance.fuel_flow * gas_volume(fuel, balance.conditions.excess_air)
    purges = purge_heat(air, PURGE_SECONDS, water - firing["air_temp"]) / (_CYCLE / SECOND)
    share = (model.nominal_heat * load / 100 + standing + purges) / (model.nominal_heat + standing)

    phase = (times / _CYCLE + drift("cycle", 5 * HOUR)) % 1
    flame = phase < share
    warmth = np.exp(-np.maximum(phase - share, 0) * _CYCLE / _FLUE_COOLING)
    state = {name: value * flame for name, value in firing.items() if name in ("fuel_flow", "ro2", "nox", "co")}
    state |= {name: np.where(flame, firing[name], O2_IN_PURGE) for name in ("o2", "flue_o2")}
    state["flue_temp"] = water + (firing["flue_temp"] - water) * warmth
    running = flame.astype(float)
    return state | {"running": running, "firing_rate": 100 * running, "mean_fuel_flow": balance.fuel_flow * share}
