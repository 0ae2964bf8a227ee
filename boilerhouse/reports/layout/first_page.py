"""The report as it is printed: a first page that stands alone, and an annex unless it is a shift's."""

from collections.abc import Iterator
from dataclasses import replace

from boilerhouse.output.display import Display
from boilerhouse.output.document import Block, Document, has_content
from boilerhouse.output.table import Table
from boilerhouse.reports.layout import content, measures, revision
from boilerhouse.reports.layout.charts import shift_charts
from boilerhouse.reports.layout.fuel_totals import fuel_totals
from boilerhouse.reports.layout.subjects import gas_heat, subjects
from boilerhouse.reports.layout.tables import Entry, across, without_empty
from boilerhouse.reports.model import Report
from engine.messages import msg


def to_sign(report: Report, display: Display) -> Document:
    document = content.describe(report, display)
    display = document.display
    if report.empty:
        return replace(document, sections=[], if_room=[*filter(has_content, content.events(report, display))])
    front = [*filter(has_content, (fuel_totals(report, display), _boilers(report, display)))]
    if report.kind == "shift":
        return replace(document, front=front, if_room=[*filter(has_content, _of_a_shift(report, display))], sections=[])
    return replace(document, front=front, if_room=[*shift_charts(report, display)][:1])


def _boilers(report: Report, display: Display) -> Table:
    entries = [Entry([one.label], one.of(report.whole), total=one.name is None) for one in subjects(report)]
    entries.sort(key=lambda entry: entry.total)
    shown = without_empty(measures.by_boiler(report, display))
    return across(display, msg("Boiler by boiler"), [msg("Boiler")], shown, entries, gas_heat(report))


def _of_a_shift(report: Report, display: Display) -> Iterator[Block]:
    if report.revised:
        yield revision.reasons(report, display)
    yield from content.events(report, display)
