"""A year's savings: what each action saved, the months, and what is still open."""

from functools import partial

import streamlit as st

from boilerhouse.output.document import has_content
from boilerhouse.output.table import Table
from boilerhouse.reports.formats import MEDIA_TYPES
from boilerhouse.reports.periods import span_without_strays
from boilerhouse.savings import tables, year_report, year_tables
from boilerhouse.savings.year import Year, build_year
from config.reports import Format
from dashboard.kit import Page, pickers, show
from dashboard.kit.markup import tag
from dashboard.kit.remarks import what_figures_rest_on
from dashboard.views.savings import charts
from engine.messages import msg
from engine.series import DAY, EVER, HOUR, NEVER
from ingest.store import audit

_FORMATS: dict[Format, str] = {"pdf": "PDF", "xlsx": "Excel", "csv": "CSV"}


def render(page: Page) -> None:
    if (stored := span_without_strays(page.plant, page.store)) is None:
        show.nothing_stored(page)
        return
    first, last = (page.plant.calendar.day_of(time).year for time in (stored.start, stored.end - 1))
    years = {str(number): str(number) for number in range(first, last + 1)}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        number = int(pickers.choice(page, "year", "", years, str(last)))
        # Every action is in the log of changes. A live plant's last day is taken in within the hour.
        version = page.revision(page.now - DAY * page.plant.fed_live), len(audit.entries(page.store, EVER, NEVER))
        with st.spinner(page.label(msg("Adding up the record…"))):
            year = _year(page, number, version)
        _downloads(page, year)
    if not year.months:
        show.empty(page, msg("No results are stored for this period, so nothing is known about it."))
        return
    lines = year_tables.headlines(year, page.display)
    show.figures(page, (show.Figure(one.label, f"{one.figure}\u00a0{one.unit}".strip(), one.note) for one in lines))
    _actions(page, year)
    for table in (year_tables.still_open, year_tables.planned, year_tables.by_month, year_tables.by_cause):
        _table(page, table(year, page.display))
    what_figures_rest_on(page, [one for one in year.remarks if one.caution])


@st.cache_resource(max_entries=8, ttl=HOUR / 1000, show_spinner=False)
def _year(_page: Page, number: int, version: object) -> Year:
    return build_year(_page.plant, _page.store, number, _page.now)


def _downloads(page: Page, year: Year) -> None:
    for ending, name in _FORMATS.items():
        label = page.label(msg("Download {format}", format=name))
        data = partial(year_report.render, year, page.display, ending)
        st.download_button(label, data, f"year-{year.number}.{ending}", MEDIA_TYPES[ending], on_click="ignore")


def _table(page: Page, table: Table) -> None:
    if has_content(table):
        show.heading(page, table.title)
        if table.caption:
            show.caption(page, table.caption)
        show.made_table(page, table)


def _actions(page: Page, year: Year) -> None:
    display = page.display
    if not year.savings:
        show.empty(page, msg("No work is recorded for this year. Record a tuning or a cleaning to see what it saved."))
        st.html(tag("p.text", tag("a", display(msg("Actions")), href=page.link("actions"))))
        return
    _table(page, tables.actions(display, page.plant.currency, year.savings, *year.period))
    show.caption(page, tables.METHOD)
    charts.running_total(page, year)
    show.heading(page, msg("Before → after, at like load"))
    by_id = {one.action.id: one for one in reversed(year.savings)}
    saving = by_id[pickers.choice(page, "action", "", {key: tables.named(display, one) for key, one in by_id.items()})]
    if saving.action.note:
        show.text(page, saving.action.note)
    for text in saving.remarks:
        show.caption(page, text)
    if saving.balance.bands:
        show.made_table(page, tables.like_load(display, saving))
    charts.fuel_for_heat(page, saving)
