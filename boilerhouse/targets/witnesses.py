"""What speaks for and against a boiler's O2 probe, for the advice and for the money that rests on it."""

from bisect import bisect_right

import numpy as np

from boilerhouse.targets.actions import times_done
from boilerhouse.targets.co_rises import co_rises
from boilerhouse.targets.learned import fresh_starts
from boilerhouse.targets.look import Past
from boilerhouse.targets.maps import target_of
from boilerhouse.targets.probe_error import tests_bearing_on
from config.boilers import BoilerSetup
from config.plant import Plant
from engine.combustion.products import o2_reading
from engine.series import EVER, Floats, Mask, Millis
from engine.targets.air import Test
from engine.targets.regime_map import RegimeMap
from engine.targets.witnesses import (
    AGREE_WITHIN,
    CO_MARGIN,
    OVER_THE_MAP,
    STIRRED_MARGIN,
    TEST_HOLDS,
    Rises,
    calm_up_to,
    co_is_calm,
    o2_floor,
    second_opinion,
    vouched_by_test,
)
from ingest.columns import Columns, floats_of, stack, take
from ingest.store import Store


def is_spot(setup: BoilerSetup, name: str) -> bool:
    return name in setup.table.signals and setup.table.signals[name].spot


def is_watched(setup: BoilerSetup, name: str) -> bool:
    """A fixed instrument gives it: not a constant, and not a reading taken now and then."""
    return name in setup.signals and setup.signals[name].constant is None and not is_spot(setup, name)


def done(past: Past, *kinds: str) -> list[Millis]:
    return past.once(("done", *kinds), lambda: times_done(past.store, past.boiler, kinds))


def map_at(past: Past, setup: BoilerSetup, time: Millis) -> RegimeMap:
    """As it was known then."""
    course = bisect_right(past.once("fresh starts", lambda: fresh_starts(past.store, past.boiler)), time)
    key = "target", setup.table.fuel, course
    return past.once(key, lambda: target_of(past.plant, past.store, past.boiler, time)).as_known_at(time)


def second_o2(setup: BoilerSetup, rows: Columns) -> Floats:
    """The lowest O2 that an analyser with a sample of its own gives. Without the probe, it is no second one."""
    found = np.full(len(rows["time"]), np.nan)
    for name in ("ro2", "flue_o2"):
        if setup.fuel and is_watched(setup, name) and setup.table.signals[name].separate_sample:
            readings = floats_of(rows, [name, "o2"])
            opinion = second_opinion(setup.model, setup.fuel, name, readings[name])
            found = np.fmin(found, np.where(np.isnan(readings["o2"]), np.nan, opinion))
    return found


def floors(
    past: Past, setup: BoilerSetup, regime: RegimeMap, tests: list[Test], at: Rises, target: Floats, until: Millis
) -> Floats:
    """The least O2 that may be advised, by the CO that the fixed analyser and the portable one have seen.

    The results are read up to `until`.
    """
    limit, resets = setup.table.co_limit, done(past, "tuning", "probe_check")
    start = max((time for time in resets if time <= at.time[0]), default=EVER)
    found = []
    for level, margin in (limit, CO_MARGIN), (calm_up_to(limit, setup.table.target_co), STIRRED_MARGIN):
        rises = _rises_over(level, past, setup, tests, start, until)
        found.append(o2_floor(rises, regime.at("o2", rises.load), resets, at, target, margin))
    return np.asarray(np.fmax(*found))


def _rises_over(limit: float, past: Past, setup: BoilerSetup, tests: list[Test], start: Millis, until: Millis) -> Rises:
    seen = past.once(("CO rises", limit, start), lambda: co_rises(past.store, past.boiler, limit, start, past.end))
    seen = take(seen, (seen["fuel"] == setup.table.fuel) & (seen["time"] <= until))
    if setup.fuel and np.isnan(seen["o2"]).any():
        worked_out = o2_reading(setup.fuel, seen["probe_alpha"].astype(float), "o2" in setup.model.wet_signals)
        seen["o2"] = np.where(np.isnan(seen["o2"]), worked_out, seen["o2"])
    tested = [
        {"time": np.array([one.time]), "load": np.array([one.load]), "o2": np.fmax([one.o2], one.probe)}
        for one in tests
        if one.co > limit
    ]
    rose = stack([seen, *tested], Rises._fields)
    rose = take(rose, np.argsort(rose["time"], kind="stable"))
    # A test at an unknown load holds at every load.
    return Rises(rose["time"], np.nan_to_num(rose["load"].astype(float), nan=1000), rose["o2"].astype(float))


def witnessed(setup: BoilerSetup, o2: Floats, co: Floats, second: Floats, tested: Mask) -> Mask:
    """One witness is enough, unless another speaks against it. `co` is the highest."""
    table, co = setup.table, co if is_watched(setup, "co") else np.full(len(o2), np.nan)
    calm = co_is_calm(co, table.co_limit, table.target_co)
    against = (second < o2 - AGREE_WITHIN) | (~calm & ~np.isnan(co))
    return np.asarray((calm | ~np.isnan(second) | tested | is_spot(setup, "o2")) & ~against)


def excess_at(test: Test, regime: RegimeMap) -> float:
    return test.probe - float(regime.at("o2", test.load))


def unconfirmed(plant: Plant, store: Store, boiler: str, gaps: Columns) -> Mask:
    """The quarters in which O2 was over the map on the probe's word alone. `gaps` are theirs, in order of time."""
    times, excess = gaps["time"], gaps["o2"] - gaps["target_o2"]
    doubted = np.asarray((excess > OVER_THE_MAP) & (gaps["fuel_mwh.excess_air"] > 0))
    if not doubted.any():
        return doubted
    start, end = int(times[0]), int(times[-1]) + 1
    past, names = Past(plant, store, boiler, end), ["load", "o2", "ro2", "flue_o2", "co.max"]
    stored = store.sums.frame(boiler, start, end, names).set_index("time").reindex(times)
    sums = {"time": times} | {name: stored[name].to_numpy() for name in names}
    tests = tests_bearing_on(plant, store, boiler, EVER, end + TEST_HOLDS)
    for first, after, setup in plant.segments(boiler, plant.calendar.floor(start), end):
        if not (chosen := doubted & (times >= first) & (times < after)).any():
            continue
        rows, o2 = take(sums, chosen), gaps["o2"][chosen]
        regime, tested = map_at(past, setup, int(rows["time"][-1])), np.zeros(len(times), bool)
        for test in (test for test in tests if test.confirms or test.refutes):
            # A test speaks for the week before it too, and a wrong probe's error has been taken off.
            tested |= (times < test.time) & (times >= test.time - TEST_HOLDS)
            tested |= vouched_by_test(test.time, excess_at(test, regime), times, excess)
        backed = witnessed(setup, o2, rows["co.max"], second_o2(setup, rows), tested[chosen])
        at = Rises(rows["time"], rows["load"], o2)
        floor = floors(past, setup, regime, tests, at, gaps["target_o2"][chosen], end)
        doubted[chosen] = ~backed | (o2 <= floor)
    return doubted
