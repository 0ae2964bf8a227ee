"""Row by row, how well each watched surface passes heat, and what that costs."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from boilerhouse.diagnostics.duties import Exchange, exchange, expected_conductance, is_described, metered_surfaces
from boilerhouse.diagnostics.rebalanced import Replay
from config.boilers import BoilerSetup
from config.inside import constants_of, furnace_of, gas_path_of
from engine import water
from engine.balance.waste_heat import DEFAULT_AIR_TEMP
from engine.inside.radiation import Gas
from engine.inside.surface import Surface
from engine.inside.tube_banks import added_fouling, counterflow_heat
from engine.inside.verification import InletConditions, Verification, can_verify, fouling_for, verify
from engine.messages import Message, msg
from engine.series import Floats, floats
from engine.signals import Signals
from ingest.pipeline.firing import chamber_of

Basis = Literal["design", "record"]  # what counts as clean: the plant file's figures, or the best days stored

SURFACE_LABELS = {
    "furnace": msg("Furnace"),
    "festoon": msg("Festoon"),
    "platen": msg("Platens"),
    "superheater": msg("Superheater"),
    "reheater": msg("Reheater"),
    "evaporator": msg("Evaporator"),
    "economiser": msg("Economiser"),
    "air_heater": msg("Air heater"),
    "boiler": msg("Whole boiler"),
}
_VERIFIED_SIGNALS = {"gas_flow", "gas_in_temp", "flue_temp", "steam_pressure", "feedwater_temp"}


@dataclass(frozen=True)
class Watch:
    name: str
    basis: Basis
    ratio: Floats  # heat transfer over that of the clean surface; on the record's basis, up to a constant factor
    flow: Floats  # any measure of load
    duty: Floats  # kW
    lost: Floats | float = np.nan  # kW that leave by the stack for the fouling, unless it follows from `seen`
    seen: Exchange | None = None
    escaping: Floats | float = 1.0  # the share of the missed heat that no later surface picks up
    fouling: Floats | float = np.nan  # e, m2·K/W

    def lost_at(self, cleanliness: Floats) -> Floats:
        """kW, at a share of the clean conductance."""
        seen = self.seen
        if seen is None:
            return floats(self.lost)
        duty = np.where(np.isnan(seen.conductance), np.nan, seen.duty)
        capacity, warming = duty / (seen.gas_in - seen.gas_out), (seen.inner_out - seen.inner_in) / duty
        clean = counterflow_heat(seen.conductance / cleanliness, capacity, warming, seen.gas_in - seen.inner_in)
        return (clean - seen.duty) * self.escaping


def label_of(name: str) -> Message:
    return SURFACE_LABELS.get(name) or Message("{name}", {"name": name})


def is_verifiable(setup: BoilerSetup) -> bool:
    return setup.fuel is None and can_verify(gas_path_of(setup).surfaces)


def is_verified(setup: BoilerSetup) -> bool:
    """Whether a waste-heat boiler's readings can be set against its verification."""
    return is_verifiable(setup) and setup.signals.keys() >= _VERIFIED_SIGNALS


def has_watched_walls(setup: BoilerSetup) -> bool:
    return furnace_of(setup) is not None and "furnace_exit_temp" in setup.signals


def duty_of(signals: Signals) -> InletConditions:
    pressure = signals.get("drum_pressure", signals["steam_pressure"])
    air_temp = signals.get("air_temp", floats(DEFAULT_AIR_TEMP))
    return InletConditions(signals["gas_flow"], signals["gas_in_temp"], pressure, signals["feedwater_temp"], air_temp)


def watches(part: Replay) -> Iterator[Watch]:
    setup, _, signals, balance = part
    if setup.fuel is None:
        yield from [_verified(part)] if is_verified(setup) else _lumped(part)
        return
    if has_watched_walls(setup):
        yield _walls(part)
    for metered in metered_surfaces(setup):
        seen = exchange(setup, metered, signals, balance)
        yield _of_exchange(setup, metered.surface, seen, _escaping(signals, seen.gas_out))


def _of_exchange(setup: BoilerSetup, surface: Surface, seen: Exchange, escaping: Floats | float) -> Watch:
    clean, measured = expected_conductance(setup, surface, seen), seen.conductance
    described = is_described(surface)
    fouling = surface.fouling + added_fouling(clean, measured) * (surface.area or 0) / 1000 if described else np.nan
    basis: Basis = "design" if described else "record"
    return Watch(surface.name, basis, measured / clean, seen.gas_flow, seen.duty, np.nan, seen, escaping, fouling)


def _escaping(signals: Signals, gas_out: Floats) -> Floats:
    """The surfaces behind take the same share of any extra heat as they take of what reaches them now."""
    coldest = ("air_temp",) if "hot_air_temp" in signals else ("feedwater_temp", "water_in_temp", "air_temp")
    sink, flue = next(signals[name] for name in coldest if name in signals), signals["flue_temp"]
    return np.where(gas_out > flue, np.clip((flue - sink) / np.maximum(gas_out - sink, 1), 0, 1), 1.0)


def _walls(part: Replay) -> Watch:
    chamber, measured = chamber_of(part.setup, part.signals, part.balance), part.signals["furnace_exit_temp"]
    assert chamber is not None
    ratio, duty = chamber.wall_efficiency_for(measured) / chamber.furnace.wall_efficiency, chamber.wall_heat(measured)
    lost = (chamber.exit().wall_heat - duty) * _escaping(part.signals, measured)
    return Watch("furnace", "design", ratio, part.balance.fuel_input, duty, lost)


def _verified(part: Replay) -> Watch:
    setup, duty = part.setup, duty_of(part.signals)
    surfaces, constants = gas_path_of(setup).surfaces, constants_of(setup)
    extra, fouled = fouling_for(setup.model, surfaces, duty, part.signals["flue_temp"], constants)
    clean = verify(setup.model, surfaces, duty, 0.0, constants)
    ratio = np.where(np.isnan(extra), np.nan, _conductance(fouled) / _conductance(clean))
    fouling = extra + np.average([one.fouling for one in surfaces], weights=[one.area or 0 for one in surfaces])
    return Watch(
        "boiler", "design", ratio, floats(duty.gas_flow), fouled.heat, clean.heat - fouled.heat, fouling=fouling
    )


def _conductance(found: Verification) -> Floats:
    return floats(sum(stage.transfer.overall * (stage.surface.area or 0) for stage in found.stages))


def _lumped(part: Replay) -> list[Watch]:
    """A waste-heat boiler with no geometry, taken as one surface between its feedwater and its boiling point."""
    setup, _, signals, balance = part
    if {"water_in_temp", "water_out_temp"} <= signals.keys():
        cold, warm = signals["water_in_temp"], signals["water_out_temp"]
    elif {"feedwater_temp", "steam_pressure"} <= signals.keys():
        cold, warm = signals["feedwater_temp"], water.saturation_temp(signals["steam_pressure"])
    else:
        return []
    duty, gas = balance.heat_input * balance.efficiency / 100, Gas.of_mixture(setup.model.gas_composition)
    seen = Exchange(signals["gas_in_temp"], signals["flue_temp"], cold, warm, duty, signals["gas_flow"], gas)
    return [_of_exchange(setup, Surface("boiler", "evaporator"), seen, 1.0)]
