"""Charts in the house style: grey by default, with colour kept for what is abnormal."""

import html
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd
import plotly.graph_objects as go
import streamlit as st
from babel import Locale
from plotly.io.json import to_json_plotly

from config.calendar import Period
from dashboard.kit.page import Page
from engine.messages import Value

INK, MUTED, FAINT, PAPER = "#1f2933", "#66727f", "#d5dade", "#f8f9fa"
ACCENT, WARNING, ALARM = "#2f5d8a", "#b86200", "#c0201c"
SERIES = (ACCENT, "#2a9d8f", "#9467bd", INK, "#62a8dc", "#8c8577") * 10
DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot") * 10

_chart = st.components.v2.component(
    "boilerhouse_chart", js=Path(__file__).with_name("chart.js").read_text(encoding="utf-8"), isolate_styles=False
)


def plain(text: str) -> str:
    """Plotly reads tags in any text, and fields in a hover's."""
    return html.escape(text, quote=False).replace("%{", "%\u2060{")


def figure(page: Page, x_title: Value = "", y_title: Value = "", height: int = 320) -> go.Figure:
    titles = {axis: {"title": {"text": plain(page.display(t))}} for axis, t in (("xaxis", x_title), ("yaxis", y_title))}
    return go.Figure(layout={"template": {}, "height": height, **titles})


def draw(page: Page, figure: go.Figure | dict[str, Any], key: str, view: str = "", report_zoom: bool = False) -> None:
    """The reader's zoom lasts until `view` changes."""
    spec = figure if isinstance(figure, dict) else figure.to_plotly_json()
    language = page.display.language
    house = {"template": _template(language), "uirevision": _revision(page, view)}
    layout = {"height": 320} | spec["layout"] | house
    config = {"displayModeBar": False, "showTips": False, "doubleClick": "autosize", "locale": f"x-{language}"}
    config["locales"] = {f"x-{language}": {"dictionary": {}, "format": _formats(language)}}
    whole = {"figure": {"data": spec["data"], "layout": layout}, "config": config, "reportZoom": report_zoom}
    _chart(key=_key(key), data={"spec": to_json_plotly(whole)}, on_zoom_change=lambda: None)


def zoom(page: Page, key: str, view: str) -> Period | None:
    """The span that the reader has zoomed to, in a time chart drawn with `report_zoom`."""
    zoomed = (st.session_state.get(_key(key)) or {}).get("zoom")
    if not zoomed or zoomed["view"] != _revision(page, view):
        return None
    ends = (pd.Timestamp(end).floor("s").to_pydatetime() for end in zoomed["range"])
    return Period(*sorted(map(page.plant.calendar.millis, ends)))


def _key(key: str) -> str:
    return f"chart-{key}".replace("__", "_-_")  # Streamlit keeps the double underscore for itself


def _revision(page: Page, view: str) -> str:
    return f"{page.display.units} {view}"


@cache
def _formats(language: str) -> dict[str, Any]:
    locale = Locale.parse(language)
    months, days = locale.months["stand-alone"], locale.days["stand-alone"]
    return {
        "months": [months["wide"][month] for month in range(1, 13)],
        "shortMonths": [months["abbreviated"][month] for month in range(1, 13)],
        "days": [days["wide"][day % 7] for day in range(6, 13)],
        "shortDays": [days["abbreviated"][day % 7] for day in range(6, 13)],
        "dayMonth": "%d.%m" if language == "ru" else "%-d %b",
        "dayMonthYear": "%d.%m.%Y" if language == "ru" else "%-d %b %Y",
    }


@cache
def _template(language: str) -> dict[str, Any]:
    axis = {
        "gridcolor": "#e4e7ea",
        "linecolor": FAINT,
        "zeroline": False,
        "automargin": True,
        "ticklabelstandoff": 4,
        "exponentformat": "none",
        "title": {"font": {"size": 13, "color": MUTED}, "standoff": 8},
    }
    layout = {
        "font": {"family": '"Source Sans", sans-serif', "size": 13, "color": INK},
        "paper_bgcolor": PAPER,
        "plot_bgcolor": PAPER,
        "colorway": SERIES[:6],
        "separators": ",\u00a0" if language == "ru" else ".,",
        "margin": {"l": 56, "r": 20, "t": 20, "b": 36},
        "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom"},
        "hoverlabel": {"bgcolor": "#ffffff", "font": {"color": INK}, "namelength": -1},
        "xaxis": axis,
        "yaxis": axis,
    }
    return {"layout": layout}
