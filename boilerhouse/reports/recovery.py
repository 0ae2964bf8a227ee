"""The fuel that waste-heat boilers saved: what the fired ones would have burnt for the same heat."""

from collections.abc import Collection

import numpy as np

from boilerhouse.reports.ledger import Ledger
from config.calendar import Period
from engine.period import NEGLIGIBLE_MWH, ratio
from engine.series import Floats, Times, floats

_STAND_IN_LOAD = 75.0  # %, at which a fired boiler is taken to run when none did


def value_recovered_heat(ledgers: Collection[Ledger]) -> None:
    fired = [ledger for ledger in ledgers if ledger.setup.fuel]
    for ledger in (ledger for ledger in ledgers if not ledger.setup.fuel):
        heat, rate = ledger.columns["heat_output_mwh"], _rate_at(fired, ledger.times)
        for day in ledger.days:
            rows = ledger.rows(*day)
            if (alone := np.isnan(rate[rows]) & (heat[rows] > 0)).any():
                rate[rows][alone] = _rate_by_curves(fired, day)
        unvalued = heat * np.isnan(rate)
        ledger.add({"heat_recovered_mwh": heat, "fuel_saved_mwh": heat * rate, "heat_unvalued_mwh": unvalued})


def _rate_at(fired: list[Ledger], times: Times) -> Floats:
    """Fuel per heat of the boilers that had a balance in each of these quarters."""
    fuel, heat = np.zeros(len(times)), np.zeros(len(times))
    for ledger in fired:
        _, here, there = np.intersect1d(times, ledger.times, assume_unique=True, return_indices=True)
        fuel[here] += ledger.columns["fuel_covered_mwh"][there]
        heat[here] += ledger.columns["heat_covered_mwh"][there]
    return fuel / np.where(heat > NEGLIGIBLE_MWH, heat, np.nan)


def _rate_by_curves(fired: list[Ledger], day: Period) -> float:
    fuel = heat = 0.0
    for ledger in fired:
        setup, load = ledger.setups(*day)[0], floats(_STAND_IN_LOAD)
        if rates := ledger.estimator and ledger.estimator.fuel_per_heat(setup, day, load):
            rating = ledger.setup.model.nominal_heat
            fuel += rating * float(sum(rates.values()))
            heat += rating
    return ratio(fuel, heat)
