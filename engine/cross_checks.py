"""Instruments checked against each other. Each check takes hourly means of the hours that a boiler ran.

Each gap is a mass or energy balance that should close. δ is an instrument's 95 % half-width, and independent ones add
in squares. The margins and spans are our own choice, and come from no standard.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from engine.balance.boiler import Boiler
from engine.balance.inputs import Inputs
from engine.balance.output import heat_output
from engine.balance.result import LEAST_LOAD, Balance
from engine.balance.uncertainty import FUEL_ACCURACY, Accuracy
from engine.combustion.fuel import Fuel
from engine.combustion.products import alpha_from_o2, ro2_reading
from engine.constants import O2_IN_AIR
from engine.series import Floats, Mask, Values, divisor, floats
from engine.signals import Signals

BELIEVABLE_EFFICIENCY = (50.0, 115.0)  # %
_FURTHEST_FROM_INDIRECT = 25.0  # points; meters lag each other in a swing of load, but not by more
_MARGIN = 1.5  # times the instruments' joint 95 % half-width, so that healthy ones are hardly ever reported
_LEAST_SWING = 0.05  # the standard deviation of ln(output) that shows whether a fuel meter follows it
_LEAST_PERSISTENCE = 0.6  # correlation of ln(output) with the hour before; under it the swing may be a meter's scatter
_BEYOND_SCATTER = 0.25  # a standard deviation of ln(output) that only the load gives
_STORED_HOURS = 0.5  # the most by which fire and feedwater lag the output
_LEAST_FOLLOWING = 0.4  # % of fuel per % of output; a sound meter shows about 1
_DAY = 25  # hours, odd so that it has a middle
_LEAST_HOURS, _LEAST_HOURS_TO_FOLLOW = 2, 6
_LEAST_WASTE_HEAT_EFFICIENCY = 5.0  # %
_RO2_MAX_ACCURACY = 0.015  # as a share; an analysis is never quite the fuel being burnt
_WASTE_GAS_ACCURACY = 2.0  # % of its heat
_WIDEST_HEAT_BAND = 15  # %; a check with a wider band says nothing


class Verdict(NamedTuple):
    size: Floats  # NaN where the check could not be made
    failed: Mask


def believable_direct(balance: Balance) -> Floats:
    """The direct efficiency, without the values that only a faulty meter can give."""
    direct, (low, high) = balance.efficiency_direct, BELIEVABLE_EFFICIENCY
    in_range = (
        (direct >= (low if balance.fuel else _LEAST_WASTE_HEAT_EFFICIENCY))
        & (direct <= high)
        & (balance.output.load >= LEAST_LOAD)
    )
    return np.where(in_range & ~(np.abs(direct - balance.efficiency) > _FURTHEST_FROM_INDIRECT), direct, np.nan)


@lru_cache(maxsize=32)
def _mirrored(length: int, reach: int) -> np.ndarray:
    return np.pad(np.arange(length), reach, mode="symmetric")


def _neighbours(values: Floats, count: int) -> Floats:
    """Each value amid an odd `count` of them, mirrored at the ends. NumPy's own windows are slow to set up each day."""
    mirrored = values[_mirrored(len(values), count // 2)]
    return np.ndarray((len(values), count), mirrored.dtype, mirrored, strides=mirrored.strides * 2)


def _lasting(gap: Floats, allowed: Values, hours: int) -> Verdict:
    """A gap counts when the median of the nearest known hours is too large, so one odd hour is no finding."""
    known, size = ~np.isnan(gap), np.full(len(gap), np.nan)
    if np.count_nonzero(known) > hours // 2:
        size[known] = np.median(_neighbours(gap[known], hours), axis=1)
    return Verdict(size, np.abs(size) > _MARGIN * allowed)


def _beyond_storage(gap: Floats, allowed: Values, hours: int, flow: Floats) -> Verdict:
    """As `_lasting`, for a gap in % of a flow, which the boiler's own heat and water can bridge for a time.

    With a lag τ, a swing ΔD of the flow stores at most τ·ΔD. So |Σ gap·D| − 100·τ·ΔD must also pass allowed·ΣD, over
    those hours or over the nearest day, for a part of each stretch of failures.
    """
    verdict, known = _lasting(gap, allowed, hours), ~np.isnan(gap) & (flow > 0)
    if not (verdict.failed & known).any():
        return verdict
    gap, flow, unexplained = gap[known], flow[known], np.zeros(len(known))
    for span in hours, _DAY:
        stored = 100 * _STORED_HOURS * np.ptp(_neighbours(flow, span + 2), axis=1)
        left = np.abs(_neighbours(gap * flow, span).sum(axis=1)) - stored
        unexplained[known] = np.maximum(unexplained[known], left / _neighbours(flow, span).sum(axis=1))
    certain = verdict.failed & (~known | (unexplained > _MARGIN * allowed))
    for first, last in failed_spans(verdict, least_hours=1):
        verdict.failed[first : last + 1] &= certain[first : last + 1].sum() >= _LEAST_HOURS
    return verdict


def _excess(first: Floats, second: Floats) -> Floats:
    """% by which the first is above the second: 100·(first/second − 1). NaN unless the second is above zero."""
    return 100 * (first / divisor(second) - 1)


def o2_against_ro2(boiler: Boiler, fuel: Fuel, signals: Signals, accuracy: Accuracy) -> Verdict:
    """Points of RO2 above what the O2 implies, which in dry gas is RO2max·(1 − O2/21).

    It fails when the 3-hour median passes 1.5·√(δRO2² + (δO2·RO2max/21)² + (0.015·RO2max)²).

    >>> from engine.combustion.fuel import gas_fuel
    >>> signals = {"o2": np.full(3, 3.0), "ro2": np.full(3, 9.0)}  # 11.74 × 18/21 is 10.06
    >>> verdict = o2_against_ro2(Boiler("steam"), gas_fuel({"CH4": 100}), signals, Accuracy())
    >>> round(float(verdict.size[1]), 2), bool(verdict.failed[1])
    (-1.06, True)
    """
    alpha = alpha_from_o2(fuel, signals["o2"], "o2" in boiler.wet_signals)
    gap = signals["ro2"] - ro2_reading(fuel, alpha, "ro2" in boiler.wet_signals)
    of_fuel = _RO2_MAX_ACCURACY * fuel.ro2_max
    from_o2 = accuracy.of("o2") * fuel.ro2_max / O2_IN_AIR
    return _lasting(gap, np.sqrt(accuracy.of("ro2") ** 2 + from_o2**2 + of_fuel**2), 3)


def direct_against_indirect(
    fuel: Fuel | None, direct: Floats, indirect: Floats, uncertainty: Floats, accuracy: Accuracy, fired: Floats
) -> Verdict:
    """Points of direct efficiency above the indirect.

    It fails when the 7-hour median passes √(η²·(δB² + δD² + δLHV²) + U²), with each δ as a share and U the indirect
    efficiency's own half-width. No further margin is added. `fired` is the flow of fuel or waste gas, in any unit.
    """
    usual = FUEL_ACCURACY[fuel.kind] if fuel else _WASTE_GAS_ACCURACY
    heating_value = usual if accuracy.fuel is None else accuracy.fuel
    meters = np.hypot(accuracy.of("fuel_flow" if fuel else "gas_flow"), accuracy.of("steam_flow"))
    allowed = np.hypot(indirect * np.hypot(meters, heating_value / 100), uncertainty)
    return _beyond_storage(direct - indirect, allowed / _MARGIN, 7, fired)


def feedwater_against_steam(boiler: Boiler, signals: Signals, accuracy: Accuracy) -> Verdict:
    """% of feedwater above the steam and blowdown: 100·(D_feed/(D + D_blowdown + D_saturated) − 1).

    It fails when the 5-hour median passes 1.5·√(δD_feed² + δD²), with each δ in %.

    >>> signals = {"steam_flow": np.full(5, 10.0), "feedwater_flow": np.full(5, 11.55)}
    >>> round(float(feedwater_against_steam(Boiler("steam", blowdown=5), signals, Accuracy()).size[2]), 1)
    10.0
    """
    steam = signals["steam_flow"]
    leaving = steam + signals.get("blowdown_flow", steam * boiler.blowdown / 100)
    gap = _excess(signals["feedwater_flow"], leaving + signals.get("saturated_steam_flow", 0.0))
    return _beyond_storage(gap, 100 * np.hypot(accuracy.of("feedwater_flow"), accuracy.of("steam_flow")), 5, steam)


def heat_meter_against_flow(boiler: Boiler, signals: Signals, accuracy: Accuracy) -> Verdict:
    """% of metered heat above flow × enthalpy rise.

    It fails when the 5-hour median passes 1.5·√(δQ² + δG² + (δt_in² + δt_out²)/Δt²), as shares. There is no verdict
    where that root reaches 15 %, as it does when the water warms by only a few kelvin.
    """
    by_flow = heat_output(boiler, Inputs({name: v for name, v in signals.items() if name != "heat_output"})).heat
    allowed = np.hypot(accuracy.of("heat_output"), accuracy.of("water_flow"))
    if "water_in_temp" in signals and "water_out_temp" in signals:
        rise = np.maximum(signals["water_out_temp"] - signals["water_in_temp"], 0.1)
        allowed = np.hypot(allowed, np.hypot(accuracy.of("water_in_temp"), accuracy.of("water_out_temp")) / rise)
    gap = np.where(100 * allowed < _WIDEST_HEAT_BAND, _excess(signals["heat_output"], by_flow), np.nan)
    return _lasting(gap, 100 * allowed, 5)


def fuel_follows_output(heat: Floats, fuel_flow: Floats) -> Verdict:
    """% of metered fuel per % of output, over the nearest day's running hours.

    The least-squares slope of ln B on ln Q, which fails if it is under 0.4 for most of that day. It needs 6 hours, and
    an output that swings by 5 %. Scatter in Q flattens the slope, so the swing must also last from hour to hour, or be
    too wide for scatter.

    >>> heat = np.linspace(1000, 9000, 25)
    >>> round(float(fuel_follows_output(heat, np.sqrt(heat)).size[12]), 2)
    0.5
    """
    known, slope, failed = (heat > 0) & (fuel_flow > 0), np.full(len(heat), np.nan), np.zeros(len(heat), bool)
    if np.count_nonzero(known) >= _LEAST_HOURS_TO_FOLLOW:
        output, fuel = (_neighbours(np.log(values[known]), _DAY) for values in (heat, fuel_flow))
        output = output - output.mean(axis=1, keepdims=True)
        spread = (output**2).mean(axis=1)
        lasting = 1 - (np.diff(output) ** 2).mean(axis=1) / divisor(2 * spread) >= _LEAST_PERSISTENCE
        swings = spread >= np.where(lasting, _LEAST_SWING, _BEYOND_SCATTER) ** 2
        slope[known] = (output * fuel).mean(axis=1) / np.where(swings, spread, np.nan)
        failed[known] = _neighbours((slope[known] < _LEAST_FOLLOWING).astype(float), _DAY).mean(axis=1) > 0.5
    return Verdict(slope, failed & (slope < _LEAST_FOLLOWING))


def metered_efficiency(heat: Floats, fuel_flow: Floats, fuel: Fuel) -> Verdict:
    """% that the two meters give on the heating value alone: the 7-hour median of 100·Q/(B·LHV).

    Q is in kW and B in kg/s or Nm3/s. It fails outside 50 to 115, if the sums of those hours do too.
    """
    size = _lasting(100 + _excess(heat, fuel_flow * fuel.lhv), np.inf, 7).size
    known, summed = ~np.isnan(size), np.full(len(size), np.nan)
    if known.any():
        made, burnt = (_neighbours(floats(values)[known], 7).sum(axis=1) for values in (heat, fuel_flow * fuel.lhv))
        summed[known] = 100 * made / burnt
    low, high = BELIEVABLE_EFFICIENCY
    return Verdict(size, (np.maximum(size, summed) < low) | (np.minimum(size, summed) > high))


def failed_spans(verdict: Verdict, least_hours: int = _LEAST_HOURS, longest_lull: int = 6) -> list[tuple[int, int]]:
    """First and last index of each stretch of failures. Hours with no verdict, and short lulls, don't end one."""
    judged = np.flatnonzero(~np.isnan(verdict.size))
    failures = np.flatnonzero(verdict.failed[judged])
    stretches = np.split(failures, np.flatnonzero(np.diff(failures) > longest_lull + 1) + 1)
    return [(int(judged[one[0]]), int(judged[one[-1]])) for one in stretches if len(one) >= least_hours]
