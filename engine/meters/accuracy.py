"""How well metered heat and fuel are known. Each accuracy is a 95 % half-width, and independent ones add in squares."""

import numpy as np

from engine.balance.uncertainty import Accuracy
from engine.series import Floats, Values, floats

_LEAST_WARMING = 1.0  # K
_ESTIMATE_ACCURACY = 0.05  # of fuel taken from a curve, as a share; our own choice


def meter_accuracy(accuracy: Accuracy, signal: str, warming: Values) -> Floats:
    """Of the heat that a meter gives, as a share. A water meter gives it with two thermometers, `warming` K apart:

    √(δG² + (δt_in² + δt_out²)/Δt²), with Δt at least 1 K. Source: the propagation of errors through Q = G·c·Δt.

    >>> water = Accuracy({"water_flow": 0.015, "water_in_temp": 0.3, "water_out_temp": 0.4})
    >>> round(float(meter_accuracy(water, "water_flow", 25)), 4)  # 1.5 % and 0.5/25
    0.025
    """
    ends = np.hypot(accuracy.of("water_in_temp"), accuracy.of("water_out_temp")) * (signal == "water_flow")
    return np.hypot(accuracy.of(signal), ends / np.fmax(warming, _LEAST_WARMING))


def metered_fuel_doubt(fuel: Values, meter: Values, heating_value: Values) -> Floats:
    """In the unit of `fuel`, a heat: B·√(δmeter² + δLHV²), from shares. Source: the propagation of errors.

    >>> round(float(metered_fuel_doubt(200, 0.015, 0.02)), 6)
    5.0
    """
    return floats(fuel) * np.hypot(meter, heating_value)


def worked_out_fuel_doubt(balanced: Values, estimated: Values, output: Values, efficiency: Values) -> Floats:
    """Of fuel that follows from the output, in its own unit: B_balanced·√(δQ² + δη²) + B_estimated·√(δQ² + 0.05²).

    The accuracies are shares. A bias does not average out, so the two parts add. Source: the propagation of errors
    through B = Q/η.

    >>> round(float(worked_out_fuel_doubt(100, 10, 0.12, 0.09)), 6)  # 100·0.15 + 10·0.13
    16.3
    """
    return floats(balanced) * np.hypot(output, efficiency) + floats(estimated) * np.hypot(output, _ESTIMATE_ACCURACY)
