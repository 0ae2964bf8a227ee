"""The shift log: write a note, and read those of a span."""

import streamlit as st

from dashboard.kit import Page, forms, pickers, show
from dashboard.kit.markup import tag
from engine.messages import Message, Moment, msg
from engine.series import HOUR
from ingest.shift_log import LONGEST, ShiftNote, shift_notes, write_note

_MOST_SHOWN = 500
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
            with st.container(width=280):
                time = forms.moment(page, msg("Time (empty means now)"), None, f"note-time-{count}")
            sent = st.form_submit_button(page.label(msg("Add the note")), type="primary", disabled=not page.may_change)
        show.read_only(page)
    if sent:
        with forms.attempt(page, msg("The note is in the log.")) as who:
            write_note(page.plant, page.store, time, boiler, text, who, page.now)
            st.session_state[_WRITTEN] = count + 1


def _notes(page: Page) -> None:
    start, end = pickers.chosen_span(page, "week")
    # Notes go on being written after a plant's imported data end.
    notes = shift_notes(page.store, start, page.now + 1 if end >= page.present else end)[::-1]
    if not notes:
        show.empty(page, msg("No notes in this span. A note also appears on the trends and in the shift report."))
        return
    rows = [
        (tag("time", page.display.moment(note.time)), note.boiler or msg("Whole plant"), note.text, _author(note))
        for note in notes[:_MOST_SHOWN]
    ]
    show.table(page, [msg("Time"), msg("Boiler"), msg("Note"), msg("Written by")], rows)
    if len(notes) > _MOST_SHOWN:
        show.caption(page, msg("The latest {shown} of {count} are shown.", shown=_MOST_SHOWN, count=len(notes)))


def _author(note: ShiftNote) -> str | Message:
    late = note.written - note.time > HOUR
    return msg("{who}, added {time}", who=note.who, time=Moment(note.written)) if late else note.who
