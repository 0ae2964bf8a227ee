"""Work that takes days: planning it, marking it done, and the list of both."""

import datetime as dt

import streamlit as st

from boilerhouse.targets import actions
from boilerhouse.targets.actions import KINDS, LONGEST_NAME, LONGEST_NOTE, Action
from dashboard.kit import Page, forms, pickers, show
from dashboard.kit.markup import tag
from engine.messages import Message, Moment, Value, msg
from engine.series import Millis

_STORED = "actions-stored"
_USUAL_WAIT = dt.timedelta(7)


def render(page: Page) -> None:
    show.heading(page, msg("Planned work"))
    planned(page)
    show.heading(page, msg("Add an action"))
    _add(page)
    show.heading(page, msg("Work done"))
    done = actions.done_actions(page.store)
    rows = [(Moment(one.done or 0), one.boiler, one.title, one.owner, one.note, one.who) for one in done]
    headings = [msg("Time"), msg("Boiler"), msg("Kind of work"), msg("Owner"), msg("Note"), msg("Written by")]
    show.latest_first(page, headings, rows, msg("No work has been recorded as done."))
    if done:
        st.html(tag("a", page.display(msg("See what it has saved")), href=page.link("savings")))
    names = {one.id: page.display(described(page, one)) for one in (*actions.planned_actions(page.store), *done[::-1])}
    if key := forms.to_withdraw(page, names):
        with forms.attempt(page, msg("The action is withdrawn.")) as who:
            actions.withdraw_action(page.store, key, who, page.now)


def described(page: Page, action: Action) -> Message:
    what = msg("{boiler}: {work}", boiler=action.boiler, work=action.title)
    if action.done is not None:
        return msg("{what}, done {time}", what=what, time=Moment(action.done))
    late = action.overdue(page.now)
    facts: dict[str, Value] = {"what": what, "owner": action.owner, "time": Moment(action.due or 0)}
    return msg("{what}, {owner}, overdue since {time}", **facts) if late else msg("{what}, {owner}, by {time}", **facts)


def planned(page: Page) -> None:
    found = actions.planned_actions(page.store)
    if not found:
        show.empty(page, msg("No work is planned."))
    for one in found:
        with st.container(key=f"work-{one.id}", horizontal=True, vertical_alignment="center", gap="xsmall"):
            line = page.display(described(page, one)), tag("span.reason", f" · {one.note}") if one.note else None
            st.html(tag("div.work.mark.warning" if one.overdue(page.now) else "div.work", line))
            if page.may_change:
                _finish(page, one)


def _finish(page: Page, action: Action) -> None:
    with st.popover(page.label(msg("Mark done")), key=f"finish-{action.id}"), st.form(f"finished-{action.id}"):
        time = forms.moment(page, msg("Time (empty means now)"), None, f"finished-at-{action.id}")
        note = st.text_input(page.label(msg("What was found or done")), max_chars=LONGEST_NOTE)
        if forms.submit(page, msg("Record the work")):
            with forms.attempt(page, msg("The work is recorded.")) as who:
                actions.complete_action(page.plant, page.store, action.id, time, who, page.now, note)


def _kind_and_owner(page: Page, key: str, usual: str) -> tuple[str, str]:
    names = {kind: page.display(title) for kind, title in KINDS.items()}
    label, first = page.label(msg("Kind of work")), list(names).index(usual)
    kind = st.selectbox(label, list(names), first, names.__getitem__, key=f"{key}-kind", width=290)
    return kind, st.text_input(page.label(msg("Owner")), max_chars=LONGEST_NAME, key=f"{key}-owner", width=290)


def plan_fields(page: Page, key: str, usual: str = "tuning") -> tuple[str, str, Millis]:
    """The kind, the owner, and the end of the day on which it is due."""
    kind, owner = _kind_and_owner(page, key, usual)
    calendar, label = page.plant.calendar, page.label(msg("Due by"))
    today, spelling = calendar.day_of(page.now), forms.date_format(page)
    day = st.date_input(label, today + _USUAL_WAIT, today, forms.LAST_DAY, f"{key}-due", format=spelling, width=290)
    return kind, owner, calendar.start_of(day + dt.timedelta(1)) - 1


def _add(page: Page) -> None:
    ahead = pickers.choice(page, "work", "", {"plan": msg("To be done"), "done": msg("Already done")}) == "plan"
    count = st.session_state.get(_STORED, 0)  # a new key empties the form
    key, plant, store = f"action-{count}", page.plant, page.store
    with st.form(key):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            boiler = st.selectbox(page.label(msg("Boiler")), list(plant.boilers), width=180)
            if ahead:
                kind, owner, time = plan_fields(page, key)
            else:
                kind, owner = _kind_and_owner(page, key, "tuning")
                time = forms.moment(page, msg("Time (empty means now)"), None, f"{key}-time")
        note = st.text_input(page.label(msg("Note")), max_chars=LONGEST_NOTE)
        sent = forms.submit(page, msg("Plan the work") if ahead else msg("Record the work"))
        show.read_only(page)
    if sent:
        with forms.attempt(page, msg("The work is planned.") if ahead else msg("The work is recorded.")) as who:
            if ahead:
                actions.plan_action(plant, store, boiler, kind, owner, time, who, page.now, note)
            else:
                actions.record_action(plant, store, boiler, kind, time, who, page.now, note, owner)
            st.session_state[_STORED] = count + 1
