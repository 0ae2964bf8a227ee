"""Figures into tables, with the measures running down the side or across the top."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from boilerhouse.output.display import Display, Literally
from boilerhouse.output.table import Cell, Column, Row, Table
from boilerhouse.reports.layout.higher_value import for_reader
from boilerhouse.reports.layout.measures import Groups, Measure
from engine.messages import Value, msg
from engine.period import Figures

_MOST_DIGITS = 4


class Entry(NamedTuple):
    labels: Sequence[Value]
    figures: Figures
    total: bool = False


class _Line(NamedTuple):
    measure: Measure
    unit: str
    cells: list[Cell]


def digits_for(display: Display, measure: Measure, shown: Iterable[Figures]) -> int:
    if measure.digits is not None:
        return display.digits(measure.unit, measure.digits)
    values = (
        display.convert(one.get(measure.sized_by or measure.key, 0) * measure.scale, measure.unit) for one in shown
    )
    largest = max((abs(value) for value in values if math.isfinite(value)), default=0)
    if largest < 10**-_MOST_DIGITS / 2:
        return 0
    return min(max(measure.significant - 1 - math.floor(math.log10(largest)), 0), _MOST_DIGITS)


def _lines(reader: Display, measures: Sequence[Measure], entries: Sequence[Entry]) -> list[_Line]:
    """A measure that applies to none of the entries is left out. A part has the decimals of its whole."""
    lines, digits = [], 0
    for written in measures:
        measure, shown = for_reader(reader, written, [entry.figures for entry in entries])
        display = replace(reader, units="si") if measure.in_si else reader
        given = [figures.get(measure.key) for figures in shown]
        values = [None if one is None else display.convert(one * measure.scale, measure.unit) for one in given]
        applying = [value for value in values if value is not None]
        if measure.digits is not None or measure.style != "part":
            digits = digits_for(display, measure, shown)
        if any(abs(value) >= 10**-digits / 2 for value in applying) if measure.only_if_any else applying:
            cells: list[Cell] = [None if value is None else Literally(value, "", digits) for value in values]
            lines.append(_Line(measure, display.unit(measure.unit), cells))
    return lines


def without_empty(measures: Iterable[Measure]) -> list[Measure]:
    """Each is then left out where it is zero or unknown throughout. A total stays, to say that it is unknown."""
    return [one if one.style == "total" else one._replace(only_if_any=True) for one in measures]


def down(display: Display, title: Value, groups: Groups, entries: Sequence[Entry], caption: Value = "") -> Table:
    rows = []
    for heading, measures in groups:
        lines = _lines(display, measures, entries)
        rows += [Row([heading, ""], "heading")] if lines and heading else []
        rows += [Row([one.label, unit, *cells], one.style) for one, unit, cells in lines]
    columns = ["", msg("Unit"), *(entry.labels[0] for entry in entries)]
    return Table.of(columns, rows, title, caption=caption, labels=2, units_by_row=True)


def across(
    display: Display,
    title: Value,
    headings: Sequence[Value],
    measures: Sequence[Measure],
    entries: Sequence[Entry],
    caption: Value = "",
) -> Table:
    lines = _lines(display, measures, entries)
    rows = [
        Row([*labels, *(line.cells[at] for line in lines)], "total" if total else "plain")
        for at, (labels, _, total) in enumerate(entries)
    ]
    columns = [Column(measure.key, measure.label, measure.unit) for measure, _, _ in lines]
    return Table.of([*headings, *columns], rows, title, caption=caption, labels=len(headings))
