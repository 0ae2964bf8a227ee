"""The gap to target over many rows."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple


class Part(NamedTuple):
    """Positive is worse than the target."""

    points: float
    fuel_mwh: float
    standard_fuel_t: float
    cost: float  # NaN unless all of the fuel has a price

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
