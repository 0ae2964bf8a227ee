"""Which charts a report has."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from boilerhouse.output.display import Display, Literally
from boilerhouse.output.table import Table
from boilerhouse.reports.layout import measures
from boilerhouse.reports.layout.higher_value import for_reader
from boilerhouse.reports.layout.measures import Measure
from boilerhouse.reports.layout.names import half_hour_names, shift_name
from boilerhouse.reports.layout.tables import Entry, across
from boilerhouse.reports.model import Part, Report
from engine.messages import Message, msg
from engine.period import Figures, ratio

_NEARLY_ALL = 0.9


def charts(report: Report, display: Display) -> Iterator[Table]:
    """One with nothing to draw is left out."""
    yield from _drawable(
        replace(_heat(report, display), chart="stacked"),
        replace(_efficiency(report, display), chart="lines"),
        replace(_excess(report, display), chart="stacked"),
    )
    yield from shift_charts(report, display)


def shift_charts(report: Report, display: Display) -> Iterator[Table]:
    """The shifts side by side: what each lost against the targets, and its efficiency."""
    if len(report.shifts) < 2:
        return
    entries = [Entry([_with_its_hours(report, display, part)], part.plant) for part in report.shifts]
    priced = math.isfinite(report.whole.plant.get("excess_cost", math.nan))
    excess = measures.excess_cost(report) if priced else measures.EXCESS_FUEL
    lost = msg("Lost against target by each shift, {unit}", unit=_unit(display, excess))
    efficiency = msg("Gross efficiency of each shift, {unit}", unit=_unit(display, measures.EFFICIENCY))
    yield from _drawable(
        replace(across(display, lost, [msg("Shift")], _causes(excess), entries), chart="stacked"),
        replace(across(display, efficiency, [msg("Shift")], [measures.EFFICIENCY], entries), chart="stacked"),
    )


def _with_its_hours(report: Report, display: Display, shift: Part) -> str:
    """In a longer period, those of its last turn."""
    turn = shift.spans[0] if report.has_log else report.plant.calendar.period("shift", shift.end - 1)
    return shift_name(display, replace(shift, spans=[turn]), True)


def _drawable(*tables: Table) -> Iterator[Table]:
    for chart in tables:
        cells = (cell for row in chart.rows for cell in row.cells)
        if any(isinstance(cell, Literally) and math.isfinite(cell.value) and cell.value for cell in cells):
            yield chart


def _unit(display: Display, measure: Measure) -> str:
    return display.unit(for_reader(display, measure)[0].unit)


def _causes(whole: Measure) -> list[Measure]:
    return [whole._replace(key=one.key, label=one.label, only_if_any=True) for one in measures.by_cause(whole)]


def _heat(report: Report, display: Display) -> Table:
    unit, names = "MW" if report.has_log else "MWh", list(report.whole.boilers)
    heats = [{name: _made(step.boilers[name], report.has_log) for name in names} for step in report.steps]
    title = msg("Heat output by boiler, {unit}", unit=display.unit(unit))
    return _over_time(report, display, title, [Measure(name, name, unit, only_if_any=True) for name in names], heats)


def _made(figures: Figures, per_hour: bool) -> float:
    """A rate is over the time in which it is known, or a gap in the readings would look like a drop in load."""
    known = figures["run_hours"] - figures["heat_unknown_hours"] + figures["off_hours"]
    return ratio(figures["heat_output_mwh"], known) if per_hour else figures["heat_output_mwh"]


def _efficiency(report: Report, display: Display) -> Table:
    """A target is drawn only where it held for nearly all of the time that the efficiency describes."""
    series = [measures.EFFICIENCY, measures.TARGET]
    figures = [
        step.plant
        if step.plant.get("compared_share", 0) > _NEARLY_ALL * step.plant.get("coverage", 0)
        else {key: value for key, value in step.plant.items() if key != measures.TARGET.key}
        for step in report.steps
    ]
    title = msg("The plant's gross efficiency, {unit}", unit=_unit(display, series[0]))
    return _over_time(report, display, title, series, figures)


def _excess(report: Report, display: Display) -> Table:
    title = msg("Excess fuel by cause, {unit}", unit=_unit(display, measures.EXCESS_FUEL))
    return _over_time(report, display, title, _causes(measures.EXCESS_FUEL), [step.plant for step in report.steps])


def _over_time(
    report: Report, display: Display, title: Message, series: list[Measure], figures: Sequence[Figures]
) -> Table:
    if report.has_log:
        heading, labels = msg("Time"), half_hour_names(display, list(report.steps))
    else:
        heading, labels = msg("Day"), [str(display.local(step.start).day) for step in report.steps]
    return across(
        display, title, [heading], series, [Entry([label], one) for label, one in zip(labels, figures, strict=True)]
    )
