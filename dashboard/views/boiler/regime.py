"""The operating point, and the span's quarters of an hour, on the regime map."""

import math

import numpy as np

from dashboard.kit import Page, charts, show, traces
from dashboard.views.boiler.past import Past
from engine.messages import Message, Moment, msg
from engine.signals import SIGNALS

_MOST_DOTS = 1500


def o2(page: Page, past: Past) -> None:
    _on_map(page, past, "o2", msg("O2 on the regime map"))


def flue_temp(page: Page, past: Past) -> None:
    _on_map(page, past, "flue_temp", msg("Flue temperature on the regime map"))


def _on_map(page: Page, past: Past, name: str, title: Message) -> None:
    display, unit = page.display, SIGNALS[name].unit
    show.heading(page, title)
    sums = past.sums
    ran = sums[(sums["heat_input_mwh"] > 0) & sums[name].notna()]
    if ran.empty:
        show.empty(page, msg("This signal has no readings in this span."))
        return
    figure = charts.figure(page, display.heading(msg("Load"), "%"), display.heading(SIGNALS[name].label, unit), 300)

    def add(loads: object, values: object, label: Message, **style: object) -> None:
        x, y = np.asarray(loads, float), display.convert(np.asarray(values, float), unit)
        figure.add_scatter(x=traces.numbers(x), y=traces.numbers(y), name=display(label), **style)

    dots, last = ran.iloc[:: math.ceil(len(ran) / _MOST_DOTS)], ran.iloc[-1]
    values, label = dots[name], msg("Quarters of an hour")
    if name == "flue_temp":
        # Or a healthy boiler's dots would lie over the map all winter.
        allowed = past.sum_gaps["target_flue_temp"][dots.index] - past.target.regime.at(name, dots["load"].to_numpy())
        if allowed.notna().any():
            values, label = values - allowed.fillna(0), msg("Quarters of an hour, at the map's air and water")
    add(dots["load"], values, label, mode="markers", marker={"color": "#9aa4ae", "size": 5})
    if mapped := [point for point in past.target.points if math.isfinite(getattr(point, name))]:
        label = msg("Learned map") if past.target.learned else msg("Regime map")
        add(
            [p.load for p in mapped],
            [getattr(p, name) for p in mapped],
            label,
            line={"color": charts.INK, "dash": "dash"},
        )
    point = {"color": charts.ACCENT, "size": 16, "symbol": "diamond", "line": {"color": "#ffffff", "width": 2}}
    add(
        [last["load"]],
        [last[name]],
        msg("Latest, {time}", time=Moment(int(last["time"]))),
        mode="markers",
        marker=point,
    )
    if name == "flue_temp" and (target := past.sum_gaps["target_flue_temp"][ran.index[-1]]) > 0:
        ring = {"color": charts.INK, "size": 11, "symbol": "circle-open", "line": {"width": 2}}
        add([last["load"]], [target], msg("Its target, for the air and water then"), mode="markers", marker=ring)
    figure.update_layout(showlegend=True, xaxis_hoverformat=".0f", yaxis_hoverformat=".1f")
    charts.draw(page, figure, f"map-{name}", past.view)
