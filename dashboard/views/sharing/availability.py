"""A switch for each boiler, to take it out of service or put it back."""

import streamlit as st

from boilerhouse.sharing.job import advise_on
from boilerhouse.sharing.outages import out_of_service, put_back, take_out
from boilerhouse.sharing.situation import Situation
from config.headers import boilers_by_header
from dashboard.kit import Page, forms, show
from engine.messages import Moment, msg

_FLIPPED = "sharing-flipped"


def draw(page: Page, situation: Situation) -> None:
    show.heading(page, msg("Boilers in service"))
    header, out = situation.header.name, out_of_service(page.store)
    # Waste heat is taken as it comes, so its switch only says that missing readings mean a stop.
    names = [
        name
        for name in boilers_by_header(page.plant)[header]
        if page.plant.boilers[name].fuel or name in out or name in situation.unknown
    ]
    flipped, wanted = st.session_state.pop(_FLIPPED, (None, False))
    with st.container(horizontal=True, gap="large"):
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
    show.caption(
        page, msg("A boiler that is switched off here gets no load in any advice or plan. Each change is logged.")
    )
    show.read_only(page)
    if flipped in page.plant.boilers:
        with forms.attempt(page, msg("The change is logged.")) as who:
            (put_back if wanted else take_out)(page.store, flipped, who, page.now)
            advise_on(page.plant, page.store, header, page.now)


def _key(boiler: str) -> str:
    return f"sharing-in-service-{boiler}"


def _flip(boiler: str) -> None:
    st.session_state[_FLIPPED] = boiler, st.session_state[_key(boiler)]
