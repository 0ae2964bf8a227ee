"""Instruments checked against each other. Each check takes hourly means of the hours that a boiler ran."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from engine.balance.boiler import Boiler
from engine.balance.inputs import Inputs
from engine.balance.output import heat_output
from engine.balance.result import LEAST_LOAD, Balance
from engine.balance.uncertainty import FUEL_ACCURACY, Accuracy
from engine.combustion.fuel import Fuel
from engine.combustion.products import alpha_from_o2, ro2_reading
from engine.constants import O2_IN_AIR
from engine.series import Floats, Mask, Values, divisor
from engine.signals import Signals

BELIEVABLE_EFFICIENCY = (50.0, 115.0)  # %
_FURTHEST_FROM_INDIRECT = 25.0  # points; meters lag each other in a swing of load, but not by more
_MARGIN = 1.5  # times the instruments' joint 95 % half-width, so that healthy ones are hardly ever reported
_LEAST_SWING = 0.05  # the standard deviation of ln(output) that shows whether a fuel meter follows it
_LEAST_FOLLOWING = 0.4  # % of fuel per % of output; a sound meter shows about 1
_DAY = 25  # hours, odd so that it has a middle


class Verdict(NamedTuple):
    size: Floats  # NaN where the check could not be made
    failed: Mask


def believable_direct(balance: Balance) -> Floats:
    """The direct efficiency, without the values that only a faulty meter can give."""
    direct, (low, high) = balance.efficiency_direct, BELIEVABLE_EFFICIENCY
    in_range = (direct >= (low if balance.fuel else 5.0)) & (direct <= high) & (balance.output.load >= LEAST_LOAD)
    return np.where(in_range & ~(np.abs(direct - balance.efficiency) > _FURTHEST_FROM_INDIRECT), direct, np.nan)


def _neighbours(values: Floats, count: int) -> Floats:
    return sliding_window_view(np.pad(values, count // 2, mode="symmetric"), count)


def _lasting(gap: Floats, allowed: Values, hours: int) -> Verdict:
    """A gap counts when the median of the nearest known hours is too large, so one odd hour is no finding."""
    known, size = ~np.isnan(gap), np.full(len(gap), np.nan)
    if np.count_nonzero(known) > hours // 2:
        size[known] = np.median(_neighbours(gap[known], hours), axis=1)
    return Verdict(size, np.abs(size) > _MARGIN * allowed)


def _excess(first: Floats, second: Floats) -> Floats:
    return 100 * (first / divisor(second) - 1)


def o2_against_ro2(boiler: Boiler, fuel: Fuel, signals: Signals, accuracy: Accuracy) -> Verdict:
    """Points of RO2 above what the O2 implies."""
    alpha = alpha_from_o2(fuel, signals["o2"], "o2" in boiler.wet_signals)
    gap = signals["ro2"] - ro2_reading(fuel, alpha, "ro2" in boiler.wet_signals)
    of_fuel = 0.015 * fuel.ro2_max  # an analysis is never quite the fuel being burnt
    from_o2 = accuracy.of("o2") * fuel.ro2_max / O2_IN_AIR
    return _lasting(gap, np.sqrt(accuracy.of("ro2") ** 2 + from_o2**2 + of_fuel**2), 3)


def direct_against_indirect(
    fuel: Fuel | None, direct: Floats, indirect: Floats, uncertainty: Floats, accuracy: Accuracy
) -> Verdict:
    """Points of direct efficiency above the indirect."""
    heating_value = accuracy.fuel if accuracy.fuel is not None else FUEL_ACCURACY[fuel.kind] if fuel else 2.0
    meters = np.hypot(accuracy.of("fuel_flow" if fuel else "gas_flow"), accuracy.of("steam_flow"))
    allowed = np.hypot(indirect * np.hypot(meters, heating_value / 100), uncertainty)
    return _lasting(direct - indirect, allowed / _MARGIN, 7)


def feedwater_against_steam(boiler: Boiler, signals: Signals, accuracy: Accuracy) -> Verdict:
    """% of feedwater above the steam and blowdown."""
    steam = signals["steam_flow"]
    leaving = steam + signals.get("blowdown_flow", steam * boiler.blowdown / 100)
    gap = _excess(signals["feedwater_flow"], leaving + signals.get("saturated_steam_flow", 0.0))
    return _lasting(gap, 100 * np.hypot(accuracy.of("feedwater_flow"), accuracy.of("steam_flow")), 5)


def heat_meter_against_flow(boiler: Boiler, signals: Signals, accuracy: Accuracy) -> Verdict:
    """% of metered heat above flow × enthalpy rise."""
    by_flow = heat_output(boiler, Inputs({name: v for name, v in signals.items() if name != "heat_output"})).heat
    allowed = np.hypot(accuracy.of("heat_output"), accuracy.of("water_flow"))
    if "water_in_temp" in signals and "water_out_temp" in signals:
        rise = np.maximum(signals["water_out_temp"] - signals["water_in_temp"], 0.1)
        allowed = np.hypot(allowed, np.hypot(accuracy.of("water_in_temp"), accuracy.of("water_out_temp")) / rise)
    gap = np.where(100 * allowed < 15, _excess(signals["heat_output"], by_flow), np.nan)
    return _lasting(gap, 100 * allowed, 5)


def fuel_follows_output(heat: Floats, fuel_flow: Floats) -> Verdict:
    """% of metered fuel per % of output, over the nearest day's running hours."""
    known, slope = (heat > 0) & (fuel_flow > 0), np.full(len(heat), np.nan)
    if np.count_nonzero(known) >= 6:
        output, fuel = (_neighbours(np.log(values[known]), _DAY) for values in (heat, fuel_flow))
        output = output - output.mean(axis=1, keepdims=True)
        spread = (output**2).mean(axis=1)
        slope[known] = (output * fuel).mean(axis=1) / np.where(spread >= _LEAST_SWING**2, spread, np.nan)
    return Verdict(slope, slope < _LEAST_FOLLOWING)


def metered_efficiency(heat: Floats, fuel_flow: Floats, fuel: Fuel) -> Verdict:
    """% that the two meters give on the heating value alone."""
    size = _lasting(100 + _excess(heat, fuel_flow * fuel.lhv), np.inf, 7).size
    return Verdict(size, (size < BELIEVABLE_EFFICIENCY[0]) | (size > BELIEVABLE_EFFICIENCY[1]))


def failed_spans(verdict: Verdict, least_hours: int = 2, longest_lull: int = 6) -> list[tuple[int, int]]:
    """First and last index of each stretch of failures. Hours with no verdict, and short lulls, don't end one."""
    judged = np.flatnonzero(~np.isnan(verdict.size))
    failures = np.flatnonzero(verdict.failed[judged])
    stretches = np.split(failures, np.flatnonzero(np.diff(failures) > longest_lull + 1) + 1)
    return [(int(judged[one[0]]), int(judged[one[-1]])) for one in stretches if len(one) >= least_hours]
