"""A fuel as the balance sees it: heat, air and products per kg, or per Nm3 of dry gas."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

from engine.combustion.analysis import Analysis
from engine.constants import AIR_MOISTURE, CALORIE

FuelKind = Literal["gas", "liquid", "solid"]

MOLAR_VOLUME = 22.414  # Nm3/kmol
LATENT_PER_NM3 = 1963.0  # kJ for each Nm3 of water formed
DRY_HEAT_CAPACITY = {"brown": 1.13, "hard": 1.09, "anthracite": 0.92, "shale": 1.06}  # kJ/(kg·K)


class Molecule(NamedTuple):
    lhv: float  # kJ/Nm3
    carbon: int = 0
    hydrogen: int = 0
    oxygen: int = 0
    nitrogen: int = 0
    sulphur: int = 0


GASES = {
    "CH4": Molecule(35_818, 1, 4),
    "C2H6": Molecule(63_748, 2, 6),
    "C3H8": Molecule(91_251, 3, 8),
    "C4H10": Molecule(118_646, 4, 10),
    "C5H12": Molecule(146_077, 5, 12),
    "C2H4": Molecule(59_200, 2, 4),
    "C3H6": Molecule(85_980, 3, 6),
    "C4H8": Molecule(113_400, 4, 8),
    "C6H6": Molecule(140_400, 6, 6),
    "H2": Molecule(10_820, hydrogen=2),
    "CO": Molecule(12_640, carbon=1, oxygen=1),
    "H2S": Molecule(23_450, hydrogen=2, sulphur=1),
    "CO2": Molecule(0, carbon=1, oxygen=2),
    "N2": Molecule(0, nitrogen=2),
    "O2": Molecule(0, oxygen=2),
}


@dataclass(frozen=True)
class Fuel:
    """Heat in kJ and volumes in Nm3 at α 1, per `unit` of fuel."""

    kind: FuelKind  # for a blend, that of the part which gives most of the heat
    unit: Literal["kg", "Nm3"]
    lhv: float
    hhv: float
    v_air: float
    v_ro2: float
    v_n2: float
    v_h2o: float
    v_so2: float  # the part of v_ro2 that is SO2
    mass: float  # kg that pass into the flue gas
    ash: float = 0.0  # this and the next three: kg per 100 units
    moisture: float = 0.0
    nitrogen: float = 0.0
    carbonate_co2: float = 0.0
    heat_capacity: float = 0.0  # kJ/K at 0 °C
    heat_capacity_slope: float = 0.0
    price: float | None = None  # money per unit
    name: str = ""
    analysis: Analysis | None = None
    gases: Mapping[str, float] = field(default_factory=dict)  # volume % of an unblended gas
    parts: tuple[tuple[Fuel, float], ...] = ()  # a blend's fuels, and how much of each is in one unit

    @property
    def v_dry(self) -> float:
        return self.v_ro2 + self.v_n2

    @property
    def v_gas(self) -> float:
        return self.v_dry + self.v_h2o

    @property
    def ro2_max(self) -> float:
        """% of dry gas at α 1."""
        return 100 * self.v_ro2 / self.v_dry

    @property
    def per_mwh(self) -> float:
        """kg or Nm3 in a MWh of lower heating value."""
        return 3.6e6 / self.lhv

    @property
    def price_per_mwh(self) -> float | None:
        """Money per MWh of lower heating value."""
        return None if self.price is None else self.price * self.per_mwh

    @property
    def heat_shares(self) -> list[tuple[Fuel, float]]:
        """Each single fuel in it, with its share of the heat."""
        return [(part, part.lhv * amount / self.lhv) for part, amount in self.parts] or [(self, 1.0)]

    def figures(self) -> dict[str, Any]:
        names = ("name", "unit", "lhv", "hhv", "v_air", "v_ro2", "v_n2", "v_h2o", "v_gas", "ro2_max")
        return {name: getattr(self, name) for name in names}

    def atomised(self, steam: float) -> Fuel:
        """With `steam` kg of atomising steam per kg among the products."""
        return replace(self, v_h2o=self.v_h2o + 1.24 * steam, mass=self.mass + steam)


def gas_fuel(composition: Mapping[str, float], lhv: float | None = None, moisture: float = 0.0) -> Fuel:
    """A gas from its dry volume % and its moisture in g/Nm3."""
    heat, carbon, hydrogen, oxygen, nitrogen, sulphur = (
        sum(share / 100 * GASES[name][index] for name, share in composition.items()) for index in range(6)
    )
    lhv = heat if lhv is None else lhv
    v_air = 4.76 * (carbon + hydrogen / 4 + sulphur - oxygen / 2)
    molar_mass = 12.011 * carbon + 1.008 * hydrogen + 15.999 * oxygen + 14.007 * nitrogen + 32.06 * sulphur
    return Fuel(
        kind="gas",
        unit="Nm3",
        lhv=lhv,
        hhv=lhv + LATENT_PER_NM3 * hydrogen / 2,
        v_air=v_air,
        v_ro2=carbon + sulphur,
        v_n2=0.79 * v_air + nitrogen / 2,
        v_h2o=hydrogen / 2 + 0.00124 * moisture + AIR_MOISTURE * v_air,
        v_so2=sulphur,
        mass=molar_mass / MOLAR_VOLUME + moisture / 1000,
        gases=dict(composition),
    )


def analysed_fuel(
    kind: Literal["liquid", "solid"],
    analysis: Analysis,
    lhv: float | None = None,
    volatiles: float | None = None,
) -> Fuel:
    """A liquid or solid fuel from its analysis. With no LHV, Mendeleev's formula gives one."""
    lhv = analysis.mendeleev_lhv if lhv is None else lhv
    as_carbon = analysis.carbon + 0.375 * analysis.sulphur
    v_air = 0.0889 * as_carbon + 0.265 * analysis.hydrogen - 0.0333 * analysis.oxygen
    capacity, slope = (1.737, 0.00251) if kind == "liquid" else (_solid_capacity(analysis, lhv, volatiles), 0.0)
    return Fuel(
        kind=kind,
        unit="kg",
        lhv=lhv,
        hhv=lhv + analysis.latent_heat,
        v_air=v_air,
        v_ro2=0.01866 * as_carbon + 0.00509 * analysis.carbonate_co2,
        v_n2=0.79 * v_air + 0.008 * analysis.nitrogen,
        v_h2o=0.111 * analysis.hydrogen + 0.0124 * analysis.moisture + AIR_MOISTURE * v_air,
        v_so2=0.01866 * (as_carbon - analysis.carbon),
        mass=1 - analysis.ash / 100,
        ash=analysis.ash,
        moisture=analysis.moisture,
        nitrogen=analysis.nitrogen,
        carbonate_co2=analysis.carbonate_co2,
        heat_capacity=capacity,
        heat_capacity_slope=slope,
        analysis=analysis,
    )


def _solid_capacity(analysis: Analysis, lhv: float, volatiles: float | None) -> float:
    family = "shale" if analysis.carbonate_co2 else analysis.rank(lhv, volatiles).split()[0]
    water = analysis.moisture / 100
    return CALORIE * water + DRY_HEAT_CAPACITY[family] * (1 - water)


_ADDITIVE = (
    *("lhv", "hhv", "v_air", "v_ro2", "v_n2", "v_h2o", "v_so2", "mass"),
    *("ash", "moisture", "nitrogen", "carbonate_co2", "heat_capacity", "heat_capacity_slope"),
)


def blend(parts: Sequence[tuple[Fuel, float]]) -> Fuel:
    """Fuels fired together, from the kg or Nm3 of each. With any solid or liquid, it is counted per kg of those."""
    unit: Literal["kg", "Nm3"] = "kg" if any(fuel.unit == "kg" for fuel, _ in parts) else "Nm3"
    counted = sum(amount for fuel, amount in parts if fuel.unit == unit)
    shares = tuple((fuel, amount / counted) for fuel, amount in parts)
    sums: dict[str, Any] = {name: sum(getattr(fuel, name) * share for fuel, share in shares) for name in _ADDITIVE}
    prices = [fuel.price * share for fuel, share in shares if fuel.price is not None]
    main, _ = max(shares, key=lambda part: part[0].lhv * part[1])
    return Fuel(main.kind, unit, price=sum(prices) if len(prices) == len(shares) else None, parts=shares, **sums)


def blend_by_heat(parts: Sequence[tuple[Fuel, float]]) -> Fuel:
    """Fuels fired together, from each one's share of the heat."""
    return blend([(fuel, share / fuel.lhv) for fuel, share in parts])
