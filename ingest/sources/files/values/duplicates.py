"""Several readings of one sensor at one time."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from config.channel import Channel
from engine.errors import InputError
from engine.messages import Message, Moment, msg
from engine.series import Series
from ingest.sources.files.summary import count
from ingest.sources.files.times.crowding import TELL_APART
from ingest.sources.files.values.spill import Run, Spill
from ingest.sources.files.words import quoted

_CLOSE_PERCENT = 2


@dataclass
class Duplicates:
    """Merges runs, and counts what it finds.

    A good reading beats a bad one. Good ones that nearly agree, as when an export drops the seconds, give their
    middle. Where they disagree nothing says which is right, so the time gets a bad reading.
    """

    spill: Spill
    place: str
    repeated: int = 0
    close: int = 0
    conflicts: int = 0
    example: Message | None = None

    def merge(self, channel: Channel, runs: list[Run]) -> list[Run]:
        """Runs that follow one another, with one reading for each time."""
        runs = sorted(runs, key=lambda run: run.first)
        if not any(run.repeats for run in runs) and all(a.last < b.first for a, b in pairwise(runs)):
            return runs
        before, example = self.conflicts, self.example
        self.example = None
        merged = [self.spill.write(*self._collapse(channel, window)) for window in self.spill.windows(runs)]
        if self.example and self.conflicts - before > sum(run.size for run in merged) / 2:
            raise InputError(
                self.place,
                msg("Most times of a tag have readings that disagree: {example}", example=self.example),
                TELL_APART,
            )
        self.example = example or self.example
        return merged

    def notes(self) -> list[Message]:
        notes = []
        if self.repeated:
            notes.append(msg("Duplicate readings, counted once: {count}", count=count(self.repeated)))
        if self.close:
            notes.append(
                msg(
                    "Times with duplicate readings within {percent} % of each other, taken at their middle: {count}",
                    percent=_CLOSE_PERCENT,
                    count=count(self.close),
                )
            )
        if self.example:
            notes.append(
                msg(
                    "Times with duplicate readings that disagree, taken as bad: {count}; for one, {example}",
                    count=count(self.conflicts),
                    example=self.example,
                )
            )
        return notes

    def _collapse(self, channel: Channel, readings: Series) -> Series:
        times, values = readings
        starts = np.flatnonzero(np.append(True, times[1:] != times[:-1]))
        if len(starts) == len(times):
            return readings
        low, high = np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)
        differ = high > low
        conflict = high - low > _CLOSE_PERCENT / 100 * np.maximum(np.abs(low), np.abs(high))
        self.repeated += int((np.diff(starts, append=len(times)) - 1)[~differ].sum())
        self.close += int((differ & ~conflict).sum())
        self.conflicts += int(conflict.sum())
        if conflict.any() and not self.example:
            at = np.argmax(conflict)
            self.example = msg(
                "{tag} is both {low} and {high} at {time}",
                tag=quoted(str(channel)),
                low=f"{low[at]:.10g}",
                high=f"{high[at]:.10g}",
                time=Moment(int(times[starts[at]])),
            )
        return Series(times[starts], np.where(conflict, np.nan, low + (high - low) / 2))
