"""Fuel curves as chains of chords, cut into convex pieces for the solver.

The curve's own points and the boiler's limits are always corners, so no load is rounded to a grid. Where
efficiency falls with load the fuel curve is convex, chords cost the solver nothing, and they are made very short.
Where it rises the curve is concave: each chord is then a piece of its own, and lies below the curve.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from engine.series import Floats
from engine.sharing.header import ANY_LOAD, FuelOption, Header, HeaderBoiler, Span


class Stray(NamedTuple):
    """The share of the fuel by which a chord may miss the curve."""

    above: float
    below: float


class Piece(NamedTuple):
    """A stretch of load over which a boiler's burden, and its NOx if that is capped, are convex."""

    firing: FuelOption
    loads: Floats
    burdens: Floats
    nox: Floats


def pieces_of(
    header: Header, boiler: HeaderBoiler, stray: Stray, window: Span = ANY_LOAD, cuts: Sequence[float] = ()
) -> list[Piece]:
    """Every way the boiler may run inside the window. `cuts` are further loads that must be corners."""
    wholes = _uncut(header, boiler, stray, window, cuts)
    return [piece for whole in wholes for piece in _cut(whole, whole.burdens, whole.nox)]


def hulls_of(header: Header, boiler: HeaderBoiler, stray: Stray) -> list[Piece]:
    """Fewer pieces, which keep every limit but let the solver cut across the dips of a curve."""
    return [hull for whole in _uncut(header, boiler, stray, ANY_LOAD, ()) for hull in _cut(whole, whole.nox)]


def points_across(span: Span, loads: Floats) -> Floats:
    """The span's ends and those of the loads that lie between them, rising, with no two all but the same."""
    low, high = span
    margin = 1e-9 * high
    inner = np.sort(loads[(loads > low) & (loads < high - margin)])
    points = np.concatenate([[low], inner, [high]])
    return points[np.diff(points, prepend=-np.inf) > margin]


def _uncut(header: Header, boiler: HeaderBoiler, stray: Stray, window: Span, cuts: Sequence[float]) -> Iterator[Piece]:
    for firing in boiler.firings:
        for span in boiler.spans(firing, window):
            loads = _corners(firing, points_across(span, np.append(firing.curve.loads, cuts)), stray)
            nox = firing.nox(loads) if math.isfinite(header.nox_cap_kg_h) else np.zeros(len(loads))
            yield Piece(firing, loads, firing.burden(loads, header.objective), nox)


def _corners(firing: FuelOption, points: Floats, stray: Stray) -> Floats:
    """The points, with enough loads between them that no chord strays further than allowed.

    With efficiency linear in load, a chord strays by about (Δη/η)·(ΔQ/Q)/4 of the fuel, and n chords by 1/n² of that.
    For small changes of η. Source: the error of linear interpolation, applied to B = 100·Q/η.
    """
    efficiency = firing.curve.efficiency(points)
    rise = np.diff(efficiency)
    whole_chord = np.abs(rise) / efficiency.min() * np.diff(points) / points[:-1] / 4
    counts = np.ceil(np.sqrt(whole_chord / np.where(rise > 0, stray.below, stray.above))).clip(1)
    places = [k + np.arange(count) / count for k, count in enumerate(counts)]
    return np.interp(np.concatenate([*places, [len(counts)]]), np.arange(len(points)), points)


def _cut(whole: Piece, *quantities: Floats) -> list[Piece]:
    """Cut wherever one of the quantities bends downwards."""
    slopes = np.diff(quantities) / np.diff(whole.loads)
    bends_down = np.diff(slopes) < -1e-9 * np.abs(slopes[:, 1:])
    ends = [0, *(np.flatnonzero(bends_down.any(axis=0)) + 1), len(whole.loads) - 1]
    parts = (slice(first, last + 1) for first, last in pairwise(ends))
    return [Piece(whole.firing, whole.loads[part], whole.burdens[part], whole.nox[part]) for part in parts]
