"""One boiler over a span: where its heat goes, what it loses and why, and the state of its surfaces."""

from dataclasses import replace
from functools import partial

import streamlit as st

from boilerhouse.diagnostics.metering.wording import suspicions, told
from boilerhouse.targets import standing
from config.boilers import BoilerSetup
from dashboard.kit import Page, pickers, show
from dashboard.kit.words import state_sentence
from dashboard.views.boiler import along_time, balance, cycling, regime, surfaces
from dashboard.views.boiler.past import past_of
from engine.messages import Moment, msg
from engine.series import DAY, EVER


def render(page: Page) -> None:
    with st.container(horizontal=True, gap="medium"):
        name = pickers.boiler(page)
        span = pickers.span(page)
    page.live(partial(_draw, name=name), 30 if span.end - span.start <= 2 * DAY else 300)


def _draw(page: Page, name: str) -> None:
    if page.data_end is None:
        show.nothing_stored(page)
        return
    setup = page.plant.boiler(name, page.present)
    page = replace(page, display=page.display.about(setup))
    with st.container():  # so that the charts keep their places, and their zoom, when advice comes and goes
        _present(page, setup)
    past = past_of(page, setup, pickers.chosen_span(page))
    with st.container():
        for suspicion in suspicions(past.metering.within(past.span, name)):
            show.notice(page, told(suspicion), "warning")
    balance.figures(page, past)
    cycling.figures(page, setup, pickers.chosen_span(page))
    if not past.total("heat_input_mwh"):
        _no_balance(page, name)
        return
    if past.total("fuel_by_meters_mwh"):  # its losses are not known
        along_time.efficiency(page, past)
        return
    rows = [(balance.waterfall, balance.causes), (regime.o2, regime.flue_temp), (along_time.efficiency, along_time.nox)]
    if past.only_cycles:
        del rows[1]
    for drawings in rows if setup.fuel else [(balance.waterfall, along_time.efficiency)]:
        for column, draw in zip(st.columns(2), drawings, strict=True):
            with column:
                draw(page, past)
    surfaces.render(page, past)


def _present(page: Page, setup: BoilerSetup) -> None:
    latest = page.store.latest(setup.name, page.present)
    status, notes = "missing", ""
    if latest is not None and page.present - latest - page.plant.step <= page.stale_after:
        status, notes = page.store.results.frame(setup.name, latest, latest + 1, ["status", "notes"]).iloc[0, 1:]
    if status != "ok":
        sentence = msg("Latest state: {state}", state=state_sentence(page, status, notes, latest))
        show.notice(page, sentence, "info" if status == "off" or cycling.is_usual(status, notes) else "warning")
    if status not in ("off", "missing"):
        for advice in standing(page.plant, page.store, setup.name, page.present).advice:
            show.notice(page, advice.message, "alarm" if advice.urgent else "warning")


def _no_balance(page: Page, name: str) -> None:
    sums = page.store.sums.frame(name, EVER, page.present + 1, ["heat_input_mwh"])
    balanced = sums.loc[sums["heat_input_mwh"] > 0, "time"]
    if balanced.empty:
        show.empty(page, msg("This boiler has never had a balance. The Data page says which readings are missing."))
        return
    last = int(balanced.iloc[-1])
    show.empty(page, msg("There is no balance in this span. The last one was at {time}.", time=Moment(last)))
    days = {key: str(page.plant.calendar.day_of(time)) for key, time in (("from", last - 6 * DAY), ("to", last))}
    if st.button(page.label(msg("Show that week"))):
        st.query_params.update(span="dates", **days)
        st.rerun()
