"""Stored rows worked through the balance again, with the settings of their own dates."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from config.boilers import BoilerSetup
from config.plant import Plant
from engine.balance.result import Balance
from engine.balance.solve import heat_balance
from engine.series import Floats, Millis
from ingest.columns import floats_of
from ingest.store import Store
from ingest.store.filters import fit_for_replay


class Replay(NamedTuple):
    setup: BoilerSetup
    rows: pd.DataFrame
    signals: dict[str, Floats]
    balance: Balance


def replayed(plant: Plant, boiler: str, rows: pd.DataFrame) -> Iterator[Replay]:
    """One part for each stretch of unchanged settings."""
    if rows.empty:
        return
    times = rows["time"]
    for start, end, setup in plant.segments(boiler, int(times.iloc[0]), int(times.iloc[-1]) + 1):
        part = rows[(times >= start) & (times < end)]
        if len(part):
            signals = floats_of(part, setup.signals)
            yield Replay(setup, part, signals, heat_balance(setup.model, setup.fuel, signals))


def good_quarters(plant: Plant, store: Store, boiler: str, start: Millis, end: Millis, *more: str) -> pd.DataFrame:
    """The signals' means, and any `more` columns, in the quarters that are fit to be replayed."""
    sums = store.sums.frame(boiler, start, end, ["hours_ok", *plant.signals_of(boiler, start, end), *more])
    return sums[fit_for_replay(sums)]
