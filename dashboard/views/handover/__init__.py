"""Handing over a shift: how it went, what is left open, and who took it over."""

from collections.abc import Sequence

import streamlit as st

from boilerhouse.alarms import Alarm
from boilerhouse.shifts.handover import Handover, handovers
from boilerhouse.shifts.log import shift_notes
from boilerhouse.targets.actions import done_actions, planned_actions
from config.calendar import Period
from dashboard.kit import Page, pickers, show
from dashboard.kit.markup import tag
from dashboard.views import work
from dashboard.views.handover import acceptance, results
from dashboard.views.overview import answering, panels, todo
from dashboard.views.overview.state import alarms_now, boiler_now, sharing_advice
from engine.messages import Message, Moment, msg
from engine.series import DAY, HOUR

_LATE = HOUR  # for so long into a shift, the one before may still be waiting to be accepted
_CHOSEN = "handover-shift"


def render(page: Page) -> None:
    if page.data_end is None:
        show.nothing_stored(page)
        return
    earlier = handovers(page.store, page.now - 7 * DAY, page.now + 1)
    boilers, alarms = [boiler_now(page, name) for name in page.plant.boilers], alarms_now(page)
    todos = [one for one in todo.ranked(page, boilers, sharing_advice(page), alarms) if one.is_advice]
    left, right = st.columns([2, 3])
    with left:
        shift = _chosen_shift(page, earlier)
        lost = results.draw(page, shift)
        st.html(tag("div.overview", panels.alarms(page, alarms, len(alarms))))
        _notes(page, shift)
    with right:
        with st.container(key="advice"):
            st.html(tag("div.label", page.display(msg("Standing advice"))))
            answering.rows(page, todos)
            if not todos:
                show.text(page, msg("No advice stands."))
        show.heading(page, msg("Actions"))
        work.planned(page)
        for done in (one for one in done_actions(page.store) if shift.start <= (one.done or 0) < shift.end):
            show.text(page, work.described(page, done))
    with st.container(key="acceptance"):
        acceptance.draw(page, shift, [lost, *_left_open(page, alarms, todos)], earlier)


def _chosen_shift(page: Page, earlier: Sequence[Handover]) -> Period:
    """The choice is made once, so that the hour's turning does not change what is being signed."""
    calendar = page.plant.calendar
    this = calendar.period("shift", page.present)
    last = calendar.period("shift", this.start - 1)
    waiting = page.present - this.start < _LATE and all(one.shift != last for one in earlier)
    shifts = {str(one.start): one for one in (last, this)}
    if st.session_state.get(_CHOSEN) not in shifts:
        st.session_state[_CHOSEN] = str((last if waiting else this).start)
    names = {key: page.display.span(*one) for key, one in shifts.items()}
    return shifts[pickers.choice(page, "shift", "", names, st.session_state[_CHOSEN])]


def _notes(page: Page, shift: Period) -> None:
    notes = shift_notes(page.store, shift.start, page.present + 1)
    rows = [(Moment(note.time), note.boiler or msg("Whole plant"), note.text, note.who) for note in notes]
    headings = [msg("Time"), msg("Boiler"), msg("Note"), msg("Written by")]
    show.latest_first(page, headings, rows, msg("No notes in this shift."))


def _left_open(page: Page, alarms: Sequence[Alarm], todos: Sequence[todo.Todo]) -> list[Message]:
    lines = [msg("Alarm on {boiler}: {what}", boiler=one.boiler, what=one.label) for one in alarms]
    for one in todos:
        line = msg("{subject}: {advice}", subject=one.piece.subject, advice=one.piece.words)
        lines.append(msg("{advice} ({answer})", advice=line, answer=one.answer.summary) if one.answer else line)
    return lines + [work.described(page, action) for action in planned_actions(page.store)]
