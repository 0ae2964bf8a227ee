"""The fuel burnt, by the meters where they are sound, with the money and emissions that follow from it.

Every choice is made for a quarter of an hour or for a plant day, never for the period asked for, so the sums add up.
"""

from collections.abc import Mapping

import numpy as np

from boilerhouse.diagnostics.metering import Meter, Metering
from boilerhouse.diagnostics.metering.counts import Count, heating_value_accuracy, output_meter
from boilerhouse.reports.ledger import Ledger
from boilerhouse.reports.unbalanced import follows_from_fuel
from engine.meters.accuracy import meter_accuracy, metered_fuel_doubt, worked_out_fuel_doubt
from engine.meters.house import shared_out
from engine.period import NEGLIGIBLE_MWH
from engine.series import Floats
from ingest.columns import Columns

# The balance's sums that a meter's take the place of.
_FOLLOWING = (
    *("fuel_amount.", "fuel_amount_unbalanced.", "fuel_mwh.", "cost", "cost_unbalanced", "fuel_unpriced_mwh"),
    *("co2_t", "co2_unbalanced_t", "so2_t", "so2_unbalanced_t"),
)
_AS_METERED = {"cost_unbalanced": "cost", "co2_unbalanced_t": "co2_t", "so2_unbalanced_t": "so2_t"}


def follow_meters(metering: Metering, ledgers: Mapping[str, Ledger]) -> None:
    """A shared meter is the one on the invoice, so it goes before the boilers' own, which then only divide it."""
    counts = metering.counts
    fuels = {name: _Fuel(metering, name, ledger) for name, ledger in ledgers.items() if ledger.setup.fuel}
    for meter in sorted((one for one in counts.meters if one.signal == "fuel_flow"), key=lambda one: one.shared):
        count, sound = counts.meters[meter], ~metering.ruled_out(meter, counts.times)
        served = [name for name in count.serves if name in fuels]
        parts = _divided(metering, count, {name: fuels[name] for name in served}) if meter.shared else [count.amount]
        for name, part in zip(served, parts, strict=False):
            fuels[name].take(meter, count, part, sound)
    for fuel in fuels.values():
        fuel.book()


def _divided(metering: Metering, count: Count, fuels: Mapping[str, "_Fuel"]) -> list[Floats]:
    """Fuel counted while no boiler shows any use goes by the day's shares, or else by the ratings."""
    counts, serves = metering.counts, np.array([count.serves[name] for name in fuels])
    rating = np.array([counts.of[name]["capacity_mwh"] for name in fuels]) * serves
    known = np.array([fuel.best for fuel in fuels.values()]) * serves * count.share
    unknown = np.array([fuel.unknown for fuel in fuels.values()]) * serves
    fallback = rating.copy()
    for day in next(iter(fuels.values())).ledger.days:
        rows = counts.rows(*day)
        by_day = known[:, rows].sum(axis=1, keepdims=True) * serves[:, rows]
        fallback[:, rows] = np.where(by_day.sum(axis=0) > 0, by_day, rating[:, rows])
    return list(shared_out(count.amount, known, unknown, fallback))


class _Fuel:
    """One boiler's, on the house's axis of time."""

    def __init__(self, metering: Metering, name: str, ledger: Ledger) -> None:
        self._metering, self._name, self.ledger = metering, name, ledger
        self._at, self._own = metering.counts.at[name], metering.counts.of[name]
        self._balance = self._widened("fuel_covered_mwh") + self._widened("fuel_unbalanced_mwh")
        running = self._own["hours_running"]
        self._blind = self._share(running - self._widened("hours_heat_known") + self._own["hours_off_doubted"])
        # What the meters counted, and the part that is used. Each has the share of the quarter that it stands for.
        self._counted, self._counted_share, self._used, self._used_share = np.zeros((4, len(running)))
        self._accuracy, self._shared, self._metered = np.zeros((3, len(running)))

    @property
    def best(self) -> Floats:
        return self._used + (1 - self._used_share) * self._balance

    @property
    def unknown(self) -> Floats:
        """MWh of heat, made or possible, for which nothing gives the fuel."""
        return (1 - self._used_share) * (self._widened("heat_unfuelled_mwh") + self._blind * self._own["capacity_mwh"])

    def take(self, meter: Meter, count: Count, amount: Floats, sound: np.ndarray) -> None:
        serves = count.serves[self._name]
        counted = serves & (count.share > 0)
        used = counted & sound & (self._own["follows_meter"] > 0)
        shown = used | (counted & (self._used_share == 0))
        self._metered[serves] = 1
        self._counted[shown], self._counted_share[shown] = amount[shown], count.share[shown]
        self._used[used], self._used_share[used] = amount[used], count.share[used]
        self._accuracy[used], self._shared[used] = count.accuracy[used], meter.shared

    def book(self) -> None:
        ledger, at = self.ledger, self._at
        doubt = self._doubt()
        if not self._metered.any():
            ledger.add({"fuel_burnt_doubt_mwh": doubt})
            return
        used, share, counted, balance = self._used[at], self._used_share[at], self._counted[at], self._balance[at]
        unfuelled, blind = self._widened("heat_unfuelled_mwh")[at], self._blind[at]
        compared = (blind == 0) & (unfuelled < NEGLIGIBLE_MWH)
        by_meters = np.minimum(self._own["fuel_by_meters_mwh"][at] / np.maximum(balance, NEGLIGIBLE_MWH), 1)
        compared = compared * (1 - by_meters)  # a balance made from the meter says nothing of it
        sums: Columns = {
            "fuel_burnt_doubt_mwh": doubt,
            "hours_with_meter": (self._own["hours"] * self._metered)[at],
            "hours_uncounted": (self._own["hours_running"] * (1 - self._counted_share))[at],
            "hours_fuel_counted": (self._own["hours"] * self._counted_share)[at],
            "fuel_counted_mwh": counted,
            "fuel_counted_compared_mwh": counted * compared,
            "fuel_balance_compared_mwh": balance * self._counted_share[at] * compared,
            "fuel_by_meter_mwh": used,
            "fuel_by_shared_meter_mwh": used * self._shared[at],
            "fuel_without_heat_mwh": used * blind,
            "fuel_replaced_mwh": balance * share,
            "fuel_estimate_replaced_mwh": self._widened("fuel_unbalanced_mwh")[at] * share,
            "heat_unfuelled_metered_mwh": unfuelled * share,
        }
        for name, values in ledger.columns.items():
            family, dot, fuel = name.partition(".")
            if family == "fuel_amount":
                sums[f"fuel_amount_by_balance.{fuel}"] = values
            if family + dot in _FOLLOWING:
                sums[name] = -values * share
        ledger.add(sums)
        for first, after, setup in ledger.segments:
            within = (ledger.times >= first) & (ledger.times < after)
            if setup.fuel and within.any():
                following = follows_from_fuel(setup, used * within)
                ledger.add({_AS_METERED.get(name, name): values for name, values in following.items()})
                amounts = follows_from_fuel(setup, counted * within).items()
                ledger.add({n.replace(".", "_metered.", 1): v for n, v in amounts if n.startswith("fuel_amount.")})

    def _doubt(self) -> Floats:
        """MWh, at 95 %. A bias does not average out, so these add up. Meters that disagree widen it to their gap."""
        ledger, at, own = self.ledger, self._at, self._own
        heat = np.maximum(own["heat_output_mwh"][at], NEGLIGIBLE_MWH)
        losses = own["uncertainty_mwh"][at] / np.maximum(own["heat_covered_mwh"][at], NEGLIGIBLE_MWH)
        heating_value, by_output, least = np.zeros((3, len(at)))
        warming = own["warming"][at] / heat
        for first, after, setup in ledger.segments:
            rows = ledger.rows(first, after)
            heating_value[rows] = heating_value_accuracy(setup)
            by_output[rows] = meter_accuracy(setup.accuracy, output_meter(setup).signal, warming[rows])
        for doubt in self._metering.doubts:
            if doubt.kind == "group" and self._name in doubt.boilers:
                gaps = [abs(bias) for meter, bias in doubt.biases.items() if meter.signal == "fuel_flow"]
                rows = ledger.rows(*doubt.day)
                if gaps or (not self._used_share[at][rows].any() and output_meter(ledger.setup) in doubt.biases):
                    least[rows] = min(gaps or map(abs, doubt.biases.values())) / 100
        covered, estimated = (self._widened(name)[at] for name in ("fuel_covered_mwh", "fuel_unbalanced_mwh"))
        by_meter = metered_fuel_doubt(self._used[at], self._accuracy[at], heating_value)
        by_balance = worked_out_fuel_doubt(covered, estimated, by_output, losses)
        return np.maximum(by_meter + (1 - self._used_share[at]) * by_balance, self.best[at] * least)

    def _widened(self, column: str) -> Floats:
        values = np.zeros(len(self._metering.counts.times))
        values[self._at] = self.ledger.columns.get(column, 0.0)
        return values

    def _share(self, hours: Floats) -> Floats:
        return np.clip(np.round(hours / np.where(self._own["hours"] > 0, self._own["hours"], np.inf), 6), 0, 1)
