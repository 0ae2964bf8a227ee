"""The columns that results and sums may have. Any other name is a mistake, to read or to write."""

from engine.signals import SIGNALS
from engine.sums import LOSSES, STORED_SUMS, Names
from ingest.columns import TEXT_COLUMNS

# A step's figures. The sums hold each one's mean over the quarter, and for some `NAME.min` and `NAME.max`.
FIGURES = (
    *("load", "heat_output_mw", "heat_input_mw", "steam_output", "excess_air", "probe_alpha", *LOSSES),
    *("efficiency", "efficiency_hhv", "efficiency_direct", "efficiency_net", "efficiency_uncertainty"),
    *("fuel_input_mw", "fuel_rate", "fuel_metered_mw", "cost_per_h", "co2_t_h", "so2_kg_h", "acid_dew_point"),
    *("nox_mg_nm3", "nox_calibrated", "nox_measured_mg_nm3", "nox_kg_h"),
    *("adiabatic_temp", "furnace_exit_temp_calculated", "furnace_emissivity", "furnace_wall_heat_mw"),
    *("section_load_mw_m2", "volume_load_mw_m3", "wall_efficiency", *SIGNALS),
    *("efficiency_fuel_hhv", "firing_share", "cycling_loss_mw"),
)
# These have no mean.
OF_THE_STEP = ("seconds", "logged", "started", "starting", *TEXT_COLUMNS, *(f"flag.{name}" for name in SIGNALS))
# Of a quarter: its first step runs with no start seen; its last step is stopped.
EDGES = ("opens_running", "ends_stopped")
_EXTREMES = (f"{name}.{which}" for name in FIGURES for which in ("min", "max"))
_TOTALS = (STORED_SUMS - {"hours_bad."}) | {f"hours_bad.{name}" for name in SIGNALS}

RESULT_COLUMNS = Names(("time", *FIGURES, *OF_THE_STEP))
SUM_COLUMNS = Names(("time", "fuel", *FIGURES, *_EXTREMES, *_TOTALS, *EDGES))
