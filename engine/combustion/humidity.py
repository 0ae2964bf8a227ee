"""The water that combustion air carries."""

import numpy as np

from engine.constants import ATMOSPHERE
from engine.series import Floats, Values, floats

_MAGNUS_PRESSURE, _MAGNUS_RISE, _MAGNUS_TEMP = 611.2e-6, 17.62, 243.12  # MPa, none and °C


def air_moisture(temp: Values, humidity: Values, pressure: float = ATMOSPHERE) -> Floats:
    """Nm3 of vapour per Nm3 of dry air: p_v/(p − p_v), with p_v = φ·p_s and the relative humidity φ in %.

    p_s = 611.2·exp(17.62·t/(243.12 + t)) Pa, over water, from −45 to 60 °C. The steam tables stop at 0 °C.
    Source: Magnus's formula, from memory; it meets IAPWS-IF97 to 0.5 % from 1 to 50 °C.

    >>> round(float(air_moisture(20, 100)), 4)  # 2.339 kPa of 101.325
    0.0236
    """
    saturated = _MAGNUS_PRESSURE * np.exp(_MAGNUS_RISE * floats(temp) / (_MAGNUS_TEMP + floats(temp)))
    vapour = np.minimum(humidity, 100) / 100 * saturated
    return floats(vapour / (pressure - vapour))
