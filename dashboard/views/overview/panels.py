"""What to do, best first, and the alarms that stand."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from boilerhouse.alarms import Alarm
from dashboard.kit import Page
from dashboard.kit.markup import Html, tag
from dashboard.kit.words import state_sentence
from dashboard.views.overview.state import BoilerNow, sharing_advice
from engine.messages import Message, Value, msg
from engine.series import DAY

_MOST_ACTIONS, _MOST_ALARMS = 3, 4


class Action(NamedTuple):
    subject: Value
    words: Message
    link: str
    urgent: bool
    cost_per_h: float
    fuel_mw: float
    reason: Value = ""


def _ranked(page: Page, boilers: Sequence[BoilerNow], active: Sequence[Alarm]) -> list[Action]:
    """What safety or a limit calls for, and then by saving."""
    found = [
        Action(one.name, tip.message, page.link("boiler", boiler=one.name), tip.urgent, tip.cost_per_h, tip.fuel_mw)
        for one in boilers
        if one.status not in ("off", "missing")
        for tip in one.standing.advice
    ]
    found += [
        Action(
            msg("Load sharing"), tip.action, page.link("sharing"), tip.needed, tip.cost_per_h, tip.fuel_mw, tip.reason
        )
        for tip in sharing_advice(page)
    ]
    found += [_restore(page, boiler) for boiler in boilers if boiler.is_blind and not page.catching_up]
    advised = {action.subject for action in found}
    found += [
        Action(one.boiler, one.action, page.link("alarms"), one.level == "alarm", 0, 0, one.label)
        for one in active
        if one.boiler not in advised or one.kind == "nox"  # advice covers what costs fuel, and NOx does not
    ]
    found = [one._replace(cost_per_h=0, fuel_mw=0) if math.isnan(one.fuel_mw) else one for one in found]
    priced = not any(math.isnan(action.cost_per_h) for action in found if not action.urgent)
    return sorted(found, key=lambda one: (0, 0) if one.urgent else (1, -(one.cost_per_h if priced else one.fuel_mw)))


def _restore(page: Page, boiler: BoilerNow) -> Action:
    words = msg("Have its readings restored: losses can't be seen without them.")
    link = page.link("data", boiler=boiler.name)
    return Action(
        boiler.name, words, link, False, 0, 0, state_sentence(page, boiler.status, boiler.notes, boiler.latest)
    )


def actions(page: Page, boilers: Sequence[BoilerNow], active: Sequence[Alarm]) -> Html:
    display, found = page.display, _ranked(page, boilers, active)
    if not found:
        why = [msg("The service is still calculating past readings.")] if page.catching_up else _why_nothing(boilers)
        lines = [tag("div.line", display(line)) for line in why[:_MOST_ACTIONS]]
        return tag("div.card.panel.actions", tag("div.label", display(msg("What to do"))), lines)
    lines = [_action_line(page, action, action is found[0]) for action in found[:_MOST_ACTIONS]]
    level = "alarm" if found[0].urgent else "warning"
    return tag(f"div.card.panel.actions.{level}", tag("div.label", display(msg("Do this first"))), lines)


def _action_line(page: Page, action: Action, first: bool) -> Html:
    subject, words, reason = (page.display(part) for part in (action.subject, action.words, action.reason))
    content = tag("b", subject), f" {words} ", tag("span.reason", reason)
    return tag("a.line.first" if first else "a.line", content, href=action.link)


def _why_nothing(boilers: Sequence[BoilerNow]) -> list[Message]:
    firing = [boiler for boiler in boilers if boiler.may_be_firing]
    if not firing:
        return [msg("No boiler is burning fuel.")]
    unjudged = [
        msg("No advice for {boiler}. {why}", boiler=one.name, why=one.standing.why_no_gap or "")
        for one in firing
        if not one.gap
    ]
    return unjudged or [msg("Nothing to adjust: every running boiler is near its target.")]


def alarms(page: Page, active: Sequence[Alarm]) -> Html:
    display, waiting = page.display, [alarm for alarm in active if not alarm.acknowledged]
    if not active:
        quiet = tag("div.line", display(msg("No active alarms.")))
        return tag("a.card.panel.alarms", tag("div.label", display(msg("Alarms"))), quiet, href=page.link("alarms"))
    title = msg("Alarms: {count}, not acknowledged: {waiting}", count=len(active), waiting=len(waiting))
    level = "alarm" if any(alarm.level == "alarm" for alarm in waiting) else "warning" if waiting else ""
    lines = [_alarm_line(page, alarm) for alarm in active[:_MOST_ALARMS]]
    return tag(f"a.card.panel.alarms.{level}", tag("div.label", display(title)), lines, href=page.link("alarms"))


def _alarm_line(page: Page, alarm: Alarm) -> Html:
    display = page.display
    since = display.clock(alarm.start) if page.now - alarm.start < DAY / 2 else display.moment(alarm.start)
    when = msg("since {time}, acknowledged", time=since) if alarm.acknowledged else msg("since {time}", time=since)
    what = tag(f"span.mark.{alarm.level}", tag("b", alarm.boiler), " ", display(alarm.label))
    return tag("div.line.split", what, tag("span.when", display(when)))
