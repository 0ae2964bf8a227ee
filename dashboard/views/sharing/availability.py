"""A switch for each boiler, to take it out of service or put it back."""

from collections.abc import Callable

import streamlit as st

from boilerhouse.sharing.job import advise_on
from boilerhouse.sharing.outages import out_of_service, put_back, take_out
from boilerhouse.sharing.situation import Situation
from config.headers import boilers_by_header
from dashboard.kit import Page, forms, show
from engine.messages import Moment, msg
from engine.series import Millis
from ingest.store import Store

_FLIPPED, _ASKED = "sharing-flipped", "sharing-asked"
_MEANING = msg("A boiler that is switched off here gets no load in any advice or plan. Each change is logged.")


def draw(page: Page, situation: Situation) -> None:
    header, out = situation.header.name, out_of_service(page.store)
    # Waste heat is taken as it comes, so its switch only says that missing readings mean a stop.
    names = [
        name
        for name in boilers_by_header(page.plant)[header]
        if page.plant.boilers[name].fuel or name in out or name in situation.unknown
    ]
    flipped, wanted = st.session_state.pop(_FLIPPED, (None, False))
    with st.container(horizontal=True, gap="medium", vertical_alignment="center"):
        st.markdown(f"**{page.label(msg('Boilers in service'))}**", help=page.label(_MEANING), width="content")
        for name in names:
            in_file = page.plant.boilers[name].table.available
            label = page.label(name)
            if not in_file:
                label = page.label(msg("{boiler}: out in the plant file", boiler=name))
            elif name in out:
                label = page.label(msg("{boiler}: out since {time}", boiler=name, time=Moment(out[name])))
            # The store decides what is shown, so that a change made at another screen isn't undone from this one.
            st.session_state[_key(name)] = in_file and name not in out
            st.toggle(label, key=_key(name), on_change=_flip, args=(name,), disabled=not (page.may_change and in_file))
    show.read_only(page)
    if flipped in names and wanted:
        _change(page, header, flipped, put_back)
    elif flipped in names:
        st.session_state[_ASKED] = flipped
    if (asked := st.session_state.get(_ASKED)) in names and asked not in out:
        _confirm(page, situation, asked)


def _confirm(page: Page, situation: Situation, boiler: str) -> None:
    question = msg("Take {boiler} out of service? It will get no load in any advice or plan.", boiler=boiler)
    if boiler in situation.states and situation.states[boiler].load:
        question = msg(
            "{first} {second}", first=question, second=msg("It is running, so the advice will be to stop it.")
        )
    with st.container(horizontal=True, vertical_alignment="center"):
        show.notice(page, question, "warning")
        sure = st.button(page.label(msg("Take it out")), key="sharing-take-out", type="primary")
        st.button(page.label(msg("Keep it in service")), key="sharing-keep", on_click=_forget)
    if sure:
        _forget()
        _change(page, situation.header.name, boiler, take_out)


def _change(page: Page, header: str, boiler: str, change: Callable[[Store, str, str, Millis], None]) -> None:
    with forms.attempt(page, msg("The change is logged.")) as who:
        change(page.store, boiler, who, page.now)
        advise_on(page.plant, page.store, header, page.now)


def _forget() -> None:
    st.session_state.pop(_ASKED, None)


def _key(boiler: str) -> str:
    return f"sharing-in-service-{boiler}"


def _flip(boiler: str) -> None:
    st.session_state[_FLIPPED] = boiler, st.session_state[_key(boiler)]
