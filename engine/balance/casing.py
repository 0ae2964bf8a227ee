"""Heat that a hot boiler's casing gives to the room. It is the same flow at any load, and with no flame."""

from dataclasses import replace

from engine.balance import formulas
from engine.balance.boiler import Boiler, Casing
from engine.combustion.fuel import Fuel
from engine.series import Floats, Values, divisor, floats

INSULATED_UNDER = 10_000.0  # kW; a smaller gas or oil boiler is taken to be a packaged one
USUAL_OTHER_LOSSES = 8.0  # %, for when there is no balance to take them from
_GAS_AND_OIL, _HARD_COAL, _LIGNITE_AND_BIOMASS = 0.0113, 0.022, 0.0315


def casing_of(boiler: Boiler, fuel: Fuel | None) -> Casing:
    packaged = fuel is not None and fuel.kind != "solid" and boiler.nominal_heat < INSULATED_UNDER
    return boiler.casing or ("insulated" if packaged else "brick")


def with_other_casing(boiler: Boiler, fuel: Fuel) -> Boiler:
    return replace(boiler, casing="brick" if casing_of(boiler, fuel) == "insulated" else "insulated")


def insulated_heat(rated_heat: float, fuel: Fuel | None) -> float:
    """kW lost by an insulated boiler rated in kW: in MW, Q5 = C·Q_rated^0.7.

    C is 0.0113 for gas and oil, 0.022 for hard coal, and 0.0315 for lignite and biomass.
    Source: EN 12952-15, from memory and unconfirmed.

    >>> round(insulated_heat(10_000, None), 1)  # 11.3 × 5.012
    56.6
    """
    factor = _GAS_AND_OIL
    if fuel is not None and fuel.kind == "solid":
        main, _ = max(fuel.heat_shares, key=lambda part: part[1])
        brown = main.analysis is not None and main.analysis.rank(main.lhv).startswith("brown")
        factor = _LIGNITE_AND_BIOMASS if brown else _HARD_COAL
    return 1000 * factor * (rated_heat / 1000) ** 0.7


def q5_setting(boiler: Boiler, fuel: Fuel | None = None, other_losses: Values = USUAL_OTHER_LOSSES) -> Values:
    """The casing loss at rated output, in % of the fuel's heat. The other losses, in %, matter only if insulated."""
    if boiler.q5_rated is not None:
        return boiler.q5_rated
    if casing_of(boiler, fuel) == "insulated":
        lost = insulated_heat(boiler.nominal_heat, fuel)
        return (100 - other_losses) * lost / (lost + boiler.nominal_heat)
    if boiler.kind == "hot_water":
        return formulas.hot_water_boiler_q5(boiler.nominal_heat)
    return formulas.steam_boiler_q5(boiler.nominal_steam)


def casing_heat(boiler: Boiler, fuel: Fuel | None, other_losses: Values = USUAL_OTHER_LOSSES) -> Floats:
    """kW: q5_rated % of the fuel's heat at rated output, Q5 = Q_rated·q5_rated/(100 − other − q5_rated).

    The other losses are q2 + q3 + q4 + q6, in %. Source: an energy balance.

    >>> round(float(casing_heat(Boiler("hot_water", rated_heat=900, q5_rated=5), None, 5)))  # 5 % of 1000 kW
    50
    """
    rated = q5_setting(boiler, fuel, other_losses)
    return boiler.nominal_heat * rated / divisor(100 - floats(other_losses) - rated)


def casing_share(boiler: Boiler, fuel: Fuel, load: Values, other_losses: Values) -> Floats:
    """q5, in % of the fuel's heat, at a load in % of the rating."""
    rated = q5_setting(boiler, fuel, other_losses)
    if boiler.short_casing_form:
        return formulas.casing_loss(rated, load)
    return formulas.constant_casing_loss(rated, load, other_losses)
