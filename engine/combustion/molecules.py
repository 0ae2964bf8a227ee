"""The molecules that a fuel gas may hold.

The heating values from CH4 to H2S are the normative method's. The others, and all heat capacities, are computed with
Cantera 3.2 from NASA polynomials; hexane, which those lack, is the mean of pentane and heptane. The straight line for
the mean heat capacity is within 0.4 % from 50 to 250 °C.
"""

from typing import NamedTuple


class Molecule(NamedTuple):
    lhv: float  # kJ/Nm3
    heat_capacity: float  # mean from 0 °C, in kJ/(Nm3·K): this, plus the slope for each K
    heat_capacity_slope: float
    carbon: int = 0
    hydrogen: int = 0
    oxygen: int = 0
    nitrogen: int = 0
    sulphur: int = 0
    noble_mass: float = 0.0  # kg/kmol of a noble gas


GASES = {
    "CH4": Molecule(35_818, 1.532, 0.00112, 1, 4),
    "C2H6": Molecule(63_748, 2.202, 0.00278, 2, 6),
    "C3H8": Molecule(91_251, 3.069, 0.00432, 3, 8),
    "C4H10": Molecule(118_646, 4.126, 0.00555, 4, 10),
    "C5H12": Molecule(146_077, 5.007, 0.00707, 5, 12),
    "C2H4": Molecule(59_200, 1.806, 0.00214, 2, 4),
    "C3H6": Molecule(85_980, 2.705, 0.00342, 3, 6),
    "C4H8": Molecule(113_400, 3.578, 0.00484, 4, 8),
    "C6H6": Molecule(140_400, 3.345, 0.00639, 6, 6),
    "H2": Molecule(10_820, 1.284, 0.00007, hydrogen=2),
    "CO": Molecule(12_640, 1.296, 0.00006, carbon=1, oxygen=1),
    "H2S": Molecule(23_450, 1.509, 0.00032, hydrogen=2, sulphur=1),
    "CO2": Molecule(0, 1.616, 0.00087, carbon=1, oxygen=2),
    "N2": Molecule(0, 1.297, 0.00004, nitrogen=2),
    "O2": Molecule(0, 1.301, 0.00018, oxygen=2),
    "iC4H10": Molecule(118_148, 4.023, 0.00586, 4, 10),
    "iC5H12": Molecule(145_656, 4.949, 0.00727, 5, 12),
    "neoC5H12": Molecule(145_065, 5.051, 0.00753, 5, 12),
    "C6H14": Molecule(173_398, 5.950, 0.00834, 6, 14),
    "C7H16": Molecule(200_828, 6.892, 0.00961, 7, 16),
    "C8H18": Molecule(228_238, 7.835, 0.01095, 8, 18),
    "C2H2": Molecule(56_083, 1.905, 0.00128, 2, 2),
    "H2O": Molecule(0, 1.489, 0.00016, hydrogen=2, oxygen=1),
    "Ar": Molecule(0, 0.927, 0, noble_mass=39.95),
    "He": Molecule(0, 0.927, 0, noble_mass=4.003),
}
