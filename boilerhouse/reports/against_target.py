"""The gap to target as columns of a ledger, and what the targets are."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from boilerhouse.reports.ledger import Ledger
from boilerhouse.reports.model import Remark
from boilerhouse.targets import CAUSES, gap_columns, slow_changes, target_of
from boilerhouse.targets.doubts import probe_doubts
from boilerhouse.targets.frames import gap_rows
from boilerhouse.targets.pauses import explained
from boilerhouse.targets.probe_error import added_uncertainty_mwh
from config.calendar import Period
from config.plant import Plant
from engine.messages import Message
from engine.series import Millis
from ingest.columns import Columns, stack
from ingest.store import Store


def compare_with_target(plant: Plant, store: Store, ledger: Ledger) -> None:
    if not ledger.setup.fuel or not len(ledger.times):
        return
    sums = stack([ledger.sums], [*gap_columns(ledger.setup), "uncertainty_mwh"])
    gaps = ledger.gaps = gap_rows(plant, store, ledger.setup.name, sums)
    weight = gaps["input_mwh"]
    columns: Columns = {
        "uncertainty_mwh": added_uncertainty_mwh(plant, store, ledger.setup.name, sums),
        "hours_compared": gaps["hours"],
        "hours_compared_unpriced": gaps["hours"] * np.isnan(gaps["cost"]),
        "input_compared_mwh": weight,
        "heat_compared_mwh": gaps["heat_mwh"],
        "heat_at_target_mwh": gaps["target_heat_mwh"],
        **{
            f"excess_{measure}.{cause}": gaps[f"{measure}.{cause}"]
            for measure in ("fuel_mwh", "cost")
            for cause in CAUSES
        },
    }
    for name, actual in (("o2", gaps["o2"]), ("flue_temp", ledger.sums["flue_temp"])):
        both = weight * ~np.isnan(actual + gaps[f"target_{name}"])
        for kind, values in (("compared", actual), ("target", gaps[f"target_{name}"])):
            columns |= {f"{kind}_{name}_weighted": both * values, f"{kind}_{name}_weight": both}
    ledger.add(columns)


def target_origins(plant: Plant, store: Store, ledgers: Mapping[str, Ledger], period: Period) -> list[Remark]:
    boilers: dict[Message, list[str]] = defaultdict(list)
    for name in _fired_in(ledgers, period):
        targets = (target_of(plant, store, name, time) for time in (period.start, period.end - 1))
        for origin in dict.fromkeys(explained(target, store, name, *period).origin for target in targets):
            boilers[origin].append(name)
    return [Remark(tuple(names), origin) for origin, names in boilers.items()]


def creeping(plant: Plant, store: Store, ledgers: Mapping[str, Ledger], period: Period, now: Millis) -> list[Remark]:
    """As they stood at the period's end."""
    end = min(period.end, now)
    return [
        Remark((name,), change.message)
        for name in _fired_in(ledgers, period)
        for change in slow_changes(plant, store, name, end)
    ]


def resting_on_the_probe(plant: Plant, store: Store, ledgers: Mapping[str, Ledger], period: Period) -> list[Remark]:
    return [
        Remark((name,), text, caution=True)
        for name in _fired_in(ledgers, period)
        if len(ledgers[name].gaps["time"])
        for text in probe_doubts(plant, store, name, ledgers[name].gaps, *period)
    ]


def _fired_in(ledgers: Mapping[str, Ledger], period: Period) -> list[str]:
    return [name for name, ledger in ledgers.items() if ledger.total([period])["hours_firing"]]
