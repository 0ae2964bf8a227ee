"""The card of advice, and that of the alarms that stand."""

from collections.abc import Sequence

import streamlit as st

from boilerhouse.alarms import Alarm
from boilerhouse.shifts.handover import Handover, handovers
from dashboard.kit import Page
from dashboard.kit.markup import Html, tag
from dashboard.views.overview import answering
from dashboard.views.overview.state import BoilerNow
from dashboard.views.overview.todo import Todo, why_nothing
from engine.messages import Message, Moment, msg
from engine.series import DAY

_MOST_ADVICE, _MOST_REASONS, _MOST_ALARMS = 6, 3, 4


def advice(page: Page, boilers: Sequence[BoilerNow], todos: Sequence[Todo]) -> None:
    display, shown = page.display, answering.in_sight(page, todos, _MOST_ADVICE)
    waiting = [one for one in todos if not one.answer]
    level = "" if not waiting else "alarm" if waiting[0].piece.urgent else "warning"
    title = tag(f"div.label.mark.{level}", display(msg("Do this first") if waiting else msg("What to do")))
    asides = [display(text) for text in _asides(page, todos, shown)]
    with st.container(key="advice"):
        st.html(tag("div.split", title, tag("a.aside", " · ".join(asides), href=page.link("handover"))))
        answering.rows(page, shown)
        if not shown:
            why = [msg("All the advice has been answered.")] if todos else why_nothing(page, boilers)
            st.html(tag("div", (tag("div.line", display(line)) for line in why[:_MOST_REASONS])))


def _asides(page: Page, todos: Sequence[Todo], shown: Sequence[Todo]) -> list[Message]:
    answered = sum(one.answer is not None for one in todos)
    more = len(todos) - answered - sum(one.answer is None for one in shown)
    found = [msg("More advice: {count}", count=more)] if more else []
    found += [msg("Answered: {count}", count=answered)] if answered else []
    start = page.plant.calendar.period("shift", page.present).start
    lately = handovers(page.store, start - DAY, page.present + 1)
    return found + [handed_over(one) for one in lately if one.shift.end >= start][-1:]


def handed_over(handover: Handover) -> Message:
    text = msg("Shift accepted by {name}, {time}", name=handover.accepted_by, time=Moment(handover.time))
    if handover.given_by:
        text = msg("{accepted}, from {name}", accepted=text, name=handover.given_by)
    return msg("{accepted}: “{remark}”", accepted=text, remark=handover.remark) if handover.remark else text


def alarms(page: Page, active: Sequence[Alarm], most: int = _MOST_ALARMS) -> Html:
    display, waiting = page.display, [alarm for alarm in active if not alarm.acknowledged]
    if not active:
        quiet = tag("div.line", display(msg("No active alarms.")))
        return tag("a.card.panel.alarms", tag("div.label", display(msg("Alarms"))), quiet, href=page.link("alarms"))
    title = msg("Alarms: {count}, not acknowledged: {waiting}", count=len(active), waiting=len(waiting))
    level = "alarm" if any(alarm.level == "alarm" for alarm in waiting) else "warning" if waiting else ""
    lines = [_alarm_line(page, alarm) for alarm in active[:most]]
    return tag(f"a.card.panel.alarms.{level}", tag("div.label", display(title)), lines, href=page.link("alarms"))


def _alarm_line(page: Page, alarm: Alarm) -> Html:
    display = page.display
    since = display.clock(alarm.start) if page.now - alarm.start < DAY / 2 else display.moment(alarm.start)
    when = msg("since {time}, acknowledged", time=since) if alarm.acknowledged else msg("since {time}", time=since)
    what = tag(f"span.mark.{alarm.level}", tag("b", alarm.boiler), " ", display(alarm.label))
    return tag("div.line.split", what, tag("span.when", display(when)))
