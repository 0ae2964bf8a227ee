"""A composition for a fuel that is known only by its heating value.

Each function mixes two end members until the mix has that value, in kJ per Nm3 or per kg as received: the higher
one if `higher`, else the lower. None means that no fuel of the kind has it.
"""

from collections.abc import Callable, Mapping
from typing import Literal

from engine.combustion.analysis import Analysis
from engine.combustion.fuel import gas_fuel
from engine.combustion.molecules import GASES

SolidClass = Literal["coal", "anthracite", "biomass"]
Shares = dict[str, float]

_HYDROGEN = {"coal": 5.0, "anthracite": 2.5, "biomass": 6.0}  # % dry and ash-free, as are the next
_NITROGEN, _LEAST_CARBON = 1.0, 38.0
_OIL_HYDROGEN, _OIL_OXYGEN = (7.0, 17.0), 0.5
_MOST_NITROGEN, _MOST_ETHANE = 35.0, 70.0  # volume %; beyond them it is no natural gas
_ROUNDING = 0.04  # of the range: Mendeleev's formula falls a little short for the richest fuels


def _mix(poor: Shares, rich: Shares, heat: Callable[[Shares], float], value: float, slack: float = 0) -> Shares | None:
    part = (value - heat(poor)) / (heat(rich) - heat(poor))
    if not 0 <= part <= 1 + slack:
        return None
    part = min(part, 1)
    mixed = {name: (1 - part) * poor.get(name, 0) + part * rich.get(name, 0) for name in rich | poor}
    return {name: share for name, share in mixed.items() if share > 0}


def _gas_heat(higher: bool) -> Callable[[Shares], float]:
    return lambda shares: gas_fuel(shares).hhv if higher else gas_fuel(shares).lhv


def natural_gas_of(value: float, higher: bool) -> Shares | None:
    """Methane with enough N2, or enough C2H6, in volume %.

    >>> round(natural_gas_of(0.9 * 35_818, False)["N2"], 6)
    10.0
    """
    methane, heat = {"CH4": 100.0}, _gas_heat(higher)
    if value <= heat(methane):
        return _mix({"CH4": 100 - _MOST_NITROGEN, "N2": _MOST_NITROGEN}, methane, heat, value)
    return _mix(methane, {"CH4": 100 - _MOST_ETHANE, "C2H6": _MOST_ETHANE}, heat, value)


def diluted_gas_of(like: Mapping[str, float], value: float, higher: bool) -> Shares | None:
    """Another gas with more or less of its own ballast, or with N2 if it has none.

    >>> round(diluted_gas_of({"CH4": 60, "CO2": 40}, 35_818 / 2, False)["CO2"], 6)
    50.0
    """

    def alone(burns: bool) -> Shares:
        part = {name: share for name, share in like.items() if share and bool(GASES[name].lhv) == burns}
        return {name: 100 * share / sum(part.values()) for name, share in part.items()}

    return _mix(alone(False) or {"N2": 100.0}, alone(True), _gas_heat(higher), value)


def analysis_of(family: SolidClass | Literal["oil"], value: float, higher: bool, ballast: Analysis) -> Analysis | None:
    """`ballast` gives the moisture, ash, carbonate and sulphur. Mendeleev's formula then gives the heating value.

    A solid has its class's hydrogen and 1 % of nitrogen, and the rest is split between C and O. An oil has 0.5 % of
    oxygen, and the rest is split between C and H.

    >>> coal = analysis_of("coal", 30_000, False, Analysis(0, 0, 0, 0, 0, moisture=0, ash=0))
    >>> round(coal.carbon, 1)  # 339·C + 5150 − 109·(94 − C) = 30,000
    78.3
    """

    def analysis(elements: Shares) -> Analysis:
        return Analysis.from_basis(elements, "daf", ballast.moisture, ballast.ash, ballast.carbonate_co2)

    def heat(elements: Shares) -> float:
        return analysis(elements).mendeleev_lhv + higher * analysis(elements).latent_heat

    fixed = {"S": ballast.elements("daf")["S"]}
    fixed |= {"O": _OIL_OXYGEN} if family == "oil" else {"H": _HYDROGEN[family], "N": _NITROGEN}
    rest = 100 - sum(fixed.values())
    if rest <= _LEAST_CARBON:
        return None
    if family == "oil":
        poor, rich = ({"H": hydrogen, "C": rest - hydrogen} for hydrogen in _OIL_HYDROGEN)
    else:
        poor, rich = {"C": _LEAST_CARBON, "O": rest - _LEAST_CARBON}, {"C": rest}
    found = _mix(fixed | poor, fixed | rich, heat, value, _ROUNDING)
    return None if found is None else analysis(found)
