"""Portable tests of O2 and CO, which confirm the probe or show its error."""

import streamlit as st

from boilerhouse.targets.portable import PortableTest, beside_probe, enter_test, portable_tests, verdict, withdraw_test
from dashboard.kit import Page, forms, pickers, show
from engine.errors import InputError
from engine.messages import Amount, Moment, Value, msg

_ENTERED = "portable-tests-entered"
_FIELD_WIDTH = 290


def render(page: Page) -> None:
    boiler = pickers.boiler(page)
    if page.plant.boiler(boiler).fuel is None:
        show.empty(page, msg("This boiler burns no fuel, so it has no air to set."))
        return
    how = msg(
        "At a steady load, sample the gas near the probe through a port of its own. Enter the test before you touch "
        "the air."
    )
    show.caption(page, how)
    count = st.session_state.get(_ENTERED, 0)
    labels = msg("Portable O2, % of dry gas"), msg("Portable CO, ppm"), msg("The probe showed, % (empty: as stored)")
    with st.form(f"portable-{count}"):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            o2, co, shown = (
                st.number_input(
                    page.label(label), value=None, format="%.10g", key=f"portable-{count}-{n}", width=_FIELD_WIDTH
                )
                for n, label in enumerate(labels)
            )
        with st.container(horizontal=True, vertical_alignment="bottom"):
            time = forms.moment(page, msg("Time (empty means now)"), None, f"portable-time-{count}", _FIELD_WIDTH)
            sent = forms.submit(page, msg("Store the test"))
        show.read_only(page)
    if sent:
        with forms.attempt(page, msg("The test is stored.")) as who:
            if o2 is None:
                raise InputError("", msg("O2 is not filled in"), msg("Type the portable analyser's reading"))
            enter_test(page.plant, page.store, PortableTest(boiler, time, o2, co, shown, who), page.now)
            st.session_state[_ENTERED] = count + 1
    _entered(page, boiler)


def _entered(page: Page, boiler: str) -> None:
    show.heading(page, msg("Portable tests"))
    rows: dict[str, list[Value]] = {
        key: [
            Moment(one.time),
            Amount(one.o2, "%"),
            "–" if one.co is None else Amount(one.co, "ppm", 0),
            verdict(beside_probe(page.plant, page.store, one)),
            one.who,
        ]
        for key, one in portable_tests(page.store, boiler).items()
    }
    headings = [msg("Time"), msg("O2"), msg("CO"), msg("What it shows"), msg("Who")]
    show.latest_first(page, headings, list(rows.values()), msg("No portable test has been entered."))
    names = {key: " · ".join(map(page.display, row[:3])) for key, row in reversed(rows.items())}
    if chosen := forms.to_withdraw(page, names):
        with forms.attempt(page, msg("The test is withdrawn.")) as who:
            withdraw_test(page.store, chosen, who, page.now)
