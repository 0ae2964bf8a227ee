"""The efficiency and incremental-fuel curves, the evidence behind them, and where each boiler runs."""

import numpy as np
import plotly.graph_objects as go
import streamlit as st
from numpy.typing import ArrayLike

from boilerhouse.output.fuel_names import fuel_name
from boilerhouse.sharing.situation import Situation
from dashboard.kit import Page, charts, show
from engine.messages import Amount, Value, msg
from engine.series import Floats
from engine.sharing.curve import Curve
from engine.sharing.header import Header, HeaderBoiler


def draw(page: Page, situation: Situation) -> None:
    display, header = page.display, situation.header
    heat = display.heading(msg("Load"), header.told_in)
    basis = display.efficiency(np.nan, page.plant.boilers[header.boilers[0].name].fuel).basis
    efficiency = charts.figure(page, heat, msg("Efficiency, % {basis}", basis=basis), 360)
    increment = charts.figure(page, heat, msg("Fuel for one more unit of heat, LHV"), 360)
    for index, boiler in enumerate(header.boilers):
        load = situation.states[boiler.name].load if boiler.name in situation.states else 0.0
        _add_efficiency(page, efficiency, header, boiler, index, load)
        _add_increment(page, increment, header, boiler, index, load)
    for column, chart, key in zip(st.columns(2), (efficiency, increment), ("efficiency", "increment"), strict=True):
        with column:
            charts.draw(page, chart, f"sharing-{key}", header.name)
    legend = msg(
        "A large dot is where a boiler runs now, small rings are the points behind its curve, and the shading is "
        "the 95 % uncertainty. On one fuel, more load is best given to the boiler whose right-hand curve is lowest."
    )
    show.caption(page, legend)
    headings = (msg("Boiler"), msg("Fuel"), msg("Curve from"), msg("Range"), msg("Uncertainty"))
    show.table(page, headings, [_source(header, b, f.fuel, f.curve) for b in header.boilers for f in b.firings])


def _samples(curve: Curve) -> Floats:
    """Both sides of each point, where the increment steps."""
    return np.union1d(np.linspace(curve.least, curve.greatest, 40), [*curve.loads, *curve.loads[1:] * (1 - 1e-6)])


def _trace(
    page: Page, header: Header, boiler: HeaderBoiler, loads: ArrayLike, values: ArrayLike, **style: object
) -> go.Scatter:
    heats = page.display.convert(np.atleast_1d(loads) / header.per_told(boiler.name), header.told_in)
    name = charts.plain(boiler.name)
    common = {"name": name, "legendgroup": name, "showlegend": False, "xhoverformat": ".1f", "yhoverformat": ".3f"}
    return go.Scatter(x=heats.tolist(), y=np.atleast_1d(values).tolist(), **common | style)


def _line(index: int) -> dict[str, object]:
    return {"mode": "lines", "showlegend": True, "line": {"color": charts.SERIES[index], "dash": charts.DASHES[index]}}


def _dot(index: int) -> dict[str, object]:
    return {
        "mode": "markers",
        "marker": {"color": charts.SERIES[index], "size": 14, "line": {"color": "white", "width": 2}},
    }


def _add_efficiency(
    page: Page, chart: go.Figure, header: Header, boiler: HeaderBoiler, index: int, load: float
) -> None:
    curve, colour = boiler.usual.curve, charts.SERIES[index]
    fuel = page.plant.fuel(boiler.usual.fuel, page.present)

    def add(loads: ArrayLike, lower: ArrayLike, **style: object) -> None:
        chart.add_trace(_trace(page, header, boiler, loads, page.display.efficiency(lower, fuel).value, **style))

    loads = _samples(curve)
    values, doubt = curve.efficiency(loads), curve.uncertainty(loads)
    band = {"mode": "none", "fill": "toself", "fillcolor": colour, "opacity": 0.1, "hoverinfo": "skip"}
    add(np.append(loads, loads[::-1]), np.append(values + doubt, (values - doubt)[::-1]), **band)
    add(loads, values, **_line(index))
    rings = {"color": colour, "size": 7, "symbol": "circle-open"}
    add(curve.points.loads, curve.points.efficiencies, mode="markers", marker=rings)
    if load:
        add(load, curve.efficiency(load), **_dot(index))


def _add_increment(page: Page, chart: go.Figure, header: Header, boiler: HeaderBoiler, index: int, load: float) -> None:
    curve = boiler.usual.curve
    chart.add_trace(_trace(page, header, boiler, _samples(curve), curve.increment(_samples(curve)), **_line(index)))
    if load:
        chart.add_trace(_trace(page, header, boiler, load, curve.increment(load), **_dot(index)))


def _source(header: Header, boiler: HeaderBoiler, fuel: str, curve: Curve) -> list[Value]:
    source = msg("the regime map; points: {count}", count=len(curve.points.loads))
    if curve.source != "regime":
        source = msg(
            "{hours} of recent steady running between {low} and {high}",
            hours=Amount(float(curve.points.hours.sum()), "h", 0),
            low=header.amount(curve.points.loads[0], boiler.name),
            high=header.amount(curve.points.loads[-1], boiler.name),
        )
    if curve.source == "meters":
        source = msg("the fuel and output meters: {source}", source=source)
    doubt = Amount(float(curve.uncertainty(curve.loads).max()), "points")
    span = msg(
        "{low} to {high}", low=header.amount(curve.least, boiler.name), high=header.amount(curve.greatest, boiler.name)
    )
    return [boiler.name, fuel_name(fuel), source, span, msg("up to ±{doubt}", doubt=doubt)]
