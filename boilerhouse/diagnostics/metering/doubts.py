"""The meters in doubt on each plant day. A verdict rests on the day and those before, whatever span is asked for."""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np

from boilerhouse.diagnostics.metering.balances import HEATING_VALUE, REACH, Assumption, Balances
from boilerhouse.diagnostics.metering.counts import LEAST_LOAD, Count, Counts, Meter, output_meter
from config.calendar import Period
from engine.cross_checks import fuel_follows_output
from engine.meters.house import disagreements, impossible_efficiency
from engine.period import ratio
from engine.series import HOUR, Floats, Mask

Kind = Literal["named", "group", "stuck", "impossible", "heating_value"]
_BEYOND_CHANCE = 10.83  # χ²(0.999, 1). A lower score must come up on two days running
_LEAST_QUARTERS = 16


class Doubt(NamedTuple):
    day: Period
    kind: Kind
    biases: dict[Meter, float]  # % by which each reads high, if it is the one at fault; NaN if that has no size
    boilers: tuple[str, ...]  # whose figures it bears on

    @property
    def rules_out(self) -> bool:
        """Its one meter is not to be used."""
        return self.kind in ("named", "stuck", "impossible")


def doubts_by_day(counts: Counts, days: Sequence[Period]) -> list[Doubt]:
    """The first day only bears out the second, and gets no verdict."""
    balances, found, before = Balances(counts), [], set[object]()
    heats = {meter: heat_behind(counts, one) for meter, one in counts.meters.items() if meter.signal == "fuel_flow"}
    for day in days:
        rows = balances.of_day(day)
        faults = disagreements(rows) if rows else []
        doubts = [
            doubt
            for biases, score in faults
            if score > _BEYOND_CHANCE or not before.isdisjoint(biases)
            for doubt in _told_apart(counts, day, biases)
        ]
        before = {source for biases, _ in faults for source in biases}
        for meter, (heat, known) in heats.items():
            if not any(one.kind == "named" and _explains(counts, one, meter) for one in doubts):
                for doubt in _implausible(counts, day, meter, heat, known):
                    doubts = [*(one for one in doubts if meter not in one.biases), doubt]
        found += doubts if day != days[0] else []
    return found


def _served(counts: Counts, day: Period, meter: Meter) -> list[str]:
    if not meter.shared:
        return [meter.owner]
    return [boiler for boiler, when in counts.meters[meter].serves.items() if when[counts.rows(*day)].any()]


def _told_apart(counts: Counts, day: Period, biases: dict[Meter | Assumption, float]) -> Iterator[Doubt]:
    meters = {source: bias for source, bias in biases.items() if isinstance(source, Meter)}
    fuels = {one.of: bias for one, bias in biases.items() if isinstance(one, Assumption) and one.what == HEATING_VALUE}
    if meters:
        boilers = dict.fromkeys(boiler for meter in meters for boiler in _served(counts, day, meter))
        yield Doubt(day, "named" if len(meters) == 1 else "group", meters, tuple(boilers))
    elif fuels:
        fired = (name for name, parts in counts.segments.items() if parts)
        yield Doubt(day, "heating_value", {}, tuple(n for n in fired if counts.setup(n, day.start).table.fuel in fuels))


def _explains(counts: Counts, named: Doubt, fuel_meter: Meter) -> bool:
    """A wrong output meter makes a sound fuel meter look impossible."""
    served = _served(counts, named.day, fuel_meter)
    return any(output_meter(counts.setup(boiler, named.day.start)) in named.biases for boiler in served)


def heat_behind(counts: Counts, count: Count) -> tuple[Floats, Mask]:
    """The heat made from what a fuel meter counted, and when both are known."""
    for meter, other in counts.meters.items():
        if meter.signal == "heat_output" and meter.shared and other.serves.keys() == count.serves.keys():
            return other.amount, other.whole & count.whole
    return counts.served(count, "heat_output_mwh"), counts.all_served(count, "heat_known") & count.whole


def _implausible(counts: Counts, day: Period, meter: Meter, heat: Floats, known: Mask) -> Iterator[Doubt]:
    count, own, longer = counts.meters[meter], counts.rows(*day), counts.rows(day.start - REACH, day.end)
    if not (heat[own] * known[own]).any():
        return
    boilers = tuple(_served(counts, day, meter))
    window = own if np.count_nonzero(heat[own] * known[own]) >= _LEAST_QUARTERS else longer
    rows, lately = (one.start + np.flatnonzero(known[one]) for one in (window, longer))

    def capacity(at: np.ndarray) -> Floats:
        return np.sum([counts.of[name]["capacity_mwh"][at] * when[at] for name, when in count.serves.items()], axis=0)

    made, burnt = float(heat[rows].sum()), float(count.amount[rows].sum())
    # A meter read more rarely can't follow, nor can one whose burner takes its fuel in bursts.
    if count.interval[own].max() <= 1 and not counts.served(count, "hours_cycling")[longer].any():
        hours, which = np.unique(counts.times[lately] // HOUR * HOUR, return_inverse=True)
        output, fuel, most = (np.bincount(which, one) for one in (heat[lately], count.amount[lately], capacity(lately)))
        verdict = fuel_follows_output(np.where(output > LEAST_LOAD * most, output / most, 0), fuel / most)
        judged = np.flatnonzero(~np.isnan(verdict.size))
        today = judged[hours[judged] >= day.start]
        # A day too steady to show it keeps the last verdict.
        if len(judged) and verdict.failed[today if len(today) else judged[-1:]].mean() > 0.5:
            yield Doubt(day, "stuck", {meter: np.nan}, boilers)
            return
    load = 100 * ratio(made, float(capacity(rows).sum()))
    if np.count_nonzero(heat[rows]) >= _LEAST_QUARTERS and impossible_efficiency(made, burnt, load):
        expected = counts.served(count, "fuel_covered_mwh")[rows] * counts.all_served(count, "balanced")[rows]
        bias = 100 * (ratio(float(count.amount[rows][expected > 0].sum()), float(expected.sum())) - 1)
        yield Doubt(day, "impossible", {meter: bias}, boilers)
