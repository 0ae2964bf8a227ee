"""What better sharing would have saved over a past period.

Hundreds of hours are too many to put to the solver one by one. A dynamic programme tabulates the best sharing of
every demand for each set of boilers that ran, and the hours are read from those tables.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from engine.series import Floats
from engine.sharing.header import FuelOption, Header, HeaderBoiler, Objective
from engine.sharing.saving import Saving, saving_of

_CELLS = 1500  # over the header's whole rating


class LookBack(NamedTuple):
    saving: Saving  # over the whole period, less the cost of the added starts and hot standby
    hours: float  # that could be compared
    extrapolated_hours: float  # of those, with a boiler beyond its curve
    stops: int  # that the better sharing adds


class _Table(NamedTuple):
    """The best sharing among some running boilers, for demands one cell apart."""

    first_demand: float
    burdens: Floats  # infinite where the demand can't be met
    loads: Floats  # demands × the header's boilers


def look_back(header: Header, loads: Floats, hours: Floats) -> LookBack:
    """`loads` has a row for each span of `hours`, in time order, and a column for each boiler, 0 while stopped.

    The better sharing keeps the limits of load and rest. It uses only boilers that did run, since nobody knows
    whether the others were fit to, and rests one of them at a time where that repays its next start.
    """
    boilers = header.boilers
    options = _options(header, loads)
    burdens = np.sum([_burden(b, options[:, :, k], header.objective) for k, b in enumerate(boilers)], axis=0)
    gains = np.nan_to_num((burdens[0] - burdens) * hours, nan=-np.inf)
    # Where re-sharing is no better, as when a limit was broken, the hour stays as it was.
    options[1, gains[1] <= 0], gains[1] = loads[gains[1] <= 0], np.maximum(gains[1], 0)
    start_costs = np.array([0.0, *(boiler.start_burden(header.objective) for boiler in boilers)])
    path = _best_path(gains[1:], start_costs)
    for spell in np.split(np.arange(len(path)), np.flatnonzero(np.diff(path)) + 1):
        if len(spell) and (k := path[spell[0]]) and hours[spell].sum() < boilers[k - 1].least_rest_h:
            path[spell] = 0
    better = options[path + 1, np.arange(len(hours))]
    rested = [boilers[k - 1] for k in path[np.diff(path, prepend=0) != 0] if k]

    burnt: dict[FuelOption, tuple[Floats, Floats]] = {}
    beyond = np.zeros(len(hours), bool)
    extras = [(boiler.usual, boiler.start_mwh) for boiler in rested]
    for k, boiler in enumerate(boilers):
        both, weights = np.concatenate([loads[:, k], better[:, k]]), np.concatenate([hours, -hours])
        if both.any():
            burnt[boiler.usual] = both[both > 0], weights[both > 0]
        extras.append((boiler.usual, -boiler.standby_burden("fuel") * weights[both == 0].sum()))
        beyond |= (loads[:, k] > 0) & ~boiler.usual.curve.covers(loads[:, k])
    return LookBack(saving_of(burnt, extras), float(hours.sum()), float(hours[beyond].sum()), len(rested))


def _burden(boiler: HeaderBoiler, loads: Floats, objective: Objective) -> Floats:
    return np.where(loads == 0, boiler.standby_burden(objective), boiler.usual.burden(loads, objective))


def _options(header: Header, loads: Floats) -> Floats:
    """Options × rows × boilers: as it was, re-shared, and with each boiler rested. NaN if that can't be done."""
    boilers = header.boilers
    cell = sum(boiler.rating for boiler in boilers) / _CELLS

    @cache
    def table(running: tuple[int, ...]) -> _Table:
        if not running:
            return _Table(0.0, np.zeros(1), np.zeros((1, len(boilers))))
        return _extended(table(running[:-1]), header, running[-1], cell)

    options = np.full((len(boilers) + 2, *loads.shape), np.nan)
    options[0] = loads
    line_ups, which = np.unique(loads > 0, axis=0, return_inverse=True)
    for index, line_up in enumerate(line_ups):
        rows, running = which == index, tuple(np.flatnonzero(line_up).tolist())
        demands = loads[rows].sum(axis=1)
        for rested in (-1, *(k for k in running if not boilers[k].must_run)):
            left = tuple(k for k in running if k != rested)
            if left and all(boilers[k].spans(boilers[k].usual) for k in left):
                found = _read(table(left), demands, cell)
                found[~_within_limits(header, left, found)] = np.nan
                options[rested + 2, rows] = found
    return options


def _extended(table: _Table, header: Header, index: int, cell: float) -> _Table:
    """The table with one more boiler running."""
    boiler = header.boilers[index]
    spans = boiler.spans(boiler.usual)
    own = spans[0][0] + cell * np.arange(int((spans[-1][1] - spans[0][0]) / cell) + 1)
    allowed = np.any([(own >= low) & (own <= high) for low, high in spans], axis=0)
    burdens = np.where(allowed, boiler.usual.burden(own, header.objective), np.inf)
    padded = np.pad(table.burdens, len(own) - 1, constant_values=np.inf)
    totals = sliding_window_view(padded, len(own))[:, ::-1] + burdens
    best = totals.argmin(axis=1)
    cells = np.arange(len(best))
    loads = table.loads[np.clip(cells - best, 0, len(table.burdens) - 1)]
    loads[:, index] = own[best]
    return _Table(table.first_demand + own[0], totals[cells, best], loads)


def _read(table: _Table, demands: Floats, cell: float) -> Floats:
    """The nearest cell's loads, scaled to the demand, which moves them by less than half a cell."""
    nearest = np.round((demands - table.first_demand) / cell).astype(int)
    cells = np.clip(nearest, 0, len(table.burdens) - 1)
    found = table.loads[cells] * (demands / table.loads[cells].sum(axis=1))[:, None]
    found[(cells != nearest) | np.isinf(table.burdens[cells])] = np.nan
    return found


def _within_limits(header: Header, running: tuple[int, ...], loads: Floats) -> np.ndarray:
    boilers = {k: header.boilers[k] for k in running}
    most = sum(boiler.when_called_on for boiler in boilers.values())
    wanted = max(header.reserve, header.kept_for_a_trip(boilers.values()))
    nox = sum(boiler.usual.nox(loads[:, k]) for k, boiler in boilers.items())
    return (most - loads.sum(axis=1) >= wanted) & ~np.greater(nox, header.nox_cap_kg_h)


def _best_path(gains: Floats, entry_costs: Floats) -> np.ndarray:
    """The option for each row with the greatest gain in all, when taking an option up has a cost (Viterbi)."""
    options = np.arange(len(entry_costs))
    totals, came_from = -entry_costs, np.zeros(gains.shape[::-1], int)
    for row, gain in enumerate(gains.T):
        leader = totals.argmax()
        entering = totals[leader] - entry_costs
        came_from[row] = np.where(entering > totals, leader, options)
        totals = np.maximum(entering, totals) + gain
    path, option = np.zeros(len(came_from), int), totals.argmax()
    for row in reversed(range(len(path))):
        path[row], option = option, came_from[row, option]
    return path
