"""The three ways of sharing load by hand, as a careful operator would use them: within the boilers' limits."""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain, combinations, islice

import numpy as np

from engine.sharing.header import ROUNDING, Header, HeaderBoiler, Loading, Sharing, Span
from engine.sharing.increments import fill_cheapest_first, levelled, with_loads
from engine.sharing.limits import missing_reserve

Rule = Callable[[Sharing, Sequence[Span], float], Sharing]
_MOST_TRIES = 5000


def merit(header: Header, demand: float) -> Sharing | None:
    """Fill the boiler that is best at its greatest load, then the next. The last one gets its least load or more."""
    return _first_that_fits(header, demand, _fill_in_order, fewest=True)


def proportional(header: Header, demand: float) -> Sharing | None:
    """Run every boiler that the demand has room for, each at the same share of its rating."""
    return _first_that_fits(header, demand, _same_share, fewest=False)


def incremental(header: Header, demand: float) -> Sharing | None:
    """Run every boiler that the demand has room for, at equal incremental fuel."""
    sharing = _first_that_fits(header, demand, fill_cheapest_first, fewest=False)
    return sharing and levelled(sharing, demand)


def reshared(running: Sharing, demand: float) -> Sharing | None:
    """The same boilers at another demand, at roughly equal increments: a quick guess that takes no heed of NOx."""
    spans = [duty.boiler.spans(duty.firing) for duty in running.duties]
    return _outside_bands(running, spans, demand, fill_cheapest_first) if all(spans) else None


def _first_that_fits(header: Header, demand: float, rule: Rule, *, fewest: bool) -> Sharing | None:
    """The rule on the first line-up that can carry the demand and the reserve. It takes no heed of NOx."""
    for boilers in islice(_line_ups(header, fewest), _MOST_TRIES):
        running = Sharing(header, tuple(Loading(boiler, boiler.usual, 0.0) for boiler in boilers))
        if missing_reserve(running, demand):
            continue
        if sharing := _outside_bands(running, [b.spans(b.usual) for b in boilers], demand, rule):
            return sharing
    return None


def _line_ups(header: Header, fewest: bool) -> Iterator[list[HeaderBoiler]]:
    """Sets of boilers, each in order of merit: first the best so many, then any other."""

    def burden_when_full(boiler: HeaderBoiler) -> float:
        full = boiler.capacity(boiler.usual)
        return float(boiler.usual.burden(full, header.objective)) / (full * boiler.usual.curve.mw_per_load)

    ranked = sorted((b for b in header.boilers if b.spans(b.usual)), key=burden_when_full)
    optional = [boiler for boiler in ranked if not boiler.must_run]
    counts = sorted(range(len(optional) + 1), reverse=not fewest)
    best = (tuple(optional[:count]) for count in counts)
    for chosen in chain(best, *(combinations(optional, count) for count in counts)):
        yield [boiler for boiler in ranked if boiler.must_run or boiler in chosen]


def _outside_bands(running: Sharing, allowed: list[list[Span]], demand: float, rule: Rule) -> Sharing | None:
    """Apply the rule; a boiler that lands in a forbidden band goes to its nearer side, or else to the other."""
    outer = [(spans[0][0], spans[-1][1]) for spans in allowed]
    fired, margin = demand - running.header.taken, ROUNDING * demand
    if not sum(low for low, _ in outer) - margin <= fired <= sum(high for _, high in outer) + margin:
        return None
    sharing = rule(running, outer, demand)
    for index, (duty, spans) in enumerate(zip(sharing.duties, allowed, strict=True)):
        distances = [max(low - duty.load, duty.load - high) for low, high in spans]
        if min(distances) > margin:
            sides = ([*allowed[:index], [spans[k]], *allowed[index + 1 :]] for k in np.argsort(distances))
            return next(filter(None, (_outside_bands(running, side, demand, rule) for side in sides)), None)
    return sharing


def _fill_in_order(running: Sharing, spans: Sequence[Span], demand: float) -> Sharing:
    left = demand - running.header.taken - sum(low for low, _ in spans)
    loads = []
    for low, high in spans:
        loads.append(min(low + max(left, 0), high))
        left -= high - low
    return with_loads(running, loads)


def _same_share(running: Sharing, spans: Sequence[Span], demand: float) -> Sharing:
    if not spans:
        return running
    ratings = np.array([duty.boiler.rating for duty in running.duties])
    lows, highs = np.transpose(spans)
    # The total is linear in the common share between the shares at which some boiler meets a limit.
    shares = np.unique([lows / ratings, highs / ratings])
    totals = np.clip(shares[:, None] * ratings, lows, highs).sum(axis=1)
    share = np.interp(demand - running.header.taken, totals, shares)
    return with_loads(running, np.clip(share * ratings, lows, highs).tolist())
