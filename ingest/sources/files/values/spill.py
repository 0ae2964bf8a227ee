"""Readings kept in a temporary file, so that memory does not grow with the files that are read."""

import os
import tempfile
import threading
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from engine.series import Floats, Millis, Series, Times

_STRIDE = 2048
_STRIDES_IN_A_WINDOW = 128


class Run(NamedTuple):
    """Readings in time order, and where they lie in the file."""

    times_at: int
    values_at: int
    size: int
    marks: Times  # every so many times, to find a span without reading them all
    last: Millis
    repeats: bool  # some readings share a time

    @property
    def first(self) -> Millis:
        return int(self.marks[0])


class Spill:
    def __init__(self) -> None:
        self._file = tempfile.TemporaryFile(prefix="boilerhouse-", buffering=0)  # noqa: SIM115
        self._lock = threading.Lock()
        self._latest: tuple[Times, Any, Run] | None = None

    def close(self) -> None:
        self._file.close()

    def write(self, times: Times, values: Floats) -> Run:
        """Columns of one table come one after another with the same array of times, which is stored once."""
        if self._latest is None or self._latest[0] is not times:
            order = np.argsort(times, kind="stable") if np.any(times[1:] < times[:-1]) else slice(None)
            rising = times[order]
            repeats = bool(np.any(rising[1:] == rising[:-1]))
            run = Run(self._append(rising), 0, len(rising), rising[::_STRIDE].copy(), int(rising[-1]), repeats)
            self._latest = times, order, run
        _, order, run = self._latest
        return run._replace(values_at=self._append(values[order]))

    def read(self, runs: Sequence[Run], start: Millis, end: Millis) -> Series:
        """The readings with start <= time < end, run after run."""
        parts = [self._read_run(run, start, end) for run in runs if run.first < end and run.last >= start]
        return Series(*map(np.concatenate, zip(*parts, strict=True))) if parts else Series.empty()

    def next_time(self, runs: Sequence[Run], start: Millis) -> Millis | None:
        """For runs that follow one another in time."""
        run = next((run for run in runs if run.last >= start), None)
        if run is None or run.first >= start:
            return run and run.first
        mark = np.searchsorted(run.marks, start)
        end = int(run.marks[mark]) if mark < len(run.marks) else run.last
        return int(self._read_run(run, start, end + 1).times[0])

    def windows(self, runs: Sequence[Run]) -> Iterator[Series]:
        """All the readings in time order, a bounded number at a time. Equal times keep the order of their runs."""
        bounds = np.unique(np.sort(np.concatenate([run.marks for run in runs]))[::_STRIDES_IN_A_WINDOW]).tolist()
        for start, end in zip(bounds, [*bounds[1:], max(run.last for run in runs) + 1], strict=True):
            times, values = self.read(runs, start, end)
            order = np.argsort(times, kind="stable")
            yield Series(times[order], values[order])

    def _read_run(self, run: Run, start: Millis, end: Millis) -> Series:
        low, high = np.searchsorted(run.marks, [start, end]).tolist()
        low, high = max(low - 1, 0) * _STRIDE, min(high * _STRIDE, run.size)
        times = self._load(run.times_at, low, high, np.int64)
        first, stop = np.searchsorted(times, [start, end]).tolist()
        return Series(times[first:stop], self._load(run.values_at, low + first, low + stop, np.float64))

    def _append(self, array: np.ndarray) -> int:
        at, data = self._file.seek(0, os.SEEK_END), np.ascontiguousarray(array).data.cast("B")
        while data:
            data = data[self._file.write(data) :]
        return at

    def _load(self, at: int, first: int, stop: int, dtype: type) -> np.ndarray:
        with self._lock:
            self._file.seek(at + 8 * first)
            return np.frombuffer(self._file.read(8 * (stop - first)), dtype)
