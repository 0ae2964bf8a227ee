"""Trends: any results and signals of any boilers, from an hour to years."""

from functools import partial

import streamlit as st

from config.calendar import Period
from dashboard.kit import Page, charts, pickers, show
from dashboard.views.trends.chart import POINTS, Chosen, trend_chart
from dashboard.views.trends.download import trend_csv
from dashboard.views.trends.quantities import quantities
from dashboard.views.trends.rows import trend_rows
from engine.messages import msg
from engine.series import DAY

_USUAL = ("lost", "efficiency", "load", "o2", "flue_temp")
_CHART = "trend"


def render(page: Page) -> None:
    with st.container(horizontal=True, gap="medium"):
        names = list(page.plant.boilers)
        boilers = pickers.several(page, "boiler", msg("Boilers"), {name: name for name in names}, names[:1])
        span = pickers.span(page)
    offered = {
        name: quantities(page.display, page.plant.boiler(name, page.present), page.plant.currency) for name in boilers
    }
    labels = {key: label for found in offered.values() for key, (label, _) in found.items()}
    keys = pickers.several(page, "show", msg("Quantities"), labels, _USUAL) if boilers else []
    if page.data_end is None:
        show.nothing_stored(page)
    elif not keys:
        show.empty(page, msg("Choose at least one boiler and one quantity."))
    else:
        chosen = {name: {key: found[key][1] for key in keys if key in found} for name, found in offered.items()}
        page.live(partial(_draw, chosen=chosen, order=keys), 20 if span.end - span.start <= 2 * DAY else 300)


def _draw(page: Page, chosen: Chosen, order: list[str]) -> None:
    span, view = pickers.chosen_span(page), pickers.span_name()
    zoomed = charts.zoom(page, _CHART, view)
    shown = _with_margin(page, zoomed) if zoomed else span
    rows = {
        name: trend_rows(page.plant, page.store, name, shown, [quantity.column for quantity in found.values()])
        for name, found in chosen.items()
    }
    if not zoomed and all(found.frame.empty for found in rows.values()):
        show.empty(page, msg("Nothing is stored for {span}. Choose another span.", span=page.display.span(*span)))
        return
    figure, width = trend_chart(page, chosen, order, rows, span, shown)
    charts.draw(page, figure, _CHART, view, report_zoom=True)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.download_button(
            page.label(msg("Download these data (CSV)")),
            partial(trend_csv, page.plant, page.display, chosen, zoomed or span),
            f"trend-{page.display.local((zoomed or span).start):%Y-%m-%d}.csv",
            "text/csv",
            on_click="ignore",
        )
        hint = msg("Drag across the chart to zoom in, and double-click to zoom out.")
        if width > page.plant.step:
            width_text = page.display.duration(width)
            hint = msg(
                "Lines are means over {width}, and shading reaches the extremes. {hint}", width=width_text, hint=hint
            )
        show.caption(page, hint)


def _with_margin(page: Page, zoomed: Period) -> Period:
    """So that lines run up to the edges."""
    margin = max(2 * page.plant.step, (zoomed.end - zoomed.start) // POINTS)
    return Period(zoomed.start - margin, zoomed.end + margin)
