"""The names under a handover, and the handovers of the last week."""

from collections.abc import Sequence

import streamlit as st

from boilerhouse.shifts.handover import Handover, accept_shift
from boilerhouse.targets.actions import LONGEST_NAME, LONGEST_NOTE
from config.calendar import Period
from dashboard.kit import Page, forms, show
from dashboard.views.overview.panels import handed_over
from engine.messages import Message, msg

_SHOWN = "handover-shown"


def draw(page: Page, shift: Period, state: Sequence[Message], earlier: Sequence[Handover]) -> None:
    if not page.looks_back:
        _form(page, shift, state, len(earlier))
    if earlier:
        with st.expander(page.label(handed_over(earlier[-1]))):
            rows = [
                (page.display.span(*one.shift), handed_over(one), "\n".join(map(page.display, one.state)), one.who)
                for one in earlier
            ]
            headings = [msg("Shift"), msg("Handover"), msg("How things stood"), msg("Written by")]
            show.latest_first(page, headings, rows, "")


def _form(page: Page, shift: Period, state: Sequence[Message], count: int) -> None:
    """What is stored is what was on the screen when the button was pressed, which is the drawing before this one."""
    seen, st.session_state[_SHOWN] = st.session_state.get(_SHOWN, (shift, state)), (shift, state)
    with st.form(f"handover-{count}"):  # a new key empties it
        with st.container(horizontal=True, vertical_alignment="bottom"):
            giver = st.text_input(page.label(msg("Handed over by")), max_chars=LONGEST_NAME, width=220)
            taker = st.text_input(page.label(msg("Accepted by")), max_chars=LONGEST_NAME, width=220)
            remark = st.text_input(page.label(msg("For the next shift")), max_chars=LONGEST_NOTE)
            sent = forms.submit(page, msg("Accept the shift"))
        show.read_only(page)
    if sent:
        with forms.attempt(page, msg("The shift is accepted.")) as who:
            accept_shift(page.store, Handover(page.now, seen[0], giver, taker, remark, seen[1], who))
