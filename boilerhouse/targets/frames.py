"""The gap to target for every row of a frame of results or of sums."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from boilerhouse.targets.lagging import lag_allowance
from boilerhouse.targets.maps import Stretch, stretches
from boilerhouse.targets.probe_error import without_false_air
from config.boilers import BoilerSetup
from config.plant import Plant
from engine.constants import STANDARD_FUEL_T_PER_MWH
from engine.period import LOSSES, percent
from engine.series import Floats
from engine.targets.gaps import CAUSES, firing, points_per_kelvin, shown_o2, split_gap
from engine.targets.regime_map import Allowance
from engine.targets.totals import Part
from ingest.columns import Columns, floats_of, take
from ingest.store import Store
from ingest.store.filters import balanced_hours, fit_for_gap

_OF_RESULTS = (
    "seconds",
    "status",
    "firing_share",
    "efficiency",
    "heat_output_mw",
    "heat_input_mw",
    "fuel_input_mw",
    "cost_per_h",
)
_OF_SUMS = (
    *("firing_share", "hours_ok", "hours_estimated", "hours_no_data", "hours_starting", "hours_off"),
    *("heat_covered_mwh", "heat_input_mwh", "fuel_covered_mwh", "cost"),
)
_COMPARED = ("hours", "heat_mwh", "input_mwh")
_GAP_COLUMNS = (
    *("o2", "efficiency", "target_o2", "target_flue_temp", "target_efficiency", "target_heat_mwh", *_COMPARED),
    *("target_doubt.flue_temp", "target_doubt.efficiency"),
    *(f"target_{loss}" for loss in LOSSES),
    *(name for measure in Part._fields for name in (measure, *(f"{measure}.{cause}" for cause in CAUSES))),
)


def gap_columns(setup: BoilerSetup) -> list[str]:
    """What `gaps` reads of sums."""
    return ["load", *_OF_SUMS, *setup.signals]


def gap_step_columns(setup: BoilerSetup) -> list[str]:
    """What `gaps` reads of results."""
    return ["load", *_OF_RESULTS, *setup.signals]


def gaps(plant: Plant, store: Store, boiler: str, frame: pd.DataFrame) -> pd.DataFrame:
    """Row for row. Amounts are over the row, so any rows add up; all is NaN where nothing can be compared."""
    order = np.argsort(frame["time"].to_numpy(), kind="stable")
    found = gap_rows(plant, store, boiler, {str(name): frame[name].to_numpy()[order] for name in frame})
    return pd.DataFrame(take(found, np.argsort(order)), index=frame.index)


def gap_rows(plant: Plant, store: Store, boiler: str, rows: Columns, as_known_then: bool = False) -> Columns:
    """As `gaps`, for columns in order of time. The doubt in efficiency is for alarms, and needs `as_known_then`."""
    found = dict(zip(_GAP_COLUMNS, np.full((len(_GAP_COLUMNS), len(rows["time"])), np.nan), strict=True))
    for stretch in stretches(plant, store, boiler, rows["time"], as_known_then):
        own = _with_signals(store, stretch.setup, take(rows, stretch.rows))
        if as_known_then and not stretch.goal.regime.points:  # with no target, an alarm has only its fixed limits
            compared = _untargeted(stretch.setup, own)
        else:
            compared = _compare(
                stretch, own, lag_allowance(plant, store, boiler, stretch.goal.regime, own), as_known_then
            )
        for name, values in compared.items():
            found[name][stretch.rows] = values
    found = {"time": rows["time"], **found}
    return found if as_known_then else without_false_air(plant, store, boiler, found)


def _with_signals(store: Store, setup: BoilerSetup, rows: Columns) -> Columns:
    """The caller has read today's signals, and the boiler may have had others then."""
    if not (lacking := [name for name in setup.signals if name not in rows]):
        return rows
    times, blocks = rows["time"], store.results if "status" in rows else store.sums
    stored = blocks.frame(setup.name, int(times[0]), int(times[-1]) + 1, lacking).set_index("time").reindex(times)
    return rows | {name: stored[name].to_numpy() for name in lacking}


def amounts_in(setup: BoilerSetup, rows: Columns) -> dict[str, Floats]:
    """Hours, energies and the fuel's price in each row. NaN where its means describe no steady firing."""
    if "status" in rows:
        running, hours = rows["status"] != "off", rows["seconds"].astype(float) / 3600
        rates = ("heat_output_mw", "heat_input_mw", "fuel_input_mw", "cost_per_h")
        heat, supplied, fuel, cost = (rows[name] * hours for name in rates)
        fit = running
    else:
        hours = balanced_hours(rows)
        heat, supplied, fuel, cost = (rows[name].astype(float) for name in _OF_SUMS[-4:])
        running = hours + rows["hours_no_data"] > 0
        fit = fit_for_gap(rows)
    usable = np.where(fit & (supplied > 0), 1.0, np.nan)
    # The price that the row was costed at keeps the excess in step with the stored cost of fuel.
    listed = setup.fuel.price_per_mwh if setup.fuel else None
    price = np.where(cost > 0, cost / (fuel * usable), np.nan if listed is None else listed)
    amounts = {"hours": hours, "heat_mwh": heat, "input_mwh": supplied, "fuel_mwh": fuel}
    # A burner that cycles fires at its own rate, so the map at its mean load is no target for it.
    modulating = np.isnan(floats_of(rows, ["firing_share"])["firing_share"])
    load = np.where(running & modulating, rows["load"].astype(float), np.nan)
    return {name: values * usable for name, values in amounts.items()} | {"price": price, "load": load}


def _untargeted(setup: BoilerSetup, rows: Columns) -> dict[str, Floats]:
    """O2 where it has to be worked out, which is all that a fixed limit needs."""
    assert setup.fuel is not None
    if "o2" in rows and not np.count_nonzero(np.isnan(rows["o2"])):
        return {}
    signals, load = floats_of(rows, setup.signals), amounts_in(setup, rows)["load"]
    fuel_fired, now = firing(setup.model, setup.fuel, signals, load)
    return {"o2": np.where(np.isnan(load), np.nan, shown_o2(setup.model, fuel_fired, signals, now))}


def _compare(stretch: Stretch, rows: Columns, lag: Allowance, with_doubt: bool) -> dict[str, Floats]:
    setup = stretch.setup
    assert setup.fuel is not None
    amounts = amounts_in(setup, rows)
    efficiency = percent(amounts["heat_mwh"], amounts["input_mwh"])
    signals, load = floats_of(rows, setup.signals), amounts["load"]
    gap = split_gap(setup.model, setup.fuel, stretch.goal, signals, load, efficiency, lag)
    per_kelvin = points_per_kelvin(setup.model, setup.fuel, signals, load) if with_doubt else np.nan
    compared = np.where(np.isnan(gap.target_efficiency), np.nan, 1.0)
    fuel = {cause: share * amounts["fuel_mwh"] * compared for cause, share in gap.fuel_shares.items()}
    return {
        "o2": np.where(np.isnan(amounts["load"]), np.nan, gap.o2),
        "efficiency": efficiency,
        "target_o2": gap.target_o2,
        "target_flue_temp": gap.target_flue_temp,
        "target_doubt.flue_temp": gap.flue_doubt,
        "target_doubt.efficiency": gap.flue_doubt * per_kelvin,
        "target_efficiency": gap.target_efficiency,
        "target_heat_mwh": amounts["input_mwh"] * gap.target_efficiency / 100,
        **{f"target_{loss}": getattr(gap.target_losses, loss) * compared for loss in LOSSES},
        **{name: amounts[name] * compared for name in _COMPARED},
        **_by_cause("points", gap.points, compared),
        **_by_cause("fuel_mwh", fuel, 1.0),
        **_by_cause("standard_fuel_t", fuel, STANDARD_FUEL_T_PER_MWH),
        **_by_cause("cost", fuel, amounts["price"]),
    }


def _by_cause(measure: str, parts: Mapping[str, Floats], factor: Floats | float) -> dict[str, Floats]:
    scaled = {f"{measure}.{cause}": values * factor for cause, values in parts.items()}
    return scaled | {measure: np.sum(list(scaled.values()), axis=0)}
