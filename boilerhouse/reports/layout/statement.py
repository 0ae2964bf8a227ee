"""The table of losses on the higher heating value."""

from collections.abc import Sequence

from boilerhouse.output.display import Display
from boilerhouse.output.table import Table
from boilerhouse.reports.layout.measures import Measure
from boilerhouse.reports.layout.tables import Entry, down
from boilerhouse.reports.model import Report
from engine.balance.statement import LABELS
from engine.messages import Value, msg

_CAPTION = msg(
    "Laid out as ASME PTC 4 and India's BEE do, from 25 °C; it is not a test to either code. Fuel efficiency is 100 "
    "less the losses, plus the credits."
)
_SOLID_ONLY = ("fuel_moisture", "unburnt_carbon", "ash")


def statement_table(report: Report, display: Display, subjects: Sequence[tuple[Value, str | None]]) -> Table:
    measures = [
        *(Measure(name, label, "% HHV", 2, only_if_any=name in _SOLID_ONLY) for name, label in LABELS.items()),
        Measure("efficiency_fuel_hhv", msg("Fuel efficiency"), "% HHV", 2, "total"),
        Measure("share", msg("Share of the balanced fuel that this covers"), "%", 0),
    ]
    entries = [Entry([label], dict(report.statements[name])) for label, name in subjects if name in report.statements]
    return down(display, msg("Losses on the higher heating value"), [("", measures)], entries, _CAPTION)
