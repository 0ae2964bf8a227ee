"""Plotly traces along time, as plain dictionaries: building them as objects takes longer than reading a year."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from boilerhouse.output import Display
from config.calendar import Period
from dashboard.kit.charts import plain
from dashboard.kit.history import runs
from engine.series import Floats, Times

Trace = dict[str, Any]


def clock_texts(display: Display, times: ArrayLike) -> list[str]:
    return np.datetime_as_string(display.wall_clock(times), "s").tolist()


def numbers(values: Floats) -> list[float]:
    return np.round(values.astype(float), 4).tolist()


def time_axis(display: Display) -> dict[str, Any]:
    return {"type": "date", "hoverformat": "%d.%m.%Y %H:%M" if display.language == "ru" else "%-d %b %Y %H:%M"}


def extent(display: Display, span: Period) -> Trace:
    """An unseen trace that stretches the time axis over the whole span, also where there are no data."""
    return {
        "x": clock_texts(display, span),
        "y": [None, None],
        "mode": "lines",
        "hoverinfo": "skip",
        "showlegend": False,
    }


def line(display: Display, times: Times, values: Floats, name: str, colour: str, digits: int, **style: Any) -> Trace:
    """Broken at each gap. A figure with a gap on both sides is a dot."""
    known = np.pad(~np.isnan(values), 1)
    alone = known[1:-1] & ~known[:-2] & ~known[2:]
    dots = {"mode": "lines+markers", "marker": {"size": (5 * alone).tolist(), "opacity": 1, "line": {"width": 0}}}
    return {
        "x": clock_texts(display, times),
        "y": numbers(values),
        "name": plain(name),
        "line": {"color": colour, "width": 1.6} | style,
        "yhoverformat": f",.{digits}f",
        **(dots if alone.any() else {"mode": "lines"}),
    }


def band(display: Display, times: Times, low: Floats, high: Floats, colour: str) -> Trace:
    """Each unbroken stretch is a shape of its own, because Plotly fills across gaps."""
    stamps, lows, highs = clock_texts(display, times), numbers(low), numbers(high)
    x: list[str | None] = []
    y: list[float | None] = []
    for run in runs(~np.isnan(low + high)):
        x += [*stamps[run], *stamps[run][::-1], None]
        y += [*highs[run], *lows[run][::-1], None]
    shading = {"fill": "toself", "fillcolor": colour, "opacity": 0.22, "line": {"width": 1, "color": colour}}
    return {"x": x, "y": y, "mode": "lines", "hoverinfo": "skip", "showlegend": False, **shading}
