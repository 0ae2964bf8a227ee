"""The time before an action that it is set against, and the time after it that it answers for."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from boilerhouse.targets.actions import Action
from config.calendar import Period
from engine.savings.by_meters import LEAST_DAYS_AFTER
from engine.series import DAY, EVER, Millis

YEAR = 365 * DAY
_TOGETHER = LEAST_DAYS_AFTER * DAY


class Spans(NamedTuple):
    before: Period
    after: Period
    works: Sequence[Action]  # this one, and those so shortly before it that they are judged with it
    judged_with: Action | None  # a later one, which takes the credit for both


def as_a_time(when: str) -> str:
    """A bare year stands for its January."""
    return f"{when.strip()}-01" if re.fullmatch(r"\d{4}", when.strip()) else when


def time_of(action: Action) -> Millis:
    assert action.done is not None
    return action.done


def spans_of(action: Action, among: Sequence[Action], latest: Millis) -> Spans:
    """`among` are all the done actions, oldest first, whose effects can't be told apart from this one's."""
    first = at = among.index(action)
    while first and time_of(among[first]) - time_of(among[first - 1]) < _TOGETHER:
        first -= 1
    began, done = time_of(among[first]), time_of(action)
    since = max(began - YEAR, time_of(among[first - 1]) if first else EVER)
    following = among[at + 1] if at + 1 < len(among) else None
    end = max(min(latest, done + YEAR, time_of(following) if following else latest), done)
    soon = following if following and time_of(following) - done < _TOGETHER else None
    return Spans(Period(since, began), Period(done, end), among[first : at + 1], soon)
