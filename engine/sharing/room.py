"""Room to regulate: load that is left free on each boiler, and on the header until one more boiler can give steam."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from engine.sharing.header import Header

_QUARTERS_AN_HOUR = 4


class Room(NamedTuple):
    share: float = 0.0  # of each boiler's greatest load
    # Of the demand while a boiler is being started, in the header's unit: by quarters from now, and then over again.
    rises: Sequence[float] = (0.0,)

    @property
    def rise(self) -> float:
        return self.rises[0]

    def during(self, start_h: float, hours: float = 1.0) -> "Room":
        """The room that is enough all through a coming span.

        >>> Room(0.05, (1, 2, 3, 4, 9, 5)).during(1.25, 0.75).rise
        5
        """
        quarters = range(math.floor(start_h * _QUARTERS_AN_HOUR), math.ceil((start_h + hours) * _QUARTERS_AN_HOUR))
        return Room(self.share, (max(self.rises[quarter % len(self.rises)] for quarter in quarters),))


def with_room(header: Header, room: Room, demand: float, resting: Collection[str] = ()) -> Header:
    """The header with as much of the room as this demand allows, so that room never makes a demand impossible."""
    if not room.share:
        return header
    roomy = replace(header, boilers=tuple(replace(boiler, room=room.share) for boiler in header.boilers))
    most = sum(b.capacity(b.usual) for b in roomy.boilers if b.name not in resting)
    swing = swing_at(header, room, demand, resting)
    return replace(roomy if demand <= header.taken + most else header, swing=swing)


def swing_at(header: Header, room: Room, demand: float, resting: Collection[str] = ()) -> float:
    """What the running boilers should be able to add: the rise, and at least twice the room's share of the demand.

    It is cut to what the boilers can keep in hand without any of them running under its least load.
    """
    fired = demand - header.taken
    if not room.share or fired <= 0:
        return 0.0
    ready = [(b.spans(b.usual)[0][0], b) for b in header.boilers if b.spans(b.usual) and b.name not in resting]
    left, most = fired, 0.0
    for least, boiler in sorted(ready, key=lambda one: (not one[1].must_run, -one[1].when_called_on)):
        if least <= left:
            left, most = left - least, most + boiler.when_called_on
    wanted = max(room.rise, 2 * room.share * demand)
    return max(min(wanted, (most - fired) * (1 - 1e-6)), 0.0)


def start_point(header: Header, room: Room, running: Collection[str]) -> float:
    """The demand above which these boilers keep too little in hand, so that one more must be started."""
    boilers = [boiler for boiler in header.boilers if boiler.name in running]
    most = header.taken + math.fsum(boiler.when_called_on for boiler in boilers)
    kept = max(room.rise if room.share else 0.0, header.reserve, header.kept_for_a_trip(boilers))
    return min(most - kept, most / (1 + 2 * room.share))
