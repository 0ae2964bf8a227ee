"""Fuel for the heat made while a boiler had no balance, with its kind, money and emissions.

Every choice is made for a quarter of an hour or for a plant day, never for the period asked for, so the sums add up.
"""

from bisect import bisect_right
from collections import defaultdict
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd

from boilerhouse.diagnostics.findings import cross_check_columns, cross_checks
from boilerhouse.reports.history import Habit, History
from boilerhouse.targets import Target, target_of
from boilerhouse.targets.learned import fresh_starts
from config.boilers import BoilerSetup
from config.calendar import Period
from config.plant import Plant, Segment
from engine.balance import formulas
from engine.balance.fired import USUAL_AIR_TEMP, losses_at
from engine.balance.losses import q4_setting
from engine.combustion.fuel import Fuel
from engine.emissions import stack
from engine.period import NEGLIGIBLE_MWH, fuel_per_heat
from engine.series import DAY, Floats, floats
from ingest.columns import Columns, between, take
from ingest.store import Store

Basis = Literal["meter", "map", "learned", "history"]
_FURTHEST_BALANCES = 8.0  # points; a meter that puts the direct balance further off is worse than a curve
METER_REACH = 3 * DAY  # a meter that was implausible this lately is not trusted on a day too steady to show it


class Estimator:
    """One fired boiler over whole plant days."""

    def __init__(self, plant: Plant, store: Store, boiler: str, days: list[Period]) -> None:
        self._plant, self._store, self._boiler, self._days = plant, store, boiler, days
        self._history = History(store, boiler, days[0].start, days[-1].end)
        self._fresh_starts = fresh_starts(store, boiler)
        self._targets: dict[tuple[str | None, int], Target] = {}
        self._habits: dict[tuple[int, str], Habit | None] = {}

    def fuel_per_heat(self, setup: BoilerSetup, day: Period, load: Floats) -> dict[Basis, Floats]:
        """Each load has a rate under one basis and 0 under the rest. Empty if the boiler has no curve at all.

        A target serves within its range. Beyond it the casing loss changes fast, which history shows better.
        """
        target, habit = self._target(day), self._habit(setup, day)
        by_history = fuel_per_heat(load, habit.loads, habit.efficiencies) if habit else None
        if not target.points:
            return {} if by_history is None else {"history": by_history}
        points = target.points if target.learned else setup.regime  # a map's own figures, as the tuners stated them
        loads, efficiencies = np.array([(point.load, point.efficiency) for point in points]).T
        by_target = fuel_per_heat(load, loads, efficiencies * _available_per_lhv(setup))
        basis: Basis = "learned" if target.learned else "map"
        if by_history is None:
            return {basis: by_target}
        beyond = np.isnan(target.regime.at("efficiency", load))
        return {basis: by_target * ~beyond, "history": by_history * beyond}

    def unbalanced(self, sums: Columns, segments: list[Segment]) -> Columns:
        """Additive columns, row for row. `sums` reaches METER_REACH back from the first day."""
        times = sums["time"]
        heat = sums["heat_output_mwh"] - sums["heat_covered_mwh"]
        found: Columns = defaultdict(lambda: np.zeros(len(times)))
        for day in self._days:
            for first, after, setup in segments:
                low, high = np.searchsorted(times, [max(first, day.start), min(after, day.end)])
                if len(rows := low + np.flatnonzero(heat[low:high] > NEGLIGIBLE_MWH)):
                    for name, values in self._estimate(setup, day, sums, rows, heat[rows]).items():
                        found[name][rows] = values
        return dict(found)

    def _estimate(self, setup: BoilerSetup, day: Period, sums: Columns, rows: np.ndarray, heat: Floats) -> Columns:
        own = take(sums, rows)
        metered = own["heat_metered_mwh"].any() and _meter_is_sound(setup, sums, day)
        found: Columns = {"fuel_from.meter": own["fuel_metered_mwh"] * metered}
        rest = np.maximum(heat - own["heat_metered_mwh"] * metered, 0)
        if (rest > NEGLIGIBLE_MWH).any():
            rates = self.fuel_per_heat(setup, day, _load(setup, own))
            found |= {f"fuel_from.{basis}": rest * rate for basis, rate in rates.items()} or {
                "heat_unfuelled_mwh": rest
            }
        fuel = floats(sum(values for name, values in found.items() if name.startswith("fuel_from.")))
        return found | _estimated(setup, fuel, self._habit(setup, day))

    def _habit(self, setup: BoilerSetup, day: Period) -> Habit | None:
        if (key := (day.start, _fuel_of(setup).name)) not in self._habits:
            self._habits[key] = self._history.habit(*key)
        return self._habits[key]

    def _target(self, day: Period) -> Target:
        """Its points change only with the kind of fuel and with a fresh start."""
        fuel = self._plant.boiler(self._boiler, day.start).fuel
        if (key := (fuel.kind if fuel else None, bisect_right(self._fresh_starts, day.start))) not in self._targets:
            self._targets[key] = target_of(self._plant, self._store, self._boiler, day.start)
        return self._targets[key]


def _fuel_of(setup: BoilerSetup) -> Fuel:
    assert setup.fuel is not None
    return setup.fuel


def _available_per_lhv(setup: BoilerSetup) -> float:
    """A map's efficiency is on the available heat, which any point of the map gives alike."""
    fuel = _fuel_of(setup)
    return float(losses_at(setup.model, fuel, 100, 3, 150, USUAL_AIR_TEMP).available) / fuel.lhv


def _load(setup: BoilerSetup, sums: Columns) -> Floats:
    """Behind a heat meter the heat can be known while the steam flow, and so the load, is not."""
    by_heat = 100_000 * sums["heat_output_mwh"] / sums["hours_heat_known"] / setup.model.nominal_heat
    return np.where(np.isnan(sums["load"]), by_heat, sums["load"])


def _meter_is_sound(setup: BoilerSetup, sums: Columns, day: Period) -> bool:
    if "fuel_flow" not in setup.signals:
        return False
    meter_only = replace(setup, signals={"fuel_flow": setup.signals["fuel_flow"]})
    rows = between(sums, day.start - METER_REACH, day.end)
    frame = pd.DataFrame(
        {name: rows[name] for name in ("time", "fuel", *cross_check_columns(meter_only)) if name in rows}
    )
    if (frame["efficiency_direct"] - frame["efficiency"]).abs().median() > _FURTHEST_BALANCES:
        return False
    return not any(finding.check == "fuel_meter" for finding in cross_checks(meter_only, frame))


def _estimated(setup: BoilerSetup, fuel_mwh: Floats, habit: Habit | None) -> Columns:
    fuel, found = _fuel_of(setup), follows_from_fuel(setup, fuel_mwh)
    found |= {name.replace(".", "_unbalanced.", 1): found[name] for name in found if name.startswith("fuel_amount.")}
    found |= {"fuel_unbalanced_mwh": fuel_mwh, "fuel_latent_mwh": fuel_mwh * (fuel.hhv / fuel.lhv - 1)}
    if habit and np.isfinite(habit.nox_t_per_mwh):
        found["nox_unbalanced_t"] = fuel_mwh * habit.nox_t_per_mwh
    else:
        found["fuel_without_nox_mwh"] = fuel_mwh
    if not (habit and habit.nox_is_measured):
        found["fuel_nox_unmeasured_mwh"] = fuel_mwh
    return found


def follows_from_fuel(setup: BoilerSetup, fuel_mwh: Floats) -> Columns:
    """Kind, money, CO2 and SO2 of fuel that no balance gave."""
    fuel = _fuel_of(setup)
    amount = fuel_mwh * fuel.per_mwh
    burnt = formulas.fuel_burnt(amount, q4_setting(setup.model, fuel))
    found: Columns = {
        "co2_unbalanced_t": stack.co2_flow(fuel, burnt) / 1000,
        "so2_unbalanced_t": stack.so2_flow(fuel, burnt, setup.model.sulphur_retention) / 1000,
    }
    found |= {"fuel_unpriced_mwh": fuel_mwh} if fuel.price is None else {"cost_unbalanced": amount * fuel.price}
    for part, share in fuel.parts or [(fuel, 1.0)]:
        found[f"fuel_amount.{part.name}"] = amount * share
        found[f"fuel_mwh.{part.name}"] = amount * share / part.per_mwh
    return found
