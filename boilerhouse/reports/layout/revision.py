"""What a revised report says about the issue that it replaces."""

import math
from typing import NamedTuple

from boilerhouse.output.display import Display, Literally
from boilerhouse.output.document import Sentences
from boilerhouse.output.table import Row, Table
from boilerhouse.reports.layout import measures, names
from boilerhouse.reports.layout.measures import Measure
from boilerhouse.reports.layout.tables import digits_for
from boilerhouse.reports.model import Report
from engine.messages import Value, msg

_IN_BRIEF = ("heat_output_mwh", "standard_fuel_t", "cost", "efficiency")


class _Line(NamedTuple):
    """In the reader's units."""

    measure: Measure
    before: Literally
    after: Literally
    change: Literally


def _lines(report: Report, display: Display, boiler: str | None) -> list[_Line]:
    """In the balance's order, and only what moved by enough to show."""
    moved = {one.key: one for one in (report.issue and report.issue.differences) or () if one.boiler == boiler}
    lines = []
    for measure in (one for _, group in measures.balance(report, display) for one in group if one.key in moved):
        if measure.key in (measures.PER_GCAL.key, measures.PER_GJ.key) and measure != measures.specific_fuel(display):
            continue
        if measure.key == measures.EFFICIENCY_HHV.key:  # in the balance its label leans on the row above
            measure = measures.EFFICIENCY_HHV
        pair = moved[measure.key].before, moved[measure.key].after
        digits = digits_for(display, measure, ({measure.key: value} for value in pair))
        before, after = (round(display.convert(value * measure.scale, measure.unit), digits) for value in pair)
        if before != after:
            lines.append(_Line(measure, *(Literally(value, "", digits) for value in (before, after, after - before))))
    return lines


def _change(display: Display, line: _Line) -> str | None:
    return display.number(line.change.value, line.change.digits, True) if math.isfinite(line.change.value) else None


def in_brief(report: Report, display: Display) -> str:
    if report.issue is None or report.issue.differences is None:
        return display(msg("The figures of that issue were not kept, so compare with its file."))
    lines = _lines(report, display, None)
    told = []
    for line in [line for line in lines if line.measure.key in _IN_BRIEF] or lines[:2]:
        figures = f"{display(line.before)} → {display(line.after)}"
        change = f" ({change})" if (change := _change(display, line)) else ""
        told.append(f"{display.heading(line.measure.label, line.measure.unit)}: {figures}{change}.")
    return " ".join(told) or display(msg("The plant's main figures are as they were."))


def reasons(report: Report, display: Display) -> Sentences:
    return Sentences(display(msg("Why it was revised")), [*map(display, report.issue.reasons if report.issue else ())])


def differences(report: Report, display: Display) -> Table:
    boilers = dict.fromkeys(one.boiler for one in (report.issue and report.issue.differences) or () if one.boiler)
    subjects: list[tuple[Value, str | None]] = [(names.WHOLE_PLANT, None)]
    if len({*boilers, *report.whole.boilers}) > 1:  # a lone boiler is the plant
        subjects += [(name, name) for name in boilers]
    rows = []
    for label, boiler in subjects:
        lines = _lines(report, display, boiler)
        rows += [Row([label, ""], "heading")] if lines and len(subjects) > 1 else []
        for line in lines:
            unit = display.unit(line.measure.unit)
            rows.append(Row([line.measure.label, unit, line.before, line.after, _change(display, line)]))
    columns: list[Value] = ["", msg("Unit"), msg("Issue before"), msg("This issue"), msg("Difference")]
    return Table.of(columns, rows, msg("What changed"), labels=2, units_by_row=True)
