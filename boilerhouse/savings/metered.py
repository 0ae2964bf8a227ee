"""An action judged by the fuel meter that serves its boiler: the boiler's own, or else the house's."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from boilerhouse.diagnostics.metering import Meter, Metering
from boilerhouse.diagnostics.metering.counts import output_meter
from boilerhouse.diagnostics.metering.doubts import heat_behind
from boilerhouse.savings.spans import YEAR, Spans, time_of
from boilerhouse.targets.actions import Action
from config.calendar import Period
from config.plant import Plant
from engine.messages import Amount, Message, msg
from engine.savings.by_meters import LEAST_DAYS_AFTER, LEAST_DAYS_BEFORE, Days, compare, wander
from engine.series import HOUR, Floats, Mask, divisor
from ingest.store import Store
from ingest.store.filters import NEARLY_ALL

HISTORY = 2 * YEAR  # in which the plant's wander is looked for
_MOST_DOUBTED = 0.1  # of the days; a meter in doubt more often than this was probably wrong on the others too


class Metered(NamedTuple):
    """Amounts are MWh of fuel, scaled to all the time that the action answers for. NaN is unknown."""

    saved: float = math.nan
    band: float = math.nan  # 95 % half-width
    fuel: float = math.nan  # that would have been burnt
    judged: float = math.nan  # % of the heat
    before: Days | None = None
    after: Days | None = None  # the judged ones
    remarks: Sequence[Message] = ()


def fuel_meter(metering: Metering, boiler: str, span: Period) -> Meter | None:
    counts, rows = metering.counts, metering.counts.rows(*span)
    serving = (
        meter
        for meter, count in counts.meters.items()
        if meter.signal == "fuel_flow" and boiler in count.serves and (count.serves[boiler] & count.whole)[rows].any()
    )
    return min(serving, key=lambda meter: meter.shared, default=None)


def heat_made(metering: Metering, boiler: str, meter: Meter | None) -> Floats:
    """MWh in each of the house's quarters. With no output meter, it has its running time's part of the house's heat."""
    counts, own = metering.counts, metering.counts.of[boiler]
    if meter is None or not meter.shared:
        return own["heat_output_mwh"]
    count = counts.meters[meter]
    part = heat_behind(counts, count)[0] * own["hours_running"] / divisor(counts.served(count, "hours_running"))
    return np.where(own["heat_known"] > 0, own["heat_output_mwh"], np.nan_to_num(part))


class MeteredDays:
    """The plant days on which a boiler fired one fuel, and its meters of fuel and heat counted nearly throughout."""

    def __init__(
        self, plant: Plant, store: Store, metering: Metering, action: Action, meter: Meter, span: Period
    ) -> None:
        boiler, done = action.boiler, time_of(action)
        counts, count = metering.counts, metering.counts.meters[meter]
        heat, known = heat_behind(counts, count)
        known = known & count.serves[boiler]
        for first, after, setup in counts.segments[boiler]:
            known[counts.rows(first, after)] &= setup.table.fuel == counts.setup(boiler, done).table.fuel
        days = plant.calendar.periods("day", max(span.start, int(counts.times[0])), span.end)
        starts, ends = np.array(days, np.int64).reshape(-1, 2).T

        def daily(values: Floats) -> Floats:
            totals = np.append(0, np.cumsum(np.where(known, values, 0)))
            return np.round(totals[counts.times.searchsorted(ends)] - totals[counts.times.searchsorted(starts)], 8)

        stored = store.sums.frame(boiler, *span, ["water_in_temp"]).set_index("time")
        inlet = np.nan_to_num(stored["water_in_temp"].reindex(counts.times).to_numpy(float))
        own, lengths = counts.of[boiler], (ends - starts) / HOUR
        hours, made = daily(own["hours"]), daily(heat_made(metering, boiler, meter))
        warm = inlet > 0
        water = daily(heat * inlet * warm) / divisor(daily(heat * warm))
        whole = (hours >= NEARLY_ALL * lengths) & (made > 0)
        self.starts, self.ends, self.own_heat = starts[whole], ends[whole], made[whole]
        self.to_a_day = 24 / hours[whole]
        self.days = Days(daily(heat)[whole] * self.to_a_day, daily(count.amount)[whole] * self.to_a_day, water[whole])
        self.doubted = np.isin(self.starts, _days_in_doubt(metering, meter))

    def within(self, span: Period) -> Mask:
        return (self.starts >= span.start) & (self.ends <= span.end)

    def sound(self, span: Period) -> Mask:
        return self.within(span) & ~self.doubted


def _days_in_doubt(metering: Metering, meter: Meter) -> list[int]:
    """A doubt about the output meter or the heating value spoils a day as one about the fuel meter does."""
    counts, served = metering.counts, metering.counts.meters[meter].serves
    return [
        doubt.day.start
        for doubt in metering.doubts
        for boiler in served.keys() & doubt.boilers
        if doubt.kind == "heating_value"
        or not {meter, output_meter(counts.setup(boiler, doubt.day.start))}.isdisjoint(doubt.biases)
        or (meter.shared and any(one.shared and one.signal == "heat_output" for one in doubt.biases))
    ]


def by_the_meter(
    plant: Plant,
    store: Store,
    metering: Metering,
    action: Action,
    meter: Meter,
    spans: Spans,
    among: Sequence[Action],
    heat: float,
) -> Metered:
    """`heat` is all that the boiler made in the time that the action answers for."""
    history = Period(spans.before.end - HISTORY, spans.before.end)
    log = MeteredDays(plant, store, metering, action, meter, Period(history.start, spans.after.end))
    if any(log.doubted[log.within(span)].sum() > _MOST_DOUBTED * log.within(span).sum() for span in spans[:2]):
        return Metered(
            remarks=[msg("A meter of fuel or heat was in doubt on many of these days, so it proves nothing.")]
        )
    before, after = (log.days.take(log.sound(span)) for span in (spans.before, spans.after))
    if (found := compare(before, after)) is None:
        return Metered(remarks=[_too_few(len(before.heat), len(after.heat))])
    cuts = [history.start, *(time_of(one) for one in among if history.start < time_of(one) < history.end), history.end]
    usual = wander(log.days.take(log.sound(Period(*span))) for span in pairwise(cuts))
    rows = np.flatnonzero(log.sound(spans.after))[found.judged]
    scale = heat / float(log.own_heat[rows] @ log.to_a_day[rows])
    remarks = [msg("The fuel meter is shared, so its band is that of all the boilers on it.")] * meter.shared
    if math.isnan(usual):
        remarks += [msg("The history is too short to show how far this plant wanders, so the band may be too narrow.")]
    elif found.band(usual) > found.band(math.nan):
        text = msg(
            "With nothing done, this plant's fuel has wandered by about {share}. The band is twice that.",
            share=Amount(100 * usual, "%"),
        )
        remarks += [text]
    saved, band, fuel = (scale * amount for amount in (found.saved, found.band(usual), found.expected))
    judged = 100 * float(log.own_heat[rows].sum()) / heat
    return Metered(saved, band, fuel, judged, before, after.take(found.judged), remarks)


def _too_few(before: int, after: int) -> Message:
    if before < LEAST_DAYS_BEFORE:
        return msg(
            "A proof needs {least} metered days before the work, and since any earlier work. Such days: {days}.",
            least=LEAST_DAYS_BEFORE,
            days=before,
        )
    if after < LEAST_DAYS_AFTER:
        return msg(
            "A proof needs {least} metered days after the work. So far: {days}.", least=LEAST_DAYS_AFTER, days=after
        )
    return msg("Too few days after the work were like those before it, in load and water temperature.")
