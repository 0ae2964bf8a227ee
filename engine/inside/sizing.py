"""The size of furnace that cools a flame to a wanted exit temperature, and the limits on its section."""

import math
from dataclasses import replace

from engine.combustion.fuel import Fuel
from engine.inside.furnace import Chamber, Firing, Furnace

_DEPTH_BY_TIERS = {1: 1.0, 2: 1.2, 3: 1.3}
_MOST_PASSES = 50


def section_load_limits(furnace: Furnace, fuel: Fuel) -> tuple[float, float]:
    """MW/m2: the limit for a slagging coal, and for a fuel that does not slag."""
    if fuel.kind != "solid":
        return 9.3, 9.3
    if furnace.bottom in ("slag_tap", "semi_open"):
        return (5.2, 5.2) if furnace.lean else (6.4, 6.4)
    return (3.5, 6.4) if furnace.burner_tiers > 1 else (1.75, 3.5)


def depth_for_burners(throat: float, tiers: int) -> tuple[float, float]:
    """The least and greatest usual depth in m, so that the flame does not reach the far wall."""
    factor = _DEPTH_BY_TIERS.get(tiers, 1.45)
    return 5 * throat * factor, 7 * throat * factor


def box(furnace: Furnace, height: float) -> Furnace:
    """The furnace as a plain box on its section."""
    return replace(furnace, volume=furnace.section * height, wall_area=furnace.perimeter * height + 2 * furnace.section)


def sized(furnace: Furnace, firing: Firing, exit_temp: float) -> Furnace | None:
    """The box on this section that gives the exit temperature. None if there is none, or it did not converge."""
    height = 3 * furnace.depth
    for _ in range(_MOST_PASSES):
        area = float(Chamber(box(furnace, height), firing).wall_area_for(exit_temp))
        wanted = (area - 2 * furnace.section) / furnace.perimeter
        if math.isnan(wanted):
            return None
        if abs(wanted - height) < 1e-5 * height:
            return box(furnace, wanted)
        # A taller box radiates better and so asks for less height: half steps stop that from swinging.
        height = max((height + wanted) / 2, height / 2)
    return None
