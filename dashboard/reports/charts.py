"""Which charts a report has."""

import math
from collections.abc import Iterator, Sequence

from dashboard.display import Display
from dashboard.reports import measures
from dashboard.reports.document import Chart, Number, Table
from dashboard.reports.measures import Measure
from dashboard.reports.names import half_hour_names
from dashboard.reports.tables import Entry, across
from engine.messages import Message, msg
from engine.period import Figures
from ingest.reports.model import Report


def charts(report: Report, display: Display) -> Iterator[Chart]:
    """One with nothing to draw is left out."""
    for chart in (Chart("stacked", _heat(report, display)), Chart("lines", _efficiency(report, display))):
        cells = (cell for row in chart.data.rows for cell in row.cells)
        if any(isinstance(cell, Number) and math.isfinite(cell.value) and cell.value for cell in cells):
            yield chart


def _heat(report: Report, display: Display) -> Table:
    unit, names = "MW" if report.has_log else "MWh", list(report.whole.boilers)
    heats = [
        {name: step.boilers[name]["heat_output_mwh"] / (step.hours if report.has_log else 1) for name in names}
        for step in report.steps
    ]
    title = msg("Heat output by boiler, {unit}", unit=display.unit(unit))
    return _over_time(report, display, title, [Measure(name, name, unit, only_if_any=True) for name in names], heats)


def _efficiency(report: Report, display: Display) -> Table:
    series = [measures.EFFICIENCY, measures.TARGET._replace(only_if_any=True)]
    title = msg("The plant's gross efficiency, {unit}", unit=display.unit(measures.EFFICIENCY.unit))
    return _over_time(report, display, title, series, [step.plant for step in report.steps])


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
