"""Constants that no primary text has confirmed. A boiler's `constants` table overrides them by name."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Constants:
    # Flame radiation
    coke_lean: float = 1.0
    coke_reactive: float = 0.5
    soot: float = 1.2
    luminous_gas_low: float = 0.1
    luminous_gas_high: float = 0.6
    luminous_oil_low: float = 0.55
    luminous_oil_high: float = 1.0
    # Convection
    nusselt_in_line: float = 0.2
    nusselt_along: float = 0.023
    # NOx by the furnace method
    reaction_divisor: float = 300.0
    oxygen_density: float = 1.428
    least_spare_air: float = 0.02
    fuel_nox_cool: float = 1.25
    prompt_nox: float = 0.1
    staged_burnout: float = 0.95
    # NOx by the correlation
    steam_slope: float = 0.01
    hot_water_slope: float = 0.0113
    base_gas: float = 0.03
    base_oil: float = 0.1
    hot_air_slope: float = 0.002
    recirculation_gas: float = 0.16
    recirculation_oil: float = 0.17
    staging_gas: float = 0.022
    staging_oil: float = 0.018
    injection_burner: float = 1.6
    two_stage_burner: float = 0.7
    off_map_gas: float = 1.225
    off_map_oil: float = 1.113
    grate: float = 0.011
    grate_fines: float = 5.46


USUAL = Constants()
