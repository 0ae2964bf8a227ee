"""A fuel as the balance sees it: heat, air and products per kg, or per Nm3 of dry gas."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from engine.combustion.analysis import Analysis
from engine.combustion.molecules import GASES
from engine.constants import AIR_MOISTURE, CALORIE

FuelKind = Literal["gas", "liquid", "solid"]

MOLAR_VOLUME = 22.414  # Nm3/kmol
LATENT_PER_NM3 = 1963.0  # kJ for each Nm3 of water formed
DRY_HEAT_CAPACITY = {"brown": 1.13, "hard": 1.09, "anthracite": 0.92, "shale": 1.06}  # kJ/(kg·K)
_OIL_HEAT_CAPACITY = (1.737, 0.00251)  # kJ/(kg·K) at 0 °C, and its rise for each K
AIR_PER_O2, N2_PER_AIR = 4.76, 0.79  # by volume
VAPOUR_PER_KG, _VAPOUR_PER_GRAM = 1.24, 0.00124  # Nm3
_MASS_C, _MASS_H, _MASS_O, _MASS_N, _MASS_S = 12.011, 1.008, 15.999, 14.007, 32.06  # kg/kmol
_SULPHUR_AS_CARBON = 0.375  # 12/32: the kg of carbon that take as much O2 as a kg of sulphur

# Nm3 per kg of fuel, for each mass % in it.
_AIR_FOR_C, _AIR_FOR_H, _AIR_SAVED_BY_O = 0.0889, 0.265, 0.0333
_RO2_FROM_C, _RO2_FROM_CARBONATE, _N2_FROM_N = 0.01866, 0.00509, 0.008
_VAPOUR_FROM_H, _VAPOUR_FROM_W = 0.111, 0.0124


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
    v_formed: float = 0.0  # the part of v_h2o that its hydrogen makes
    inferred: bool = False  # its composition is worked out from its heating value
    lacks_sulphur_figure: bool = False

    @property
    def v_dry(self) -> float:
        return self.v_ro2 + self.v_n2

    @property
    def v_gas(self) -> float:
        return self.v_dry + self.v_h2o

    @property
    def ro2_max(self) -> float:
        """The most RO2 that the fuel can give, in % of dry gas at α 1: 100·V_RO2/V_dry0.

        Source: the normative method, volumes of air and combustion products.

        >>> round(analysed_fuel("solid", Analysis(44.8, 3, 7.3, 0.8, 0.7, 6.5, 36.9)).ro2_max, 1)
        18.9
        """
        return 100 * self.v_ro2 / self.v_dry

    @property
    def sulphur_is_known(self) -> bool:
        return not any(part.lacks_sulphur_figure for part, _ in self.heat_shares)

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
        """With G kg of atomising steam per kg among the products: V_H2O grows by 1.24·G, and the mass by G."""
        return replace(self, v_h2o=self.v_h2o + VAPOUR_PER_KG * steam, mass=self.mass + steam)


def gas_fuel(composition: Mapping[str, float], lhv: float | None = None, moisture: float = 0.0) -> Fuel:
    """A gas from its dry volume % and its moisture d in g/Nm3. It may hold only the molecules in `GASES`.

    With C, H, O, N and S the atoms in its mean molecule, and volumes in Nm3/Nm3:

        V0 = 4.76·(C + H/4 + S − O/2)       V_RO2 = C + S
        V_N2 = 0.79·V0 + N/2                V_H2O = H/2 + 0.00124·d + 0.0161·V0
        LHV = Σ share × value               HHV = LHV + 1963·H/2

    Noble gases count as N2, and H2O among the components adds nothing to the HHV.
    Source: the normative method, fuel and volumes, with its sums over molecules written as sums over atoms.

    >>> gas = gas_fuel({"CH4": 94, "C2H6": 2.8, "C3H8": 0.4, "C4H10": 0.3, "C5H12": 0.1, "N2": 2, "CO2": 0.4})
    >>> round(gas.lhv)
    36321
    >>> round(gas_fuel({"CH4": 100}).v_air, 2)  # 2 Nm3 of O2
    9.52
    """
    heat, capacity, slope, carbon, hydrogen, oxygen, nitrogen, sulphur, noble_mass = (
        sum(share / 100 * GASES[name][index] for name, share in composition.items()) for index in range(9)
    )
    noble = sum(share / 100 for name, share in composition.items() if GASES[name].noble_mass)
    formed = hydrogen / 2 - composition.get("H2O", 0) / 100
    lhv = heat if lhv is None else lhv
    v_air = AIR_PER_O2 * (carbon + hydrogen / 4 + sulphur - oxygen / 2)
    molar_mass = _MASS_C * carbon + _MASS_H * hydrogen + _MASS_O * oxygen + _MASS_N * nitrogen + _MASS_S * sulphur
    return Fuel(
        kind="gas",
        unit="Nm3",
        lhv=lhv,
        hhv=lhv + LATENT_PER_NM3 * formed,
        v_air=v_air,
        v_ro2=carbon + sulphur,
        v_n2=N2_PER_AIR * v_air + nitrogen / 2 + noble,
        v_h2o=hydrogen / 2 + _VAPOUR_PER_GRAM * moisture + AIR_MOISTURE * v_air,
        v_so2=sulphur,
        mass=(molar_mass + noble_mass) / MOLAR_VOLUME + moisture / 1000,
        heat_capacity=capacity + _VAPOUR_PER_GRAM * moisture * GASES["H2O"].heat_capacity,
        heat_capacity_slope=slope,
        gases=dict(composition),
        v_formed=formed,
    )


def analysed_fuel(
    kind: Literal["liquid", "solid"],
    analysis: Analysis,
    lhv: float | None = None,
    volatiles: float | None = None,
) -> Fuel:
    """A liquid or solid fuel from its analysis in mass % as received. With no LHV, Mendeleev's formula gives one.

    In Nm3/kg, for complete burning in air with 10 g/kg of water:

        V0 = 0.0889·(C + 0.375·S) + 0.265·H − 0.0333·O
        V_RO2 = 0.01866·(C + 0.375·S) + 0.00509·CO2c
        V_N2 = 0.79·V0 + 0.008·N
        V_H2O = 0.111·H + 0.0124·W + 0.0161·V0

    Source: the normative method, volumes of air and combustion products.

    >>> coal = analysed_fuel("solid", Analysis(64.34, 3.45, 6.89, 1.53, 0.38, moisture=12, ash=11.4))
    >>> [round(volume, 3) for volume in (coal.v_air, coal.v_ro2, coal.v_n2, coal.v_h2o)]
    [6.417, 1.203, 5.082, 0.635]
    """
    lhv = analysis.mendeleev_lhv if lhv is None else lhv
    as_carbon = analysis.carbon + _SULPHUR_AS_CARBON * analysis.sulphur
    v_air = _AIR_FOR_C * as_carbon + _AIR_FOR_H * analysis.hydrogen - _AIR_SAVED_BY_O * analysis.oxygen
    capacity, slope = _OIL_HEAT_CAPACITY if kind == "liquid" else (_solid_capacity(analysis, lhv, volatiles), 0.0)
    return Fuel(
        kind=kind,
        unit="kg",
        lhv=lhv,
        hhv=lhv + analysis.latent_heat,
        v_air=v_air,
        v_ro2=_RO2_FROM_C * as_carbon + _RO2_FROM_CARBONATE * analysis.carbonate_co2,
        v_n2=N2_PER_AIR * v_air + _N2_FROM_N * analysis.nitrogen,
        v_h2o=_VAPOUR_FROM_H * analysis.hydrogen + _VAPOUR_FROM_W * analysis.moisture + AIR_MOISTURE * v_air,
        v_so2=_RO2_FROM_C * (as_carbon - analysis.carbon),
        mass=1 - analysis.ash / 100,
        ash=analysis.ash,
        moisture=analysis.moisture,
        nitrogen=analysis.nitrogen,
        carbonate_co2=analysis.carbonate_co2,
        heat_capacity=capacity,
        heat_capacity_slope=slope,
        analysis=analysis,
        v_formed=_VAPOUR_FROM_H * analysis.hydrogen,
    )


def _solid_capacity(analysis: Analysis, lhv: float, volatiles: float | None) -> float:
    """c = 4.1868·W/100 + c_dry·(1 − W/100), in kJ/(kg·K), for fuel that is not frozen.

    Source: the normative method, heat balance.
    """
    family = "shale" if analysis.carbonate_co2 else analysis.rank(lhv, volatiles).split()[0]
    water = analysis.moisture / 100
    return CALORIE * water + DRY_HEAT_CAPACITY[family] * (1 - water)


_ADDITIVE = (
    *("lhv", "hhv", "v_air", "v_ro2", "v_n2", "v_h2o", "v_so2", "mass"),
    *("ash", "moisture", "nitrogen", "carbonate_co2", "v_formed"),
)


def blend(parts: Sequence[tuple[Fuel, float]]) -> Fuel:
    """Fuels fired together, from the kg or Nm3 of each. With any solid or liquid, it is counted per kg of those.

    Each quantity adds by the amount fired: with x Nm3 of gas per kg, LHV = LHV_solid + x·LHV_gas.
    Source: the normative method, fuel.

    >>> coal = analysed_fuel("solid", Analysis(64.34, 3.45, 6.89, 1.53, 0.38, moisture=12, ash=11.4), 20_934)
    >>> round(blend([(coal, 25_000), (gas_fuel({"CH4": 100}, 40_000), 15_000)]).lhv)
    44934
    """
    unit: Literal["kg", "Nm3"] = "kg" if any(fuel.unit == "kg" for fuel, _ in parts) else "Nm3"
    counted = sum(amount for fuel, amount in parts if fuel.unit == unit)
    shares = tuple((fuel, amount / counted) for fuel, amount in parts)
    sums: dict[str, Any] = {name: sum(getattr(fuel, name) * share for fuel, share in shares) for name in _ADDITIVE}
    for name in ("heat_capacity", "heat_capacity_slope"):  # a thermometer in the oil or coal says nothing of the gas
        sums[name] = sum(getattr(fuel, name) * share for fuel, share in shares if fuel.unit == unit)
    prices = [fuel.price * share for fuel, share in shares if fuel.price is not None]
    main, _ = max(shares, key=lambda part: part[0].lhv * part[1])
    return Fuel(main.kind, unit, price=sum(prices) if len(prices) == len(shares) else None, parts=shares, **sums)


def blend_by_heat(parts: Sequence[tuple[Fuel, float]]) -> Fuel:
    """Fuels fired together, from each one's share q of the heat. The amount of each is q/LHV."""
    return blend([(fuel, share / fuel.lhv) for fuel, share in parts])
