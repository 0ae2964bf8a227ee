"""A heating surface as the plant file describes it, and the order in which the gas meets the surfaces."""

from dataclasses import dataclass
from itertools import accumulate
from typing import Literal

from engine.series import Floats, Values, floats

SurfaceKind = Literal["festoon", "platen", "superheater", "reheater", "evaporator", "economiser", "air_heater"]
Arrangement = Literal["staggered", "in_line", "along", "inside"]


@dataclass(frozen=True)
class Tubes:
    """Lengths are in m. With the gas inside the tubes, the diameter is their bore and the pitches are not read."""

    diameter: float
    pitch_across: float
    pitch_along: float
    gas_area: float  # m2 open to the gas
    rows: int = 10
    arrangement: Arrangement = "staggered"


@dataclass(frozen=True)
class Surface:
    name: str
    kind: SurfaceKind
    area: float | None = None  # m2
    tubes: Tubes | None = None
    air_leakage: float = 0.0  # Δα
    fouling: float = 0.005  # m2·K/W, of a surface that counts as clean


@dataclass(frozen=True)
class GasPath:
    surfaces: tuple[Surface, ...] = ()
    leakage_before_probe: float = 0.0  # Δα from the furnace exit to the O2 probe
    recirculated_after: str | None = None  # a surface's name; None: at the flue thermometer

    def furnace_alpha(self, probe_alpha: Values) -> Floats:
        return floats(probe_alpha) - self.leakage_before_probe

    def alphas(self, probe_alpha: Values, flue_leakage: Values) -> list[Floats]:
        """α behind each surface. Past the probe, the surfaces share the leakage that the balance uses."""
        totals = list(accumulate(surface.air_leakage for surface in self.surfaces))
        before = self.leakage_before_probe
        after = totals[-1] - before if totals else 0.0
        shares = [max(total - before, 0) / after if after > 1e-9 else 0.0 for total in totals]
        return [
            self.furnace_alpha(probe_alpha) + min(total, before) + share * floats(flue_leakage)
            for total, share in zip(totals, shares, strict=True)
        ]

    def recirculated_alpha(self, probe_alpha: Values, flue_leakage: Values) -> Floats:
        if self.recirculated_after is None:
            return floats(probe_alpha) + flue_leakage
        names = [surface.name for surface in self.surfaces]
        return self.alphas(probe_alpha, flue_leakage)[names.index(self.recirculated_after)]
