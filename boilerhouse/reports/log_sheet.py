"""The half-hourly log sheet: what an operator would copy from the instruments."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from boilerhouse.reports.ledger import Ledger
from config.boilers import BoilerSetup
from config.calendar import Period
from engine.period import ratio

# In the order of a boiler house's printed sheet: steam, water, fuel, air, gas, electricity.
LOGGED = (
    *("steam_flow", "steam_pressure", "steam_temp", "feedwater_flow", "feedwater_temp", "economiser_water_out_temp"),
    *("water_flow", "water_in_temp", "water_out_temp", "fuel_flow", "gas_flow", "gas_in_temp"),
    *("air_temp", "preheated_air_temp", "hot_air_temp", "o2", "ro2", "co", "flue_temp", "aux_power"),
)


class LogLine(NamedTuple):
    """Means over the running time, or over all of it if the boiler stood. NaN is no good reading."""

    readings: dict[str, float]
    setup: BoilerSetup  # as it stood at the start


def logged_signals(*setups: BoilerSetup) -> list[str]:
    """A constant from the plant file is no reading."""
    read = {name for setup in setups for name, signal in setup.signals.items() if signal.constant is None}
    return [name for name in LOGGED if name in read]


def log_line(ledger: Ledger, spans: Sequence[Period]) -> LogLine:
    rows = np.r_[*(ledger.rows(*span) for span in spans)]
    running = ledger.columns["hours_balancing"][rows]
    hours = running if running.any() else ledger.columns["hours_off"][rows]
    readings = {}
    for name in (*logged_signals(*(one.setup for one in ledger.instruments)), "heat_output_mw"):
        values = ledger.sums[name][rows] if name in ledger.sums else np.full(len(rows), np.nan)
        known = ~np.isnan(values)
        readings[name] = ratio(float(values[known] @ hours[known]), float(hours[known].sum()))
    return LogLine(readings, ledger.setups(*spans[0])[0])
