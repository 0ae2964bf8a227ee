"""The adviser on air: it gathers the evidence that stood at a moment."""

from dataclasses import replace

import numpy as np

from boilerhouse.targets.frames import gap_columns, gap_rows
from boilerhouse.targets.look import Look
from boilerhouse.targets.probe_error import tests_bearing_on
from boilerhouse.targets.witnesses import done, excess_at, floors, is_spot, is_watched, map_at, witnessed
from engine.series import EVER, Millis
from engine.targets.advice import Advice, Present
from engine.targets.air import LARGEST_TRIM, Evidence, Test, air_advice
from engine.targets.regime_map import RegimeMap
from engine.targets.witnesses import TEST_HOLDS, Rises, co_is_calm, vouched_by_test
from ingest.columns import Columns, between
from ingest.store.filters import stopped_or_starting
from ingest.store.store import QUARTER


def advice_on_air(look: Look) -> list[Advice]:
    now, read_at = look.present, None
    if now is None or look.setup.fuel is None:
        return []
    if is_spot(look.setup, "o2"):
        now, read_at = _at_last_reading(look, now)
    elif "o2" in look.setup.signals and not is_watched(look.setup, "o2"):  # a constant is no evidence
        now = replace(now, o2=np.nan)
    return air_advice(now, replace(_evidence(look, now), read_at=read_at))


def _at_last_reading(look: Look, now: Present) -> tuple[Present, Millis | None]:
    """O2 that is read now and then stands for a week, or until a tuning."""
    start = max(look.time - TEST_HOLDS, _last_done(look, "tuning"))
    steps = look.steps(start, ["o2", "load", "firing_share", "status", "starting"])
    read = np.flatnonzero(~np.isnan(steps["o2"]) & ~stopped_or_starting(steps))
    if not len(read):
        return now, None
    o2, load, share = (float(steps[name][read[-1]]) for name in ("o2", "load", "firing_share"))
    target = float(map_at(look.past, look.setup, look.time - 1).at("o2", load)) if np.isnan(share) else np.nan
    return replace(now, o2=o2, target_o2=target, load=load, lasting_excess=o2 - target), int(steps["time"][read[-1]])


def _evidence(look: Look, now: Present) -> Evidence:
    past, setup, table = look.past, look.setup, look.setup.table
    every_test = past.once("tests", lambda: tests_bearing_on(past.plant, past.store, past.boiler, EVER, past.end))
    tests = [test for test in every_test if test.time <= look.moment]
    compared = (test for test in reversed(tests) if test.confirms or test.refutes)
    last = next(compared, None)
    refuted_by = last if last and last.refutes and last.time >= _last_done(look, "probe_check") else None
    calm = is_watched(setup, "co") and bool(co_is_calm(now.co, table.co_limit, table.target_co))
    backed, floor = False, np.nan
    if now.o2_is_high:
        regime = map_at(past, setup, look.time - 1)
        o2, target, co, second, load = np.array([[now.o2], [now.target_o2], [now.co], [now.second_o2], [now.load]])
        tested = np.array([last is not None and last.confirms and _still_speaks(look, now, last, regime)])
        backed = bool(witnessed(setup, o2, co, second, tested)[0])
        at = Rises(np.array([look.moment]), load, o2)
        floor = float(floors(past, setup, regime, tests, at, target, look.time)[0])
    return Evidence(backed, floor, calm, refuted_by, _co_found(look, now, tests))


def _last_done(look: Look, *kinds: str) -> Millis:
    return max((time for time in done(look.past, *kinds) if time <= look.moment), default=EVER)


def _co_found(look: Look, now: Present, tests: list[Test]) -> Test | None:
    """The last test of CO, if it was high and nothing has been done: no tuning, and no step of air."""
    test = next((test for test in reversed(tests) if not np.isnan(test.co)), None)
    if test is None or test.co <= now.co_limit or test.time < max(look.moment - TEST_HOLDS, _last_done(look, "tuning")):
        return None
    over_map = now.o2 - now.target_o2 - excess_at(test, map_at(look.past, look.setup, look.time - 1))
    added = now.o2 - test.probe if np.isnan(over_map) else over_map
    return None if added >= LARGEST_TRIM else test


def _still_speaks(look: Look, now: Present, test: Test, regime: RegimeMap) -> bool:
    if look.moment > test.time + TEST_HOLDS:
        return False
    past, names = look.past, gap_columns(look.setup)

    def read(start: Millis, _: Millis) -> Columns:
        return gap_rows(past.plant, past.store, past.boiler, past.stored(past.store.sums, start, names), True)

    since = between(past.since(("quarter gaps", *names), test.time, read), test.time, look.time // QUARTER * QUARTER)
    times, excess = (
        np.append(since["time"], look.moment),
        np.append(since["o2"] - since["target_o2"], now.o2 - now.target_o2),
    )
    return bool(vouched_by_test(test.time, excess_at(test, regime), times, excess)[-1])
