"""The size of furnace that cools a flame to a wanted exit temperature, and the limits on its section."""

import math
from dataclasses import replace

from engine.combustion.fuel import Fuel
from engine.inside.furnace import Chamber, Firing, Furnace

_DEPTH_IN_THROATS = (5, 7)
_DEPTH_BY_TIERS = {1: 1.0, 2: 1.2, 3: 1.3, 4: 1.45}
_GAS_OIL, _SLAG_TAP_LEAN, _SLAG_TAP = (9.3, 9.3), (5.2, 5.2), (6.4, 6.4)  # MW/m2: see section_load_limits
_DRY_ONE_TIER, _DRY_SEVERAL_TIERS = (1.75, 3.5), (3.5, 6.4)
_MOST_PASSES = 50


def section_load_limits(furnace: Furnace, fuel: Fuel) -> tuple[float, float]:
    """The greatest section load qf in MW/m2: for a slagging coal, and for a fuel that does not slag.

    Source: teaching texts' table, furnace design.
    """
    if fuel.kind != "solid":
        return _GAS_OIL
    if furnace.bottom in ("slag_tap", "semi_open"):
        return _SLAG_TAP_LEAN if furnace.lean else _SLAG_TAP
    return _DRY_SEVERAL_TIERS if furnace.burner_tiers > 1 else _DRY_ONE_TIER


def depth_for_burners(throat: float, tiers: int) -> tuple[float, float]:
    """The least and greatest usual depth in m, so that the flame does not reach the far wall.

    It is 5 to 7 burner throats in m, times 1.2, 1.3 or 1.45 for 2, 3 or 4 tiers; more tiers count as 4.
    Source: teaching texts, furnace design.

    >>> [round(depth, 1) for depth in depth_for_burners(1.0, tiers=2)]
    [6.0, 8.4]
    """
    (least, greatest), factor = _DEPTH_IN_THROATS, _DEPTH_BY_TIERS.get(tiers, _DEPTH_BY_TIERS[4])
    return least * throat * factor, greatest * throat * factor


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
