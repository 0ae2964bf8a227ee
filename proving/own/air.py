"""A plant for each rule on air, with other sizes, steps and lags than those of plants.py."""

import json
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from physics import MWH_PER_T, Boiler, carbon_monoxide, clock, demand, dry_co2, lag, wander
from records import Record, log, months
from score import between, near, said

SMALL = Boiler(rating=4 * MWH_PER_T, o2_full=3.2, o2_idle=7.5, approach=75)
LARGE = Boiler(rating=75 * MWH_PER_T, o2_full=2.2, o2_idle=5, approach=35, casing=0.7)
HOT_WATER = Boiler(kind="hot_water", rating=7.0, o2_full=3.0, o2_idle=6.5, approach=90, sink=70, casing=0.8)


def day(number, hour=0):
    return pd.Timestamp("2026-01-01") + pd.Timedelta(days=number - 1, hours=hour)


def fired(rng, boiler, step, real=(), false=(), analysers=(), separate=False, probe_lag=1.0):
    """Twelve days. `real` and `false` are (day, points): that much more O2 at the burner, or at the probe alone.

    RO2 shares the probe's leak, unless it is `separate`.
    """
    time = clock(12, step)

    def stepped(changes):
        values = np.zeros(len(time))
        for number, points in changes:
            values[time >= day(number)] = points
        return values

    heat, swing = boiler.rating * demand(rng, time, 0.7, 0.12), 0.08 * wander(rng, len(time), 12)
    state, tuned = boiler.run(heat, o2_shift=swing + stepped(real)), boiler.run(heat, o2_shift=swing)
    shown = lag(state["o2"] + stepped(false), probe_lag)
    others = {"co": lag(state["co"], probe_lag), "ro2": dry_co2(state["o2"] if separate else shown)}
    others = {name: others[name] for name in analysers} | ({"water_in_temp": 70.0} if boiler.kind != "steam" else {})
    frame = log(rng, time, boiler, state | {"flue": lag(state["flue"], 2)}, o2=shown, **others)
    truth = pd.DataFrame({"o2": state["o2"], "co": state["co"]}, time)
    keys = {"ro2": ", separate_sample = true"} if separate else {}
    sums = months(time, heat, state["fuel"], state["fuel"] - tuned["fuel"])
    return Record(step.replace("min", " min"), {boiler: frame}, sums, {"gas": truth}, signal_keys=keys)


def advice(product, start, end):
    return product.advice(str(start), str(end))


def entries(product, start, end, kind):
    given = product.run("targets", "--replay", "--from", str(start), "--to", str(end), "--json")
    return [one for one in json.loads(given)["advice"] if one["kind"] == kind]


def portable_test(product, record, time):
    gas = record.truth["gas"].loc[time - pd.Timedelta("10min") : time].mean()
    return product.run("probe", "--boiler", "B1", "--at", str(time), "--o2", f"{gas.o2:.1f}", "--co", f"{gas.co:.0f}")


def calls_unconfirmed(report):
    return any("unconfirmed" in remark["text"] for remark in report["remarks"])


def no_witness(product, record):
    """Whether the excess is real or false, the product can't know."""
    yield said(advice(product, day(1), day(13)), "less_air", 0, 0)
    yield said(advice(product, day(1), day(4)), "check_probe", 0, 2)
    yield said(advice(product, day(5), day(13)), "check_probe", 95, 100)
    yield calls_unconfirmed(product.report("2026-01")), "the report does not call the money unconfirmed"


def witness(product, record):
    yield said(advice(product, day(1), day(4)), "less_air", 0, 2)
    yield said(advice(product, day(5), day(13)), "less_air", 95, 100)
    yield not calls_unconfirmed(product.report("2026-01")), "the report calls witnessed money unconfirmed"


def small_steps(product, record):
    """The O2 that each piece of advice names is at most half a point down, and makes no CO."""
    yield from witness(product, record)
    found = entries(product, day(5), day(13), "less_air")
    shown, aim = (
        np.array([float(one["text"].split(word)[1].split()[0]) for one in found]) for word in ("O2 is", "than")
    )
    yield between("largest trim", (shown - aim).max(), 0.1, 0.501)
    yield between("highest CO after a trim", carbon_monoxide(aim).max(), 0, 50)


def co_outranks(product, record):
    """From day 4 to day 6 the flame is starved behind a leak. Then it has just enough air, and the leak stays."""
    gas = record.truth["gas"]
    starved = gas.index[(gas.co.rolling(4).min() > 250) & (gas.index.minute == 0)]
    whole = advice(product, day(1), day(13))
    yield said(whole, "more_air", 100, 100, starved)
    yield said(whole, "less_air", 0, 0)
    yield said(advice(product, day(7), day(13)), "check_probe", 95, 100)


def rich_furnace(product, record):
    gas, found = record.truth["gas"], entries(product, day(4), day(6), "more_air")
    rich = set(gas.index[(gas.co.rolling(4).min() > 1200) & (gas.index.minute == 0)])
    told = {pd.Timestamp(one["time"]).tz_localize(None) for one in found if "Cut the firing first" in one["text"]}
    yield between("rich hours", len(rich), 10, 48)
    yield between("rich hours with no word of cutting the firing", len(rich - told - {day(6)}), 0, 0)


def confirmed_by_test(product, record):
    """Real excess on days 4 to 7, and a false one from day 9. A test on day 5 speaks for the first alone."""
    yield "confirmed" in portable_test(product, record, day(5, 10)), "the test does not confirm the probe"
    yield said(advice(product, day(4, 1), day(5, 10)), "less_air", 0, 0)
    yield said(advice(product, day(5, 11), day(8)), "less_air", 90, 100)
    yield said(advice(product, day(9, 1), day(13)), "less_air", 0, 0)
    yield said(advice(product, day(9, 1), day(13)), "check_probe", 95, 100)


def refuted_by_test(product, record):
    """The probe reads 2 points high from day 4, on a burner that is on its map."""
    before = product.report("2026-01")
    yield "reads high" in portable_test(product, record, day(8, 10)), "the test does not show the error"
    after, since = product.report("2026-01"), advice(product, day(8, 11), day(13))
    yield said(since, "check_probe", 100, 100)
    yield said(since, "less_air", 0, 0)
    for was, now in zip(before["shifts"], after["shifts"], strict=True):
        blamed = was["plant"]["causes"]["excess_air"]["cost"]
        yield near(now["plant"]["causes"]["excess_air"], "cost", 0, points=0.15 * blamed)
    error = record.months["2026-01"]["efficiency"] - after["plant"]["efficiency"]
    was, now = (report["plant"]["efficiency_uncertainty"] for report in (before, after))
    yield between("uncertainty", now, max(was + 0.05, error), was + 2 * error)


_STARVED = partial(fired, boiler=LARGE, step="2min", false=[(4, 2.6)], analysers=["co"], probe_lag=2)
_EXCESS, _FALSE = {"real": [(4, 1.8)]}, {"false": [(4, 2.0)]}
TRIALS = {
    "advice": {
        "air-probe-alone": (partial(fired, boiler=SMALL, step="10min", **_EXCESS), no_witness),
        "air-shared-sample": (partial(fired, boiler=HOT_WATER, step="15min", analysers=["ro2"], **_FALSE), no_witness),
        "air-own-sample": (
            partial(fired, boiler=LARGE, step="3min", analysers=["ro2"], separate=True, **_EXCESS),
            witness,
        ),
        "air-own-sample-disagrees": (
            partial(fired, boiler=SMALL, step="5min", analysers=["ro2", "co"], separate=True, **_FALSE),
            no_witness,
        ),
        "air-small-steps": (
            partial(fired, boiler=HOT_WATER, step="1min", analysers=["co"], probe_lag=3, **_EXCESS),
            small_steps,
        ),
        "air-co-remembered": (partial(_STARVED, real=[(4, -1.1), (6, 0.0)]), co_outranks),
        "air-rich-furnace": (
            partial(_STARVED, boiler=replace(SMALL, o2_idle=4), real=[(4, -2.5), (6, 0.0)]),
            rich_furnace,
        ),
        "air-test-confirms": (
            partial(fired, boiler=HOT_WATER, step="5min", real=[(4, 2.0), (8, 0.0)], false=[(9, 1.5)]),
            confirmed_by_test,
        ),
        "air-test-refutes": (partial(fired, boiler=SMALL, step="5min", **_FALSE), refuted_by_test),
    }
}
