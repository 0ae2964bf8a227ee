"""The elemental analysis of a solid or liquid fuel: its bases, heating values and rank.

C, H, O, N, S, the moisture W, the ash A and the carbonate CO2c are in mass % as received, and heat is in kJ/kg.
Every formula needs some combustible matter: W + A + CO2c under 100.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

Basis = Literal["as_received", "dry", "daf"]
Rank = Literal["brown B1", "brown B2", "brown B3", "hard coal", "anthracite"]

ELEMENTS = ("C", "H", "O", "N", "S")
LATENT_PER_PERCENT = 25.1  # kJ/kg for each % of water
CARBONATE_COUNTS_ABOVE = 2.0  # %
WATER_PER_HYDROGEN = 9  # kg/kg
_CARBON_HEAT, _HYDROGEN_HEAT, _OXYGEN_HEAT = 339, 1030, 109  # Mendeleev's kJ/kg for each %
_USUAL_GAP, _HIGH_ASH_GAP, _HIGH_ASH = 628.0, 837.0, 25  # kJ/kg, kJ/kg and % of dry fuel
_BROWN_COAL_HHV, _ANTHRACITE_VOLATILES = 24_000, 9  # each is the most that the rank has, in kJ/kg and %
_SULPHURIC_ACID_HEAT, _NITRIC_ACID_SHARE = 94.2, 0.0015  # in a bomb: kJ/kg for each % of S, and a share of its heat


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
        """Elements on any basis; moisture, ash and carbonate CO2 as received.

        As received = dry × (100 − W)/100 = dry ash-free × (100 − W − A − CO2c)/100. CO2c counts only above 2 %.
        Source: the normative method, fuel.

        >>> coal = Analysis.from_basis({"C": 84, "H": 4.5, "N": 2, "O": 9, "S": 0.5}, "daf", 12, 11.4)
        >>> round(coal.carbon, 2), round(coal.hydrogen, 2)
        (64.34, 3.45)
        """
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
        """Heat that the fuel's water would give up on condensing: HHV − LHV = 25.1·(9H + W).

        Source: the normative method, fuel.

        >>> round(Analysis(64.34, 3.45, 6.89, 1.53, 0.38, moisture=12, ash=11.4).latent_heat)  # 25,071 − 23,990
        1081
        """
        return LATENT_PER_PERCENT * (WATER_PER_HYDROGEN * self.hydrogen + self.moisture)

    @property
    def mendeleev_lhv(self) -> float:
        """The heating value from the analysis: LHV = 339C + 1030H − 109(O − S) − 25.1W.

        It is empirical, for solid and liquid fuels; `mendeleev_gap` says how close it should come.
        Source: Mendeleev's formula, in the normative method, fuel.

        >>> round(Analysis(50, 4, 11, 1, 1, moisture=10, ash=23).mendeleev_lhv)  # 16,950 + 4120 − 1090 − 251
        19729
        """
        burnt = (
            _CARBON_HEAT * self.carbon + _HYDROGEN_HEAT * self.hydrogen - _OXYGEN_HEAT * (self.oxygen - self.sulphur)
        )
        return burnt - LATENT_PER_PERCENT * self.moisture

    def changed(self, moisture: float, ash: float | None = None) -> Analysis:
        """The same combustible matter with new moisture and ash. With no ash given, the dry ash is kept.

        Each element is multiplied by k = (100 − W2 − A2 − CO2c2)/(100 − W1 − A1 − CO2c1).
        Source: the normative method, fuel.

        >>> round(Analysis(44.8, 3, 7.3, 0.8, 0.7, 6.5, 36.9).changed(14, 45).carbon, 2)
        32.45
        """
        dried = (100 - moisture) / (100 - self.moisture)
        ash = self.ash * dried if ash is None else ash
        return Analysis.from_basis(self.elements("daf"), "daf", moisture, ash, self.carbonate_co2 * dried)

    def lhv_on(self, basis: Basis, lhv: float) -> float:
        """An LHV as received, restated on a basis: (LHV + 25.1·W)/share, with the share that the basis counts.

        Source: the normative method, fuel.

        >>> coal = Analysis(64.34, 3.45, 6.89, 1.53, 0.38, moisture=12, ash=11.4)
        >>> round(coal.lhv_on("dry", 23_990)), round(coal.lhv_on("daf", 23_990))
        (27604, 31712)
        """
        if basis == "as_received":
            return lhv
        return (lhv + LATENT_PER_PERCENT * self.moisture) / self.share(basis)

    def lhv_after(self, changed: Analysis, lhv: float) -> float:
        """The LHV as received once moisture and ash are those of `changed`.

        LHV2 = (LHV1 + 25.1·W1)·k − 25.1·W2, with the k that the elements change by.
        Source: the normative method, fuel.

        >>> lignite = Analysis(37.6, 2.6, 12.7, 0.4, 0.4, 39, 7.3)
        >>> round(lignite.lhv_after(lignite.changed(10), 13_020))
        20403
        """
        return self.lhv_on("daf", lhv) * changed.share("daf") - LATENT_PER_PERCENT * changed.moisture

    def mendeleev_gap(self, lhv: float) -> tuple[float, float]:
        """How far a given LHV is from the analysis, and how far it may be, in kJ/kg dry ash-free.

        It may be 628 away, or 837 when the dry ash is over 25 %.
        Source: the normative method, fuel.
        """
        allowed = _HIGH_ASH_GAP if self.ash / self.share("dry") > _HIGH_ASH else _USUAL_GAP
        return (lhv - self.mendeleev_lhv) / self.share("daf"), allowed

    def rank(self, lhv: float, volatiles: float | None = None) -> Rank:
        """Brown coal has an HHV under 24 MJ/kg, moist and ash-free: B1 with W over 40, B2 from 30 and B3 under that.

        Above it, coal with under 9 % of volatiles (dry ash-free) is anthracite. Without that figure anthracite can't
        be told from hard coal. Source: Russian teaching texts on boilers.

        >>> Analysis(37.6, 2.6, 12.7, 0.4, 0.4, 39, 7.3).rank(13_020)
        'brown B2'
        """
        if (lhv + self.latent_heat) / (1 - self.ash / 100) < _BROWN_COAL_HHV:
            return "brown B1" if self.moisture > 40 else "brown B2" if self.moisture >= 30 else "brown B3"
        return "anthracite" if volatiles is not None and volatiles < _ANTHRACITE_VOLATILES else "hard coal"


def ash_as_received(dry_ash: float, moisture: float) -> float:
    """A = A_dry·(100 − W)/100.

    Source: the normative method, fuel.

    >>> round(ash_as_received(22.12, 15), 1)
    18.8
    """
    return dry_ash * (100 - moisture) / 100


def shale_ash(ash: float, moisture: float, sulphate: float) -> float:
    """Ash less the sulphates formed in the laboratory's furnace: A − A_sulf·(1 − W/100).

    For oil shale only. A_sulf is 2 % for Estonian and Gdov shale, and 4.1 for Kashpir.
    Source: the normative method, fuel.

    >>> round(shale_ash(40, 10, 2), 1)
    38.2
    """
    return ash - ash_as_received(sulphate, moisture)


def hhv_from_bomb(bomb_heat: float, bomb_sulphur: float) -> float:
    """A bomb calorimeter's heat less that of the acids formed in it: HHV = Qb − 94.2·Sb − 0.0015·Qb.

    Sb is the sulphur found in the bomb, in % of the sample.
    Source: the normative method, fuel.

    >>> round(hhv_from_bomb(30_000, 1), 1)  # 30,000 − 94.2 − 45
    29860.8
    """
    return bomb_heat - _SULPHURIC_ACID_HEAT * bomb_sulphur - _NITRIC_ACID_SHARE * bomb_heat


def reduced(percent: float, lhv: float) -> float:
    """Moisture, ash or sulphur per MJ/kg of heating value: 1000·W/LHV, in %·kg/MJ.

    Source: the normative method, fuel.

    >>> reduced(8, 20_000)
    0.4
    """
    return percent / (lhv / 1000)
