"""A kiln or process furnace: the excess air that gives a temperature, and the reverse.

LHV + α·H_air0(t_air) + the fuel's heat = H_g(α, t_c), in kJ per unit of fuel, where the calorimetric temperature is
t_c = t_process/η_c in °C, and η_c is about 0.8 for a rotary kiln. For α from 1 and t_c to 2600 °C.
Source: teaching texts, process furnaces.
"""

from dataclasses import dataclass

from engine.balance.formulas import fuel_heat
from engine.combustion.dew_point import VAPOUR_DENSITY
from engine.combustion.enthalpy import air_enthalpy, gas_enthalpy, gas_temperature
from engine.combustion.fuel import Fuel
from engine.combustion.products import gas_mass, water_volume


@dataclass(frozen=True)
class KilnGas:
    alpha: float  # under 1 when the fuel can't reach the temperature; the rest then means nothing
    calorimetric_temp: float
    process_temp: float
    moisture: float  # kg per kg of dry gas
    enthalpy: float  # kJ per kg of dry gas, at the calorimetric temperature


@dataclass(frozen=True)
class Kiln:
    fuel: Fuel
    air_temp: float
    pyrometric: float = 0.8  # η_c, the process temperature over the calorimetric one
    fuel_temp: float = 0.0

    def at_temperature(self, process_temp: float) -> KilnGas:
        """The gas that holds the process at a temperature.

        α = 1 + (heat in − H_g, both at α = 1)/(H_air0(t_c) − H_air0(t_air)), since both sides are straight lines in α.
        """
        temp = process_temp / self.pyrometric
        spare = self._heat(1.0) - gas_enthalpy(self.fuel, 1.0, temp)
        warming = air_enthalpy(self.fuel, temp) - air_enthalpy(self.fuel, self.air_temp)
        return self._gas(float(1 + spare / warming), temp)

    def at_excess_air(self, alpha: float) -> KilnGas:
        return self._gas(alpha, float(gas_temperature(self.fuel, alpha, self._heat(alpha))))

    def _heat(self, alpha: float) -> float:
        air = alpha * air_enthalpy(self.fuel, self.air_temp)
        return float(self.fuel.lhv + air + fuel_heat(self.fuel, self.fuel_temp))

    def _gas(self, alpha: float, temp: float) -> KilnGas:
        vapour = float(water_volume(self.fuel, alpha)) * VAPOUR_DENSITY
        dry = float(gas_mass(self.fuel, alpha)) - vapour
        return KilnGas(alpha, temp, temp * self.pyrometric, vapour / dry, self._heat(alpha) / dry)
