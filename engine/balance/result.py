"""What a heat balance gives."""

from dataclasses import dataclass

import numpy as np

from engine.balance.losses import Conditions, Losses
from engine.balance.output import Output
from engine.combustion.fuel import Fuel
from engine.notes import Notes
from engine.series import Floats, Mask

# %. Under it the casing loss swamps the balance, and flow meters are at the end of their range.
LEAST_LOAD = 5.0


@dataclass(frozen=True)
class Balance:
    """One value per row. Wherever `efficiency` is NaN, `notes` says why."""

    output: Output
    losses: Losses  # NaN in every row without an efficiency
    efficiency: Floats
    efficiency_hhv: Floats
    efficiency_direct: Floats
    efficiency_net: Floats
    fuel_flow: Floats  # B from the indirect balance; for waste heat, the gas flow
    own_needs: Floats  # kW of blowdown, steam and electricity that the net efficiency takes off
    notes: Notes
    used: dict[str, Mask]  # the signals that the indirect balance rested on, and in which rows
    fuel: Fuel | None = None  # as fired; this and the next are None for waste heat
    conditions: Conditions | None = None

    @property
    def fuel_input(self) -> Floats:
        """kW of lower heating value."""
        return self.fuel_flow * (self.fuel.lhv if self.fuel else np.nan)

    @property
    def heat_input(self) -> Floats:
        """kW of available heat, which the losses are shares of."""
        return self.fuel_flow * self.losses.available


def only_where(losses: Losses, valid: Mask) -> Losses:
    q2, q3, q4, q5, q6 = (np.where(valid, q, np.nan) for q in (losses.q2, losses.q3, losses.q4, losses.q5, losses.q6))
    return Losses(np.broadcast_to(losses.available, valid.shape), losses.outside_air_heat, q2, q3, q4, q5, q6)
