"""Stored results and sums costed again from their own fuel amounts, at the prices that held then."""

import json
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from config.boilers import BoilerSetup
from config.plant import Plant, Segment
from engine.errors import InputError
from engine.series import DAY, Floats, Millis, divisor
from ingest.columns import Columns, between, floats_of
from ingest.pipeline.sums import quarter_sums
from ingest.pipeline.windows import whole_quarters
from ingest.store import Damaged, Store
from ingest.store.changes import with_stored_changes
from ingest.store.first_eras import FINGERPRINTS
from ingest.store.prices import owe_repricing, owed_repricing, repriced_until, without_prices
from ingest.store.store import QUARTER

_AT_ONCE = 8 * DAY  # other writers wait while this much is rewritten
_SAME = 1e-6  # step results keep seven digits, so a smaller difference is no change of price
_COSTS = ("cost", "fuel_priced_mwh", "cost_per_h", "cost_per_h.min", "cost_per_h.max")
_AMOUNT = "fuel_amount."


def reprice_owed(plant: Plant, store: Store) -> int:
    """Returns the steps whose cost changed."""
    boilers = dict.fromkeys(owed.boiler for owed in owed_repricing(store))
    return sum(steps for boiler in boilers for steps in repricing(plant, store, boiler))


def repricing(plant: Plant, store: Store, boiler: str) -> Iterator[int]:
    """Each item is the count of changed steps in a piece that has been saved, so a caller may stop after any.

    A damaged day stays owed, and holds up no other.
    """
    for owed in owed_repricing(store, boiler):
        at, length = owed.start, _AT_ONCE
        while owed.end is not None and at < owed.end:
            version, dated = store.work.inputs_version(), with_stored_changes(plant, store)
            if boiler not in (*dated.boilers, *dated.removed):
                return
            first = store.sums.first_from(boiler, at // QUARTER * QUARTER)
            first = owed.end if first is None else min(first, owed.end)
            _, after, dated = dated.by_step(boiler, first, first // DAY * DAY + length)[0]
            start, end = whole_quarters(dated, first, min(after, owed.end))
            try:
                with store.transaction():
                    if version != store.work.inputs_version():
                        continue  # another price has just been entered
                    steps = _reprice(dated, store, boiler, start, end) if first < owed.end else 0
                    repriced_until(store, owed, end)
            except Damaged:
                if length > DAY:
                    length = DAY
                    continue
                with store.transaction():
                    repriced_until(store, owed, end)
                    owe_repricing(store, boiler, start, end)
                steps = 0
            at = end
            yield steps


def _reprice(plant: Plant, store: Store, boiler: str, start: Millis, end: Millis) -> int:
    segments = plant.segments(boiler, start, end)
    results, sums = (_copy(blocks.read(boiler, start, end)) for blocks in (store.results, store.sums))
    if "fuel_rate" not in sums:  # it recovers waste heat
        return 0
    was = floats_of(results, ["cost_per_h"])["cost_per_h"]
    if len(was):
        for segment in segments:
            _reprice_steps(plant, store, segment, between(results, segment.start, segment.end))
        store.results.replace(boiler, start, end, results)
    cost = floats_of(results, ["cost_per_h"])["cost_per_h"]
    changed = results["time"][~np.isclose(was, cost, rtol=0, atol=0, equal_nan=True)]
    if plant.publishes_to and len(changed):
        emptied = bool((np.isnan(cost) & ~np.isnan(was)).any())
        store.work.publish(boiler, int(changed[0]), int(changed[-1]) + plant.step, emptied)

    _reprice_quarters(plant, segments, sums)
    for quarter in {segment.start // QUARTER * QUARTER for segment in segments if segment.start % QUARTER}:
        # The price may change within this one, and its steps know what was burnt on each side.
        exact = quarter_sums(plant, boiler, between(results, plant.calendar.floor(quarter), quarter + QUARTER))
        if (found := exact["time"] == quarter).any():
            for name in _COSTS:
                sums[name][sums["time"] == quarter] = exact[name][found]
    store.sums.replace(boiler, start, end, sums)
    return len(changed)


def _copy(rows: Columns) -> Columns:
    return {name: values.copy() for name, values in rows.items()}


def _price(plant: Plant, segment: Segment, name: str) -> float:
    """Of a stored kg or Nm3 of the fuel fired, or of one of its parts. NaN where there is none."""
    fired = segment.setup.fuel
    if fired and name in (parts := {part.name: part for part, _ in fired.parts}):
        if fired.price is not None and "price" in segment.setup.settings["fuels"][fired.name]:
            return fired.price * (parts[name].unit == fired.unit)  # a blend is counted in these parts alone
        price = None if fired.price is None else parts[name].price
    elif fired and name == fired.name:
        price = fired.price
    else:
        try:
            price = plant.fuel(name, segment.start).price
        except InputError:
            price = None
    return math.nan if price is None else price


def _reprice_steps(plant: Plant, store: Store, segment: Segment, rows: Columns) -> None:
    """In place."""
    for name in set(rows["fuel"]) - {""}:
        cost = rows["fuel_rate"].astype(float) * 3600 * _price(plant, segment, name)
        moved = (rows["fuel"] == name) & ~np.isclose(cost, rows["cost_per_h"], rtol=_SAME, atol=0, equal_nan=True)
        rows["cost_per_h"][moved] = cost[moved]
    labels = rows["settings"].copy()
    for fingerprint in set(labels):
        rows["settings"][labels == fingerprint] = _relabelled(store, fingerprint, segment.setup)


def _relabelled(store: Store, fingerprint: str, setup: BoilerSetup) -> str:
    """The fingerprint of the settings that made a result, with the prices of `setup` in place of their own."""
    if (record := store.records.get(FINGERPRINTS, fingerprint)) is None:
        return fingerprint
    settings = without_prices(record.body)
    if settings != json.loads(json.dumps(without_prices(setup.settings), default=str)):
        for name, table in record.body["fuels"].items():
            if price := setup.settings["fuels"].get(name, table).get("price"):
                settings["fuels"][name]["price"] = price
        setup = replace(setup, settings=settings)
    if store.records.get(FINGERPRINTS, setup.fingerprint) is None:
        store.records.put(FINGERPRINTS, setup.fingerprint, setup.settings, setup.name)
    return setup.fingerprint


def _reprice_quarters(plant: Plant, segments: list[Segment], sums: Columns) -> None:
    """In place. Where the price changes within a quarter, each has its share of the time."""
    times = sums["time"]
    cost, unpriced = np.zeros(len(times)), np.zeros(len(times))
    for segment in segments:
        share = np.clip(np.minimum(times + QUARTER, segment.end) - np.maximum(times, segment.start), 0, None) / QUARTER
        for name in (column.removeprefix(_AMOUNT) for column in sums if column.startswith(_AMOUNT)):
            if math.isnan(price := _price(plant, segment, name)):
                unpriced += share * np.nan_to_num(sums[f"fuel_mwh.{name}"])
            else:
                cost += share * np.nan_to_num(sums[_AMOUNT + name]) * price
    fuel = sums["fuel_covered_mwh"]
    priced = np.where(unpriced < fuel * (1 - _SAME), fuel - unpriced, 0.0)
    mean = np.where(priced > 0, _ratio(cost, sums["hours_ok"] + sums["hours_estimated"]), np.nan)
    if any(segment.setup.model.hot_standby for segment in segments):  # some of the cost is of stopped time
        mean = sums["fuel_input_mw"] * _ratio(cost, priced)
    new = {"cost": cost, "fuel_priced_mwh": priced, "cost_per_h": mean}
    for extreme in ("min", "max"):
        scaled = sums[f"cost_per_h.{extreme}"] * _ratio(mean, sums["cost_per_h"])
        by_heat = sums[f"fuel_input_mw.{extreme}"] * _ratio(cost, priced)
        new[f"cost_per_h.{extreme}"] = np.where(np.isnan(scaled), by_heat, scaled)
    moved = ~np.isclose(cost, sums["cost"], rtol=_SAME, atol=0)
    moved |= ~np.isclose(priced, sums["fuel_priced_mwh"], rtol=_SAME, atol=0)
    for name in _COSTS:
        sums[name][moved] = new[name][moved]


def _ratio(part: Floats, whole: Floats) -> Floats:
    return part / divisor(whole)
