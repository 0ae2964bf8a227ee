"""The figures of a period, from sums of energy. A mean of percentages would be wrong."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from engine.constants import MWH_PER_GCAL, STANDARD_FUEL_T_PER_MWH
from engine.emissions.nox_levels import ROUGH_RANGE
from engine.series import Floats, Values
from engine.sums import LOSSES as LOSSES
from engine.sums import Names, Sums

Figures = dict[str, float]  # NaN is unknown, and a figure that does not apply is absent

EMISSIONS = ("co2", "so2", "nox")
NEGLIGIBLE_MWH = 1e-6
_LOAD_BAND = 10.0  # % of the rating
_GJ_PER_MWH = 3.6
_BY_FUEL = ("fuel_amount.", "fuel_amount_unbalanced.", "fuel_mwh.")
_FIGURES = (
    *("run_hours", "measured_hours", "estimated_hours", "no_data_hours", "starting_hours", "heat_unknown_hours"),
    *("replaced_hours", "by_cycles_hours", "by_meters_hours"),
    *("off_hours", "missing_hours", "starts", "coverage", "load", "o2", "flue_temp"),
    *("heat_output_mwh", "steam_t", "auxiliary_kwh", "auxiliary_assumed_kwh", "heat_recovered_mwh", "fuel_saved_mwh"),
    *("fuel_input_mwh", "fuel_input_hhv_mwh", "fuel_balanced_mwh", "fuel_unbalanced_mwh", *_BY_FUEL),
    *("fuel_metered_mwh", "fuel_amount_metered.", "fuel_amount_by_balance.", "fuel_difference_mwh", "fuel_difference"),
    *("fuel_burnt_mwh", "fuel_burnt_uncertainty_mwh", "efficiency_overall"),
    *("cycling_loss_mwh", "starts_per_hour", "firing_share"),
    *("standard_fuel_t", "standard_fuel_t.", "standard_fuel_unbalanced_t", "standard_fuel_saved_t"),
    *("standard_fuel_kg_per_gcal", "standard_fuel_kg_per_gj", "cost", "cost_unbalanced"),
    *(f"{gas}{part}_t" for gas in EMISSIONS for part in ("", "_unbalanced")),
    *(
        "nox_measured_t",
        "nox_calibrated_t",
        "nox_uncalibrated_t",
        "nox_low_t",
        "nox_high_t",
        *LOSSES,
        "efficiency",
        "efficiency_uncertainty",
    ),
    *("efficiency_net", "efficiency_hhv", "efficiency_direct", "efficiency_direct_net", "efficiency_gap"),
    *("compared_hours", "compared_share", "compared_efficiency", "compared_o2", "compared_flue_temp"),
    *("target_efficiency", "target_o2", "target_flue_temp"),
    *(f"excess_{measure}{by_cause}" for measure in ("fuel_mwh", "standard_fuel_t", "cost") for by_cause in ("", ".")),
)
FIGURES = Names(_FIGURES)


class _Declared(Figures):
    """To ask for a mistyped figure is a KeyError, or it would pass for one that does not apply."""

    def __contains__(self, name: object) -> bool:
        FIGURES.check(name)
        return super().__contains__(name)

    def get(self, name: str, default: Any = None) -> Any:
        FIGURES.check(name)
        return super().get(name, default)


def ratio(part: float, whole: float) -> float:
    return part / whole if whole > 0 else math.nan


def percent(part: Values, whole: Values) -> Floats:
    """100·part/whole, such as heat over heat put in. Unknown where the whole is not above 0."""
    return 100 * part / np.where(whole > 0, whole, np.nan)


def joint_efficiency(heats: Sequence[float], efficiencies: Sequence[float]) -> float:
    """η = ΣQ / Σ(Q/η): all the boilers' heat over all their fuel, in the unit and on the basis of the efficiencies.

    >>> round(joint_efficiency([9, 8], [90, 80]), 1)
    85.0
    """
    return ratio(sum(heats), sum(heat / efficiency for heat, efficiency in zip(heats, efficiencies, strict=True)))


def starts_while_cycling(starts: Floats, hours_cycling: Floats) -> Floats:
    """By quarter of an hour. A modulating spell's ordinary starts say nothing of how fast the burner cycles.

    >>> starts_while_cycling(np.array([1.0, 0.0, 2.0]), np.array([0.0, 0.25, 0.25])).tolist()
    [0.0, 0.0, 2.0]
    """
    return np.where(hours_cycling > 0, starts, 0.0)


def curve_from_history(load: Floats, heat: Floats, fuel: Floats) -> tuple[Floats, Floats]:
    """Rising loads and the efficiency at each: heat over fuel in every band of load that has any."""
    _, band = np.unique(load // _LOAD_BAND, return_inverse=True)
    heats = np.bincount(band, heat)
    return np.bincount(band, load * heat) / heats, 100 * heats / np.bincount(band, fuel)


def fuel_per_heat(load: Floats, loads: Floats, efficiencies: Floats) -> Floats:
    """Beyond either end of the curve, that end's efficiency holds."""
    return 100 / np.interp(load, loads, efficiencies)


def period_figures(given: Mapping[str, float]) -> Figures:
    """Heat counts wherever it is known. Any other total that is known only in part is unknown.

    Sums named `boilers_*` count the boilers that are fired, make steam and so on, and so say what applies.
    """
    sums = Sums(given)
    times = _times(sums)
    amounts = _output(sums) | (_by_balance(sums) if sums["boilers_fired"] else {})
    if not _heat_is_known(sums):
        amounts = dict.fromkeys(amounts, math.nan)
    if sums["boilers_fired"]:
        amounts |= _by_meter(sums) | _burnt(sums)
    figures = times | amounts | (_running(sums) if times["run_hours"] else {})
    FIGURES.check(*figures)
    return _Declared(figures)


def _only_if(known: bool, value: float) -> float:
    return value if known else math.nan


def _mean(sums: Sums, name: str) -> float:
    return ratio(sums[f"{name}_weighted"], sums[f"{name}_weight"])


def _times(sums: Sums) -> Figures:
    running = sums["hours_ok"] + sums["hours_estimated"] + sums["hours_no_data"]
    pooled = sums["hours_by_cycles"] + sums["hours_by_meters"]
    return {
        "run_hours": running,
        "measured_hours": sums["hours_ok"],
        "estimated_hours": sums["hours_estimated"],
        "replaced_hours": max(sums["hours_estimated"] - pooled, 0.0),
        "by_cycles_hours": sums["hours_by_cycles"],
        "by_meters_hours": sums["hours_by_meters"],
        "no_data_hours": sums["hours_no_data"],
        "starting_hours": sums["hours_starting"],
        "heat_unknown_hours": max(round(running - sums["hours_heat_known"], 6), 0.0),
        "off_hours": sums["hours_off"],
        "missing_hours": max(round(sums["hours_elapsed"] - running - sums["hours_off"], 6), 0.0),
        "starts": sums["starts"],
    }


def _output(sums: Sums) -> Figures:
    figures = {
        "heat_output_mwh": sums["heat_output_mwh"],
        "auxiliary_kwh": 1000 * (sums["aux_mwh"] + sums["aux_assumed_mwh"]),
        "auxiliary_assumed_kwh": 1000 * sums["aux_assumed_mwh"],
    }
    if sums["boilers_steaming"]:
        figures["steam_t"] = _only_if(sums["heat_without_steam_mwh"] < NEGLIGIBLE_MWH, sums["steam_t"])
    if sums["boilers_recovering"]:
        saved = _only_if(sums["heat_unvalued_mwh"] < NEGLIGIBLE_MWH, sums["fuel_saved_mwh"])
        figures["heat_recovered_mwh"] = sums["heat_recovered_mwh"]
        figures |= {"fuel_saved_mwh": saved, "standard_fuel_saved_t": saved * STANDARD_FUEL_T_PER_MWH}
    return figures


def _balance_is_known(sums: Sums) -> bool:
    return _heat_is_known(sums) and sums["heat_unfuelled_mwh"] < NEGLIGIBLE_MWH


def _burnt_is_known(sums: Sums) -> bool:
    counted = _heat_is_known(sums) or sums["fuel_by_meter_mwh"] > 0
    return counted and sums["heat_unfuelled_mwh"] - sums["heat_unfuelled_metered_mwh"] < NEGLIGIBLE_MWH


def _heat_is_known(sums: Sums) -> bool:
    """For some of the running, or because there was none."""
    ran = sums["hours_ok"] + sums["hours_estimated"] + sums["hours_no_data"]
    return bool(sums["hours_heat_known"] or (sums["hours_off"] and not ran))


def _by_balance(sums: Sums) -> Figures:
    unbalanced = _only_if(_balance_is_known(sums), sums["fuel_unbalanced_mwh"])
    fuel = sums["fuel_covered_mwh"] + unbalanced
    figures = {
        "fuel_input_mwh": fuel,
        "fuel_input_hhv_mwh": fuel + sums["fuel_latent_mwh"],
        "fuel_balanced_mwh": sums["fuel_covered_mwh"],
        "fuel_unbalanced_mwh": unbalanced,
        "cycling_loss_mwh": sums["cycling_loss_mwh"],
        **{name: sums[name] for name in ("nox_measured_t", "nox_calibrated_t", "nox_uncalibrated_t")},
    }
    if sums["hours_cycling"]:
        figures["starts_per_hour"] = sums["starts_cycling"] / sums["hours_cycling"]
        figures["firing_share"] = 100 * sums["hours_flame"] / sums["hours_cycling"]
    figures |= _emitted(sums, "nox", _balance_is_known(sums) and sums["fuel_without_nox_mwh"] < NEGLIGIBLE_MWH)
    if rough := sums["nox_rough_t"]:
        figures["nox_low_t"], figures["nox_high_t"] = (figures["nox_t"] + rough * (k - 1) for k in ROUGH_RANGE)
    return figures


def _by_meter(sums: Sums) -> Figures:
    """The difference is over the time that has both figures."""
    if not sums["hours_with_meter"]:
        return {}
    counted, compared = sums["hours_fuel_counted"] > 0, sums["fuel_balance_compared_mwh"]
    figures = {"fuel_metered_mwh": _only_if(counted, sums["fuel_counted_mwh"])}
    if compared > NEGLIGIBLE_MWH:
        difference = sums["fuel_counted_compared_mwh"] - compared
        figures |= {"fuel_difference_mwh": difference, "fuel_difference": 100 * difference / compared}
    for family, known in (("fuel_amount_metered.", counted), ("fuel_amount_by_balance.", _balance_is_known(sums))):
        figures |= {name: _only_if(known, value) for name, value in sums.items() if name.startswith(family)}
    return figures


def _burnt(sums: Sums) -> Figures:
    """By the meter where it is used, and else by the balance. Ratios leave out fuel whose heat is unknown."""
    known = _burnt_is_known(sums)
    by_balance = sums["fuel_covered_mwh"] + sums["fuel_unbalanced_mwh"] - sums["fuel_replaced_mwh"]
    fuel = _only_if(known, by_balance + sums["fuel_by_meter_mwh"])
    estimated = _only_if(known, max(sums["fuel_unbalanced_mwh"] - sums["fuel_estimate_replaced_mwh"], 0.0))
    figures = {
        "fuel_burnt_mwh": fuel,
        "fuel_burnt_uncertainty_mwh": _only_if(known, sums["fuel_burnt_doubt_mwh"]),
        "standard_fuel_t": fuel * STANDARD_FUEL_T_PER_MWH,
        "standard_fuel_unbalanced_t": estimated * STANDARD_FUEL_T_PER_MWH,
        **{name: _only_if(known, value) for name, value in sums.items() if name.startswith(_BY_FUEL)},
    }
    for fuel_name in [name.partition(".")[2] for name in sums if name.startswith("fuel_mwh.")]:
        figures[f"standard_fuel_t.{fuel_name}"] = figures[f"fuel_mwh.{fuel_name}"] * STANDARD_FUEL_T_PER_MWH
    if (fired_heat := sums["heat_output_mwh"] - sums["heat_recovered_mwh"]) > NEGLIGIBLE_MWH:
        for_heat = fuel - sums["fuel_without_heat_mwh"]
        kg_per_mwh = 1000 * for_heat * STANDARD_FUEL_T_PER_MWH / fired_heat
        figures["efficiency_overall"] = 100 * ratio(fired_heat, for_heat)
        figures["standard_fuel_kg_per_gcal"] = kg_per_mwh * MWH_PER_GCAL
        figures["standard_fuel_kg_per_gj"] = kg_per_mwh / _GJ_PER_MWH
    if sums["boilers_priced"]:
        unbalanced = _only_if(known and sums["fuel_unpriced_mwh"] < NEGLIGIBLE_MWH, sums["cost_unbalanced"])
        figures |= {"cost": sums["cost"] + unbalanced, "cost_unbalanced": unbalanced}
    return figures | _emitted(sums, "co2", known) | _emitted(sums, "so2", known and not sums["boilers_without_sulphur"])


def _emitted(sums: Sums, gas: str, known: bool) -> Figures:
    unbalanced = _only_if(known, sums[f"{gas}_unbalanced_t"])
    return {f"{gas}_t": sums[f"{gas}_t"] + unbalanced, f"{gas}_unbalanced_t": unbalanced}


def _running(sums: Sums) -> Figures:
    covered = sums["hours_ok"] + sums["hours_estimated"]
    figures = {"coverage": 100 * covered / (covered + sums["hours_no_data"]), "load": _mean(sums, "load")}
    if sums["hours_balancing"]:
        figures |= efficiencies(sums) | {"flue_temp": _mean(sums, "flue_temp")}
    if sums["hours_firing"]:
        figures |= {"efficiency_hhv": higher_efficiency(sums), "o2": _mean(sums, "o2")} | _against_target(sums)
    return figures


def efficiencies(sums: Sums) -> Figures:
    """Over the covered time. The direct balance is over the time in which both of its meters worked."""
    heat, supplied = sums["heat_covered_mwh"], sums["heat_input_mwh"]
    gross, net_share = 100 * ratio(heat, supplied), 1 - ratio(sums["own_needs_mwh"], heat)
    figures = {
        "efficiency": gross,
        "efficiency_uncertainty": 100 * ratio(sums["uncertainty_mwh"], supplied),
        "efficiency_net": gross * net_share,
        # Meters alone tell no loss from another.
        **{q: _only_if(not sums["fuel_by_meters_mwh"], 100 * ratio(sums[f"{q}_mwh"], supplied)) for q in LOSSES},
    }
    # One boiler's fuel meter says nothing of another's, so a plant has a direct balance only if each has.
    if not sums["hours_meterless"]:
        direct = _only_if(
            not sums["boilers_without_direct"], 100 * ratio(sums["direct_heat_mwh"], sums["direct_input_mwh"])
        )
        figures |= {"efficiency_direct": direct, "efficiency_direct_net": direct * net_share}
    return figures


def higher_efficiency(sums: Sums) -> float:
    """Gross, in % of the heat put in on the higher heating value."""
    return 100 * ratio(sums["heat_covered_mwh"], sums["hhv_input_mwh"])


def _against_target(sums: Sums) -> Figures:
    """Over the time that had both a balance and a target. Positive is worse than the target."""
    if not sums["hours_compared"]:
        return {}
    supplied = sums["input_compared_mwh"]
    actual, target = (100 * ratio(sums[name], supplied) for name in ("heat_compared_mwh", "heat_at_target_mwh"))
    figures = {
        "compared_hours": sums["hours_compared"],
        "compared_share": 100 * sums["hours_compared"] / sums["hours_firing"],
        "compared_efficiency": actual,
        "target_efficiency": target,
        "efficiency_gap": target - actual,
    }
    for name in ("compared_o2", "target_o2", "compared_flue_temp", "target_flue_temp"):
        figures |= {name: _mean(sums, name)} if sums[f"{name}_weight"] else {}
    figures |= _by_cause(sums, "excess_fuel_mwh", "excess_fuel_mwh", 1.0)
    figures |= _by_cause(sums, "excess_fuel_mwh", "excess_standard_fuel_t", STANDARD_FUEL_T_PER_MWH)
    if sums["boilers_priced"]:
        figures |= _by_cause(sums, "excess_cost", "excess_cost", _only_if(not sums["hours_compared_unpriced"], 1.0))
    return figures


def _by_cause(sums: Sums, summed: str, name: str, factor: float) -> Figures:
    parts = {key.replace(summed, name): value * factor for key, value in sums.items() if key.startswith(f"{summed}.")}
    return parts | {name: sum(parts.values())}
