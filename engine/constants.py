"""Constants that more than one formula needs."""

KELVIN = 273.15
CALORIE = 4.1868  # J; the steam-table calorie that a plant's Gcal is made of
ATMOSPHERE = 0.101325  # MPa
STANDARD_FUEL = 29_308.0  # kJ/kg, or 7000 kcal/kg
O2_IN_AIR = 21.0  # %
AIR_MOISTURE = 0.0161  # Nm3 of vapour per Nm3 of dry air, or 10 g/kg
TPH_PER_KG_S = 3.6  # t/h in one kg/s
MWH_PER_GCAL = CALORIE / 3.6
STANDARD_FUEL_T_PER_MWH = 3600 / STANDARD_FUEL
