"""Cycling burners of other sizes, cycle lengths, instruments and logging paces, and other plants that log by hand."""

from dataclasses import replace
from functools import partial

import numpy as np

import plants
import score
from physics import AIR_C, MWH_PER_T, STEAM_MPA, Boiler, clock, demand, hours, lag
from records import Record, log, months

PACKAGED = Boiler(rating=3 * MWH_PER_T, o2_full=4.0, approach=50, sink=184, casing=1.3)


def switched(
    rng, boiler=plants.SMALL, store=100.0, mean=0.35, every="1min", means=False, step=None, without=(), keys=""
):
    """A burner that fills a store of heat, in MJ for each MW of its rating, and rests until it is empty again.

    The output goes on evenly, as steam does from a drum. A purge of 40 s comes before each start.
    """
    time, size, steam = clock(31, "10s"), boiler.rating, boiler.kind == "steam"
    heat = size * demand(rng, time, mean, 0.1, low=0.06, high=0.85)
    fire = {name: float(value) for name, value in boiler.run(size).items()}
    warm = boiler.sink - AIR_C
    standing, purging = (size * (boiler.casing / 100 + air) for air in (0.009, 0.38e-3 * warm))
    held, called, rows = 0.0, None, []
    for k, taken in enumerate(heat.tolist()):
        called = k if called is None and held <= 0 else None if held >= store * size else called
        lit = called is not None and k - called >= 4
        lost = 0.0 if lit else standing if called is None else purging
        held += 10 * (lit * size - lost - taken)
        rows.append((lit, lost, held))
    lit, lost, held = np.transpose(rows)
    state = {"heat": heat, "fuel": lit * fire["fuel"], "o2": lag(np.where(lit, fire["o2"], 20.9), 2)}
    state["flue"] = lag(np.where(lit, fire["flue"], boiler.sink - 15), 5)
    swing = held / (store * size) - 0.5
    water = {"steam_pressure": STEAM_MPA + 0.1 * swing} if steam else {"water_in_temp": boiler.sink + 6 * swing}
    frame = log(rng, time, boiler, state, running=lit, **water)
    first = frame.resample(every).first()
    frame = frame.resample(every).mean().assign(fuel_flow=first.fuel_flow).round(3) if means else first
    firing_efficiency = (heat.sum() + lost.sum()) / state["fuel"].sum()
    truth = {"starts": (np.diff(lit) > 0).sum(), "loss": lost.sum() * hours(time) / firing_efficiency}
    logs = {boiler: frame.drop(columns=list(without))}
    return Record(step or every.replace("min", " min"), logs, months(time, heat, state["fuel"]), truth, False, keys)


def starts_counted(product, record):
    yield from score.cycles(product, record)
    yield score.near(product.report("2026-01")["plant"], "starts", record.truth["starts"], 3)


def advised(product, record):
    yield from score.cycles(product, record)
    advice = product.advice("2026-01-10", "2026-01-17", "3h")
    yield score.said(advice, "fewer_starts", 90, 100)
    for kind in "clean", "less_air", "more_air", "check_probe":
        yield score.said(advice, kind, 0, 0)


def sized(rating):
    return replace(plants.SMALL, rating=rating)


NO_ANALYSER = ("o2", "flue_temp", "air_temp")
TRIALS = {
    "fuel": {
        "short-cycles": (partial(switched, boiler=sized(6.0), store=70), advised),
        "long-cycles": (partial(switched, boiler=sized(0.4), store=900, mean=0.3), score.cycles),
        "cycling-steam": (partial(switched, boiler=PACKAGED, store=150, mean=0.45), score.cycles),
        "cycling-no-run-signal": (partial(switched, store=200, without=["running", "fuel_flow"]), score.cycles),
        "cycling-means-no-run-signal": (
            partial(switched, store=400, every="10min", means=True, without=["running"]),
            score.cycles,
        ),
        "cycling-hourly-means": (partial(switched, store=200, every="60min", means=True), score.cycles),
        "cycling-5-min-samples": (partial(switched, store=300, every="5min"), score.cycles),
        "cycling-within-a-step": (partial(switched, store=100, step="15 min"), starts_counted),
        "cycling-meters-only": (partial(switched, store=200, without=NO_ANALYSER), score.cycles),
        "cycling-two-meters": (partial(switched, store=300, without=[*NO_ANALYSER, "running"]), score.cycles),
        "high-low-means": (partial(plants.cycling, stages=(0.5, 1.0), mean=0.35, averaged="30min"), score.cycles),
        "hand-log-off-the-map": (partial(plants.hand_log, o2_shift=2.5), score.logged_by_hand),
    }
}
