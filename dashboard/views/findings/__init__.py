"""The findings over all the data, or any span: fuel, efficiency, instruments in doubt, and the losses ranked."""

import streamlit as st

from boilerhouse.findings.survey import Survey, survey
from boilerhouse.reports.layout.head import told
from boilerhouse.reports.periods import stored_span
from config.calendar import Period
from dashboard.kit import Page, pickers, show
from dashboard.kit.remarks import what_figures_rest_on
from dashboard.views.findings import figures, losses
from dashboard.views.findings.links import evidence, usual_span
from engine.messages import Moment, msg
from engine.series import DAY, EVER, HOUR, NEVER
from ingest.store import audit
from ingest.store.store import QUARTER


def render(page: Page) -> None:
    if (stored := stored_span(page.plant, page.store)) is None:
        show.nothing_stored(page)
        return
    start, end = pickers.span(page, usual_span(page))
    span = Period(
        max(start // QUARTER * QUARTER, stored.start), end // QUARTER * QUARTER if page.plant.fed_live else end
    )
    changes = len(audit.entries(page.store, EVER, NEVER))  # a portable test or a new zero moves no stored sum
    # A live plant's last day changes at every step, and is taken in with the next quarter of an hour.
    version = page.revision(min(span.end, page.now - DAY) if page.plant.fed_live else span.end), changes
    with st.spinner(page.label(msg("Adding up the record…"))):
        found = _survey(page, span, version) if span.end > span.start else None
    if found is None or not found.whole.has_results:
        show.empty(page, msg("Nothing is stored for {span}. Choose another span.", span=page.display.span(start, end)))
        return
    show.heading(page, msg("Findings from {first} to {last}", first=Moment(span.start), last=Moment(span.end)))
    show.figures(page, figures.headlines(page, found))
    losses.avoidable(page, found)
    _instruments(page, found)
    losses.of_the_balance(page, found)
    figures.by_boiler(page, found)
    figures.by_month(page, found)
    what_figures_rest_on(page, [*sorted(found.remarks, key=lambda one: not one.caution), *found.targets])


@st.cache_resource(max_entries=16, ttl=HOUR / 1000, show_spinner=False)
def _survey(_page: Page, span: Period, version: object) -> Survey:
    return survey(_page.plant, _page.store, span, _page.now)


def _instruments(page: Page, found: Survey) -> None:
    show.heading(page, msg("Instruments in doubt"))
    rows = [
        [told(page.display, one), evidence(page, msg("Sensors"), "data", part="sensors", boiler=one.boilers[0])]
        for one in found.instruments
    ]
    nothing = msg("None: no sensor failed for long, and no check between instruments failed.")
    show.table(page, ["", ""], rows, scroll=False, nothing=nothing)
