"""What the NOx methods know about how a boiler is fired."""

from dataclasses import dataclass
from typing import Literal

BurnerKind = Literal["forced_draught", "injection", "two_stage"]
RecirculationEntry = Literal["under_burners", "around_burners", "in_air"]


@dataclass(frozen=True)
class Burners:
    kind: BurnerKind = "forced_draught"
    off_regime_map: bool = False
    staged_air: float = 0.0  # % of the air, fed after the first zone
    first_zone_fuel: float = 100.0  # %
    recirculation_entry: RecirculationEntry = "in_air"
    jet_speed: float | None = None  # m/s of the air; None: swirl burners
    burnout: float | None = None  # β; None: the usual one for the fuel
    flame_wall_efficiency: float | None = None
    wet_result: bool = True  # whether the furnace method's Nm3 include the water; unconfirmed
    grate_area: float | None = None  # m2
    coarse_coal: float = 40.0  # R6, % over 6 mm
