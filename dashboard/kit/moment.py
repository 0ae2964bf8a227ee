"""The control for the moment that every page shows. Spans count back from it."""

import datetime as dt

import streamlit as st

from dashboard.kit import show
from dashboard.kit.forms import FIRST_DAY, LAST_DAY, date_format
from dashboard.kit.page import Page
from engine.messages import Moment, msg
from engine.series import DAY, HOUR, Millis

_FIELD = "address-at"
_STEPS = {msg("− day"): -DAY, msg("− hour"): -HOUR, msg("+ hour"): HOUR, msg("+ day"): DAY}


def in_address(page: Page, time: Millis) -> str:
    """With its offset only in the hour that the clocks repeat."""
    local = page.plant.calendar.local(time)
    return (local if local.fold else local.replace(tzinfo=None)).isoformat(timespec="minutes")


def control(page: Page) -> None:
    if page.data_end is None:
        return
    shown, calendar = page.present + 1, page.plant.calendar
    live = page.plant.fed_live and not page.looks_back

    def go_to(time: Millis) -> None:
        st.query_params["at"] = in_address(page, time)
        _leave_dates()

    def typed() -> None:
        if st.session_state[_FIELD]:
            go_to(calendar.millis(st.session_state[_FIELD]))

    title = page.label(msg("Now") if live else Moment(shown))
    with st.popover(title, type="tertiary", icon=":material/history:", key="moment"):
        st.session_state[_FIELD] = calendar.local(shown).replace(tzinfo=None, second=0, microsecond=0)
        label = page.label(msg("Show the plant as it stood at"))
        limits = (dt.datetime.combine(day, dt.time()) for day in (FIRST_DAY, LAST_DAY))
        st.datetime_input(label, None, *limits, key=_FIELD, format=date_format(page), on_change=typed)
        with st.container(horizontal=True, gap="xsmall"):
            for name, length in _STEPS.items():
                if abs(length) >= page.plant.step:
                    st.button(page.label(name), on_click=go_to, args=(shown + length,))
        back = msg("Back to now") if page.plant.fed_live else msg("To the latest good data")
        st.button(page.label(back), on_click=_go_back, type="primary", disabled=page.chosen_moment is None)
        show.caption(page, msg("It holds on every page, and spans count back from it."))


def _go_back() -> None:
    st.query_params.pop("at", None)
    _leave_dates()


def _leave_dates() -> None:
    """Fixed dates would not follow the moment."""
    if st.query_params.get("span") == "dates":
        for key in ("span", "from", "to"):
            st.query_params.pop(key, None)
