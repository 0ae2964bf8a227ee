"""The figures of a period, from sums of energy. A mean of percentages would be wrong."""

import math
from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from engine.constants import MWH_PER_GCAL, STANDARD_FUEL_T_PER_MWH
from engine.series import Floats

Sums = Mapping[str, float]  # they add up over time and over boilers; one that is absent is 0
Figures = dict[str, float]  # NaN is unknown

LOSSES = ("q2", "q3", "q4", "q5", "q6")
EMISSIONS = ("co2", "so2", "nox")
NEGLIGIBLE_MWH = 1e-6
_LOAD_BAND = 10.0  # % of the rating
_GJ_PER_MWH = 3.6


def ratio(part: float, whole: float) -> float:
    return part / whole if whole > 0 else math.nan


def curve_from_history(load: Floats, heat: Floats, fuel: Floats) -> tuple[Floats, Floats]:
    """Rising loads and the efficiency at each: heat over fuel in every band of load that has any."""
    _, band = np.unique(load // _LOAD_BAND, return_inverse=True)
    heats = np.bincount(band, heat)
    return np.bincount(band, load * heat) / heats, 100 * heats / np.bincount(band, fuel)


def fuel_by_curve(heat: Floats, load: Floats, loads: Floats, efficiencies: Floats) -> Floats:
    """In the unit of `heat`. Beyond either end of the curve, that end's efficiency holds."""
    return 100 * heat / np.interp(load, loads, efficiencies)


def period_figures(given: Sums) -> Figures:
    """A total that is known only in part is unknown, except that heat counts wherever it is known."""
    sums = defaultdict(float, given)
    amounts = _output(sums) | _fuel(sums) | _stack_and_money(sums) | _electricity(sums)
    times = _times(sums)
    if times["run_hours"] + times["off_hours"] == 0:
        amounts = dict.fromkeys(amounts, math.nan)
    return times | amounts | _efficiencies(sums) | _against_target(sums)


def _times(sums: Sums) -> Figures:
    covered = sums["hours_ok"] + sums["hours_estimated"]
    running = covered + sums["hours_no_data"]
    return {
        "run_hours": running,
        "coverage": 100 * ratio(covered, running),
        "measured_hours": sums["hours_ok"],
        "estimated_hours": sums["hours_estimated"],
        "no_data_hours": sums["hours_no_data"],
        "starting_hours": sums["hours_starting"],
        "off_hours": sums["hours_off"],
        "missing_hours": max(round(sums["hours_elapsed"] - running - sums["hours_off"], 6), 0.0),
        "heat_unknown_hours": max(round(running - sums["hours_heat_known"], 6), 0.0),
    }


def _only_if(known: float, value: float) -> float:
    return value if known else math.nan


def _any_heat_known(sums: Sums) -> bool:
    return sums["hours_heat_known"] > 0 or sums["hours_no_data"] == 0


def _fuel_is_known(sums: Sums) -> bool:
    return sums["hours_fired"] > 0 and _any_heat_known(sums) and sums["heat_unfuelled_mwh"] < NEGLIGIBLE_MWH


def _output(sums: Sums) -> Figures:
    known, recovers = _any_heat_known(sums), sums["hours_recovering"] > 0
    saved = _only_if(known and recovers and sums["heat_unvalued_mwh"] < NEGLIGIBLE_MWH, sums["fuel_saved_mwh"])
    return {
        "starts": sums["starts"],
        "load": ratio(sums["load_weighted"], sums["load_weight"]),
        "heat_output_mwh": _only_if(known, sums["heat_output_mwh"]),
        "heat_recovered_mwh": _only_if(known and recovers, sums["heat_output_mwh"] - sums["heat_fired_mwh"]),
        "steam_t": _only_if(known and sums["hours_steaming"] > 0, sums["steam_t"]),
        "fuel_saved_mwh": saved,
        "standard_fuel_saved_t": saved * STANDARD_FUEL_T_PER_MWH,
    }


def _fuel(sums: Sums) -> Figures:
    known = _fuel_is_known(sums)
    unbalanced = _only_if(known, sums["fuel_unbalanced_mwh"])
    fuel = sums["fuel_covered_mwh"] + unbalanced
    kg_per_mwh = 1000 * STANDARD_FUEL_T_PER_MWH * ratio(fuel, sums["heat_fired_mwh"])
    by_kind = {name: _only_if(known, value) for name, value in sums.items() if name.startswith("fuel_amount")}
    return by_kind | {
        "fuel_input_mwh": fuel,
        "fuel_input_hhv_mwh": fuel + sums["fuel_latent_mwh"],
        "fuel_balanced_mwh": _only_if(sums["hours_fired"], sums["fuel_covered_mwh"]),
        "fuel_unbalanced_mwh": unbalanced,
        "standard_fuel_t": fuel * STANDARD_FUEL_T_PER_MWH,
        "standard_fuel_unbalanced_t": unbalanced * STANDARD_FUEL_T_PER_MWH,
        "standard_fuel_kg_per_gcal": kg_per_mwh * MWH_PER_GCAL,
        "standard_fuel_kg_per_gj": kg_per_mwh / _GJ_PER_MWH,
    }


def _stack_and_money(sums: Sums) -> Figures:
    fuel = _fuel_is_known(sums)
    priced = fuel and sums["hours_priced"] > 0 and sums["fuel_unpriced_mwh"] < NEGLIGIBLE_MWH
    figures = {
        "cost": _only_if(priced, sums["cost"] + sums["cost_unbalanced"]),
        "cost_unbalanced": _only_if(priced, sums["cost_unbalanced"]),
    }
    for gas in EMISSIONS:
        known = fuel and (gas != "nox" or sums["fuel_without_nox_mwh"] < NEGLIGIBLE_MWH)
        unbalanced = _only_if(known, sums[f"{gas}_unbalanced_t"])
        figures |= {f"{gas}_t": sums[f"{gas}_t"] + unbalanced, f"{gas}_unbalanced_t": unbalanced}
    burnt = sums["fuel_covered_mwh"] + sums["fuel_unbalanced_mwh"]
    return figures | {"nox_measured_share": _only_if(fuel, 100 * ratio(sums["fuel_nox_measured_mwh"], burnt))}


def _electricity(sums: Sums) -> Figures:
    known = _any_heat_known(sums)
    return {
        "auxiliary_kwh": _only_if(known, 1000 * (sums["aux_mwh"] + sums["aux_assumed_mwh"])),
        "auxiliary_assumed_kwh": _only_if(known, 1000 * sums["aux_assumed_mwh"]),
    }


def _efficiencies(sums: Sums) -> Figures:
    """Over the covered time. The direct balance also counts `no_data` time in which both meters worked."""
    heat, supplied = sums["heat_covered_mwh"], sums["heat_input_mwh"]
    gross, net_share = 100 * ratio(heat, supplied), 1 - ratio(sums["own_needs_mwh"], heat)
    # One boiler's fuel meter says nothing of another's, so a plant has a direct balance only if each has.
    direct = _only_if(not sums["heat_meterless_mwh"], 100 * ratio(sums["direct_heat_mwh"], sums["direct_input_mwh"]))
    return {
        "efficiency": gross,
        "efficiency_uncertainty": 100 * ratio(sums["uncertainty_mwh"], supplied),
        "efficiency_hhv": 100 * ratio(heat, sums["hhv_input_mwh"]),
        "efficiency_net": gross * net_share,
        "efficiency_direct": direct,
        "efficiency_direct_net": direct * net_share,
        **{loss: 100 * ratio(sums[f"{loss}_mwh"], supplied) for loss in LOSSES},
        **{name: ratio(sums[f"{name}_weighted"], sums[f"{name}_weight"]) for name in ("o2", "flue_temp")},
    }


def _against_target(sums: Sums) -> Figures:
    return {}
