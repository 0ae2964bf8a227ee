"""Alarms: what is active and what to do about it, the shelf, and the history."""

import streamlit as st

from boilerhouse.alarms import (
    Alarm,
    acknowledge,
    active_alarms,
    alarms_between,
    shelve,
    shelves,
    unshelve,
    update_history,
)
from boilerhouse.alarms.handling import LONGEST_REASON
from boilerhouse.alarms.messages import delivery_problem
from boilerhouse.alarms.present import latest_value, watches
from boilerhouse.alarms.records import alarm_by_id, counted
from boilerhouse.jobs.status import not_alive
from config.calendar import Period
from dashboard.kit import Page, forms, pickers, show
from dashboard.kit.markup import Html, tag
from dashboard.views.alarm_limits import draw_limits
from engine.messages import Message, Moment, Value, msg
from engine.series import DAY, HOUR, MINUTE, Millis

_SHELVING = "alarm-to-shelve"
_SHELF_TIMES = (HOUR, 4 * HOUR, 12 * HOUR, DAY, 7 * DAY)
_TREND_SPANS = {"day": DAY, "week": 7 * DAY, "30-days": 30 * DAY, "year": 365 * DAY}
_MOST_ACTIVE, _MOST_FREQUENT = 30, 5


def render(page: Page) -> None:
    if page.data_end is None:
        show.nothing_stored(page)
    else:
        if not_alive(page.store, page.now):
            update_history(page.plant, page.store, page.now)
        _shelving_form(page)
        page.live(_active)
        show.heading(page, msg("History"))
        with st.container(horizontal=True):
            pickers.choice(page, "of", msg("Boiler"), {"*": msg("Whole plant"), **{b: b for b in page.plant.boilers}})
            pickers.span(page, "week")
        page.live(_history, 30)
    with st.expander(page.label(msg("What is watched")), expanded=page.data_end is None):
        draw_limits(page)


def _title(alarm: Alarm) -> Message:
    return msg("{place}: {what}", place=alarm.boiler, what=alarm.label)


def _active(page: Page) -> None:
    """Acknowledging moves nothing, so the second half of a double click lands on a spent button."""
    alarms = [alarm for alarm in active_alarms(page.store, page.now) if not alarm.shelved]
    if problem := delivery_problem(page.store):
        show.notice(page, problem, "warning")

    def place(alarm: Alarm) -> tuple[bool, Millis, str]:
        return alarm.level != "alarm", -alarm.start, alarm.id

    def gives_way(alarm: Alarm) -> bool:
        return alarm.acknowledged is not None and alarm.acknowledged.time < page.now - MINUTE

    shown = sorted(sorted(alarms, key=lambda one: (gives_way(one), place(one)))[:_MOST_ACTIVE], key=place)
    with st.container(horizontal=True, vertical_alignment="center"):
        show.heading(page, msg("Active alarms") if page.plant.fed_live else msg("Active where the data end"))
        if len(shown) > 1:
            _acknowledge_button(page, msg("Acknowledge all"), shown, "all")
    if not alarms:
        show.empty(page, msg("No active alarms."))
    for alarm in shown:
        _active_row(page, alarm)
    if len(alarms) > _MOST_ACTIVE:
        show.caption(page, msg("The gravest {shown} of {count} are shown.", shown=_MOST_ACTIVE, count=len(alarms)))
    _shelf(page)
    if alarms:
        show.read_only(page)


def _acknowledge_button(page: Page, label: Message, alarms: list[Alarm], name: str = "one") -> None:
    # The key names the alarms, so a press can't answer one that came after the screen was drawn.
    key = f"acknowledge-{name}-" + "-".join(alarm.id for alarm in alarms)
    waiting = [alarm for alarm in alarms if not alarm.acknowledged]
    pressed = st.button(page.label(label), key, type="primary", disabled=not (page.may_change and waiting), width=170)
    if pressed and waiting:
        with forms.attempt(page, msg("Acknowledged.")) as who:
            for alarm in waiting:
                acknowledge(page.store, alarm.id, who, page.now)


def _active_row(page: Page, alarm: Alarm) -> None:
    with st.container(horizontal=True, key=f"card-row-{alarm.id}"):
        st.html(_card(page, alarm))
        _acknowledge_button(page, msg("Acknowledged") if alarm.acknowledged else msg("Acknowledge"), [alarm])
        if st.button(page.label(msg("Shelve…")), f"shelve-{alarm.id}", disabled=not page.may_change, width=120):
            st.session_state[_SHELVING] = alarm.id
            st.rerun()


def _card(page: Page, alarm: Alarm) -> Html:
    """Once acknowledged it keeps its mark and loses its fill, so that what is new stands out."""
    fired = [page.plant.boiler(alarm.boiler, alarm.start)] if alarm.boiler in page.plant.boilers else []
    display, signed = page.display.about(*fired), alarm.acknowledged
    lasted = display.duration(max(page.present - alarm.start, 0))
    since = msg("Raised {time}, {duration} ago.", time=Moment(alarm.start), duration=lasted)
    notes = [since if page.plant.fed_live else msg("Raised {time}.", time=Moment(alarm.start))]
    notes.append(msg("Seen then — {seen}", seen=alarm.message))
    if signed:
        notes.append(msg("Acknowledged by {who}, {time}.", who=signed.who, time=Moment(signed.time)))
    value = latest_value(page.plant, page.store, alarm, page.now)
    trend = tag("a", display(msg("See the trend")), href=_trend_of(page, alarm)) if fired else None
    return tag(
        "div.card" if signed else f"div.card.{alarm.level}",
        tag("div", tag(f"strong.mark.{alarm.level}", display(_title(alarm))), " — ", display(alarm.action)),
        tag("div.latest", tag("b", display(value)) if value else None, trend),
        tag("div.note", " ".join(map(display, notes))),
    )


def _trend_of(page: Page, alarm: Alarm) -> str:
    """The watched quantity with the load, from before the alarm was raised up to the latest data."""
    watch = watches(page.plant, alarm.boiler, page.now).get(alarm.kind)
    shown = [watch.limit.column.removeprefix("flag.")] if watch else []
    end = page.data_end or page.now
    span = next((name for name, length in _TREND_SPANS.items() if end - alarm.start < 0.9 * length), "all")
    at = f"{page.display.local(end):%Y-%m-%dT%H:%M}" if page.looks_back else ""
    return page.link("trends", boiler=alarm.boiler, span=span, show=[*shown, "load"], at=at or [])


def _shelving_form(page: Page) -> None:
    """Apart from the list, whose refreshing would get in the way of typing."""
    place, alarm = st.container(), alarm_by_id(page.store, st.session_state.get(_SHELVING, ""))
    if alarm is None:
        return
    with place, st.form(f"shelving-{alarm.id}"):
        show.heading(page, msg("Shelve “{alarm}”", alarm=_title(alarm)))
        show.caption(page, msg("Until the time is up it enters the history, but is neither shown as active nor sent."))
        with st.container(horizontal=True, vertical_alignment="bottom"):
            names = {time: page.display.duration(time) for time in _SHELF_TIMES}
            duration = st.selectbox(page.label(msg("For how long")), list(names), 2, names.__getitem__, width=170)
            reason = st.text_input(page.label(msg("Reason")), max_chars=LONGEST_REASON)
            sent = forms.submit(page, msg("Shelve"))
            cancelled = st.form_submit_button(page.label(msg("Cancel")))
    if cancelled:
        del st.session_state[_SHELVING]
        st.rerun()
    if sent:
        with forms.attempt(page, msg("The alarm is shelved.")) as who:
            shelve(page.store, alarm.id, duration, reason, who, page.now)
            del st.session_state[_SHELVING]


def _shelf(page: Page) -> None:
    shelved = shelves(page.store, page.now)
    if shelved:
        show.heading(page, msg("On the shelf"))
    for number, shelf in enumerate(shelved):
        with st.container(horizontal=True, key=f"card-row-shelf-{number}"):
            title = page.display(msg("{place}: {what}", place=shelf.boiler, what=shelf.label))
            note = page.display(msg("Shelved by {who} until {time}.", who=shelf.who, time=Moment(shelf.until)))
            st.html(tag("div.card", tag("div", title), tag("div.note", note), tag("div.note", shelf.reason)))
            key = f"unshelve-{shelf.boiler}-{shelf.kind}"
            if st.button(page.label(msg("Put back on watch")), key, disabled=not page.may_change):
                with forms.attempt(page, msg("The alarm is back on watch.")) as who:
                    unshelve(page.store, shelf.boiler, shelf.kind, who, page.now)


def _history(page: Page) -> None:
    span, boiler = pickers.chosen_span(page, "week"), st.query_params.get("of")
    alarms = alarms_between(page.store, span.start, span.end + 1, boiler if boiler in page.plant.boilers else None)
    headings = [
        msg("Raised"),
        msg("Boiler"),
        msg("Alarm"),
        msg("Seen when raised"),
        msg("Lasted"),
        msg("Acknowledged by"),
    ]
    rows = [
        (Moment(one.start), one.boiler, one.label, one.message, _lasted(page, one), _signature(one)) for one in alarms
    ]
    show.latest_first(page, headings, rows, msg("No alarms in this span."))
    _most_frequent(page, alarms, span)


def _lasted(page: Page, alarm: Alarm) -> Value:
    if alarm.withdrawn:
        return msg("withdrawn after later readings")
    return msg("still active") if alarm.end is None else page.display.duration(alarm.end - alarm.start)


def _signature(alarm: Alarm) -> Value:
    signed = alarm.acknowledged
    return msg("{who}, {time}", who=signed.who, time=Moment(signed.time)) if signed else ""


def _most_frequent(page: Page, alarms: list[Alarm], span: Period) -> None:
    counts = sorted(counted(alarms, span, page.present), key=lambda one: -one.times)[:_MOST_FREQUENT]
    repeated = (one for one in counts if one.times > 1)
    rows = [(one.boiler, one.name, one.times, page.display.duration(round(one.hours * HOUR))) for one in repeated]
    if rows:
        show.heading(page, msg("Those that keep coming back"))
        show.table(page, [msg("Boiler"), msg("Alarm"), msg("Times raised"), msg("Time in alarm")], rows, (2, 3))
