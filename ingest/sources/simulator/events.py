"""The stops and faults planted in one simulated boiler."""

from collections.abc import Iterator

import numpy as np

from config.plant import Plant
from config.simulation import Event
from engine.series import DAY, Floats, Mask, Millis, Times


class Planted:
    def __init__(self, plant: Plant, boiler: str) -> None:
        self._calendar = plant.calendar
        events = plant.file.simulation.events if plant.file.simulation else []
        self._events = [event for event in events if event.boiler == boiler]

    def of(self, kind: str, times: Times) -> Iterator[tuple[Event, Millis, Mask]]:
        """Each event of a kind, its start, and the times at which it is in force."""
        for event in (event for event in self._events if event.kind == kind):
            start = self._calendar.parse(event.start)
            active = (times >= start) & (times < (self._calendar.parse(event.until) if event.until else np.inf))
            yield event, start, active if event.shift is None else active & self._in_shift(event.shift, times)

    def added(self, kind: str, times: Times) -> Floats:
        return sum(
            (np.where(active, event.size, 0.0) for event, _, active in self.of(kind, times)), np.zeros(len(times))
        )

    def grown(self, kind: str, times: Times) -> Floats:
        growths = (event.size * (times - start) / DAY * active for event, start, active in self.of(kind, times))
        return sum(growths, np.zeros(len(times)))

    def stops(self, times: Times) -> tuple[Floats, Floats]:
        """Milliseconds since the boiler stopped (NaN while it runs), and since it last started."""
        stopped_for, running_for = np.full(len(times), np.nan), np.full(len(times), np.inf)
        for event, start, active in self.of("stop", times):
            stopped_for[active] = times[active] - start
            if event.until:
                since = times - self._calendar.parse(event.until)
                running_for = np.where(since >= 0, np.minimum(since, running_for), running_for)
        return stopped_for, running_for

    def _in_shift(self, number: int, times: Times) -> Mask:
        shifts = self._calendar.periods("shift", int(times[0]), int(times[-1]) + 1)
        chosen = np.array([self._calendar.shift_number(shift.start) == number for shift in shifts])
        return chosen[np.searchsorted([shift.start for shift in shifts], times, "right") - 1]
