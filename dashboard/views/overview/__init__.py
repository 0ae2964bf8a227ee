"""The overview: whether fuel is being wasted, what it costs, and what to turn."""

import streamlit as st

from dashboard.kit import Page, show
from dashboard.kit.markup import tag
from dashboard.views.overview import headline, panels, tiles
from dashboard.views.overview.state import alarms_now, boiler_now, trend_span
from engine.messages import msg


def render(page: Page) -> None:
    page.live(draw, max(10, len(page.plant.boilers) / 2))


def draw(page: Page) -> None:
    if page.data_end is None:
        show.nothing_stored(page)
        return
    boilers = [boiler_now(page, name) for name in page.plant.boilers]
    alarms = alarms_now(page)
    start, end = trend_span(page)
    key = msg(
        "Small trends cover {length}. The dashed line is the target or the limit. Losses are against the regime map.",
        length=page.display.duration(end - start),
    )
    st.html(
        tag(
            "div.overview",
            tag("div.figures", (show.card(page, figure) for figure in headline.figures(page, boilers))),
            tag("div.panels", panels.actions(page, boilers, alarms), panels.alarms(page, alarms)),
            tag("div.tiles", (tiles.tile(page, boiler, alarms) for boiler in boilers)),
            tag("p.caption", page.display(key)),
        )
    )
