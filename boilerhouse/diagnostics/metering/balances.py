"""The balances that a day's counts should meet. Each is summed over the quarters in which all its parts are known."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from boilerhouse.diagnostics.metering.counts import (
    Count,
    Counts,
    Meter,
    flow_meter,
    heating_value_accuracy,
    output_meter,
)
from config.boilers import BoilerSetup
from config.calendar import Period
from engine.meters.accuracy import meter_accuracy
from engine.meters.house import Term, sampling_error
from engine.period import ratio
from engine.series import DAY, HOUR, Floats, Mask
from ingest.store.filters import QUARTER_H

REACH = 3 * DAY  # a day with little running is judged together with those before it
_LEAST_QUARTERS = 16
_BLOWDOWN_ACCURACY, _HEADER_LOSS = 0.5, 0.02  # 95 % half-widths, as shares


class Assumption(NamedTuple):
    """A source of error that is no meter."""

    what: str
    of: object


Balance = dict[Meter | Assumption, Term]
HEATING_VALUE = "heating value"


class Balances:
    def __init__(self, counts: Counts) -> None:
        self._counts = counts
        # By meter: when all of its balance is known, and when there was also something to count.
        compared = {meter: self._comparison(meter, count) for meter, count in counts.meters.items()}
        self._compared = {meter: one for meter, one in compared.items() if one[1].any()}

    def of_day(self, day: Period) -> list[Balance]:
        found = []
        for meter, (known, working) in self._compared.items():
            own, longer = self._counts.rows(*day), self._counts.rows(day.start - REACH, day.end)
            window = next((one for one in (own, longer) if working[one].sum() >= _LEAST_QUARTERS), None)
            if window and working[own].any():
                found.append(self._balance(meter, window.start + np.flatnonzero(known[window])))
        return found

    def _comparison(self, meter: Meter, count: Count) -> tuple[Mask, Mask]:
        counts = self._counts
        known, working = count.whole, counts.served(count, "heat_output_mwh") > 0
        if meter.signal == "fuel_flow" and meter.shared:
            for boiler, when in count.serves.items():
                known = known & (~when | (counts.of[boiler]["balanced"] > 0) | self._own_fuel(boiler)[1])
        elif meter.signal == "fuel_flow":
            known = known & counts.all_served(count, "balanced")
        elif meter.signal == "heat_output":
            known = known & counts.all_served(count, "heat_known" if meter.shared else "heat_by_flow_mwh")
        else:  # a boiler's own steam meter has no balance of its own, and is a part of the others
            known = known & counts.all_served(count, "steam_known") & (meter.shared or meter.signal != "steam_flow")
            known &= working | (count.interval > 1)  # a flow meter at rest drifts, but one read seldom spans the rests
        return known, known & working

    def _own_fuel(self, boiler: str) -> tuple[Floats, Mask]:
        count = self._counts.meters.get(Meter(boiler, "fuel_flow"))
        nowhere = np.zeros(len(self._counts.times), bool)
        return (count.amount, count.whole) if count else (nowhere * 0.0, nowhere)

    def _balance(self, meter: Meter, rows: np.ndarray) -> Balance:
        counts, count = self._counts, self._counts.meters[meter]
        balance: Balance = {meter: Term(float(count.amount[rows].sum()), float(count.accuracy[rows[-1]]))}
        interval, against = float(count.interval[rows[-1]]), 0.0
        for boiler, when in count.serves.items():
            if len(own := rows[when[rows]]):
                setup = counts.setup(boiler, int(counts.times[own[-1]]))
                output = setup.signals.get(output_meter(setup).signal)
                interval = max(interval, ((output and output.rules.every) or 0) / HOUR)
                for source, term in self._terms(meter, setup, own):
                    earlier = balance[source].amount if source in balance else 0.0
                    balance[source] = term._replace(amount=earlier - term.amount)
                    against += term.amount * term.counts
        balance[Assumption("sampling", meter)] = Term(against, sampling_error(interval, len(rows) * QUARTER_H), False)
        if meter.shared and meter.signal in ("heat_output", "steam_flow"):
            balance[Assumption("header", meter)] = Term(against, _HEADER_LOSS, False)
        return balance

    def _terms(self, meter: Meter, setup: BoilerSetup, rows: np.ndarray) -> Iterator[tuple[Meter | Assumption, Term]]:
        """What one boiler sets against a meter."""
        sums, name = self._counts.of[setup.name], setup.name

        def total(column: str, where: np.ndarray = rows) -> float:
            return float(sums[column][where].sum())

        def by(source: Meter, amount: float) -> tuple[Meter, Term]:
            warming = ratio(total("warming"), total("heat_output_mwh"))
            return source, Term(amount, float(meter_accuracy(setup.accuracy, source.signal, warming)))

        steam = Meter(name, "steam_flow")
        if meter.signal == "fuel_flow":
            balanced = sums["balanced"][rows] > 0
            if not balanced.all() and (metered := float(self._own_fuel(name)[0][rows[~balanced]].sum())):
                yield by(Meter(name, "fuel_flow"), metered)
            if fuel := total("fuel_covered_mwh", rows[balanced]):
                losses = total("uncertainty_mwh", rows[balanced]) / (total("heat_covered_mwh", rows[balanced]) or fuel)
                yield by(output_meter(setup), fuel)
                yield Assumption("losses", name), Term(fuel, losses, False)
                yield Assumption(HEATING_VALUE, setup.table.fuel), Term(fuel, heating_value_accuracy(setup), False)
        elif meter.signal == "heat_output" and meter.shared:
            yield by(output_meter(setup), total("heat_output_mwh"))
        elif meter.signal == "heat_output":
            yield by(flow_meter(setup), total("heat_by_flow_mwh"))
        elif meter.signal == "steam_flow":
            yield by(steam, total("steam_t") - total("own_steam_t"))
        else:
            yield by(steam, total("steam_t"))
            yield Assumption("drawn off", name), Term(total("blowdown_t") + total("saturated_t"), _drawn_off(setup))


def _drawn_off(setup: BoilerSetup) -> float:
    guessed = setup.model.blowdown and "blowdown_flow" not in setup.signals
    return _BLOWDOWN_ACCURACY if guessed else float(setup.accuracy.of("blowdown_flow"))
