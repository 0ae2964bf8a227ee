"""The spans in which a portable test has shown the O2 probe to be wrong, and what that does to their figures."""

from typing import NamedTuple

import numpy as np

from boilerhouse.targets.actions import times_done
from boilerhouse.targets.portable import beside_probe, portable_tests
from config.plant import Plant
from engine.series import DAY, NEVER, Floats, Millis, Times, divisor
from engine.targets.air import Test
from engine.targets.totals import Part
from engine.targets.witnesses import points_of_error
from ingest.columns import Columns, floats_of, take
from ingest.store import Store

_REACHES_BACK = 31 * DAY


class WrongSpan(NamedTuple):
    start: Millis
    end: Millis
    test: Test


def tests_bearing_on(plant: Plant, store: Store, boiler: str, start: Millis, end: Millis) -> list[Test]:
    """Oldest first: those of a span, and the earlier ones back to the last that was compared with the probe."""
    found = []
    for entered in reversed(portable_tests(store, boiler).values()):
        if entered.time <= end:
            found.append(test := beside_probe(plant, store, entered))
            if test.time < start and (test.confirms or test.refutes):
                break
    return found[::-1]


def wrong_spans(plant: Plant, store: Store, boiler: str, start: Millis, end: Millis) -> list[WrongSpan]:
    """Nobody knows when the error began, so each reaches back to the test or check before it, and at most 31 days.

    It lasts until the next of either. Where two spans overlap, the later one holds.
    """
    tests = tests_bearing_on(plant, store, boiler, start, end + _REACHES_BACK)
    if not any(test.refutes for test in tests):
        return []
    checks = [*times_done(store, boiler, {"probe_check"}), *(one.time for one in tests if one.confirms or one.refutes)]
    spans = (
        WrongSpan(
            max([test.time - _REACHES_BACK, *(time for time in checks if time < test.time)]),
            min((time for time in checks if time > test.time), default=NEVER),
            test,
        )
        for test in tests
        if test.refutes
    )
    return [span for span in spans if span.start < end and span.end > start]


def probe_errors(plant: Plant, store: Store, boiler: str, times: Times) -> Floats:
    """Points of O2 by which it read high at each time; 0 where it is not known to be wrong."""
    errors = np.zeros(len(times))
    for start, end, test in wrong_spans(plant, store, boiler, times.min(), times.max() + 1) if len(times) else ():
        errors[(times >= start) & (times < end)] = test.error
    return errors


def without_false_air(plant: Plant, store: Store, boiler: str, gaps: Columns) -> Columns:
    """Gaps less the air that only the probe saw, so that no shift answers for it. A loss never turns into a gain.

    The stored efficiency still rests on the probe, so the target comes down by as much, and the parts add up.
    """
    errors = probe_errors(plant, store, boiler, gaps["time"])
    if not errors.any():
        return gaps
    excess = gaps["o2"] - gaps["target_o2"]
    false = np.clip(np.nan_to_num(np.sign(errors) * np.sign(excess) * np.abs(errors) / divisor(np.abs(excess))), 0, 1)
    lost = {measure: np.nan_to_num(false * gaps[f"{measure}.excess_air"]) for measure in Part._fields}
    changed = {name: gaps[name] - lost[measure] for measure in lost for name in (measure, f"{measure}.excess_air")}
    changed["target_efficiency"] = gaps["target_efficiency"] - lost["points"]
    changed["target_heat_mwh"] = gaps["target_heat_mwh"] - gaps["input_mwh"] * lost["points"] / 100
    changed["target_q2"] = gaps["target_q2"] + lost["points"]
    return gaps | changed


def widened(plant: Plant, store: Store, boiler: str, rows: Columns, points: Floats) -> Floats:
    """The efficiency's uncertainty by row, with the effect e of a wrong probe added in squares: √(U² + e²)."""
    times = rows["time"]
    errors, effect = probe_errors(plant, store, boiler, times), np.zeros(len(times))
    if not errors.any():
        return points
    for start, end, setup in plant.segments(boiler, plant.calendar.floor(int(times[0])), int(times[-1]) + 1):
        if setup.fuel and (chosen := (times >= start) & (times < end) & (errors != 0)).any():
            signals = floats_of(take(rows, chosen), [*setup.signals, "load"])
            effect[chosen] = points_of_error(setup.model, setup.fuel, signals, signals.pop("load"), errors[chosen])
    return np.asarray(np.hypot(points, np.nan_to_num(effect)))


def added_uncertainty_mwh(plant: Plant, store: Store, boiler: str, sums: Columns) -> Floats:
    """What a wrong probe adds to each quarter's `uncertainty_mwh`."""
    per_point = sums["heat_input_mwh"] / 100
    stored = sums["uncertainty_mwh"] / divisor(per_point)
    return np.nan_to_num((widened(plant, store, boiler, sums, stored) - stored) * per_point)
