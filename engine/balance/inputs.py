"""Readings as a balance takes them, with a record of each one that it lacked."""

import numpy as np

from engine import notes
from engine.messages import Message
from engine.series import Floats, Mask, floats
from engine.signals import SIGNALS, Signals


class Inputs:
    """Asking for a signal marks it as one that the balance needs."""

    def __init__(self, signals: Signals) -> None:
        arrays = np.broadcast_arrays(*(np.atleast_1d(floats(values)) for values in signals.values()))
        self._signals = dict(zip(signals, arrays, strict=True))
        self._checked: dict[str, Floats] = {}
        self.shape = arrays[0].shape if arrays else (1,)
        self.notes: notes.Notes = {}
        self.used: dict[str, Mask] = {}

    def __contains__(self, name: str) -> bool:
        return name in self._signals

    def unknown(self) -> Floats:
        return np.full(self.shape, np.nan)

    def note(self, subject: str, reason: Message, where: Mask) -> None:
        notes.add_note(self.notes, subject, reason, np.broadcast_to(where, self.shape))

    def peek(self, name: str) -> Floats:
        """A signal that only feeds results of its own: NaN where absent or impossible, and no note."""
        if name not in self._checked:
            kind, values = SIGNALS[name], self._signals.get(name, np.float64(np.nan))
            low, high = (0.0, 1e12) if kind.scaled else (kind.low, kind.high)
            possible = (values >= low) & (values <= high)
            self._checked[name] = np.broadcast_to(np.where(possible, values, np.nan), self.shape)
        return self._checked[name]

    def need(self, name: str, where: Mask | None = None) -> Floats:
        """A signal without which there is no balance, or not the best one."""
        where = np.ones(self.shape, bool) if where is None else where
        self.used[name] = self.used.get(name, np.False_) | where
        values = self.peek(name)
        if name not in self:
            self.note(name, notes.NOT_SET_UP, where)
        elif np.isnan(values).any():
            absent = np.isnan(self._signals[name])
            self.note(name, notes.NO_READING, where & absent)
            self.note(name, notes.OUT_OF_RANGE, where & ~absent & np.isnan(values))
        return values

    def optional(self, name: str, default: float | Floats) -> Floats:
        """A signal that is needed once it is set up."""
        return self.need(name) if name in self else np.broadcast_to(floats(default), self.shape)

    def preferred(self, name: str, default: float | Floats) -> Floats:
        """A signal that matters so little that its default is an honest stand-in for a bad reading."""
        values = self.optional(name, default)
        lacking = np.isnan(values) & ~np.isnan(default)
        self.note(name, notes.FROM_DEFAULT, lacking)
        return np.where(lacking, default, values)
