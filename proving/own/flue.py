"""Flue temperature: a plant or two for each rule, with other sizes and lags than the proving ground's own."""

from functools import partial

import numpy as np
import pandas as pd

import plants
from physics import MWH_PER_T, Boiler, clock, demand, lag, wander
from records import Record, log, months
from score import between, fouled, healthy, near, quiet, said

HOT = "High flue temperature"
BIG = Boiler(rating=40 * MWH_PER_T, o2_full=2.2, approach=95)
SHELL = Boiler(rating=6 * MWH_PER_T, o2_full=3.5, approach=110, sink=184, casing=1.8)


def steam(rng, boiler=BIG, days=31, air=((0,), (0,)), dirt=((0,), (1,)), bypass=(0, 0), mapped=True):
    """`air` (points of O2) and `dirt` (a factor) are days and values to draw lines through. A bypass adds 25 K."""
    time = clock(days, "5min")
    day = np.arange(len(time)) / 288
    heat, swing = boiler.rating * demand(rng, time, 0.62, 0.2), 0.12 * wander(rng, len(time), 24)
    state = boiler.run(heat, o2_shift=swing + np.interp(day, *air), fouled=np.interp(day, *dirt))
    tuned = boiler.run(heat, o2_shift=swing, fouled=np.interp(day, *dirt))
    flue = lag(state["flue"] + 25 * ((day >= bypass[0]) & (day < bypass[1])), 3)
    frame = log(rng, time, boiler, state | {"flue": flue}, co=state["co"])
    return Record(
        "5 min", {boiler: frame}, months(time, heat, state["fuel"], state["fuel"] - tuned["fuel"]), mapped=mapped
    )


def spring(rng, condensing=False, approach=70, follows=0.75, mapped=False):
    """January to April, with the pumps slowed from March. The gas follows the water by less than kelvin for kelvin."""
    time = clock(120, "15min")
    day = np.arange(len(time)) / 96
    need = np.clip(
        0.88 - 0.0048 * day + 0.06 * np.sin(2 * np.pi * day) + 0.06 * wander(rng, len(time), 200), 0.27, 0.97
    )
    back = (26 + 34 * need if condensing else 52 + 30 * need) + 1.5 * wander(rng, len(time), 12)
    supply = back + 20 * need * np.where(day < 59, 1, 2.5)
    sink = 45 if condensing else 70
    boiler = Boiler(kind="hot_water", rating=11.0, o2_full=3, approach=approach, sink=sink, casing=0.6)
    water = sink + follows * ((back if condensing else (back + supply) / 2) - sink)
    state = boiler.run(boiler.rating * need, water, 0.12 * wander(rng, len(time), 8))
    frame = log(rng, time, boiler, state, water_in_temp=back, water_out_temp=supply)
    truth = months(time, state["heat"], state["fuel"])
    return Record("15 min", {boiler: frame}, truth, mapped=mapped, boiler_keys="condensing = true" * condensing)


def fouled_in_winter(product, record):
    yield said(product.advice("2025-10-01", "2025-12-01", "6h"), "clean", 0, 0)
    yield said(product.advice("2026-01-25", "2026-02-01", "3h"), "clean", 80, 100)


def air_and_not_soot(product, record):
    yield said(product.advice("2026-01-01", "2026-02-01", "3h"), "clean", 0, 0)
    report = product.report("2026-01")
    yield near(report["plant"], "excess_cost", record.months["2026-01"]["avoidable_cost"], 10)
    kinds = [alarm["name"] for alarm in report["alarms"]]
    yield HOT not in kinds, f"the alarms are {kinds}"


def passing(product, record):
    yield said(product.advice("2026-01-10", "2026-01-24"), "clean", 0, 0)
    hot = sum(alarm["times"] for alarm in product.report("2026-01")["alarms"] if alarm["name"] == HOT)
    yield between("flue alarms", hot, 1, 1)


def withdrawn(product, record):
    advice = product.advice("2026-01-16", "2026-02-01")
    yield said(advice, "clean", 100, 100, pd.date_range("2026-01-16", "2026-01-21 12:00", freq="1h"))
    yield said(advice, "clean", 0, 0, pd.date_range("2026-01-21 16:00", "2026-02-01", freq="1h"))


def silent_for_a_week(product, record):
    advice = product.advice("2026-01-01", "2026-01-08")
    yield between("moments with advice", sum(map(bool, advice.values())), 0, 0)
    yield from quiet(product.report("2026-01"))


TRIALS = {
    "advice": {
        "flue-lag-long": (partial(plants.load_swings, boiler=BIG, flue_lag=28), healthy),
        "flue-lag-short": (partial(plants.load_swings, boiler=SHELL, flue_lag=2), healthy),
        "flue-lag-long-fouled": (partial(plants.load_swings, boiler=BIG, flue_lag=28, fouled=1.2), fouled),
        "flue-air": (partial(steam, boiler=SHELL, air=((4, 20), (0, 4))), air_and_not_soot),
        "flue-spring": (spring, healthy),
        "flue-spring-condensing": (partial(spring, condensing=True, approach=12, follows=0.85, mapped=True), healthy),
        "flue-winter-fouled": (partial(plants.heating_season, approach=80, fouled=1.15), fouled_in_winter),
        "flue-winter-fouled-condensing": (
            partial(plants.heating_season, condensing=True, approach=18, fouled=1.35),
            fouled_in_winter,
        ),
        "flue-hot-for-a-day": (partial(steam, bypass=(12.3, 13.6)), passing),
        "flue-cleaned": (partial(steam, dirt=((2, 20.5, 20.51), (1, 1.2, 1))), withdrawn),
        "flue-provisional": (
            partial(steam, boiler=SHELL, days=7, air=((2, 2.1), (2.5, 0)), dirt=((1, 7), (1, 1.3)), mapped=False),
            silent_for_a_week,
        ),
    }
}
