"""The name of every sum, declared once. A sum adds up over time and over boilers."""

from collections.abc import Mapping
from functools import lru_cache

LOSSES = ("q2", "q3", "q4", "q5", "q6")
# `counted.NAME` is the reading of one of these, in its engine unit, times hours.
METERS = (
    *("fuel_flow", "steam_flow", "feedwater_flow", "heat_output"),
    *("shared_fuel_flow", "shared_steam_flow", "shared_feedwater_flow", "shared_heat_output"),
)


class Names(frozenset[str]):
    """One that ends in a dot stands for a family: "fuel_mwh." admits "fuel_mwh.gas"."""

    def __contains__(self, name: object) -> bool:
        family, dot, _ = str(name).partition(".")
        return super().__contains__(name) or super().__contains__(family + dot)

    def check(self, *names: object) -> None:
        if unknown := _undeclared(self, names):
            raise KeyError(f"not declared: {unknown}")


@lru_cache(maxsize=256)  # every read and write asks
def _undeclared(declared: Names, names: tuple[object, ...]) -> list[object]:
    return [name for name in set(names) if name not in declared]


TIME_AND_OUTPUT = (
    *("hours_ok", "hours_estimated", "hours_no_data", "hours_off", "hours_starting", "hours_heat_known", "starts"),
    *("hours_off_doubted", "heat_output_mwh", "steam_t", "aux_mwh", "hours_aux"),
)
EFFICIENCY_SUMS = (
    *("heat_covered_mwh", "heat_input_mwh", "hhv_input_mwh", "own_needs_mwh", "uncertainty_mwh"),
    *("direct_heat_mwh", "direct_input_mwh", *(f"{loss}_mwh" for loss in LOSSES)),
)
# The store keeps these for each quarter of an hour, so their names never change.
STORED_TOTALS = (
    *(*TIME_AND_OUTPUT, *EFFICIENCY_SUMS, "fuel_covered_mwh", "heat_metered_mwh", "fuel_metered_mwh"),
    *("cost", "fuel_priced_mwh", "co2_t", "so2_t", "nox_t", "fuel_nox_known_mwh", "fuel_nox_measured_mwh"),
    *("cycling_loss_mwh", "hours_cycling", "hours_flame", "fuel_by_meters_mwh"),
)
STORED_FAMILIES = ("fuel_amount.", "fuel_mwh.", "hours_bad.", "counted.", "hours_counted.")
STORED_SUMS = Names((*STORED_TOTALS, *STORED_FAMILIES))

_MEANS = ("load", "o2", "flue_temp", "compared_o2", "target_o2", "compared_flue_temp", "target_flue_temp")
_WORKED_OUT_FOR_A_REPORT = (
    *(
        "boilers_fired",
        "boilers_recovering",
        "boilers_steaming",
        "boilers_priced",
        "boilers_without_sulphur",
        "nox_rough_t",
        "boilers_without_direct",
    ),
    *("hours_elapsed", "hours_balancing", "hours_firing", "hours_meterless", "aux_assumed_mwh"),
    *("heat_without_steam_mwh", "heat_recovered_mwh", "heat_unvalued_mwh", "fuel_saved_mwh", "heat_unfuelled_mwh"),
    *("fuel_unbalanced_mwh", "fuel_amount_unbalanced.", "fuel_from.", "fuel_latent_mwh", "fuel_unpriced_mwh"),
    *("cost_unbalanced", "co2_unbalanced_t", "so2_unbalanced_t", "nox_unbalanced_t", "fuel_without_nox_mwh"),
    *("nox_measured_t", "nox_calibrated_t", "nox_uncalibrated_t", "fuel_nox_unmeasured_mwh"),
    *("hours_compared", "hours_compared_unpriced", "input_compared_mwh", "heat_compared_mwh", "heat_at_target_mwh"),
    *("hours_with_meter", "hours_uncounted", "hours_fuel_counted", "fuel_counted_mwh", "fuel_amount_metered."),
    *("fuel_counted_compared_mwh", "fuel_balance_compared_mwh", "fuel_amount_by_balance.", "fuel_burnt_doubt_mwh"),
    *("fuel_by_meter_mwh", "fuel_by_shared_meter_mwh", "fuel_replaced_mwh", "fuel_estimate_replaced_mwh"),
    *("fuel_without_heat_mwh", "heat_unfuelled_metered_mwh", "heat_by_shared_meter_mwh"),
    *("hours_by_cycles", "hours_by_meters", "starts_cycling"),
    *("excess_fuel_mwh.", "excess_cost.", *(f"{mean}_{part}" for mean in _MEANS for part in ("weighted", "weight"))),
)
SUMS = Names((*STORED_SUMS, *_WORKED_OUT_FOR_A_REPORT))


class Sums(dict[str, float]):
    """A sum that this boiler or this store lacks is 0. A name that is not declared is a KeyError."""

    def __init__(self, given: Mapping[str, float]) -> None:
        SUMS.check(*given)
        super().__init__(given)

    def __missing__(self, name: str) -> float:
        SUMS.check(name)
        return 0.0
