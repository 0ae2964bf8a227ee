"""A waste-heat boiler worked forward from its geometry: its gas temperatures, its steam and how hot that is.

Each surface is a counterflow bank. Water and steam pass the surfaces of one kind against the order of the gas.

For each, Q = K·F·LMTD = φ·V·(h_in − h_out) in kW, with the gas V in Nm3/s and its enthalpy h in kJ/Nm3. The gas must
enter at least 10 K hotter than boiling water. Source: teaching texts, waste-heat boilers.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine import water
from engine.balance.boiler import Boiler
from engine.combustion.enthalpy import mixture_enthalpy, mixture_temperature, species_enthalpy
from engine.inside.constants import USUAL, Constants
from engine.inside.radiation import Gas
from engine.inside.surface import Surface
from engine.inside.tube_banks import Transfer, counterflow_heat, log_mean_difference, transfer
from engine.series import Floats, Mask, Values, floats

KINDS = ("superheater", "evaporator", "economiser")
LEAST_MARGIN = 10.0  # K by which the gas must be hotter than boiling water
_HOTTEST_STEAM = 6000.0  # kJ/kg; it keeps an early pass inside the steam tables
_MOST_PASSES = 100
_SETTLED = 1e-5  # the change in any surface's heat, as a share of the whole
_FLUE_MATCHED = 0.05  # K
_FOULING_STEP, _MOST_FOULING = 0.002, 0.5  # m2·K/W


class InletConditions(NamedTuple):
    gas_flow: Values  # Nm3/s
    gas_temp: Values
    pressure: Values  # MPa in the drum
    feedwater_temp: Values
    air_temp: Values = 20.0


@dataclass(frozen=True)
class Stage:
    surface: Surface
    gas_in: Floats
    gas_out: Floats
    inner_in: Floats  # °C of the water or steam
    inner_out: Floats
    heat: Floats  # kW
    transfer: Transfer

    @property
    def difference(self) -> Floats:
        """LMTD"""
        return log_mean_difference(self.gas_in - self.inner_out, self.gas_out - self.inner_in)


@dataclass(frozen=True)
class Verification:
    """The totals are NaN wherever `converged` is false."""

    stages: tuple[Stage, ...]
    flue_temp: Floats
    steam: Floats  # kg/s
    steam_temp: Floats
    heat: Floats  # kW
    converged: Mask


def can_verify(surfaces: Sequence[Surface]) -> bool:
    described = all(surface.tubes and surface.area and surface.kind in KINDS for surface in surfaces)
    return described and any(surface.kind == "evaporator" for surface in surfaces)


def verify(
    boiler: Boiler,
    surfaces: Sequence[Surface],
    duty: InletConditions,
    extra_fouling: Values = 0.0,
    constants: Constants = USUAL,
) -> Verification:
    """`extra_fouling`, in m2·K/W, is added to every surface's own. The surfaces must pass `can_verify`."""
    solver = _Solver(boiler, surfaces, duty, extra_fouling, constants)
    heats, outlets = solver.first_guess()
    for _ in range(_MOST_PASSES):
        stages, flue_temp = solver.gas_pass(heats, outlets)
        before, heats, outlets = heats, [stage.heat for stage in stages], [stage.gas_out for stage in stages]
        change = np.max(np.abs(np.subtract(heats, before)), axis=0) / np.sum(np.abs(heats), axis=0)
        if not np.any(change > _SETTLED):
            break
    steam, sides = solver.water_side(heats)
    converged = (change <= _SETTLED) & (steam > 0)
    superheated = (out for surface, (_, out) in zip(surfaces, sides, strict=True) if surface.kind == "superheater")
    totals = (flue_temp, steam, next(superheated, solver.boiling_temp), np.sum(heats, axis=0))
    flue_temp, steam, steam_temp, heat = (np.where(converged, total, np.nan) for total in totals)
    return Verification(tuple(stages), flue_temp, steam, steam_temp, heat, converged)


def fouling_for(
    boiler: Boiler, surfaces: Sequence[Surface], duty: InletConditions, flue_temp: Values, constants: Constants = USUAL
) -> tuple[Floats, Verification]:
    """The extra fouling that explains a measured flue temperature, by the secant method. NaN where none does."""
    earlier = np.zeros(np.broadcast(*duty, flue_temp).shape)
    earlier_miss = verify(boiler, surfaces, duty, earlier, constants).flue_temp - flue_temp
    extra = earlier + _FOULING_STEP
    for remaining in range(8, -1, -1):
        found = verify(boiler, surfaces, duty, extra, constants)
        miss = found.flue_temp - flue_temp
        open_ = np.abs(miss) > _FLUE_MATCHED
        if not (remaining and open_.any()):
            break
        rise = np.where(open_ & (miss != earlier_miss), miss - earlier_miss, np.inf)
        step = miss * (extra - earlier) / rise
        # A little below bare metal is allowed, since the formulas for convection are good to some 10 %.
        least = -min(surface.fouling for surface in surfaces) - _FOULING_STEP
        earlier, earlier_miss, extra = extra, miss, np.clip(extra - step, least, _MOST_FOULING)
    return np.where(np.abs(miss) <= _FLUE_MATCHED, extra, np.nan), found


class _Solver:
    def __init__(
        self,
        boiler: Boiler,
        surfaces: Sequence[Surface],
        duty: InletConditions,
        extra_fouling: Values,
        constants: Constants,
    ) -> None:
        self.boiler, self.surfaces, self.constants = boiler, surfaces, constants
        arrays = np.broadcast_arrays(*(np.atleast_1d(floats(values)) for values in (*duty, extra_fouling)))
        flow, temp, self.pressure, feedwater_temp, air_temp, self.extra_fouling = arrays
        self.boiling_temp = water.saturation_temp(self.pressure)
        possible = (flow > 0) & (temp > self.boiling_temp + LEAST_MARGIN)
        self.flow, self.gas_temp = np.where(possible, flow, np.nan), np.where(possible, temp, np.nan)
        self.cold_air = species_enthalpy("air", air_temp)
        self.feed = water.water_enthalpy(self.pressure, feedwater_temp)
        self.boiling, self.dry = (
            water.boiling_water_enthalpy(self.pressure),
            water.saturated_steam_enthalpy(self.pressure),
        )
        weights = np.array([surface.air_leakage for surface in surfaces])
        weights = weights if weights.any() else np.array([surface.area for surface in surfaces])
        self.leaks = boiler.air_leakage * weights / weights.sum()

    def first_guess(self) -> tuple[list[Floats], list[Floats]]:
        """Three quarters of the heat above boiling point, all of it to the evaporators."""
        composition, count = self.boiler.gas_composition, len(self.surfaces)
        spare = mixture_enthalpy(composition, self.gas_temp) - mixture_enthalpy(composition, self.boiling_temp)
        evaporators = [surface.kind == "evaporator" for surface in self.surfaces]
        heats = [self.flow * spare * (0.75 / sum(evaporators) if boils else 0.01) for boils in evaporators]
        drop = 0.75 * (self.gas_temp - self.boiling_temp)
        return heats, [self.gas_temp - drop * (number + 1) / count for number in range(count)]

    def water_side(self, heats: Sequence[Floats]) -> tuple[Floats, list[tuple[Floats, Floats]]]:
        """The steam that these heats raise, and the inlet and outlet temperature in each surface's tubes.

        D = Q/(h″ − h_feed + blowdown·(h′ − h_feed)) in kg/s, with Q the kW of all but the superheaters, and h in kJ/kg.
        """
        blowdown = self.boiler.blowdown / 100
        raising = sum(heat for surface, heat in zip(self.surfaces, heats, strict=True) if surface.kind != "superheater")
        steam = raising / (self.dry - self.feed + blowdown * (self.boiling - self.feed))
        flows = {"superheater": steam, "economiser": steam * (1 + blowdown)}
        enthalpies = {"superheater": self.dry, "economiser": self.feed}
        temps = {"superheater": self.boiling_temp, "economiser": water.temperature(self.pressure, self.feed)}
        sides = []
        for surface, heat in zip(self.surfaces[::-1], heats[::-1], strict=True):
            kind, inlet = surface.kind, temps.get(surface.kind, self.boiling_temp)
            if kind in flows:
                enthalpies[kind] = enthalpies[kind] + heat / flows[kind]
                temps[kind] = water.temperature(self.pressure, np.minimum(enthalpies[kind], _HOTTEST_STEAM))
            sides.append((inlet, temps.get(kind, self.boiling_temp)))
        return steam, sides[::-1]

    def gas_pass(self, heats: Sequence[Floats], outlets: Sequence[Floats]) -> tuple[list[Stage], Floats]:
        """Follow the gas through the surfaces, with the water side and mean temperatures of the pass before."""
        _, sides = self.water_side(heats)
        enthalpy, leaked = mixture_enthalpy(self.boiler.gas_composition, self.gas_temp), 0.0
        kept, stages = self.boiler.heat_retention * self.flow, []
        for surface, leak, heat, outlet, (cold, warm) in zip(
            self.surfaces, self.leaks, heats, outlets, sides, strict=True
        ):
            # Half of a surface's leaking air is mixed in before it, and half after.
            gas, enthalpy = self._mixed(leaked + leak / 2), enthalpy + leak / 2 * self.cold_air
            inlet = mixture_temperature(gas, enthalpy)
            outlet = np.where(np.abs(inlet - outlet) < 0.1, inlet - 0.1, outlet)
            capacity = kept * (enthalpy - mixture_enthalpy(gas, outlet)) / (inlet - outlet)
            assert surface.tubes and surface.area
            flow, fouling = self.flow * (1 + leaked + leak / 2), surface.fouling + self.extra_fouling
            means = (inlet + outlet) / 2, (cold + warm) / 2
            bank = transfer(surface.tubes, Gas.of_mixture(gas), flow, *means, fouling, self.constants)
            warming = np.maximum((warm - cold) / np.where(heat == 0, np.inf, heat), 0)
            heat = counterflow_heat(bank.overall * surface.area / 1000, capacity, warming, inlet - cold)
            enthalpy = enthalpy - heat / kept
            stages.append(Stage(surface, inlet, mixture_temperature(gas, enthalpy), cold, warm, heat, bank))
            enthalpy, leaked = enthalpy + leak / 2 * self.cold_air, leaked + leak
        return stages, mixture_temperature(self._mixed(leaked), enthalpy)

    def _mixed(self, air: float) -> dict[str, float]:
        """Volumes per 100 of the entering gas."""
        composition = self.boiler.gas_composition
        return {**composition, "air": composition.get("air", 0.0) + 100 * air}
