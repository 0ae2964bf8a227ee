"""A correction that brings a NOx estimate to what was measured."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from engine.series import Floats, Values, floats

Driver = Literal["estimate", "load", "excess_air", "flue_temp", "air_temp"]


@dataclass(frozen=True)
class Term:
    """The logarithm of the correction moves by `slope` for each unit of a driver away from `centre`."""

    slope: float
    centre: float
    low: float  # outside the range that was measured, the correction stays as at its edge
    high: float


@dataclass(frozen=True)
class Correction:
    factor: float
    terms: Mapping[Driver, Term] = field(default_factory=dict)

    def applied(self, estimate: Values, drivers: Mapping[Driver, Floats]) -> Floats:
        shifts = (
            term.slope * (np.clip(drivers[name], term.low, term.high) - term.centre)
            for name, term in self.terms.items()
        )
        return floats(estimate) * self.factor * np.exp(sum(shifts))
