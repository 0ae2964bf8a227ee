"""One panel for each quantity, over a strip that marks each boiler's state, its alarms, notes and actions."""

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from boilerhouse.alarms import alarms_between
from boilerhouse.shifts.log import shift_notes
from boilerhouse.targets.actions import Action, done_actions
from config.calendar import Period
from dashboard.kit import Page, charts, traces
from dashboard.kit.history import Rows, state_spans, thinned
from dashboard.kit.traces import Trace
from dashboard.kit.words import STATUS_NAMES
from dashboard.views.trends.quantities import Quantity
from engine.emissions.nox_levels import ROUGH_RANGE
from engine.messages import msg
from engine.series import Millis

Chosen = Mapping[str, Mapping[str, Quantity]]  # by boiler, then by the quantity's name

POINTS = 900
_CROWDED = 8  # lines; more than this get half as many points each, or a tablet is slow to draw them
_STATE_COLOURS = {"off": "#b9c0c7", "missing": "#56626e", "estimated": "#f0cf8e", "no_data": "#d98a1f"}
_GUIDES = {"target": (msg("Target"), "dash"), "lowest": (msg("Alarm limit"), "dot")}
_GUIDES["highest"] = _GUIDES["lowest"]
_TITLE, _STRIP_ROW, _MARGINS = 30, 26, 90  # pixels


def trend_chart(
    page: Page, chosen: Chosen, order: Sequence[str], rows: Mapping[str, Rows], span: Period, shown: Period
) -> tuple[dict[str, Any], Millis]:
    """The figure, and the time that one point of it stands for. Data cover `shown`, and the axis `span`."""
    headings = list(dict.fromkeys(found[key].heading for key in order for found in chosen.values() if key in found))
    data, width, filled = [traces.extent(page.display, span), *_strip(page, rows, shown)], page.plant.step, set()
    guides: list[Trace] = []
    most = POINTS if sum(map(len, chosen.values())) <= _CROWDED else POINTS // 2
    for index, (boiler, found) in enumerate(chosen.items()):
        for number, quantity in enumerate(found.values()):
            points = thinned(rows[boiler], quantity.column, shown, most)
            mean, low, high = (quantity.display.convert(values, quantity.unit) for values in points[2:])
            colour, digits = charts.SERIES[index], quantity.display.digits(quantity.unit, quantity.digits)
            place = {"yaxis": f"y{headings.index(quantity.heading) + 2}", "legendgroup": f"boiler {index}"}
            if quantity.rough:
                low, high = (mean * factor for factor in ROUGH_RANGE)
            if quantity.rough or points.width > page.plant.step:
                data.append(traces.band(page.display, points.times, low, high, colour) | place)
            line = traces.line(page.display, points.times, mean, boiler, colour, digits)
            data.append(line | place | {"showlegend": number == 0, "legendrank": index})
            guides += [one | place for one in _guides(page, rows[boiler], quantity, shown, most, colour, len(chosen))]
            width = max(width, points.width)
            filled |= set() if np.isnan(mean).all() else {quantity.heading}
    layout = _layout(page, {one: one in filled for one in headings}, list(chosen))
    actions = _actions(page, list(chosen), shown)
    if actions:
        told = [(row, time, ". ".join(filter(None, [page.display(a.title), a.note]))) for row, time, a in actions]
        data.append(_marks(page, told, page.display(msg("Work done")), "square", charts.INK))
    across = {"type": "line", "yref": "paper", "y0": 0, "y1": 1, "line": {"color": charts.MUTED, "width": 1}}
    times = traces.clock_texts(page.display, [time for _, time, _ in actions])
    layout["shapes"] = [across | {"x0": time, "x1": time, "layer": "below"} for time in times]
    return {"data": [*data, *_keyed_once(guides)], "layout": layout}, width


def _guides(
    page: Page, rows: Rows, quantity: Quantity, shown: Period, most: int, colour: str, boilers: int
) -> Iterator[Trace]:
    """A quantity's target and alarm limits. Among several boilers they take their boiler's colour."""
    digits = quantity.display.digits(quantity.unit, quantity.digits)
    for guide, (name, dash) in _GUIDES.items():
        column = f"{quantity.column}.{guide}"
        if column in rows.frame and rows.frame[column].notna().any():
            points = thinned(rows, column, shown, most)
            values = quantity.display.convert(points.mean, quantity.unit)
            ink = colour if boilers > 1 else charts.INK if guide == "target" else charts.WARNING
            yield traces.line(page.display, points.times, values, page.display(name), ink, digits, dash=dash, width=1.2)


def _keyed_once(guides: Sequence[Trace]) -> list[Trace]:
    """One entry in the legend for all the targets, and one for all the limits. A click on it hides them all."""
    firsts = {one["name"]: one for one in reversed(guides)}
    return [one | {"legendgroup": one["name"], "showlegend": firsts[one["name"]] is one} for one in guides]


def _actions(page: Page, boilers: Sequence[str], shown: Period) -> list[tuple[int, Millis, Action]]:
    return [
        (row, action.done, action)
        for row, boiler in enumerate(boilers)
        for action in done_actions(page.store, boiler)
        if action.done is not None and shown.start <= action.done < shown.end
    ]


def _layout(page: Page, panels: Mapping[str, bool], boilers: Sequence[str]) -> dict[str, Any]:
    """`panels` says of each heading whether it has any values."""
    panel, strip = max(460 // len(panels), 110), _STRIP_ROW * len(boilers)
    total = len(panels) * (panel + _TITLE) + strip + 12
    layout: dict[str, Any] = {
        "height": total + _MARGINS,
        "margin": {"t": 44, "b": _MARGINS - 44, "l": 64},
        "hovermode": "x",
        "hoversubplots": "axis",
        "showlegend": True,
        "legend": {"x": 1, "xanchor": "right", "y": 1},
        "xaxis": traces.time_axis(page.display) | {"showspikes": True, "spikemode": "across", "spikethickness": 1},
        "yaxis": {
            "domain": [0, strip / total],
            "range": [len(boilers) - 0.5, -0.5],
            "tickvals": list(range(len(boilers))),
            "ticktext": [charts.plain(name) for name in boilers],
            "fixedrange": True,
        },
        "annotations": [],
    }
    for index, (heading, filled) in enumerate(panels.items()):
        title = heading if filled else page.display(msg("{heading}: no values in this span", heading=heading))
        top = (total - index * (panel + _TITLE) - _TITLE) / total
        layout[f"yaxis{index + 2}"] = {"domain": [top - panel / total, top], "fixedrange": True, "visible": filled}
        place = {"xref": "paper", "yref": "paper", "x": 0, "y": top, "xanchor": "left", "yanchor": "bottom"}
        layout["annotations"].append({"text": f"<b>{charts.plain(title)}</b>", "showarrow": False, **place})
    return layout


def _strip(page: Page, rows: Mapping[str, Rows], shown: Period) -> Iterator[Trace]:
    until = page.data_end or shown.end
    states = [state_spans(found, shown, until, POINTS) for found in rows.values()]
    for state, colour in _STATE_COLOURS.items():
        bars = [(row, one) for row, found in enumerate(states) for one in found[state]]
        if bars:
            name = page.display(STATUS_NAMES[state])
            yield _bars(page, bars, shown) | {"name": name, "line": {"color": colour, "width": 14}}
    alarms = [(row, alarm) for row, boiler in enumerate(rows) for alarm in alarms_between(page.store, *shown, boiler)]
    if alarms:
        bars = [(row, Period(max(one.start, shown.start), min(one.end or until, shown.end))) for row, one in alarms]
        yield _bars(page, bars, shown) | {"showlegend": False, "line": {"color": charts.ALARM, "width": 3}}
        told = [(row, max(one.start, shown.start), page.display(one.message)) for row, one in alarms]
        yield _marks(page, told, page.display(msg("Alarm")), "triangle-up", charts.ALARM)
    notes = [
        (row, note.time, f"{note.who}: {note.text}")
        for row, boiler in enumerate(rows)
        for note in shift_notes(page.store, *shown, boiler)
    ]
    if notes:
        yield _marks(page, notes, page.display(msg("Note")), "diamond", charts.ACCENT)


def _bars(page: Page, bars: Sequence[tuple[int, Period]], shown: Period) -> Trace:
    """None is narrower than a point, so that a short one can still be seen."""
    least = (shown.end - shown.start) // POINTS
    ends = traces.clock_texts(page.display, [time for _, (a, b) in bars for time in (a, max(b, a + least))])
    x = [time for index in range(len(bars)) for time in (*ends[2 * index : 2 * index + 2], None)]
    return {"x": x, "y": [y for row, _ in bars for y in (row, row, None)], "mode": "lines", "hoverinfo": "skip"}


def _marks(page: Page, marks: Sequence[tuple[int, Millis, str]], name: str, symbol: str, colour: str) -> Trace:
    rows, times, texts = zip(*marks, strict=True)
    return {
        "x": traces.clock_texts(page.display, times),
        "y": rows,
        "text": ["<br>".join(map(charts.plain, textwrap.wrap(text, 60, max_lines=6))) for text in texts],
        "hoverinfo": "text",
        "mode": "markers",
        "name": name,
        "marker": {"symbol": symbol, "size": 13, "color": colour, "line": {"color": "#ffffff", "width": 1}},
    }
