"""The rows of advice, each with the buttons that answer it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import combinations

import streamlit as st

from boilerhouse.answers import records
from boilerhouse.answers.pieces import Piece
from boilerhouse.targets.actions import LONGEST_NOTE
from dashboard.kit import Page, forms
from dashboard.kit.fields import Fields
from dashboard.kit.markup import tag
from dashboard.views import work
from dashboard.views.overview.todo import Todo
from engine.messages import Message, Value, msg
from engine.series import MINUTE

_HELD, _SHOWN = "advice-held", "advice-shown"
_HOLD = MINUTE
_OVERTAKES = 1.25
_REASONS = (
    msg("The plant's instructions forbid it"),
    msg("The consumers' needs don't allow it"),
    msg("The equipment can't do it"),
    msg("The reading is wrong"),
    msg("It is not worth the trouble"),
)


def in_sight(page: Page, todos: Sequence[Todo], most: int) -> list[Todo]:
    """What is unanswered. For a minute after an answer the rows keep their places, so a second click finds no other."""
    until, keys = st.session_state.get(_HELD, (0, []))
    by_key = {one.piece.key: one for one in todos}
    held = [by_key[key] for key in keys if key in by_key and page.now < until]
    fresh = [one for one in todos if not one.answer and one.piece.key not in {kept.piece.key for kept in held}]
    urgent = [one for one in fresh if one.piece.urgent]
    return [*urgent, *held, *_steadied(fresh[len(urgent) :])][:most]


def _steadied(todos: Sequence[Todo]) -> Sequence[Todo]:
    """Two of much the same worth do not swap places at every refresh, while someone is reaching for a button."""
    places = {key: place for place, key in enumerate(st.session_state.get(_SHOWN, []))}
    as_before = sorted(todos, key=lambda one: places.get(one.piece.key, len(places)))
    overtaken = any(lower.size > _OVERTAKES * upper.size for upper, lower in combinations(as_before, 2))
    return todos if overtaken else as_before


def rows(page: Page, todos: Sequence[Todo]) -> None:
    st.session_state[_SHOWN] = [one.piece.key for one in todos]
    for place, one in enumerate(todos):
        piece, names = one.piece, Fields(page, "piece").within(*one.piece.key)
        subject, words, reason = (page.display(part) for part in (piece.subject, piece.words, piece.reason))
        style = f"a.line.{'' if place else 'first'}.{'answered' if one.answer else ''}"
        with st.container(key=names.key(), horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.html(tag(style, tag("b", subject), f" {words} ", tag("span.reason", reason), href=one.link))
            if one.is_advice and (one.answer or _may_answer(page)):
                with st.container(
                    key=f"answers-{names.key()}", horizontal=True, vertical_alignment="center", gap="xxsmall"
                ):
                    _answered(page, piece, one.answer, names) if one.answer else _buttons(page, piece, names)


def _may_answer(page: Page) -> bool:
    return page.may_change and not page.looks_back


@contextmanager
def _answering(page: Page, done: Value) -> Iterator[str]:
    st.session_state[_HELD] = page.now + _HOLD, st.session_state[_SHOWN]
    with forms.attempt(page, done) as who:
        yield who


def _answered(page: Page, piece: Piece, answer: records.Answer, names: Fields) -> None:
    summary = page.display(answer.summary)
    st.html(tag("div.answer", summary, title=summary))
    if _may_answer(page) and st.button(page.label(msg("Undo")), names.key("undo"), type="tertiary"):
        with _answering(page, msg("The advice stands again.")) as who:
            records.take_back(page.store, answer, piece, who, page.now)


def _buttons(page: Page, piece: Piece, names: Fields) -> None:
    """Undo comes to stand where the last of them was, which only opens a list: a double click undoes nothing."""
    plant, store, logged = page.plant, page.store, msg("The answer is in the log of changes.")
    if piece.must_stand:
        st.html(tag("div.answer", page.display(msg("It can't be silenced, and goes with its cause."))))
        return
    if st.button(page.label(msg("Done")), names.key("done"), width="stretch"):
        with _answering(page, logged) as who:
            records.mark_done(plant, store, piece, who, page.now)
    if st.button(page.label(msg("Put off")), names.key("later"), width="stretch"):
        with _answering(page, logged) as who:
            records.put_off(plant, store, piece, who, page.now)
    if piece.boiler:
        with (
            st.popover(page.label(msg("Plan")), key=names.key("plan"), width="stretch"),
            st.form(names.key("work"), border=False),
        ):
            kind, owner, due = work.plan_fields(page, names.key("work"), piece.work)
            if forms.submit(page, msg("Plan the work")):
                with _answering(page, msg("The work is planned.")) as who:
                    records.plan_work(plant, store, piece, kind, owner, due, who, page.now)
    with st.popover(page.label(msg("Decline")), key=names.key("decline"), width="stretch"):
        if (reason := _reason(page, names)) is not None:
            with _answering(page, logged) as who:
                records.decline(store, piece, reason, who, page.now)


def _reason(page: Page, names: Fields) -> Message | str | None:
    pressed = [one for at, one in enumerate(_REASONS) if st.button(page.label(one), names.key(at), width="stretch")]
    with st.form(names.key("why"), border=False):
        typed = st.text_input(page.label(msg("Another reason")), max_chars=LONGEST_NOTE, key=names.key("typed"))
        sent = forms.submit(page, msg("Decline for this reason"))
    return typed if sent else next(iter(pressed), None)
