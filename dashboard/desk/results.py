"""A sheet on the page."""

import numpy as np
import streamlit as st

from boilerhouse.desk.sheet import Sheet
from boilerhouse.output.table import Table
from dashboard.kit import Page, charts, show
from engine.messages import Moment

_MOST_CARDS = 5  # further figures go in a list
_LIST_WIDTH = 620
_FEW_POINTS = 40
_GAP = 2.5  # usual steps; a line is broken across more


def draw_sheet(page: Page, sheet: Sheet, key: str) -> None:
    for warning in sheet.warnings:
        show.notice(page, warning, "warning")
    figures = [(one.label, page.display(one.value)) for one in sheet.figures]
    large = len(figures) if len(figures) <= _MOST_CARDS else _MOST_CARDS - 1
    if figures:
        show.figures(page, [show.Figure(*figure) for figure in figures[:large]])
    if figures[large:]:
        with st.container(width=_LIST_WIDTH):
            show.table(page, ("", ""), figures[large:], numeric=(1,), scroll=False)
    for table in sheet.tables[:1]:
        _table(page, table, key)
    if sheet.notes:
        show.caption(page, "\n".join(map(page.display, sheet.notes)))
    for table in sheet.tables[1:]:
        _table(page, table, key)


def _table(page: Page, table: Table, key: str) -> None:
    show.heading(page, table.title)
    if table.chart:
        _chart(page, table, key)
    if table.listed_too or not table.chart:
        show.made_table(page, table, scroll=table.listed_too)


def _chart(page: Page, table: Table, key: str) -> None:
    display, (along, *lines) = page.display, table.columns
    places, *heights = zip(*(row.cells for row in table.rows), strict=True)
    times = [place.millis for place in places if isinstance(place, Moment)]
    x = display.wall_clock(times) if times else display.convert(np.array(places), along.unit)
    steps = np.diff(times)
    gaps = np.flatnonzero(steps > _GAP * np.median(steps)) + 1 if len(steps) else np.empty(0, int)
    x_title = "" if times else display.heading(along.label, along.unit)
    figure = charts.figure(page, x_title, display.heading(table.up, lines[0].unit), 360)
    for number, (column, values) in enumerate(zip(lines, heights, strict=True)):
        digits = display.digits(column.unit, column.digits or 0)
        figure.add_scatter(
            x=np.insert(x, gaps, x[gaps]),
            y=display.convert(np.insert(np.array(values, float), gaps, np.nan), column.unit),
            name=charts.plain(display(column.label)),
            mode="lines+markers" if times else "lines",
            marker={"size": 6 if len(times) <= _FEW_POINTS else 3},
            line={"color": charts.SERIES[number], "dash": charts.DASHES[number], "width": 2},
            yhoverformat=f",.{digits}f",
        )
    figure.update_layout(showlegend=True, hovermode="x unified")
    if lines[0].unit == "%":  # a flat line must not be blown up into a swing
        figure.update_yaxes(autorangeoptions={"include": [90, 102]})
    charts.draw(page, figure, f"desk-{table.key}", key)
