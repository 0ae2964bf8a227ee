"""The shift log: write a note, and read those of a span."""

import streamlit as st

from boilerhouse.shifts.log import LONGEST, ShiftNote, shift_notes, write_note
from dashboard.kit import Page, forms, pickers, show
from engine.messages import Message, Moment, msg
from engine.series import HOUR

_WRITTEN = "notes-written"


def render(page: Page) -> None:
    _form(page)
    pickers.span(page, "week")
    page.live(_notes, 30)


def _form(page: Page) -> None:
    # A new key empties the form once a note is stored, and keeps the text of one that was refused.
    count = st.session_state.get(_WRITTEN, 0)
    names = {"": page.display(msg("Whole plant"))} | {name: name for name in page.plant.boilers}
    with st.form(f"note-{count}"):
        text = st.text_area(
            page.label(msg("What happened, or what was done")), max_chars=LONGEST, disabled=not page.may_change
        )
        with st.container(horizontal=True, vertical_alignment="bottom"):
            boiler = st.selectbox(page.label(msg("Boiler")), list(names), format_func=names.__getitem__, width=220)
            time = forms.moment(page, msg("Time (empty means now)"), None, f"note-time-{count}")
            sent = forms.submit(page, msg("Add the note"))
        show.read_only(page)
    if sent:
        with forms.attempt(page, msg("The note is in the log.")) as who:
            write_note(page.plant, page.store, time, boiler, text, who, page.now)
            st.session_state[_WRITTEN] = count + 1


def _notes(page: Page) -> None:
    notes = shift_notes(page.store, *pickers.up_to_now(page, "week"))
    rows = [(Moment(note.time), note.boiler or msg("Whole plant"), note.text, _author(note)) for note in notes]
    nothing = msg("No notes in this span. A note also appears on the trends and in the shift report.")
    show.latest_first(page, [msg("Time"), msg("Boiler"), msg("Note"), msg("Written by")], rows, nothing)


def _author(note: ShiftNote) -> str | Message:
    late = note.written - note.time > HOUR
    return msg("{who}, added {time}", who=note.who, time=Moment(note.written)) if late else note.who
