"""Each meter biased either way, meters that a house shares, and sound meters on a boiler that stores much heat."""

from dataclasses import dataclass
from functools import partial

import numpy as np

import score
from physics import MWH_PER_T, STEAM_MPA, Boiler, clock, demand, lag
from records import SIGNALS, Record, counter, log, months

SMALL, LARGE = Boiler("B1", rating=4.0), Boiler("B2", rating=30.0, approach=65)


@dataclass
class House(Record):
    """The first boiler's logger also has the column `house`, of a shared meter with these keys."""

    meter: str = ""

    def write(self, folder):
        super().write(folder)
        with (folder / "plant.toml").open("a") as file:
            file.write(f'[meters.main]\ntag = "B1_house"\n{self.meter}\n')

    def _boiler(self, boiler, signals):
        return super()._boiler(boiler, [name for name in signals if name in SIGNALS])


def shared_output(rng, measures="steam", wrong=None, bias=0.0, own_meters=True):
    """Two unlike boilers, each with a gas meter. `wrong` is the shared meter, "main", or a boiler's steam meter."""
    time, logs, heat, fuel = clock(31, "15min"), {}, 0, 0
    reads = {name: 1 + bias / 100 * (name == wrong) for name in ("B1", "B2", "main")}
    for boiler in SMALL, LARGE:
        state = boiler.run(boiler.rating * demand(rng, time, 0.6, 0.17, high=0.85))
        flow = reads[boiler.name] * state["heat"] / MWH_PER_T if own_meters else None
        logs[boiler] = log(rng, time, boiler, state, steam_flow=flow)
        heat, fuel = heat + state["heat"], fuel + state["fuel"]
    unit, per_unit = ("t/h", MWH_PER_T) if measures == "steam" else ("MW", 1.0)
    logs[SMALL]["house"] = (reads["main"] * heat / per_unit * rng.normal(1, 0.003, len(time))).round(3)
    truth = {"owner": wrong, "bias": bias}
    return House("15 min", logs, months(time, heat, fuel), truth, meter=f'measures = "{measures}"\nunit = "{unit}"')


def three_meters(rng, boiler, signal, bias):
    """As plants.biased_meter, at another size and logged by the quarter of an hour."""
    time = clock(59, "15min")
    state = boiler.run(boiler.rating * demand(rng, time, 0.62, 0.17, high=0.85))
    reads = dict.fromkeys(("steam_flow", "feedwater_flow", "fuel_flow"), 1.0)
    reads[signal] = 1 + bias / 100 * (time >= "2026-02-01")
    meters = {name: state["heat"] / MWH_PER_T * reads[name] for name in ("steam_flow", "feedwater_flow")}
    frame = log(rng, time, boiler, state, **meters, fuel_flow=counter(time, state["fuel"] * reads["fuel_flow"]))
    truth = {"signal": signal, "bias": bias}
    return Record("15 min", {boiler: frame}, months(time, state["heat"], state["fuel"]), truth)


def big_drum(rng, fire_lag=15, feed_lag=25, mj_per_mpa=30_000):
    """As plants.load_swings, but the fire and the feedwater take these minutes to follow the steam."""
    time, boiler = clock(31, "1min"), Boiler(approach=70)
    batches = np.repeat(rng.uniform(0.3, 0.95, 3000), rng.integers(15, 150, 3000))[: len(time)]
    heat = boiler.rating * lag(batches, 1)
    fired = boiler.run(lag(heat, fire_lag))
    pressure = np.cumsum(fired["heat"] - heat) * 60 / mj_per_mpa
    water = {
        "steam_pressure": STEAM_MPA + pressure - pressure.mean(),
        "feedwater_flow": lag(heat, feed_lag) / MWH_PER_T,
    }
    frame = log(rng, time, boiler, fired | {"heat": heat, "flue": lag(fired["flue"], 2 * fire_lag)}, **water)
    return Record("1 min", {boiler: frame}, months(time, heat, fired["fuel"]))


def true_totals(report, record, month, percent):
    yield score.near(report["plant"], "heat_output_mwh", record.months[month]["heat"], percent)
    yield score.near(report["plant"], "fuel_burnt_mwh", record.months[month]["fuel"], percent)


def named_and_left_out(product, record):
    yield from score.meter_named(product, record)
    yield from true_totals(product.report("2026-02"), record, "2026-02", 1.5)


def owner_named(product, record):
    report = product.report("2026-01")
    owners = [one.get("boiler") or one["meter"] for one in report["suspect_meters"]]
    yield owners == [record.truth["owner"]], f"the suspects are {report['suspect_meters']}"
    if owners:
        yield score.near(report["suspect_meters"][0], "bias", record.truth["bias"], points=1.5)
    yield from true_totals(report, record, "2026-01", 1.5)


def none_blamed(product, record):
    report = product.report("2026-01")
    yield from score.quiet(report)
    yield not report["findings"], f"the findings are {[one['text'] for one in report['findings']]}"
    yield from true_totals(report, record, "2026-01", 0.7)


BIASED = {
    "steam-meter-low": (LARGE, "steam_flow", -9.0),
    "steam-meter-high": (SMALL, "steam_flow", 15.0),
    "feed-meter-low": (SMALL, "feedwater_flow", -7.0),
    "feed-meter-high": (LARGE, "feedwater_flow", 10.0),
    "gas-meter-low": (LARGE, "fuel_flow", -7.0),
    "gas-meter-high": (SMALL, "fuel_flow", 12.0),
}
TRIALS = {
    "meters": {
        **{
            name: (partial(three_meters, boiler=boiler, signal=signal, bias=bias), named_and_left_out)
            for name, (boiler, signal, bias) in BIASED.items()
        },
        "shared-steam": (shared_output, none_blamed),
        "shared-steam-alone": (partial(shared_output, own_meters=False), none_blamed),
        "shared-heat-high": (partial(shared_output, measures="heat", wrong="main", bias=10.0), owner_named),
        "steam-low-behind-shared": (partial(shared_output, wrong="B2", bias=-10.0), owner_named),
        "big-drum": (big_drum, none_blamed),
    }
}
