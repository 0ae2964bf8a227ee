"""A stored row's furnace figures, with their names and units."""

import math
from collections.abc import Mapping

from config.boilers import BoilerSetup
from engine.messages import Amount, Message, msg

# Label, unit, decimals and the factor into that unit, by result column.
FURNACE_FIGURES = {
    "adiabatic_temp": (msg("Adiabatic temperature"), "degC", 0, 1),
    "furnace_exit_temp_calculated": (msg("Furnace exit, calculated"), "degC", 0, 1),
    "furnace_exit_temp": (msg("Furnace exit, measured"), "degC", 0, 1),
    "furnace_emissivity": (msg("Furnace emissivity"), "", 3, 1),
    "furnace_wall_heat_mw": (msg("Heat to the walls"), "MW", 1, 1),
    "section_load_mw_m2": (msg("Section load"), "kW/m2", 0, 1000),
    "volume_load_mw_m3": (msg("Volume load"), "kW/m3", 0, 1000),
    "wall_efficiency": (msg("Wall efficiency from the exit temperature"), "", 3, 1),
}


def furnace_figures(setup: BoilerSetup, row: Mapping[str, float]) -> list[tuple[Message, Amount]]:
    """Empty where no furnace is described or the row has no balance."""
    if setup.table.furnace is None or not math.isfinite(row.get("adiabatic_temp", math.nan)):
        return []
    return [
        (label, Amount(float(row[name]) * factor, unit, digits))
        for name, (label, unit, digits, factor) in FURNACE_FIGURES.items()
        if math.isfinite(row.get(name, math.nan))
    ]
