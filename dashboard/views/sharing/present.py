"""The advice for this moment, with the present loads against the recommended ones."""

import math

import plotly.graph_objects as go
import streamlit as st

from boilerhouse.sharing.advice_log import (
    STALE_AFTER,
    StoredAdvice,
    StoredDecision,
    advice_given,
    as_stored,
    last_decision,
)
from boilerhouse.sharing.job import decision_for
from boilerhouse.sharing.situation import Situation, situation_of
from dashboard.kit import Page, charts, show
from engine.messages import Amount, Moment, Value, msg
from engine.series import DAY
from engine.sharing.header import Header, Sharing
from engine.sharing.wording import figure


def draw(page: Page, header: str) -> None:
    if page.data_end is None:
        show.nothing_stored(page)
        return
    situation, decision = situation_of(page.plant, page.store, header, page.present), _decision(page, header)
    advice = decision.advice
    if advice:
        show.heading(page, advice.action)
        since = msg("{reason} Advised since {time}.", reason=advice.reason, time=Moment(advice.since))
        show.notice(page, since, "warning" if advice.needed else "info")
    elif decision.why_quiet:
        show.empty(page, decision.why_quiet)
    # The table must agree with the words, so both come from the moment of the advice.
    loads = advice.present_mw if advice else situation.present.loads if situation.present else None
    if loads is None:
        return
    show.figures(page, _figures(page, Sharing.at(situation.header, loads), advice))
    left, right = st.columns(2)
    with left:
        _table(page, situation, loads, advice.advised_mw if advice else None)
    with right:
        _chart(page, situation.header, loads, advice)


def draw_log(page: Page, situation: Situation) -> None:
    end = page.present if page.looks_back else page.now
    given = advice_given(page.store, situation.header.name, end - 7 * DAY, end + 1)
    rows = [(Moment(advice.since), advice.action, advice.reason) for advice in given]
    show.latest_first(page, (msg("Time"), msg("Advice"), msg("Why")), rows, msg("No advice has been given."))


def _decision(page: Page, header: str) -> StoredDecision:
    """The job's own. Where it doesn't run, or the data comes from files, one is made for the latest data."""
    stored = None if page.looks_back else last_decision(page.store, header)
    if stored and page.now - stored.time <= STALE_AFTER and (page.plant.fed_live or stored.advice):
        return stored
    return as_stored(header, decision_for(page.plant, page.store, header, page.present), page.present)


def _figures(page: Page, present: Sharing, advice: StoredAdvice | None) -> list[show.Figure]:
    header, per_hour = present.header, f"{page.plant.currency}/h"
    fixed = header.amount(header.per_told() * sum(mw / header.per_told(name) for name, mw in header.must_take.items()))
    taken = msg("with {load} of waste heat or other fixed output", load=fixed) if header.taken else ""
    cost = present.total("cost")
    bill: Value = "" if math.isnan(cost) else Amount(cost, per_hour, 0)
    figures = [
        show.Figure(msg("Demand"), header.amount(present.demand), taken),
        show.Figure(msg("Fuel by the curves, LHV"), Amount(present.fuel_mw, "MW"), bill),
    ]
    if advice and not advice.needed:
        doubt = msg("±{doubt}", doubt=figure(advice.fuel_uncertainty_mw, "MW", 0.1))
        figures.append(show.Figure(msg("Fuel to be saved"), figure(advice.fuel_mw, "MW", 0.1), doubt))
        if not math.isnan(advice.cost_per_h):
            figures.append(
                show.Figure(msg("Money to be saved"), figure(advice.cost_per_h, per_hour), msg("an estimate"))
            )
    return figures


def _table(page: Page, situation: Situation, present: dict[str, float], advised: dict[str, float] | None) -> None:
    display, header = page.display, situation.header
    digits = header.amount(0).digits

    def load(name: str, mw: float, signed: bool = False) -> str:
        return display.amount(mw / header.per_told(name), header.told_in, digits, signed)

    def change(name: str, mw: float) -> Value:
        if name in header.must_take:
            return msg("taken as it comes")
        return load(name, mw, signed=True) if round(mw / header.per_told(name), digits) else msg("no change")

    headings = [msg("Boiler"), msg("Now")]
    rows: list[list[Value]] = [[name, load(name, mw) if mw else msg("stopped")] for name, mw in present.items()]
    if advised:
        headings += [msg("Recommended"), msg("Change")]
        for row, (name, mw) in zip(rows, advised.items(), strict=True):
            row += [load(name, mw) if mw else msg("stopped"), change(name, mw - present[name])]
    show.table(page, headings, rows, numeric=(1, 2, 3))


def _chart(page: Page, header: Header, present: dict[str, float], advice: StoredAdvice | None) -> None:
    display = page.display
    chart = charts.figure(page, y_title=display.heading(msg("Load"), header.told_in), height=190)
    shown = [
        (msg("Now"), present, charts.FAINT),
        *([(msg("Recommended"), advice.advised_mw, charts.ACCENT)] if advice else []),
    ]
    for label, loads, colour in shown:
        heats = [display.convert(load / header.per_told(name), header.told_in) for name, load in loads.items()]
        marker = {"color": colour, "line": {"color": charts.MUTED, "width": 1}}
        bars = go.Bar(x=[charts.plain(name) for name in loads], y=heats, name=display(label), marker=marker)
        chart.add_trace(bars.update(yhoverformat=".1f"))
    chart.update_xaxes(type="category")
    charts.draw(page, chart, "sharing-present")
