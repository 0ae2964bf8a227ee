"""The elemental analysis of a solid or liquid fuel: its bases, heating values and rank."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal

Basis = Literal["as_received", "dry", "daf"]
Rank = Literal["brown B1", "brown B2", "brown B3", "hard coal", "anthracite"]

ELEMENTS = ("C", "H", "O", "N", "S")
LATENT_PER_PERCENT = 25.1  # kJ/kg for each % of water
CARBONATE_COUNTS_ABOVE = 2.0  # %


@dataclass(frozen=True)
class Analysis:
    """Mass % as received."""

    carbon: float
    hydrogen: float
    oxygen: float
    nitrogen: float
    sulphur: float
    moisture: float
    ash: float
    carbonate_co2: float = 0.0

    @classmethod
    def from_basis(
        cls,
        elements: Mapping[str, float],
        basis: Basis,
        moisture: float,
        ash: float,
        carbonate_co2: float = 0.0,
    ) -> Analysis:
        """Elements on any basis; moisture, ash and carbonate CO2 as received."""
        carbonate = carbonate_co2 if carbonate_co2 > CARBONATE_COUNTS_ABOVE else 0.0
        share = cls(0, 0, 0, 0, 0, moisture, ash, carbonate).share(basis)
        carbon, hydrogen, oxygen, nitrogen, sulphur = (elements.get(name, 0.0) * share for name in ELEMENTS)
        return cls(carbon, hydrogen, oxygen, nitrogen, sulphur, moisture, ash, carbonate)

    def share(self, basis: Basis) -> float:
        """The part of the fuel as received that a basis counts as 100 %."""
        ballast = {
            "as_received": 0,
            "dry": self.moisture,
            "daf": self.moisture + self.ash + self.carbonate_co2,
        }
        return 1 - ballast[basis] / 100

    def elements(self, basis: Basis = "as_received") -> dict[str, float]:
        values = (self.carbon, self.hydrogen, self.oxygen, self.nitrogen, self.sulphur)
        return {name: value / self.share(basis) for name, value in zip(ELEMENTS, values, strict=True)}

    @property
    def total(self) -> float:
        return sum(self.elements().values()) + self.moisture + self.ash + self.carbonate_co2

    @property
    def latent_heat(self) -> float:
        """HHV − LHV in kJ/kg."""
        return LATENT_PER_PERCENT * (9 * self.hydrogen + self.moisture)

    @property
    def mendeleev_lhv(self) -> float:
        burnt = 339 * self.carbon + 1030 * self.hydrogen - 109 * (self.oxygen - self.sulphur)
        return burnt - LATENT_PER_PERCENT * self.moisture

    def changed(self, moisture: float, ash: float | None = None) -> Analysis:
        """The same combustible matter with new moisture and ash. With no ash given, the dry ash is kept."""
        dried = (100 - moisture) / (100 - self.moisture)
        ballast = replace(
            self,
            moisture=moisture,
            ash=self.ash * dried if ash is None else ash,
            carbonate_co2=self.carbonate_co2 * dried,
        )
        return Analysis.from_basis(self.elements("daf"), "daf", moisture, ballast.ash, ballast.carbonate_co2)

    def lhv_on(self, basis: Basis, lhv: float) -> float:
        """An LHV as received, restated on a basis."""
        if basis == "as_received":
            return lhv
        return (lhv + LATENT_PER_PERCENT * self.moisture) / self.share(basis)

    def lhv_after(self, changed: Analysis, lhv: float) -> float:
        """The LHV as received once moisture and ash are those of `changed`."""
        return self.lhv_on("daf", lhv) * changed.share("daf") - LATENT_PER_PERCENT * changed.moisture

    def mendeleev_gap(self, lhv: float) -> tuple[float, float]:
        """How far a given LHV is from the analysis, and how far it may be, in kJ/kg dry ash-free."""
        allowed = 837.0 if self.ash / self.share("dry") > 25 else 628.0
        return (lhv - self.mendeleev_lhv) / self.share("daf"), allowed

    def rank(self, lhv: float, volatiles: float | None = None) -> Rank:
        """Volatiles are % dry ash-free; without them anthracite can't be told from hard coal."""
        if (lhv + self.latent_heat) / (1 - self.ash / 100) < 24_000:
            return "brown B1" if self.moisture > 40 else "brown B2" if self.moisture >= 30 else "brown B3"
        return "anthracite" if volatiles is not None and volatiles < 9 else "hard coal"


def ash_as_received(dry_ash: float, moisture: float) -> float:
    return dry_ash * (100 - moisture) / 100


def shale_ash(ash: float, moisture: float, sulphate: float) -> float:
    """Ash less the sulphates formed in the laboratory's furnace: 2 % for Estonian shale, 4.1 for Kashpir."""
    return ash - ash_as_received(sulphate, moisture)


def hhv_from_bomb(bomb_heat: float, bomb_sulphur: float) -> float:
    return bomb_heat - 94.2 * bomb_sulphur - 0.0015 * bomb_heat


def reduced(percent: float, lhv: float) -> float:
    """Moisture, ash or sulphur per MJ/kg of heating value."""
    return percent / (lhv / 1000)
