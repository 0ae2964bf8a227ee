"""An independent search for the best sharing, which uses only the plant's raw figures."""

import itertools

import numpy as np


def fuel(firing, load):
    return 100 * load / np.interp(load, firing.curve.loads, firing.curve.efficiencies)


def burden(header, firing, load):
    weight = {"fuel": 1, "cost": firing.price_per_mwh, "co2": firing.co2_kg_per_mwh}[header.objective]
    return weight * fuel(firing, load)


def allowed(boiler, firing, load, margin=1e-7):
    low, high = max(boiler.least, firing.curve.loads[0]), min(boiler.greatest, firing.curve.loads[-1])
    inside = (load >= low - margin) & (load <= high + margin) & boiler.available
    for start, end in boiler.bands:
        inside = inside & ((load <= start + margin) | (load >= end - margin))
    return inside


def candidates(boiler, firing, count):
    special = [*firing.curve.loads, boiler.least, boiler.greatest, *itertools.chain(*boiler.bands)]
    loads = np.unique([*np.linspace(firing.curve.loads[0], firing.curve.loads[-1], count), *special])
    return loads[allowed(boiler, firing, loads)]


def keeps_reserve(header, running, demand):
    tops = [boiler.greatest if np.isfinite(boiler.greatest) else boiler.rating for boiler, _ in running]
    tops = [min([top, *(a for a, b in one.bands if a < top < b)]) for top, (one, _) in zip(tops, running, strict=True)]
    tops += list(header.must_take.values())
    survives = all(sum(tops) - top >= demand - 1e-6 for top in tops)
    return sum(tops) - demand >= header.reserve - 1e-6 and (survives or not header.survive_trip)


def nox(firing, load):
    return 0 * load if firing.nox_kg_h is None else np.interp(load, firing.curve.loads, firing.nox_kg_h)


def best_for(header, running, demand, count):
    """Each running boiler in turn takes the remainder, while the others try every load."""
    best = np.inf
    for last, (boiler, firing) in enumerate(running):
        others = running[:last] + running[last + 1 :]
        grids = np.meshgrid(*(candidates(b, f, count) for b, f in others), sparse=True)
        rest = np.asarray(demand - sum(header.must_take.values()) - sum(grids))
        loads = [*zip((f for _, f in others), grids, strict=True), (firing, rest)]
        fits = allowed(boiler, firing, rest) & (sum(nox(f, q) for f, q in loads) <= header.nox_cap_kg_h)
        best = min(best, np.where(fits, sum(burden(header, f, q) for f, q in loads), np.inf).min(initial=np.inf))
    return best


def brute_force(header, demand, count=60):
    """The least burden found, or infinity."""
    ways = [
        [(b, f) for f in b.firings if b.available] + [None] * (not b.must_run or not b.available)
        for b in header.boilers
    ]
    line_ups = ([each for each in line_up if each] for line_up in itertools.product(*ways))
    fit = (running for running in line_ups if keeps_reserve(header, running, demand))
    return min((best_for(header, running, demand, count) for running in fit), default=np.inf)


def assert_keeps_every_limit(header, sharing, demand):
    assert abs(sum(sharing.loads.values()) - demand) <= 1e-7 * demand
    assert all(allowed(*duty) for duty in sharing.duties)
    assert all(sharing.loads[b.name] > 0 for b in header.boilers if b.must_run and b.available)
    assert all(sharing.loads[name] == load for name, load in header.must_take.items())
    assert keeps_reserve(header, [duty[:2] for duty in sharing.duties], demand)
    assert sum(nox(duty.firing, duty.load) for duty in sharing.duties) <= header.nox_cap_kg_h * (1 + 1e-6)
