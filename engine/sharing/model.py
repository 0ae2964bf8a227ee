"""A header's boilers and limits at one time, as columns and rows of a programme.

A running boiler picks one convex piece of its curve, and its load is a weighted mean of that piece's corners.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from engine.sharing.header import Header, HeaderBoiler, Loading, Span
from engine.sharing.pieces import Piece
from engine.sharing.programme import Answer, Programme, Terms, added, times


@dataclass
class Choice:
    """One boiler at one time: the columns that say whether it runs, on which piece and at what load."""

    boiler: HeaderBoiler
    picks: dict[int, Piece]
    runs: Terms
    load: Terms
    burden: Terms
    nox: Terms
    capacity: Terms

    @classmethod
    def add(cls, programme: Programme, boiler: HeaderBoiler, pieces: list[Piece]) -> Choice:
        choice = cls(boiler, {}, {}, {}, {}, {}, {})
        for piece in pieces:
            pick = programme.column(whole=True)
            weights = [programme.column() for _ in piece.loads]
            programme.require(dict.fromkeys(weights, 1.0) | {pick: -1.0}, 0, 0)
            choice.picks[pick] = piece
            choice.load |= _terms(weights, piece.loads)
            choice.burden |= _terms(weights, piece.burdens)
            choice.nox |= _terms(weights, piece.nox)
            choice.capacity[pick] = boiler.when_called_on
        # One column for "runs" lets the solver settle that before it asks at what load.
        choice.runs = dict.fromkeys(choice.picks, 1.0)
        if len(pieces) != 1:
            choice.runs = {programme.column(whole=True): 1.0}
            programme.require(dict.fromkeys(choice.picks, -1.0) | choice.runs, 0, 0)
        if boiler.must_run and boiler.available:
            programme.require(choice.runs, 1)
        return choice

    def duty(self, answer: Answer) -> Loading | None:
        piece = next((piece for pick, piece in self.picks.items() if answer.values[pick] > 0.5), None)
        if piece is None:
            return None
        load = np.clip(answer.of(self.load), piece.loads[0], piece.loads[-1])
        return Loading(self.boiler, piece.firing, float(load))


def _terms(columns: list[int], factors: ArrayLike) -> Terms:
    return dict(zip(columns, np.asarray(factors).tolist(), strict=True))


def add_header(programme: Programme, header: Header, pieces: Mapping[str, list[Piece]], demand: Span) -> list[Choice]:
    """Add every boiler at one time, with the limits that they share and a demand inside the given span."""
    choices = [Choice.add(programme, b, pieces[b.name]) for b in header.boilers]
    for choice in choices:
        if standby := choice.boiler.standby_burden(header.objective):
            stopped = programme.column()
            programme.require(choice.runs | {stopped: 1.0}, 1, 1)
            choice.burden[stopped] = standby
    _add_counts(programme, choices)
    fired = programme.column(math.inf)
    programme.require({fired: 1.0}, demand[0] - header.taken, demand[1] - header.taken)
    programme.require(added(*(choice.load for choice in choices), {fired: -1.0}), 0, 0)
    capacity = added(*(choice.capacity for choice in choices), {fired: -1.0})
    if spare := max(header.reserve, header.swing):
        programme.require(capacity, spare)
    if header.survive_trip:
        programme.require(capacity, max(header.must_take.values(), default=0.0))
        for choice in choices:
            programme.require(added(capacity, times(-1, choice.capacity)), 0)
    if math.isfinite(header.nox_cap_kg_h):
        programme.require(added(*(choice.nox for choice in choices)), high=header.nox_cap_kg_h)
    return choices


def _add_counts(programme: Programme, choices: list[Choice]) -> None:
    """Count the boilers that run, and those on like pieces.

    Branching on how many spares the solver from trying every order of boilers that are much alike.
    """
    alike = defaultdict(list)
    for choice in choices:
        for pick, piece in choice.picks.items():
            alike[f"{piece.loads[0]:.2g} {piece.loads[-1]:.2g}"].append(pick)
    for columns in ([column for choice in choices for column in choice.runs], *alike.values()):
        if len(columns) > 2:
            count = programme.column(len(columns), whole=True)
            programme.require(dict.fromkeys(columns, 1.0) | {count: -1.0}, 0, 0)


def duties_of(choices: list[Choice], answer: Answer) -> tuple[Loading, ...]:
    return tuple(duty for choice in choices if (duty := choice.duty(answer)))
