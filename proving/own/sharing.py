"""An operator who does only what the load advice says, for a week; and a boiler with two meters whose fuel use drifts.

No command can follow advice as it is given, so the week calls the service's own calculation and advice jobs.
"""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

import plants
from physics import MWH_PER_T, Boiler, clock, demand, hours, least_fuel, wander
from records import Record, log, months
from score import between, said

STEP, HISTORY_DAYS = 5, 14  # minutes; days of sharing in proportion before the week
LOOKS_EVERY, AHEAD = 3, 36  # steps: between the operator's looks, and calculated at once while nothing is moved
LEAST = 0.25  # of the rating
SMALL_HOT = (
    Boiler("K1", rating=6.5 * MWH_PER_T, approach=50, casing=1.8),
    Boiler("K2", rating=4 * MWH_PER_T, approach=60, sink=184, o2_full=4, o2_idle=8, casing=2),
    Boiler("K3", rating=6.5 * MWH_PER_T, approach=70, sink=184, o2_full=4, casing=1.8),
)


class House:
    """The boilers under a pressure controller, and their logger, which is the product's live source."""

    def __init__(self, rng, known, true, mean, start_minutes, kept_hot):
        self.time = clock(HISTORY_DAYS + 7, f"{STEP}min")
        self.known, self.true, self.kept_hot, self.start_steps = known, true, kept_hot, start_minutes // STEP
        self.ratings, count = np.array([b.rating for b in true]), len(self.time)
        share = demand(rng, self.time, mean, 0.15, low=0.3, high=0.9) + 0.015 * wander(rng, count, 2)
        self.demand, self.heat = share * self.ratings.sum(), np.outer(share, self.ratings)
        self.warming = np.zeros(self.heat.shape, bool)
        self.o2_shift = [0.12 * wander(rng, count, 24) for _ in true]
        self.errors, self.seed = rng.normal([1, 0, 0], [0.01, 0.15, 1.5], (len(true), 3)), rng.integers(2**32)
        self.millis = self.time.as_unit("ms").asi8
        self.log()

    def fuel(self, heat, hot):
        burnt = [b.run(heat[:, k], o2_shift=self.o2_shift[k])["fuel"] for k, b in enumerate(self.true)]
        idle = np.array([b.casing / 100 * b.rating / 0.92 for b in self.true]) * (heat == 0) * (hot | self.kept_hot)
        return np.sum(burnt, axis=0) + idle.sum(axis=1)

    def log(self):
        rng, self.logs = np.random.default_rng(self.seed), {}
        for k, (flow, o2, flue) in enumerate(self.errors):
            state = self.true[k].run(self.heat[:, k], o2_shift=self.o2_shift[k])
            shown = {"heat": state["heat"] * flow, "o2": np.where(state["heat"] > 0, state["o2"] + o2, 20.9)}
            shown["flue"] = np.where(state["heat"] > 0, state["flue"] + flue, 60)
            self.logs[self.known[k]] = log(rng, self.time, self.known[k], state | shown, fuel_flow=None)
        self.tags = {f"{b.name}_{s}": frame[s].to_numpy() for b, frame in self.logs.items() for s in frame}

    def read(self, channels, start, end):
        from engine.series import Series

        rows = slice(*self.millis.searchsorted([start, end]))
        return {channel: Series(self.millis[rows], self.tags[channel.tag][rows]) for channel in channels}

    def next_reading(self, channels, start):
        return int(self.millis[self.millis >= start][0]) if start <= self.millis[-1] else None

    def follow(self, step, advised):
        """Gives the step from which it is carried out. Nothing is moved until a boiler that is started gives steam."""
        started = (advised > 0) & (self.heat[step - 1] == 0)
        done = step + self.start_steps * started.any()
        self.warming[step:done, started] = True
        # From there on the controller moves every running boiler by the same share of its rating, within its range.
        moves = np.linspace(-1, 1, 401)[:, None] * self.ratings
        loads = np.clip(advised + moves, LEAST * self.ratings, self.ratings) * (advised > 0)
        for k in range(len(advised)):
            self.heat[done:, k] = np.interp(self.demand[done:], loads.sum(axis=1), loads[:, k])
        self.log()
        return done


def operated(rng, boilers=plants.HEADER, fouled=75, mean=0.55, start_minutes=30, kept_hot=False):
    """The `header` plant: its second boiler has fouled since its map was made."""
    true = (boilers[0], replace(boilers[1], approach=fouled), *boilers[2:])
    house = House(rng, boilers, true, mean, start_minutes, kept_hot)
    logs = {boiler: frame.iloc[:12] for boiler, frame in house.logs.items()}
    return Record(f"{STEP} min", logs, {}, {"house": house}, boiler_keys="hot_standby = true" * kept_hot)


def followed_for_a_week(product, record, least=70):
    from boilerhouse.sharing.advice_log import last_decision
    from boilerhouse.sharing.job import advise
    from config.load import load_plant
    from ingest.pipeline.runner import Runner
    from ingest.store import Store

    house, path = record.truth["house"], product.folder / "plant.toml"
    path.write_text(path.read_text().replace("[plant]\n", f'[plant]\nlate_readings = "{AHEAD * STEP} min"\n'))
    plant, first, count = load_plant(path), HISTORY_DAYS * 24 * 60 // STEP, len(house.time)
    before, calculated, busy, fullest = house.fuel(house.heat, False), 0, 0, 0.0
    with Store.open(plant) as store:
        for step in range(first, count, LOOKS_EVERY):
            if step <= busy:
                continue
            if step > calculated:
                calculated = min(step + AHEAD, count - 1)
                runner = Runner(plant, store, house, int(house.millis[calculated]))
                for name in plant.boilers:
                    list(runner.advance(name))
            advise(plant, store, int(house.millis[step]) - 1)  # so that it sees only the steps that are over
            if advice := last_decision(store, "steam").advice:
                advised = np.array([advice.advised_mw[boiler.name] for boiler in house.true])
                raised = advised > house.heat[step - 1] + 0.03 * house.ratings
                fullest = max(fullest, (raised * advised / house.ratings).max())
                busy, calculated = house.follow(step, advised), 0
    week = slice(first, None)
    saved = (before - house.fuel(house.heat, house.warming))[week].sum()
    best = (before - least_fuel(house.true, house.demand, house.kept_hot))[week].sum()
    short = (house.demand - house.heat.sum(axis=1))[week] > 1e-6
    yield between("minutes short of steam", STEP * short.sum(), 0, 0)
    yield between("% of the best saving", 100 * saved / best, least, 100)
    yield between("% of its rating that a boiler is raised to", 100 * fullest, 0, 95.01)


def drifting(rng, boiler=plants.STEAM, o2_gain=0.0, fouled=1.0):
    """Two meters and no analyser. The load falls by a third over the months; a fault comes on 15 March."""
    time = clock(120, "30min")
    heat, late = boiler.rating * demand(rng, time, np.linspace(0.7, 0.5, len(time)), 0.2), time >= "2026-03-15"
    state = boiler.run(heat, o2_shift=o2_gain * late, fouled=np.where(late, fouled, 1))
    state["fuel"] = state["fuel"] * (1 + 0.004 * wander(rng, len(time), 72 / hours(time)))  # the gas varies
    frame = log(rng, time, boiler, state, o2=None, flue_temp=None, air_temp=None)
    faulty = o2_gain or fouled > 1
    return Record("30 min", {boiler: frame}, months(time, heat, state["fuel"]), {"faulty": faulty}, mapped=False)


def drift_told(product, record):
    advice = product.advice("2026-01-10", "2026-04-30", "12h")
    fault = pd.Timestamp("2026-03-15" if record.truth["faulty"] else "2027")
    yield said(advice, "check_fuel_use", 0, 0, [time for time in advice if time < fault])
    if record.truth["faulty"]:
        yield said(advice, "check_fuel_use", 80, 100, [time for time in advice if time > fault + pd.Timedelta("14D")])


TRIALS = {
    "advice": {
        "header-followed": (operated, followed_for_a_week),
        "hot-header-followed": (
            partial(operated, boilers=SMALL_HOT, mean=0.45, start_minutes=15, kept_hot=True),
            followed_for_a_week,
        ),
    },
    "fuel": {
        "meters-steady": (drifting, drift_told),
        "meters-drift": (partial(drifting, boiler=Boiler(sink=184), o2_gain=5, fouled=1.4), drift_told),
    },
}
