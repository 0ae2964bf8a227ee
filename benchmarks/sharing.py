"""Load sharing: one demand for twelve boilers, and a day's plan for six."""

import statistics
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.common import Row, timed
from engine.series import HOUR
from engine.sharing.curve import Curve
from engine.sharing.day_plan import Profile, State, plan_day
from engine.sharing.header import FuelOption, Header, HeaderBoiler
from engine.sharing.methods import compare_methods


def measure(folder: Path) -> list[Row]:
    compare_methods(_plant(0, 2), 20)  # loads SciPy
    demands = []
    for seed, share in enumerate(np.linspace(0.2, 0.85, 20)):
        header = _plant(seed, 12)
        demands.append(timed(partial(compare_methods, header, share * _rating(header))))
    plans = []
    for header in (_plant(seed, 6) for seed in range(5)):
        shares = 0.55 + 0.25 * np.sin(np.arange(24) / 24 * 2 * np.pi)
        before = {boiler.name: State(0.55 * boiler.rating) for boiler in header.boilers}
        plans.append(timed(partial(plan_day, header, Profile(0, HOUR, (shares * _rating(header)).tolist()), before)))
    return [
        _row("Load sharing of one demand, 20 random plants of 12 boilers", demands, 0.2),
        _row("A 24-hour plan, 5 random plants of 6 boilers", plans, 5),
    ]


def _row(work: str, seconds: list[float], limit: float) -> Row:
    measured = f"median {statistics.median(seconds):.2f} s, slowest {max(seconds):.2f} s"
    return Row(work, f"under {limit:g} s", measured, max(seconds) < limit)


def _rating(header: Header) -> float:
    return sum(boiler.rating for boiler in header.boilers)


def _plant(seed: int, count: int) -> Header:
    """Five-point maps that are not convex, a forbidden band on every third boiler, and a reserve."""
    rng, shares, boilers = np.random.default_rng(seed), np.linspace(0.3, 1, 5), []
    for number in range(count):
        rating = rng.uniform(10, 60)
        efficiency = rng.uniform(89, 94) - 10 * (shares - rng.uniform(0.6, 0.95)) ** 2 + rng.normal(0, 0.3, 5)
        firing = FuelOption("gas", Curve.from_regime(rating * shares, efficiency))
        bands = ((0.6 * rating, 0.68 * rating),) if number % 3 == 0 else ()
        times = {"start_mwh": 0.1 * rating, "least_run_h": 4, "least_rest_h": 2, "ramp_per_h": 0.4 * rating}
        boilers.append(HeaderBoiler(f"B{number + 1}", rating, (firing,), bands=bands, **times))
    return Header("steam", tuple(boilers), reserve=5)
