"""The fuels of the textbook examples."""

from engine.combustion.analysis import Analysis
from engine.combustion.fuel import analysed_fuel, gas_fuel

KUZNETSK_ANALYSIS = Analysis.from_basis({"C": 84, "H": 4.5, "N": 2, "O": 9, "S": 0.5}, "daf", 12, 11.4)
KUZNETSK = analysed_fuel("solid", KUZNETSK_ANALYSIS, 23_990)
EKIBASTUZ = analysed_fuel("solid", Analysis(44.8, 3, 7.3, 0.8, 0.7, 6.5, 36.9), 17_380)
NAZAROVO = analysed_fuel("solid", Analysis(37.6, 2.6, 12.7, 0.4, 0.4, 39, 7.3), 13_020)
OIL = analysed_fuel("liquid", Analysis(83.8, 11.2, 0.5, 0, 1.4, 3, 0.1))
GAS_SHARES = {"CH4": 94.9, "C2H6": 3.2, "C3H8": 0.4, "C4H10": 0.1, "C5H12": 0.1, "N2": 0.9, "CO2": 0.4}
GAS = gas_fuel(GAS_SHARES)
