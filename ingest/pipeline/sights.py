"""What screening made of a boiler's last hours, kept to tell from which step on the next round sees them otherwise."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.screening.clean import Cleaned, Screened
from engine.series import Floats, Mask, Millis, Times

_OF_STEP = 3  # rows of `marks` that come before the signals' own


class Sight(NamedTuple):
    """All that the results of a boiler that does not cycle depend on. Each array has a column for each step."""

    settings: str  # their fingerprint
    signals: tuple[str, ...]
    times: Times
    values: Floats
    marks: NDArray[np.uint8]

    @classmethod
    def of(cls, settings: str, times: Times, screened: Screened, run_means: Mask | None) -> "Sight":
        cleaned = screened.signals.values()
        marks = [screened.logged, screened.present, np.zeros(len(times), bool) if run_means is None else run_means]
        marks += [mark for one in cleaned for mark in (one.flags, one.from_twin, one.held)]
        values = np.array([one.values for one in cleaned])
        return cls(settings, tuple(screened.signals), times, values, np.array(marks, np.uint8))

    @property
    def present(self) -> Mask:
        return self.marks[1].view(bool)

    def since(self, time: Millis) -> "Sight":
        """A copy, which lets the rest be freed."""
        row = self.times.searchsorted(time)
        times, values, marks = self.times[row:].copy(), self.values[:, row:].copy(), self.marks[:, row:].copy()
        return self._replace(times=times, values=values, marks=marks)

    def first_change(self, earlier: "Sight | None", row: int) -> int:
        """The first step from `row` on that was not the same then, or the count of steps if all were."""
        if earlier is None or earlier[:2] != self[:2]:
            return row
        there = int(earlier.times.searchsorted(self.times[row]))
        count = min(len(self.times) - row, len(earlier.times) - there)
        new, old = slice(row, row + count), slice(there, there + count)
        same = self.times[new] == earlier.times[old]
        same &= (self.values[:, new].view(np.int64) == earlier.values[:, old].view(np.int64)).all(axis=0)
        same &= (self.marks[:, new] == earlier.marks[:, old]).all(axis=0)
        return row + (count if same.all() else int(same.argmin()))


def end_to_end(tails: list[tuple[Sight, int]]) -> tuple[Screened, Mask]:
    """Sights of one list of signals, each from a step on, as if they were one boiler's. With their run means."""
    (names,) = {sight.signals for sight, _ in tails}
    values = np.concatenate([sight.values[:, row:] for sight, row in tails], axis=1)
    marks = np.concatenate([sight.marks[:, row:] for sight, row in tails], axis=1)
    logged, present, run_means = marks[:_OF_STEP].view(bool)
    by_signal = zip(names, values, marks[_OF_STEP:].reshape(len(values), 3, -1), strict=True)
    signals = {
        name: Cleaned(own, flags, twin.view(bool), held.view(bool)) for name, own, (flags, twin, held) in by_signal
    }
    return Screened(signals, logged, present), run_means
