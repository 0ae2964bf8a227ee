"""The overview: whether fuel is being wasted, what it costs, and what to turn."""

import streamlit as st

from dashboard.kit import Page, show
from dashboard.kit.markup import tag
from dashboard.views.overview import headline, panels, tiles, todo
from dashboard.views.overview.state import alarms_now, boiler_now, sharing_advice, trend_span
from engine.messages import msg


def render(page: Page) -> None:
    page.live(draw, max(10, len(page.plant.boilers) / 2))


def draw(page: Page) -> None:
    if page.data_end is None:
        show.nothing_stored(page)
        return
    boilers = [boiler_now(page, name) for name in page.plant.boilers]
    alarms, tips = alarms_now(page), sharing_advice(page)
    todos = todo.ranked(page, boilers, tips, alarms)
    start, end = trend_span(page)
    key = msg(
        "Small trends cover {length}. The dashed line is the target or the limit. Losses are against the regime map.",
        length=page.display.duration(end - start),
    )
    cards = (show.card(page, figure) for figure in headline.figures(page, boilers, tips, todos))
    with st.container(key="overview"):
        st.html(tag("div.overview", tag("div.figures", cards, panels.alarms(page, alarms))))
        panels.advice(page, boilers, todos)
        drawn = tag("div.tiles", (tiles.tile(page, boiler, alarms, todos) for boiler in boilers))
        st.html(tag("div.overview.boilers", drawn, tag("p.caption", page.display(key))))
