"""A period's losses on the higher heating value, worked out from its stored quarters of an hour."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from boilerhouse.diagnostics.rebalanced import Replay, replayed
from config.calendar import Period
from config.plant import Plant
from engine.balance.losses import fired_losses
from engine.balance.statement import TERMS, Statement, loss_statement
from engine.series import Millis, floats
from ingest.store import Store
from ingest.store.filters import balanced_hours

Statements = Mapping[str | None, Mapping[str, float]]  # by boiler; None is the plant
_AS_STORED = ("q3", "q4", "q5")  # these do not follow from a quarter's means: CO comes in bursts, and burners cycle


def loss_statements(plant: Plant, store: Store, period: Period, ends: Mapping[str, Millis]) -> Statements:
    """Each term and `efficiency_fuel_hhv`, in % of the fuel's higher value, and the `share` of the fuel they cover.

    `ends` names the boilers, each with the time up to which it counts.
    """
    heats: dict[str | None, Counter[str]] = {None: Counter()}
    for name, end in ends.items():
        span = period.start, min(period.end, end)
        columns = ["hours_ok", "hours_estimated", "hours_no_data", "heat_input_mwh", *(f"{q}_mwh" for q in _AS_STORED)]
        rows = store.sums.frame(name, *span, [*columns, *plant.signals_of(name, *span)])
        heats[name] = Counter()
        for part in replayed(plant, name, rows[rows["heat_input_mwh"] > 0]):
            for total in (heats[name], heats[None]):
                total.update(_heats(part))
    return {name: _shares(total) for name, total in heats.items() if total["stated"] > 0}


def _heats(part: Replay) -> dict[str, float]:
    """MWh on the higher value."""
    fuel, now, model = part.balance.fuel, part.balance.conditions, part.setup.model
    if fuel is None or now is None:
        return {}
    supplied = part.rows["heat_input_mwh"].to_numpy()
    stored = {q: 100 * part.rows[f"{q}_mwh"].to_numpy() / supplied for q in _AS_STORED}
    losses = replace(fired_losses(model, fuel, now), **stored)
    statement, burnt = loss_statement(model, fuel, now, losses), supplied * fuel.hhv / losses.available
    # The means take in steps with no balance too, so at most half of the running may be such.
    sound = ~np.isnan(statement.efficiency) & (part.rows["hours_no_data"].to_numpy() <= balanced_hours(part.rows))
    heats = {name: float((term * burnt / 100)[sound].sum()) for name, term in statement.terms.items()}
    everything = np.where(np.isnan(burnt), supplied * fuel.hhv / fuel.lhv, burnt)
    return heats | {"stated": float(burnt[sound].sum()), "all": float(everything.sum())}


def _shares(heats: Mapping[str, float]) -> dict[str, float]:
    terms = {name: 100 * heats[name] / heats["stated"] for name in TERMS}
    efficiency = float(Statement({name: floats(term) for name, term in terms.items()}).efficiency)
    return terms | {"efficiency_fuel_hhv": efficiency, "share": 100 * heats["stated"] / heats["all"]}
