"""Months of quarters against one target: what slow changes and cleaning advice are both judged from."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from boilerhouse.targets.actions import times_done
from boilerhouse.targets.frames import amounts_in, gap_columns
from boilerhouse.targets.lagging import lag_allowance
from boilerhouse.targets.learned import fresh_starts
from boilerhouse.targets.maps import Stretch, stretches
from config.plant import Plant
from engine.balance.losses import Conditions
from engine.combustion.fuel import Fuel
from engine.series import DAY, Floats, Millis
from engine.targets.gaps import firing, flue_target
from engine.targets.lasting import Trail
from ingest.columns import Columns, floats_of, take
from ingest.store import Store

LOOK_BACK = 180 * DAY
_DEPARTURE = "departure."


class Firing(NamedTuple):
    stretch: Stretch
    fuel: Fuel
    conditions: Conditions
    amounts: dict[str, Floats]
    columns: Columns  # `fouling` is K over the target, and `leakage` the measured Δα


def new_zeros(plant: Plant, store: Store, boiler: str, cleanings: bool) -> list[Millis]:
    """Times before which no evidence counts: a map learned afresh and, if asked for, a recorded cleaning."""
    fresh = [] if plant.boiler(boiler).regime else fresh_starts(store, boiler)
    return [*fresh, *(times_done(store, boiler, ("cleaning",)) if cleanings else [])]


def evidence_from(zeros: list[Millis], now: Millis) -> Millis:
    return max([now // DAY * DAY - LOOK_BACK, *(zero for zero in zeros if zero <= now)])


def firings(
    plant: Plant, store: Store, boiler: str, start: Millis, end: Millis, known_at: Millis, skip_damaged: bool = False
) -> Iterator[Firing]:
    """All are held to the target as it was known at one time, or a slope newly learned would look like a step."""
    names = [*gap_columns(plant.boilers[boiler]), *plant.signals_of(boiler, start, end)]
    sums = store.sums.read(boiler, start, end, names, skip_damaged)
    for stretch in stretches(plant, store, boiler, sums["time"], known_at=known_at):
        setup, rows, regime = stretch.setup, take(sums, stretch.rows), stretch.goal.regime
        assert setup.fuel is not None
        signals, amounts = floats_of(rows, setup.signals), amounts_in(setup, rows)
        load = np.where(amounts["hours"] > 0, amounts["load"], np.nan)
        fuel, now = firing(setup.model, setup.fuel, signals, load)
        target = flue_target(setup.model, fuel, regime, signals, now, lag_allowance(plant, store, boiler, regime, rows))
        measured = ~np.isnan(load + signals.get("flue_o2", np.nan) + signals.get("o2", signals.get("ro2", np.nan)))
        columns: Columns = {
            "time": rows["time"],
            "load": load,
            "fouling": now.flue_temp - target.expected,
            "leakage": np.where(measured, now.leakage, np.nan),
            **{_DEPARTURE + name: values for name, values in target.departures.items()},
        }
        yield Firing(stretch, fuel, now, amounts, columns)


def trail_of(columns: Mapping[str, np.ndarray], name: str) -> Trail:
    if name not in columns:
        return Trail(columns["time"], np.empty(0), np.empty(0), {})
    known = ~np.isnan(columns[name])
    departures = {
        key.removeprefix(_DEPARTURE): np.nan_to_num(values[known])
        for key, values in columns.items()
        if key.startswith(_DEPARTURE)
    }
    return Trail(columns["time"][known], columns[name][known], columns["load"][known], departures)
