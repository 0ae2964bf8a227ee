"""All of a boiler's sensors, screened and averaged to one cleaned value per signal and step."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine import notes, water
from engine.screening.analysers import flag_dead_analyser
from engine.screening.counters import counter_rates
from engine.screening.flags import REASONS, Flag, Flagged, Flags
from engine.screening.frozen import flag_frozen
from engine.screening.orifice import true_steam_flow
from engine.screening.readings import flag_readings
from engine.screening.rules import SLOWEST_GUESSED_LOG, WEIGHED_AT, Rules
from engine.screening.spikes import flag_spikes
from engine.screening.steps import Grid, Stepped, by_step, steps_since
from engine.series import Floats, Mask, Series
from engine.signals import SIGNALS

_OUTPUT_METERS = ("heat_output", "steam_flow", "water_flow", "gas_flow")


class Sensors(NamedTuple):
    """One signal: a constant, or the raw readings of each of its redundant sensors."""

    rules: Rules
    raw: Sequence[Series] = ()
    constant: float | None = None
    by_volume: bool = False


@dataclass(frozen=True)
class Cleaned:
    values: Floats  # NaN where there is no honest value
    flags: Flags  # what was wrong, even where the value was then replaced
    from_twin: Mask
    held: Mask

    def add_notes(self, found: notes.Notes, name: str, where: Mask) -> None:
        for flag in (np.bincount(self.flags[where])[1:].nonzero()[0] + 1).tolist():
            notes.add_note(found, name, REASONS[Flag(flag)], where & (self.flags == flag))
        notes.add_note(found, name, notes.FROM_TWIN, where & self.from_twin)
        notes.add_note(found, name, notes.HELD, where & self.held)


@dataclass(frozen=True)
class Screened:
    signals: dict[str, Cleaned]
    logged: Mask  # steps with a reading of their own
    present: Mask  # those, the steps that a counter covers, and those between the readings of a slow output meter


def flag_sensors(sensors: Mapping[str, Sensors]) -> dict[str, list[Flagged]]:
    flagged = {
        name: [(counter_rates if one.rules.counter else flag_readings)(raw, one.rules) for raw in one.raw]
        for name, one in sensors.items()
    }
    rules = {name: one.rules for name, one in sensors.items()}
    flag_frozen(flagged, rules)
    flag_spikes(flagged, rules)
    return flagged


def screen(sensors: Mapping[str, Sensors], grid: Grid) -> Screened:
    """The readings must reach each rule's `behind` and `ahead` past the grid, or its ends will differ."""
    flagged, signals, nowhere = flag_sensors(sensors), {}, np.zeros(grid.count, bool)
    logged = counted = nowhere
    stepped = {name: [by_step(one, grid, sensors[name].rules) for one in twins] for name, twins in flagged.items()}
    flag_dead_analyser(stepped, {name: one.rules for name, one in sensors.items()})
    for name, one in sensors.items():
        if one.constant is not None:
            signals[name] = Cleaned(np.full(grid.count, one.constant), nowhere.astype(np.uint8), nowhere, nowhere)
            continue
        signals[name] = _hold(*_combine(stepped[name], one.rules), one.rules.hold // grid.step)
        if one.rules.bridges_gaps or one.rules.per_row:
            counted = counted | (~np.isnan(signals[name].values) & ~signals[name].held)
        for raw in one.raw:
            if np.count_nonzero(logged) < grid.count:
                logged = logged | grid.has_any(raw.times)

    for name, one in sensors.items():
        if SIGNALS[name].scaled:  # a meter at rest wanders a little under zero
            np.maximum(signals[name].values, 0, out=signals[name].values)
        if one.by_volume:
            signals[name].values[:] *= water.water_density(signals[WEIGHED_AT[name]].values) / 1000
        if one.rules.made_for:
            _correct_for_density(signals[name], one.rules.made_for, signals)
    return Screened(signals, logged, logged | counted | _between_readings(sensors, signals, logged, grid))


def _correct_for_density(meter: Cleaned, made_for: float, signals: Mapping[str, Cleaned]) -> None:
    pressure = signals["steam_pressure"].values if "steam_pressure" in signals else np.nan
    temp = signals["steam_temp"].values if "steam_temp" in signals else None
    meter.values[:] = true_steam_flow(meter.values, made_for, pressure, temp)


def _combine(twins: Sequence[Stepped], rules: Rules) -> tuple[Stepped, Mask]:
    """The mean of the sensors that agree. Two that disagree give nothing: either could be the wrong one."""
    if len(twins) == 1:
        return twins[0], np.zeros(len(twins[0].values), bool)
    values = np.array([twin.values for twin in twins])
    working = np.count_nonzero(~np.isnan(values), axis=0)
    ranked, steps = np.sort(values, axis=0), np.arange(values.shape[1])
    median = (ranked[np.maximum(working - 1, 0) // 2, steps] + ranked[working // 2, steps]) / 2
    agrees = np.abs(values - median) <= np.where(working > 2, rules.twin_gap, rules.twin_gap / 2)
    agreeing = np.count_nonzero(agrees, axis=0)
    mean = np.where(agrees, values, 0).sum(axis=0) / np.where(2 * agreeing > working, agreeing, np.nan)
    flags = np.where(agreeing < working, np.uint8(Flag.DISAGREE), np.max([twin.flags for twin in twins], axis=0))
    return Stepped(mean, flags), (flags != Flag.GOOD) & (flags != Flag.SPREAD) & ~np.isnan(mean)


def _hold(stepped: Stepped, from_twin: Mask, steps: int) -> Cleaned:
    values, lacking = stepped.values, np.isnan(stepped.values)
    if not np.count_nonzero(lacking):
        return Cleaned(values, stepped.flags, from_twin, lacking)
    age = steps_since(~lacking)
    held = lacking & (age <= steps)
    values[held] = values[np.flatnonzero(held) - age[held]]
    return Cleaned(values, stepped.flags, from_twin, held)


def _between_readings(sensors: Mapping[str, Sensors], signals: Mapping[str, Cleaned], logged: Mask, grid: Grid) -> Mask:
    """Without these steps, half-hourly readings on a one-minute step would count a thirtieth of the heat."""
    meter = next((name for name in _OUTPUT_METERS if name in sensors and sensors[name].raw), None)
    if meter is None:
        return logged
    stands = (signals[meter].flags != Flag.NO_READING) | signals[meter].from_twin
    if sensors[meter].rules.max_age:  # silence means no change only while the logger shows some life
        stands &= steps_since(logged) * grid.step < SLOWEST_GUESSED_LOG
    return stands
