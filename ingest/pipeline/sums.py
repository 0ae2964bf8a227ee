"""Results summed by quarters of an hour: energies that add up to any period, and means for trends."""

import math
from collections.abc import Collection, Sequence

import numpy as np

from config.plant import Plant, Segment
from engine.series import HOUR, Floats, Mask, Millis, Times, divisor
from engine.signals import SIGNALS
from engine.sums import LOSSES
from ingest.columns import Columns, no_rows, take
from ingest.pipeline.meter_sums import meter_rates
from ingest.store.names import OF_THE_STEP, RESULT_COLUMNS
from ingest.store.store import QUARTER

STATUSES = ("ok", "estimated", "no_data", "off")
_WITH_EXTREMES = {"load", "efficiency", "efficiency_hhv", "efficiency_direct", "heat_output_mw", "fuel_input_mw"}
_WITH_EXTREMES |= {"efficiency_net", "excess_air", *LOSSES, "cost_per_h", "co2_t_h"}
_WITH_EXTREMES |= {"nox_mg_nm3", "nox_measured_mg_nm3", *SIGNALS}


def quarter_sums(plant: Plant, boiler: str, results: Columns, means_of: Collection[str] | None = None) -> Columns:
    """The results must hold all of each quarter they touch. `means_of` asks for those means alone, and no extremes."""
    if not len(results["time"]):
        return no_rows()
    start, end = plant.calendar.floor(int(results["time"][0])), plant.calendar.ceil(int(results["time"][-1]) + 1)
    return sums_over(plant.segments(boiler, start, end), plant.step, results, means_of)


def sums_over(
    segments: Sequence[Segment], step: Millis, results: Columns, means_of: Collection[str] | None = None
) -> Columns:
    """`quarter_sums`, with the settings that the results were made under."""
    if not len(results["time"]):
        return no_rows()
    slice_length = math.gcd(step, QUARTER)
    rows = results if slice_length == step else _sliced(results, slice_length)
    quarters = rows["time"] // QUARTER * QUARTER
    firsts = np.flatnonzero(np.diff(quarters, prepend=quarters[0] - 1))

    status = {name: rows["status"] == name for name in STATUSES}
    rates = _rates(rows, status) | _fuel_rates(segments, rows) | meter_rates(rows)
    totals = np.add.reduceat(_nan_as_zero(np.array(list(rates.values()), float)), firsts, axis=1)
    sums: Columns = dict(zip(rates, totals * (slice_length / HOUR), strict=True))
    sums |= {"time": quarters[firsts], "starts": np.add.reduceat(rows["started"], firsts), "fuel": rows["fuel"][firsts]}
    off = status["off"]
    sums["opens_running"] = (~off & (rows["started"] == 0))[firsts].astype(float)
    sums["ends_stopped"] = off[np.append(firsts[1:], len(off)) - 1].astype(float)
    return sums | _means(rows, firsts, ~off, means_of)


def _nan_as_zero(matrix: Floats) -> Floats:
    """In place, and as `np.nan_to_num` gives it, which takes five passes where infinities are all but unknown."""
    np.copyto(matrix, 0.0, where=np.isnan(matrix))
    return np.nan_to_num(matrix, copy=False) if np.isinf(matrix).any() else matrix


def runs_of(quarters: Times) -> list[tuple[Millis, Millis]]:
    """The unbroken spans that these quarters make."""
    runs = np.split(quarters, np.flatnonzero(np.diff(quarters) > QUARTER) + 1)
    return [(int(run[0]), int(run[-1]) + QUARTER) for run in runs if len(run)]


def _sliced(results: Columns, length: int) -> Columns:
    """A step that does not fit into one quarter is cut into equal slices that do."""
    parts = np.round(results["seconds"].astype(float) * 1000).astype(np.int64) // length
    rows = take(results, np.repeat(np.arange(len(results["time"])), parts))
    part = np.arange(parts.sum()) - np.repeat(np.cumsum(parts) - parts, parts)
    return rows | {"time": rows["time"] + part * length, "started": rows["started"] * (part == 0)}


def _rates(rows: Columns, status: dict[str, Mask]) -> Columns:
    """Per hour, so that each sum is a rate times a duration. NaN adds nothing."""

    def column(name: str) -> Floats:
        RESULT_COLUMNS.check(name)
        return rows[name].astype(float) if name in rows else np.full(len(rows["time"]), np.nan)

    running, covered = ~status["off"], status["ok"] | status["estimated"]
    heat, supplied, fuel = column("heat_output_mw"), column("heat_input_mw"), column("fuel_input_mw")
    direct, metered = column("efficiency_direct"), column("fuel_metered_mw")
    unbalanced_metered = status["no_data"] & ~np.isnan(metered)
    firing, efficiency = column("firing_share") / 100, column("efficiency")
    by_meters = covered & np.isnan(column("q2"))
    # A pooled step's fuel is its own, and its efficiency that of a longer time, so one does not follow from the other.
    pooled = by_meters | ~np.isnan(firing)
    losses = {loss: supplied * column(loss) / 100 for loss in LOSSES}
    losses["q5"] = np.where(pooled, supplied - heat - sum(losses[q] for q in LOSSES if q != "q5"), losses["q5"])
    at_efficiency = np.where(pooled & covered, supplied * efficiency, 100 * heat)
    return {
        **{f"hours_{name}": where for name, where in status.items()},
        **{f"hours_bad.{name[5:]}": running & (flags > 0) for name, flags in rows.items() if name.startswith("flag.")},
        "hours_off_doubted": status["off"] & np.isnan(heat),
        "hours_starting": rows["starting"],
        "hours_heat_known": running & ~np.isnan(heat),
        "hours_aux": ~np.isnan(column("aux_power")),
        "aux_mwh": column("aux_power") / 1000,
        "heat_output_mwh": heat,
        "steam_t": column("steam_output") * 3.6,
        "heat_covered_mwh": heat * covered,
        "heat_input_mwh": supplied,
        "fuel_covered_mwh": fuel,
        "hhv_input_mwh": at_efficiency / divisor(column("efficiency_hhv")),
        **{f"{loss}_mwh": values for loss, values in losses.items()},
        "own_needs_mwh": heat * (1 - column("efficiency_net") / divisor(efficiency)),
        "uncertainty_mwh": supplied * column("efficiency_uncertainty") / 100,
        "direct_heat_mwh": heat * ~np.isnan(direct),
        "direct_input_mwh": np.where(
            pooled, metered * np.nan_to_num(supplied / divisor(fuel), nan=1), 100 * heat / divisor(direct)
        ),
        "heat_metered_mwh": heat * unbalanced_metered,
        "fuel_metered_mwh": metered * unbalanced_metered,
        "cost": column("cost_per_h"),
        "fuel_priced_mwh": fuel * ~np.isnan(column("cost_per_h")),
        "co2_t": column("co2_t_h"),
        "so2_t": column("so2_kg_h") / 1000,
        "nox_t": column("nox_kg_h") / 1000,
        "fuel_nox_known_mwh": fuel * (~np.isnan(column("nox_kg_h")) | status["off"]),  # standby's is negligible
        "fuel_nox_measured_mwh": fuel * ~np.isnan(column("nox_measured_mg_nm3")),
        "fuel_by_meters_mwh": fuel * by_meters,
        "cycling_loss_mwh": column("cycling_loss_mw"),
        "hours_cycling": ~np.isnan(firing),
        "hours_flame": firing,
    }


def _fuel_rates(segments: Sequence[Segment], rows: Columns) -> Columns:
    """By single fuel, in kg or Nm3 and in MW. A quarter in which a fuel was not the one fired has none of it."""
    rates: Columns = {}
    for segment in segments:
        if fuel := segment.setup.fuel:
            within = (rows["time"] >= segment.start) & (rows["time"] < segment.end)
            rate = np.nan_to_num(rows["fuel_rate"].astype(float)) * within
            for part, share in fuel.parts or [(fuel, 1.0)]:
                for name, factor in ((f"fuel_amount.{part.name}", 3600), (f"fuel_mwh.{part.name}", part.lhv / 1000)):
                    rates[name] = rates.get(name, 0.0) + rate * share * factor
    return rates


def _means(rows: Columns, firsts: np.ndarray, running: Mask, only: Collection[str] | None) -> Columns:
    """Over the running steps, since a mean with cold readings in it describes no state; extremes are over all."""
    names = [name for name in rows if name != "time" and name not in OF_THE_STEP]
    names = names if only is None else [name for name in names if name in only]
    matrix = np.array([rows[name] for name in names], np.float32)
    none_ran = np.repeat(~np.logical_or.reduceat(running, firsts), np.diff(firsts, append=len(running)))
    counted = ~np.isnan(matrix) & (running | none_ran)
    counts = np.add.reduceat(counted, firsts, axis=1, dtype=np.int32)
    totals = np.add.reduceat(np.where(counted, matrix, 0), firsts, axis=1, dtype=float)
    means: Columns = dict(zip(names, (totals / np.where(counts > 0, counts, np.nan)).astype(np.float32), strict=True))
    chosen = [index for index, name in enumerate(names) if name in _WITH_EXTREMES and only is None]
    for suffix, extreme in (("min", np.fmin), ("max", np.fmax)):
        found = extreme.reduceat(matrix[chosen], firsts, axis=1)
        means |= {f"{names[index]}.{suffix}": values for index, values in zip(chosen, found, strict=True)}
    return means
