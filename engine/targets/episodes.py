"""When an alarm comes and goes: a delay before it is raised, and a deadband and a pause before it clears."""

from typing import NamedTuple

import numpy as np

from engine.series import MINUTE, Mask, Millis, Times

LONGEST_CLEAR_DELAY = 5 * MINUTE
_CLEAR, _RAISE = 0, 1  # at one and the same moment, clearing comes first


class Spans(NamedTuple):
    """In rising order, and not overlapping."""

    starts: Times
    ends: Times

    def where(self, chosen: Mask) -> "Spans":
        """The chosen ones, with those that touch joined."""
        starts, ends = self.starts[chosen], self.ends[chosen]
        apart = np.flatnonzero(starts[1:] > ends[:-1])
        return Spans(np.append(starts[:1], starts[apart + 1]), np.append(ends[apart], ends[-1:]))

    def holes(self, start: Millis, end: Millis) -> "Spans":
        """What they leave of a span that holds them all."""
        holes = Spans(np.append(start, self.ends), np.append(self.starts, end))
        return holes.where(holes.ends > holes.starts)

    def lasting(self, delay: Millis, since: Millis) -> Times:
        """When each has lasted for the delay, if it does. One that had by `since`, and goes on, counts then."""
        reached = self.starts + delay
        return np.maximum(reached, since)[(reached <= self.ends) & ((reached >= since) | (self.ends > since))]


class Change(NamedTuple):
    time: Millis
    raised: bool


def changes(active: bool, raising: Times, clearing: Times) -> list[Change]:
    """Those of the moments that turn the alarm on or off, from a known state."""
    times = np.concatenate([clearing, raising])
    kinds = np.repeat([_CLEAR, _RAISE], [len(clearing), len(raising)])
    order = np.lexsort((kinds, times))
    turning = order[np.diff(kinds[order], prepend=int(active)) != 0]
    return [Change(int(times[index]), bool(kinds[index])) for index in turning]


def moments(
    rows: Spans, beyond: Mask, holding: Mask, silent: Mask, delay: Millis, known: tuple[Millis, Millis], since: Millis
) -> tuple[Times, Times]:
    """The moments from `since` on that raise an alarm, and those that clear it.

    `beyond` rows are past the limit, and `holding` ones have not come back through the deadband. A value that is
    unknown is neither. `known` is the span that `rows` are all the rows of; it begins a delay or more before `since`.
    """
    raising = rows.where(beyond & ~silent).lasting(delay, since)
    recovered = rows.where((beyond | holding) & ~silent).holes(*known).lasting(min(delay, LONGEST_CLEAR_DELAY), since)
    return raising, np.append(recovered, rows.where(silent).lasting(0, since))
