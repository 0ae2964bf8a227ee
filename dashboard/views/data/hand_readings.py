"""Instruments that are read by hand, typed in as their scales show them."""

import streamlit as st

from boilerhouse.output.units import spelt
from config.signals import Signal
from dashboard.kit import Page, forms, pickers, show
from engine.errors import InputError
from engine.messages import Moment, Value, decimals_needed, msg
from engine.signals import SIGNALS
from ingest.pipeline.hand_readings import enter_readings, hand_readings, unit_of, withdraw_reading

_ENTERED = "readings-entered"
_FIELD_WIDTH = 290


def render(page: Page) -> None:
    boiler = pickers.boiler(page)
    signals = [signal for signal in page.plant.boiler(boiler, page.now).signals.values() if signal.channels]
    if not signals:
        show.empty(page, msg("This boiler has no signal with a tag. Add its signals to the plant file."))
        return
    show.caption(page, msg("Fill in only what you read, in the unit that the plant file gives for that instrument."))
    count = st.session_state.get(_ENTERED, 0)
    with st.form(f"readings-{count}"):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            typed = {signal.name: _field(page, signal, f"reading-{count}-{boiler}") for signal in signals}
        with st.container(horizontal=True, vertical_alignment="bottom"):
            time = forms.moment(page, msg("Time (empty means now)"), None, f"reading-time-{count}", _FIELD_WIDTH)
            sent = forms.submit(page, msg("Store the readings"))
        show.read_only(page)
    if sent:
        with forms.attempt(page, msg("The readings are stored and calculated.")) as who:
            values = {name: value for name, value in typed.items() if value is not None}
            if not values:
                raise InputError("", msg("Nothing is filled in"), msg("Type at least one value"))
            then = page.plant.boiler(boiler, time).signals
            for signal in (one for one in signals if one.name in values and one.name in then):
                if unit_of(signal) != (unit := unit_of(then[signal.name])):
                    cause = msg("At that time it was read in {unit}", unit=unit)
                    raise InputError(signal.name, cause, msg("Check the time, or import the reading from a file"))
            forms.caution(enter_readings(page.plant, page.store, boiler, time, values, who, page.now))
            st.session_state[_ENTERED] = count + 1
    _entered(page, boiler)


def _entered(page: Page, boiler: str) -> None:
    show.heading(page, msg("Entered by hand"))
    rows: dict[str, list[Value]] = {}
    for one in hand_readings(page.plant, page.store):
        if one.boiler == boiler:
            value = page.display.number(one.value, decimals_needed(one.value, 6))
            amount = f"{value} {spelt(one.unit, page.display.language)}".strip()
            rows[one.id] = [Moment(one.time), SIGNALS[one.signal].label, amount, one.who]
    headings = [msg("Time"), msg("Signal"), msg("Reading"), msg("Who")]
    show.latest_first(page, headings, list(rows.values()), msg("No reading has been entered by hand."))
    names = {key: " · ".join(map(page.display, row[:3])) for key, row in reversed(rows.items())}
    if chosen := forms.to_withdraw(page, names):
        with forms.attempt(page, msg("The entry is withdrawn, and its span is calculated again.")) as who:
            forms.caution(withdraw_reading(page.plant, page.store, chosen, who, page.now)[1])


def _field(page: Page, signal: Signal, key: str) -> float | None:
    name = page.display(SIGNALS[signal.name].label)
    label = page.label(f"{name}, {spelt(signal.unit.text, page.display.language)}" if signal.unit else name)
    return st.number_input(label, value=None, format="%.10g", step=0.1, key=f"{key}-{signal.name}", width=_FIELD_WIDTH)
