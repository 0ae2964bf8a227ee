"""What the balance knows about a boiler besides its readings."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from engine.combustion.fuel import Fuel
from engine.constants import ATMOSPHERE, CALORIE
from engine.signals import SIGNALS

BoilerKind = Literal["steam", "hot_water", "waste_heat"]
Casing = Literal["insulated", "brick"]
Control = Literal["modulating", "on_off", "high_low"]

# Only for sizing limits and defaults, never for a result.
TYPICAL_STEAM_HEAT = 2500.0  # kJ/kg
_TYPICAL_EFFICIENCY, _TYPICAL_WATER_RISE = 0.9, 20  # a share, and K
_TYPICAL_GAS_HEAT = 1.4 * 400  # kJ/Nm3 from waste gas that cools by 400 K


@dataclass(frozen=True)
class Boiler:
    """Losses and the blowdown are in %. A setting of None takes the default for the fuel being fired."""

    kind: BoilerKind
    rated_steam: float | None = None  # kg/s; one of the two ratings is set, and load is a share of it
    rated_heat: float | None = None  # kW
    q3: float | None = None
    q4: float | None = None
    q5_rated: float | None = None
    air_leakage: float = 0.0  # Δα from the probe to the flue thermometer; waste heat: a share of the gas
    blowdown: float = 0.0
    blowdown_recovery: float = 0.0  # % of the blowdown's heat that is used
    reheat_share: float | None = None
    fly_ash_share: float = 0.95
    slag_temp: float = 600.0
    slag_combustibles: float | None = None  # the laboratory's %
    fly_ash_combustibles: float | None = None
    preheated_air_ratio: float | None = None  # β; None: α at the probe
    atomising_steam: float = 0.0  # kg per kg of liquid fuel
    atomising_enthalpy: float = 0.0
    drying_gas_share: float = 0.0  # of the flue gas, drawn off to dry fuel in an open circuit
    drying_gas_temp: float = 0.0
    condensing: bool = False
    own_steam: float = 0.0  # % of the steam
    auxiliary_kwh_per_gj: float | None = None
    so3_share: float = 2.0  # % of the sulphur
    sulphur_retention: float = 0.0  # % bound by ash
    barometric: float = ATMOSPHERE
    wet_signals: frozenset[str] = frozenset()  # analysers that see the gas with its water
    gas_composition: Mapping[str, float] = field(default_factory=dict)  # waste heat: volume %
    heat_retention: float = 0.95  # waste heat: φ
    casing: Casing | None = None  # None: by the size and the fuel
    grate: bool = False
    steam_dryness: float = 100.0  # % of saturated steam that is vapour
    make_up_temp: float | None = None
    control: Control | None = None  # None: recognised from the readings
    hot_standby: bool = False
    standby_loss: float | None = None  # kW
    # The rules that old results were made by.
    short_casing_form: bool = False
    ignores_gas_temp: bool = False
    ignores_saturation: bool = False

    @property
    def nominal_heat(self) -> float:
        """kW, roughly where the rating is a steam flow."""
        return self.rated_heat or (self.rated_steam or math.nan) * TYPICAL_STEAM_HEAT

    @property
    def nominal_steam(self) -> float:
        """kg/s, roughly where the rating is heat."""
        return self.nominal_heat / TYPICAL_STEAM_HEAT


def rated_value(name: str, boiler: Boiler, fuel: Fuel | None) -> float:
    """Roughly what a flow reads at rated output, in engine units."""
    if name == "fuel_flow":
        return boiler.nominal_heat / _TYPICAL_EFFICIENCY / (fuel.lhv if fuel else 1)
    by_name = {
        "water_flow": boiler.nominal_heat / (CALORIE * _TYPICAL_WATER_RISE),
        "gas_flow": boiler.nominal_heat / _TYPICAL_GAS_HEAT,
    }
    return by_name.get(name, boiler.nominal_heat if SIGNALS[name].unit == "kW" else boiler.nominal_steam)
