"""Seeded random boiler houses."""

from dataclasses import replace

import numpy as np

from engine.sharing.curve import Curve
from engine.sharing.header import FuelOption, Header, HeaderBoiler


def boiler(name, loads, efficiencies, *, price=30.0, nox=None, uncertainty=0.8, **limits):
    curve = Curve.from_regime(loads, efficiencies, uncertainty)
    firing = FuelOption("gas", curve, price, 200.0, None if nox is None else np.array(nox, float))
    return HeaderBoiler(name, max(loads), (firing,), **limits)


def random_firing(rng, fuel, rating, rough):
    """A humped efficiency curve, as most boilers have; a rough one also has dips and is far from convex."""
    count = rng.integers(3, 7)
    shares = np.linspace(rng.uniform(0.2, 0.45), 1, count)
    efficiency = rng.uniform(88, 94) - rng.uniform(4, 16) * (shares - rng.uniform(0.55, 0.95)) ** 2
    efficiency += rng.normal(0, 0.8 if rough else 0.05, count)
    nox = rating * shares * rng.uniform(0.1, 0.3) * (0.6 + 0.4 * shares + rng.normal(0, 0.02, count))
    curve = Curve.from_regime(rating * shares, efficiency)
    return FuelOption(fuel, curve, rng.uniform(28, 34), rng.uniform(200, 280), nox)


def random_boiler(rng, name, limits):
    rating = rng.uniform(8, 60)
    fuels = ["gas", "oil"] if limits and rng.random() < 0.2 else ["gas"]
    made = HeaderBoiler(name, rating, tuple(random_firing(rng, f, rating, rng.random() < 0.5) for f in fuels))
    if not limits:
        return made
    band, fixed = rating * rng.uniform(0.5, 0.7), rating * rng.uniform(0.5, 0.9)
    kinds = [
        {},
        {"bands": ((band, band + rating * rng.uniform(0.05, 0.2)),)},
        {"least": rating * 0.5, "greatest": rating * 0.9},
        {"must_run": True},
        {"available": False},
        {"least": fixed, "greatest": fixed, "must_run": True},
    ]
    return replace(made, **kinds[rng.choice(len(kinds), p=[0.45, 0.25, 0.1, 0.1, 0.05, 0.05])])


def random_plant(seed, count, limits=True):
    """A header and a demand, which it may or may not be able to meet."""
    rng = np.random.default_rng(seed)
    header = Header("steam", tuple(random_boiler(rng, f"B{k + 1}", limits) for k in range(count)))
    rating = sum(each.rating for each in header.boilers)
    demand = rating * rng.uniform(0.15, 0.85)
    if limits:
        header = replace(
            header,
            objective=("fuel", "cost", "co2")[rng.integers(3)],
            reserve=rating * 0.15 * (rng.random() < 0.25),
            survive_trip=rng.random() < 0.15,
            nox_cap_kg_h=demand * rng.uniform(0.15, 0.2) if rng.random() < 0.3 else np.inf,
            must_take={"WH": demand * 0.1} if rng.random() < 0.2 else {},
        )
    return header, demand
