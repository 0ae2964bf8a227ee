"""A house's sums with the verdicts on its meters applied. Nothing stored is altered."""

from collections.abc import Mapping

import numpy as np

from boilerhouse.diagnostics.metering.balances import REACH
from boilerhouse.diagnostics.metering.counts import COLUMNS, Counts, Meter, output_meter
from boilerhouse.diagnostics.metering.doubts import Doubt, doubts_by_day
from config.calendar import Period
from config.plant import Plant
from engine.series import DAY, EVER, NEVER, Floats, Mask, Millis, Times
from engine.sums import STORED_SUMS
from ingest.columns import Columns
from ingest.store import Store

LOOK_BACK = REACH + 2 * DAY  # before a day's start, for its verdict
_DIRECT = ("direct_heat_mwh", "direct_input_mwh", "heat_metered_mwh", "fuel_metered_mwh")
_DIRECT_FIGURES = ("efficiency_direct", "efficiency_direct.min", "efficiency_direct.max")
_NOT_BY_OUTPUT = ("time", "hours", "starts", "aux_", "counted.")  # how the names of such sums begin


class Metering:
    """`sums` has every boiler's quarters over whole plant days, and from LOOK_BACK before them."""

    def __init__(self, plant: Plant, sums: Mapping[str, Columns], span: Period) -> None:
        self.counts, self.doubts = Counts(plant, sums), list[Doubt]()
        if self.counts.meters:
            times, calendar = self.counts.times, plant.calendar
            start, end = max(span.start, int(times[0])), min(span.end, int(times[-1]) + 1)
            if start < end:
                days = calendar.periods("day", calendar.period("day", start).start - 1, end)
                self.doubts = doubts_by_day(self.counts, days)

    def within(self, span: Period, boiler: str | None = None) -> list[Doubt]:
        found = (one for one in self.doubts if one.day.start < span.end and one.day.end > span.start)
        return [one for one in found if boiler is None or boiler in one.boilers]

    def ruled_out(self, meter: Meter, times: Times) -> Mask:
        found = np.zeros(len(times), bool)
        for doubt in (one for one in self.doubts if one.rules_out and meter in one.biases):
            found[slice(*times.searchsorted(doubt.day))] = True
        return found

    def without_direct(self, boiler: str) -> list[Period]:
        """The days on which one of the two meters of its direct balance was ruled out."""
        return [one.day for one in self.doubts if self._bears_on(one, boiler, "fuel_flow")]

    def heeded(self, boiler: str, rows: Columns) -> Columns:
        """Steps or sums, with no direct efficiency where it rests on a meter that was ruled out."""
        if not (days := self.without_direct(boiler)):
            return rows
        names = rows.keys() & {*_DIRECT, *_DIRECT_FIGURES}
        rows = rows | {name: rows[name].copy() for name in names}
        for day in days:
            for name in names:
                rows[name][slice(*rows["time"].searchsorted(day))] = 0.0 if name in _DIRECT else np.nan
        return rows

    def corrected(self, boiler: str, sums: Columns) -> Columns:
        """`heeded`, and with the other meters' word for all that a named output meter would have given."""
        sums, factor = self._unbalanced(boiler, self.heeded(boiler, sums)), self.output_factor(boiler, sums["time"])
        if (factor == 1).all():
            return sums
        return sums | {name: sums[name] * factor for name in _by_output(sums)}

    def _unbalanced(self, boiler: str, sums: Columns) -> Columns:
        """A boiler with meters alone has no balance while its fuel meter is ruled out."""
        void = self.ruled_out(Meter(boiler, "fuel_flow"), sums["time"]) & (sums.get("fuel_by_meters_mwh", 0) > 0)
        if not void.any():
            return sums
        lost = [*(name for name in _by_output(sums) if name not in ("heat_output_mwh", "steam_t")), "hours_estimated"]
        no_data = sums["hours_no_data"] + sums["hours_estimated"] * void
        return sums | {name: sums[name] * ~void for name in lost} | {"hours_no_data": no_data}

    def output_factor(self, boiler: str, times: Times) -> Floats:
        factor = np.ones(len(times))
        for doubt in (one for one in self.doubts if self._bears_on(one, boiler)):
            (bias,) = doubt.biases.values()
            factor[slice(*times.searchsorted(doubt.day))] = 100 / (100 + bias)
        return factor

    def _bears_on(self, doubt: Doubt, boiler: str, *signals: str) -> bool:
        """Whether it rules out the boiler's output meter, or one of these.

        Results of the first edition keep the figures that they were signed with, until they are recomputed.
        """
        if not doubt.rules_out or boiler not in doubt.boilers:
            return False
        setup = self.counts.setup(boiler, doubt.day.start)
        meters = {output_meter(setup), *(Meter(boiler, signal) for signal in signals)}
        return setup.edition > 1 and not meters.isdisjoint(doubt.biases)


def _by_output(sums: Columns) -> list[str]:
    return [name for name in sums if name in STORED_SUMS and not name.startswith(_NOT_BY_OUTPUT)]


def stored_metering(plant: Plant, store: Store, start: Millis = EVER, end: Millis = NEVER) -> Metering:
    """`plant` is the one with its stored changes. A damaged day is passed over here, and refused where it is shown."""
    names = [*plant.boilers, *plant.removed]
    spans = [span for name in names if (span := store.span(name))]
    start, end = (
        max(start, min((one[0] for one in spans), default=0)),
        min(end, max((one[1] for one in spans), default=0)),
    )
    if start >= end:
        return Metering(plant, {}, Period(start, end))
    first, last = (plant.calendar.period("day", time) for time in (start, end - 1))
    sums = {
        name: store.sums.read(name, first.start - LOOK_BACK, last.end, COLUMNS, skip_damaged=True) for name in names
    }
    return Metering(plant, sums, Period(first.start, last.end))
