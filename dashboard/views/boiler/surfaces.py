"""Slow changes, the cleanliness of the heating surfaces, and the furnace."""

import streamlit as st

from boilerhouse.diagnostics.cleanliness import SurfaceTrend, cleanliness, why_no_cleanliness
from boilerhouse.diagnostics.furnace import furnace_figures
from boilerhouse.targets import SlowChange, slow_changes
from config.calendar import Period
from dashboard.kit import Page, charts, show, traces
from dashboard.views.boiler.past import Past
from engine.messages import Amount, Moment, msg
from engine.series import DAY, HOUR

_LEAST_SPAN = 60 * DAY  # cleanliness is a daily figure


@st.cache_resource(max_entries=32, ttl=600, show_spinner=False)
def _slow(_page: Page, boiler: str, span: Period, inputs: str) -> tuple[list[SurfaceTrend], list[SlowChange]]:
    """Both read months of sums. `inputs` changes when what they rest on does."""
    plant, store = _page.plant, _page.store
    return cleanliness(plant, store, boiler, *span), slow_changes(plant, store, boiler, span.end)


def render(page: Page, past: Past) -> None:
    end = min(past.span.end, page.present + 1) // HOUR * HOUR
    span = Period(min(past.span.start // DAY * DAY, end - _LEAST_SPAN), end)
    inputs = f"{page.store.path} {page.store.work.inputs_version()} {past.setup.fingerprint}"
    trends, changes = _slow(page, past.setup.name, span, inputs)
    left, right = st.columns(2)
    with left:
        show.heading(page, msg("Cleanliness of the heating surfaces"))
        if trends:
            _chart(page, past, trends)
        else:
            show.empty(page, why_no_cleanliness(past.setup))
    with right:
        show.heading(page, msg("Slow changes"))
        for change in changes:
            show.notice(page, change.message, "warning")
        for trend in trends:
            share, day = Amount(trend.cleanliness, "%", 0), page.display.date(int(trend.days["time"].iloc[-1]))
            text = msg(
                "{surface}, {share} on {day}. {advice}", surface=trend.label, share=share, day=day, advice=trend.advice
            )
            show.notice(page, text, "warning" if trend.due else "info")
        if not (changes or trends):
            none = msg("No creeping fouling or air in-leakage has been found.")
            unseen = msg("They are found by comparing with the regime map, and this boiler has none.")
            show.empty(page, unseen if past.only_cycles else none)
        _furnace(page, past)


def _chart(page: Page, past: Past, trends: list[SurfaceTrend]) -> None:
    display, data = page.display, []
    for trend, colour in zip(trends, charts.SERIES, strict=False):
        times, values = trend.days["time"].to_numpy(), trend.days["cleanliness"].to_numpy()
        data.append(traces.line(display, times, values, display(trend.label), colour, 0) | {"mode": "markers"})
    y_axis = {"title": {"text": "%"}, "autorangeoptions": {"include": [80, 102]}}
    layout = {"height": 300, "showlegend": True, "xaxis": traces.time_axis(display), "yaxis": y_axis}
    charts.draw(page, {"data": data, "layout": layout}, "cleanliness", past.view)
    show.caption(page, " ".join(dict.fromkeys(display(trend.basis) for trend in trends)))


def _furnace(page: Page, past: Past) -> None:
    latest = page.store.latest(past.setup.name, min(past.span.end - 1, page.present))
    if latest is None:
        return
    row = page.store.results.frame(past.setup.name, latest, latest + 1).iloc[0]
    if found := furnace_figures(past.setup, {str(name): value for name, value in row.items()}):
        show.heading(page, msg("The furnace at {time}", time=Moment(latest)))
        show.table(page, ["", ""], found, (1,))
