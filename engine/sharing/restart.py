"""When a boiler that is stopped now must be started again."""

from collections.abc import Sequence
from typing import NamedTuple

from engine.series import HOUR, MINUTE, Millis
from engine.sharing.header import Sharing
from engine.sharing.room import Room, start_point

_HALF_HOUR = 30 * MINUTE
_HOURS_A_DAY = 24


class Restart(NamedTuple):
    demand: float
    time: Millis | None  # by the demand of like days; None if that stays lower, or is not known
    lower: tuple[Millis, float] | None = None  # from when the demand rises faster, and the demand to start at then


def restart_after(left: Sharing, room: Room, outlook: Sequence[float], now: Millis) -> Restart:
    """For the boilers that are left running. `outlook` is the demand expected in each coming hour.

    The lowest start point of the whole stop is named, or two of them where the demand is above that one already.
    """
    running, rounded = [duty.boiler.name for duty in left.duties], now // _HALF_HOUR * _HALF_HOUR
    ahead = range(max(len(outlook), _HOURS_A_DAY) + 1)
    points = [start_point(left.header, room.during(hour), running) for hour in ahead]
    reached = next((hour for hour, demand in enumerate(outlook, 1) if demand > points[hour]), None)
    time = None if reached is None else rounded + reached * HOUR - _HALF_HOUR
    points = points if reached is None else points[: reached + 1]
    faster = next((hour for hour, point in enumerate(points) if point <= left.demand), 0)
    if not faster:
        return Restart(min(points), time)
    since = rounded + faster * HOUR
    return Restart(min(points[:faster]), None if time is None else max(time, since), (since, min(points)))
