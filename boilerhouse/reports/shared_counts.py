"""What each meter that several boilers share counted in a period, beside those boilers' balances."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from boilerhouse.diagnostics.metering import Meter
from boilerhouse.diagnostics.metering.counts import ALL, Count, Counts
from boilerhouse.reports.ledger import Ledger
from boilerhouse.reports.model import SharedCount
from config.calendar import Period
from engine.period import NEGLIGIBLE_MWH


def shared_counts(counts: Counts, ledgers: Mapping[str, Ledger], period: Period) -> Iterator[SharedCount]:
    rows = counts.rows(*period)
    for meter, count in counts.meters.items():
        boilers = tuple(name for name, when in count.serves.items() if when[rows].any() and name in ledgers)
        if not meter.shared or not boilers:
            continue
        if meter.signal == "fuel_flow":
            yield _of_fuel(counts, meter, count, {name: ledgers[name] for name in boilers}, rows)
        else:
            counted = float(count.amount[rows].sum()) if count.share[rows].any() else math.nan
            yield SharedCount(meter, boilers, "MWh" if meter.signal == "heat_output" else "t", counted)


def _of_fuel(counts: Counts, meter: Meter, count: Count, ledgers: Mapping[str, Ledger], rows: slice) -> SharedCount:
    """The difference is over the quarters in which the meter counted and every boiler had a balance of its own."""
    balance, per_mwh, unit = np.zeros(len(counts.times)), np.zeros(len(counts.times)), ""
    both = (count.share >= ALL) & (
        counts.served(count, "hours_blind") + counts.served(count, "fuel_by_meters_mwh") == 0
    )
    for name, ledger in ledgers.items():
        at, serves = counts.at[name], count.serves[name]
        balance[at] += (ledger.columns["fuel_covered_mwh"] + ledger.columns.get("fuel_unbalanced_mwh", 0)) * serves[at]
        both[at] &= ~serves[at] | (ledger.columns.get("heat_unfuelled_mwh", 0) < NEGLIGIBLE_MWH)
        for first, after, setup in ledger.segments:
            within = serves & (counts.times >= first) & (counts.times < after)
            if setup.fuel and within[rows].any():
                per_mwh[within], unit = setup.fuel.per_mwh, setup.fuel.unit
    counted, balance, both = (count.amount * per_mwh)[rows], (balance * per_mwh)[rows], both[rows]
    found = SharedCount(meter, tuple(ledgers), unit, float(counted.sum()) if count.share[rows].any() else math.nan)
    if not balance[both].any():
        return found
    return found._replace(
        by_balance=float(balance.sum()),
        compared=float(balance[both].sum()),
        difference=float((counted - balance)[both].sum()),
    )
