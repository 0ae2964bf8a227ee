"""The gap to target over many rows."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from engine.constants import STANDARD_FUEL_T_PER_MWH
from engine.series import Floats
from engine.targets.gaps import CAUSES


class Part(NamedTuple):
    """Positive is worse than the target."""

    points: float
    fuel_mwh: float
    standard_fuel_t: float
    cost: float  # NaN unless all of the fuel has a price

    @classmethod
    def of_fuel(cls, fuel_mwh: float, cost: float) -> Part:
        """A loss that is not known in points of efficiency."""
        return cls(np.nan, fuel_mwh, fuel_mwh * STANDARD_FUEL_T_PER_MWH, cost)

    def times(self, share: float) -> Part:
        return Part(*(share * one for one in self))

    def over(self, hours: float) -> Part:
        return Part(self.points, self.fuel_mwh / hours, self.standard_fuel_t / hours, self.cost / hours)


@dataclass(frozen=True)
class Gap:
    """Efficiencies and points are weighted by heat input."""

    hours: float
    efficiency: float
    target_efficiency: float
    whole: Part
    parts: dict[str, Part]  # by cause; they add up to the whole

    def per_hour(self) -> Gap:
        parts = {cause: part.over(self.hours) for cause, part in self.parts.items()}
        return replace(self, hours=1.0, whole=self.whole.over(self.hours), parts=parts)


def total(rows: Any) -> Gap | None:
    """Of any rows of gaps, as columns or a frame, of one boiler or several. None if nothing was compared."""
    compared = np.asarray(rows["hours"]) > 0
    if not compared.any():
        return None

    def column(name: str) -> Floats:
        return np.asarray(rows[name], float)[compared]

    def weighted(name: str) -> float:
        return float(column(name) @ (column("input_mwh") / column("input_mwh").sum()))

    def part(suffix: str) -> Part:
        return Part(weighted("points" + suffix), *(float(column(name + suffix).sum()) for name in Part._fields[1:]))

    parts = {cause: part(f".{cause}") for cause in CAUSES}
    return Gap(float(column("hours").sum()), weighted("efficiency"), weighted("target_efficiency"), part(""), parts)
