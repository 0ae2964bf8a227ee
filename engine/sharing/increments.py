"""Equal increments: moving load among running boilers until one more unit costs the same from each.

The rule is dB1/dQ1 = dB2/dQ2 = … with ΣQ = the demand, for the boilers that are not at a limit. It is the optimum only
for convex curves and a fixed set of running boilers. Source: teaching texts on running a boiler house.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from engine.sharing.header import ANY_LOAD, Loading, Sharing, Span
from engine.sharing.pieces import points_across

_SAMPLES = np.linspace(0, 1, 65)
_REACHES = (0.2, 0.05, 0.01, 1e-3, 1e-4)  # shares of a boiler's rating by which one round may move it


def fill_cheapest_first(sharing: Sharing, spans: Sequence[Span], demand: float) -> Sharing:
    """From the low end of each running boiler's span, add load wherever the increment is least."""
    from scipy.optimize import isotonic_regression

    widths, slopes, owners = [], [], []
    for index, (duty, (low, high)) in enumerate(zip(sharing.duties, spans, strict=True)):
        loads = points_across((low, high), np.append(duty.firing.curve.loads, low + (high - low) * _SAMPLES))
        width = np.diff(loads)
        slope = np.diff(duty.firing.burden(loads, sharing.header.objective)) / width
        widths.append(width)
        # Pooling slopes that fall gives the curve's convex hull, so that a boiler fills from below.
        slopes.append(isotonic_regression(slope, weights=width).x if len(width) else slope)
        owners.append(np.full(len(width), index))
    if not widths:
        return sharing
    order = np.argsort(np.concatenate(slopes), kind="stable")
    width, owner = np.concatenate(widths)[order], np.concatenate(owners)[order]
    lows, highs = np.transpose(spans)
    wanted = demand - sharing.header.taken - lows.sum()
    taken = np.clip(wanted - (np.cumsum(width) - width), 0, width)
    return with_loads(sharing, np.minimum(lows + np.bincount(owner, taken, len(spans)), highs).tolist())


def levelled(sharing: Sharing, demand: float, windows: Mapping[str, Span] | None = None) -> Sharing:
    """The nearby sharing with equal increments on the true curves, adding up to the demand exactly.

    Nobody starts, stops, changes fuel or crosses a forbidden band, and the NOx cap goes on holding.
    """
    spans = [_span_of(duty, (windows or {}).get(duty.boiler.name, ANY_LOAD)) for duty in sharing.duties]
    best = _settled(sharing, spans, demand)
    for reach in _REACHES:
        near = [
            (max(low, load - reach * boiler.rating), min(high, load + reach * boiler.rating))
            for (boiler, _, load), (low, high) in zip(best.duties, spans, strict=True)
        ]
        trial = fill_cheapest_first(best, near, demand)
        if trial.burden < best.burden * (1 - 1e-14) and not trial.nox_kg_h > trial.header.nox_cap_kg_h:
            best = trial
    return best


def with_loads(sharing: Sharing, loads: Sequence[float]) -> Sharing:
    duties = (duty._replace(load=load) for duty, load in zip(sharing.duties, loads, strict=True))
    return replace(sharing, duties=tuple(duties))


def _span_of(duty: Loading, window: Span) -> Span:
    spans = duty.boiler.spans(duty.firing, window)
    return min(spans, key=lambda span: max(span[0] - duty.load, duty.load - span[1]))


def _settled(sharing: Sharing, spans: Sequence[Span], demand: float) -> Sharing:
    """Hand what the solver's tolerance left over to whoever has most room for it."""
    loads = [min(max(duty.load, low), high) for duty, (low, high) in zip(sharing.duties, spans, strict=True)]
    for k in sorted(range(len(loads)), key=lambda k: max(spans[k][0] - loads[k], loads[k] - spans[k][1])):
        left_over = demand - sharing.header.taken - sum(loads)
        loads[k] = min(max(loads[k] + left_over, spans[k][0]), spans[k][1])
    return with_loads(sharing, loads)
