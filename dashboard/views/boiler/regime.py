"""The operating point, and the span's quarters of an hour, on the regime map."""

import math

import numpy as np

from dashboard.kit import Page, charts, show, traces
from dashboard.views.boiler.past import Past
from engine.messages import Amount, Message, Moment, msg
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

    values, label = ran[name], msg("Quarters of an hour")
    targets = past.sum_gaps["target_flue_temp"][ran.index]
    if corrected := name == "flue_temp" and targets.notna().any():
        # Or a healthy boiler's dots would lie over the map all winter.
        values = values - (targets - past.target.regime.at(name, ran["load"].to_numpy())).fillna(0)
        label = msg("Quarters of an hour, at the map's air and water")
    dots, last = slice(None, None, math.ceil(len(ran) / _MOST_DOTS)), ran.iloc[-1]
    add(ran["load"].iloc[dots], values.iloc[dots], label, mode="markers", marker={"color": "#9aa4ae", "size": 5})
    if mapped := [point for point in past.target.points if math.isfinite(getattr(point, name))]:
        label = msg("Learned map") if past.target.learned else msg("Regime map")
        add(
            [p.load for p in mapped],
            [getattr(p, name) for p in mapped],
            label,
            line={"color": charts.INK, "dash": "dash"},
        )
    point = {"color": charts.ACCENT, "size": 16, "symbol": "diamond", "line": {"color": "#ffffff", "width": 2}}
    latest = msg("Latest, {time}", time=Moment(int(last["time"])))
    add([last["load"]], [values.iloc[-1]], latest, mode="markers", marker=point)
    figure.update_layout(showlegend=True, xaxis_hoverformat=".0f", yaxis_hoverformat=".1f")
    charts.draw(page, figure, f"map-{name}", past.view)
    if corrected and targets.iloc[-1] > 0:
        as_read = {latest: last[name], msg("Its target, for the air and water then"): targets.iloc[-1]}
        show.caption(page, " ".join(f"{display(text)}: {display(Amount(t, unit, 0))}." for text, t in as_read.items()))
