"""Heat transfer from flue gas to a bank of tubes. Coefficients are in W/(m2·K)."""

import math
from dataclasses import dataclass

import numpy as np

from engine.combustion.products import actual_volume
from engine.constants import KELVIN
from engine.inside import radiation
from engine.inside.constants import USUAL, Constants
from engine.inside.radiation import Gas
from engine.inside.surface import Tubes
from engine.series import Floats, Values, floats

# An average flue gas, computed with Cantera 3.2 from GRI-Mech transport data.
_TEMPS, _VISCOSITY, _CONDUCTIVITY, _PRANDTL = np.array(
    [
        # °C, m2/s, W/(m·K), Pr
        (100, 21.1e-6, 0.03022, 0.7115),
        (200, 32.13e-6, 0.03724, 0.7107),
        (300, 44.9e-6, 0.0442, 0.7083),
        (400, 59.28e-6, 0.05109, 0.7069),
        (500, 75.17e-6, 0.05789, 0.7073),
        (600, 92.48e-6, 0.06459, 0.7088),
        (700, 111.2e-6, 0.07119, 0.7099),
        (800, 131.2e-6, 0.07767, 0.7094),
        (900, 152.4e-6, 0.08402, 0.7087),
        (1000, 174.9e-6, 0.09025, 0.7079),
        (1100, 198.6e-6, 0.09636, 0.7072),
        (1200, 223.4e-6, 0.1023, 0.7065),
        (1300, 249.3e-6, 0.1082, 0.7058),
        (1400, 276.3e-6, 0.1139, 0.7052),
    ]
).T
_WALL_ABSORPTIVITY = 0.9
_WALL_EXPONENT = 3.6  # of Tw/T in the gas's radiation [C]
_BANK_BEAM = 0.9
_NUSSELT_STAGGERED = 0.36  # [C]
_DEEP_BANK = 10  # rows, from which their number no longer matters


@dataclass(frozen=True)
class Transfer:
    speed: Floats  # m/s
    reynolds: Floats
    convection: Floats
    radiation: Floats
    overall: Floats  # K


def _transport(temp: Values) -> tuple[Floats, Floats, Floats]:
    """Viscosity, conductivity and Pr. Below 100 °C and above 1400 °C they stay as at the table's ends."""
    viscosity, conductivity, prandtl = (np.interp(temp, _TEMPS, one) for one in (_VISCOSITY, _CONDUCTIVITY, _PRANDTL))
    return floats(viscosity), floats(conductivity), floats(prandtl)


def _staggered_factor(tubes: Tubes) -> float:
    """Cs·Cz [C], for z rows at pitches of σ1 diameters across the gas and σ2 along it. The tubes must not touch.

    Cs = 0.95·φs^0.1, or 0.77·√φs if φs > 1.7 and σ1 < 3, where φs = (σ1 − 1)/(√(σ1²/4 + σ2²) − 1).
    Cz = 3.12·z^0.05 − 2.5, or 4·z^0.02 − 3.2 if σ1 ≥ 3, and 1 from ten rows.
    """
    across, along = tubes.pitch_across / tubes.diameter, tubes.pitch_along / tubes.diameter
    gaps = (across - 1) / (math.hypot(across / 2, along) - 1)
    spacing = 0.77 * math.sqrt(gaps) if gaps > 1.7 and across < 3 else 0.95 * gaps**0.1
    rows = 4 * tubes.rows**0.02 - 3.2 if across >= 3 else 3.12 * tubes.rows**0.05 - 2.5
    return spacing * (1 if tubes.rows >= _DEEP_BANK else rows)


def _in_line_factor(tubes: Tubes) -> float:
    """Cs·Cz [U], with the symbols of `_staggered_factor`.

    Cs = (1 + (2σ1 − 3)·(1 − σ2/2)³)^−2, or 1 if σ1 ≤ 1.5 or σ2 ≥ 2. Cz = 0.91 + 0.0125·(z − 2), and 1 from ten rows.
    """
    across, along = tubes.pitch_across / tubes.diameter, tubes.pitch_along / tubes.diameter
    spacing = 1 if across <= 1.5 or along >= 2 else (1 + (2 * across - 3) * (1 - along / 2) ** 3) ** -2
    return spacing * (1 if tubes.rows >= _DEEP_BANK else 0.91 + 0.0125 * (tubes.rows - 2))


def _cell(tubes: Tubes) -> float:
    """The equivalent diameter of the gas space round one tube, or inside it."""
    if tubes.arrangement == "inside":
        return tubes.diameter
    return 4 * tubes.pitch_across * tubes.pitch_along / (math.pi * tubes.diameter) - tubes.diameter


def bank_beam_length(tubes: Tubes) -> float:
    """The thickness of the radiating gas among plain tubes, s, in m.

    s = 0.9·d·(4·σ1·σ2/π − 1), with the diameter d in m and the pitches σ in diameters. Inside a tube, s = 0.9·d.
    Source: the normative method, tube banks.

    >>> round(bank_beam_length(Tubes(0.05, 0.1, 0.1, gas_area=1)), 3)  # 0.045 × (16/π − 1)
    0.184
    """
    return _BANK_BEAM * _cell(tubes)


def gas_radiation(emissivity: Values, temp: Values, wall_temp: Values) -> Floats:
    """Heat transfer by the gas's radiation, in W/(m2·K).

    5.67e-8·0.9·ε·T³·(1 − (Tw/T)^3.6)/(1 − Tw/T). A wall hotter than the gas counts as just as hot.
    Source: [C], for the normative method's chart.

    >>> round(float(gas_radiation(0.2, 1000 - KELVIN, 500 - KELVIN)), 1)  # 10.206 × 0.9175/0.5
    18.7
    """
    kelvin = floats(temp) + KELVIN
    ratio = np.minimum((floats(wall_temp) + KELVIN) / kelvin, 1 - 1e-6)
    black = 1000 * radiation.STEFAN_BOLTZMANN * kelvin**3 * (1 - ratio**_WALL_EXPONENT) / (1 - ratio)
    return _WALL_ABSORPTIVITY * floats(emissivity) * black


def overall(gas_side: Values, fouling: Values) -> Floats:
    """The overall heat transfer, K, in W/(m2·K).

    K = a/(1 + e·a), with a = convection + radiation and the fouling e, usually 0.005 to 0.01 m2·K/W. The resistance
    inside the tubes is left out, so it is not for air heaters. Source: the normative method, tube banks.

    >>> round(float(overall(100, 0.005)), 1)  # 100/1.5
    66.7
    """
    return gas_side / (1 + floats(fouling) * gas_side)


def added_fouling(expected: Values, measured: Values) -> Floats:
    """The e, beyond what an expected K allows for, that explains a measured one.

    Δe = 1/K_measured − 1/K_expected in m2·K/W, for K > 0. It follows from `overall`.

    >>> round(float(added_fouling(50, 40)), 4)  # 0.025 − 0.02
    0.005
    """
    return 1 / floats(measured) - 1 / floats(expected)


def transfer(
    tubes: Tubes,
    gas: Gas,
    flow: Values,
    temp: Values,
    inner_temp: Values,
    fouling: Values,
    constants: Constants = USUAL,
) -> Transfer:
    """Heat transfer at Nm3/s of gas, its mean temperature, and the mean temperature of the water or steam.

    Convection is Nu·λ/d, with Re = w·d/ν:
        staggered [C]        Nu = 0.36·Cs·Cz·Re^0.6·Pr^0.33
        in line [U]          Nu = 0.2·Cs·Cz·Re^0.65·Pr^0.33
        along the tubes [U]  Nu = 0.023·Re^0.8·Pr^0.4, where d is the gas space's equivalent diameter
        inside them          the same, with the bore for d
    Across the tubes for Re of 1,500 to 100,000 [U]; along or inside them for turbulent flow.
    Source: the normative method, tube banks. For the evaporator of a KU-80-3 its charts give 86 W/(m2·K):

    >>> bank = transfer(Tubes(0.032, 0.086, 0.070, gas_area=6.34), Gas(0.105, 0.225), 24.2, 446, 207, 0.005)
    >>> abs(float(bank.convection) / 86 - 1) < 0.03
    True
    """
    viscosity, conductivity, prandtl = _transport(temp)
    speed = actual_volume(flow, temp) / tubes.gas_area
    size = _cell(tubes) if tubes.arrangement == "along" else tubes.diameter
    reynolds = speed * size / viscosity
    if tubes.arrangement == "staggered":
        nusselt = _NUSSELT_STAGGERED * _staggered_factor(tubes) * reynolds**0.6 * prandtl**0.33
    elif tubes.arrangement == "in_line":
        nusselt = constants.nusselt_in_line * _in_line_factor(tubes) * reynolds**0.65 * prandtl**0.33
    else:
        nusselt = constants.nusselt_along * reynolds**0.8 * prandtl**0.4
    convection = nusselt * conductivity / size
    # The gas sees the face of the deposit, which is hotter than the tube by the deposit's share of the resistance.
    deposit = np.maximum(fouling, 0)
    wall = inner_temp + (temp - floats(inner_temp)) * deposit * overall(convection, deposit)
    radiant = gas_radiation(gas.emissivity(bank_beam_length(tubes), temp), temp, wall)
    return Transfer(speed, reynolds, convection, radiant, overall(convection + radiant, fouling))


def convection_trend(flow: Values, temp: Values) -> Floats:
    """How convection to any cross-flow bank follows the gas's flow and temperature, up to a constant factor.

    λ·(V/ν)^0.6·Pr^0.33: the staggered formula of `transfer` without its geometry, and with its range.
    """
    viscosity, conductivity, prandtl = _transport(temp)
    return (actual_volume(flow, temp) / viscosity) ** 0.6 * prandtl**0.33 * conductivity


def log_mean_difference(one_end: Values, other_end: Values) -> Floats:
    """The mean temperature difference, LMTD, in K.

    (Δt1 − Δt2)/ln(Δt1/Δt2), from the differences at the two ends. For pure counterflow or parallel flow; NaN unless
    the gas is the hotter at both ends. Source: the energy balance along a surface of even K.

    >>> round(float(log_mean_difference(100, 50)), 1)  # 50/ln 2
    72.1
    """
    first, second = (np.where(floats(end) > 0, end, np.nan) for end in (one_end, other_end))
    log = np.log(first / second)
    close = np.abs(log) < 1e-6
    return np.where(close, first, (first - second) / np.where(close, 1, log))


def counterflow_heat(conductance: Values, gas_capacity: Values, warming: Values, inlet_difference: Values) -> Floats:
    """Q = K·F·LMTD solved for the heat in kW, from K·F and the gas's capacity in kW/K.

    `warming` is how many K the other side gains per kW: zero for boiling water.

    Q = Δt_in·G/(1 + G/C), with G = (exp(K·F·u) − 1)/u, u = 1/C − warming, and Δt_in in K between the two inlets.
    For counterflow with constant heat capacities. Source: the energy balance.

    >>> round(float(counterflow_heat(10, 10, 0, 100)))  # 10 × 100 × (1 − 1/e)
    632
    """
    spread = 1 / floats(gas_capacity) - warming
    units = np.clip(conductance * spread, -50, 50)
    even = np.abs(units) < 1e-9
    effective = conductance * np.where(even, 1, np.expm1(units) / np.where(even, 1, units))
    return inlet_difference * effective / (1 + effective / gas_capacity)
