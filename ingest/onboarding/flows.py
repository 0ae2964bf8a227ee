"""The units of a boiler's flows, tried as a set: steam, water, heat and fuel must tell of about the same heat."""

import itertools
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from config.units import parse_unit
from engine.balance.boiler import TYPICAL_STEAM_HEAT
from engine.constants import CALORIE
from engine.messages import Amount, msg
from engine.screening.amounts import is_no_counter
from engine.series import DAY, HOUR, Series
from engine.signals import SIGNALS
from ingest.onboarding.guess import ColumnGuess
from ingest.onboarding.magnitudes import Habits, likely_units, peak
from ingest.sources.files import Found

CARRIERS = ("steam_flow", "feedwater_flow", "heat_output", "water_flow", "fuel_flow")
_KJ_PER_FUEL = {"gas": 33_000, "oil": 36_000, "coal": 18_000}  # useful heat from 1 m3 or kg, roughly
_EFFICIENCY = 0.88
_AGREE = 1.45  # the widest ratio of two estimates of the heat
_SMALLEST_KW, _LARGEST_KW, _LARGEST_HOT_WATER_KW = 5, 3_000_000, 250_000
_LOST = 10
_SURELY_RISING = 20  # rises that show a counter where no unit does


class _Option(NamedTuple):
    unit: str | None  # None: the column is left out
    cost: float
    kw: float  # of useful heat, for each 1 of its shape


def settle_flows(
    columns: Mapping[str, ColumnGuess], fuel: str, hot_water: bool, habits: Habits, limit: int = 1
) -> float:
    """Give units to those that have none, and withdraw what fits no set. Returns the peak heat in kW, or 0.

    `limit` is how many boilers the flows may be of.
    """
    flows = {signal: column for signal, column in columns.items() if SIGNALS[signal].scaled}
    _withdraw_unwitnessed(flows, columns, habits)
    _withdraw_copy(columns)
    shapes = {s: _shape(s, columns) for s in CARRIERS if s in flows and flows[s].used}
    shapes = {s: shape for s, shape in shapes.items() if peak(shape.values) > 0}
    largest = limit * (_LARGEST_HOT_WATER_KW if hot_water else _LARGEST_KW)
    options = {s: _options(s, flows[s], peak(shapes[s].values), fuel, habits, largest) for s in shapes}
    ratios = {(a, b): _ratios(shapes[a], shapes[b]) for a, b in itertools.combinations(shapes, 2)}

    def clashes(chosen: Mapping[str, _Option], stated: bool) -> list[tuple[str, str, float]]:
        """A guessed unit must fit the usual ratio. With stated ones, a meter is in doubt if it often strays."""
        found = []
        for (a, b), own in ratios.items():
            if own and chosen[a].unit and chosen[b].unit and bool(flows[a].unit and flows[b].unit) == stated:
                heats = [ratio * chosen[a].kw / chosen[b].kw for ratio in (own if stated else own[1:2])]
                found.append((a, b, max(*heats, 1 / min(heats))))
        return [one for one in found if one[2] > _AGREE]

    sets = (dict(zip(options, each, strict=True)) for each in itertools.product(*options.values()))
    sound = [one for one in sets if not clashes(one, stated=False)]
    best = min(sound, key=lambda one: sum(option.cost for option in one.values()))
    stated = clashes(best, stated=True)
    if len(stated) > 1 and (odd := set.intersection(*({a, b} for a, b, _ in stated))):
        (signal,) = odd
        flows[signal].object_to(msg("It does not follow the other flows, which agree with each other."))
        stated, best = [], {s: option for s, option in best.items() if flows[s].used}
    for a, b, times in stated:
        names = {"one": SIGNALS[a].label, "other": SIGNALS[b].label}
        doubt = msg(
            "“{one}” and “{other}” often tell of heats {times} times apart.", times=Amount(times, digits=1), **names
        )
        flows[b].doubts.append(doubt)
    complete = [one for one in sound if all(bool(one[s].unit) == bool(best[s].unit) for s in best)]
    for signal, option in best.items():
        column = flows[signal]
        if not option.unit:
            column.object_to(msg("No unit makes it fit the other flows and the size of a real boiler."))
        elif not column.unit:
            column.unit, column.unit_is_guessed = option.unit, True
            column.other_units = [
                u for u in dict.fromkeys(one[signal].unit for one in complete) if u and u != option.unit
            ]
    for signal, column in flows.items():
        if column.used:
            _finish(signal, column, fuel, habits)
    return next((option.kw * peak(shapes[s].values) for s, option in best.items() if option.unit), 0.0)


def is_counter(column: ColumnGuess) -> bool:
    found = column.found
    if column.choice.keys.get("per_row") or (column.unit and not parse_unit(column.unit).is_amount):
        return False
    if is_no_counter(*map(np.asarray, (found.rises, found.falls, found.slips))):
        return False
    if column.unit or column.choice.keys.get("counter"):
        return found.falls <= found.rises / 2  # in a few rows, even a few falls tell
    return found.rises >= _SURELY_RISING and found.falls <= found.rises / 5 and found.slips <= found.rises / 50


def _withdraw_unwitnessed(flows: Mapping[str, ColumnGuess], columns: Mapping[str, ColumnGuess], habits: Habits) -> None:
    """Bare numbers could be in any unit, and a day's row may hold a mean or an amount 24 times as large."""
    witnessed = habits.russian or habits.american or any(c.unit and c.used for c in columns.values())
    anchored = any(flows[signal].unit for signal in CARRIERS if signal in flows)
    for column in flows.values():
        daily = _is_daily(column.found) and not is_counter(column)
        if not column.unit and not (anchored or (witnessed and not daily)):
            column.leave_out(msg("Nothing in the file tells its unit."))


def _withdraw_copy(columns: Mapping[str, ColumnGuess]) -> None:
    """Fuel follows the heat. One that follows the pumps instead is the water's flow under a wrong name."""
    if not all(signal in columns and len(_shape(signal, columns).times) for signal in ("fuel_flow", "water_flow")):
        return
    fuel = _rates(columns["fuel_flow"])
    to_flow, to_heat = _ratios(fuel, _rates(columns["water_flow"])), _ratios(fuel, _shape("water_flow", columns))
    if to_flow and to_heat and to_flow[2] < 1.01 * to_flow[0] and to_heat[2] > _AGREE * to_heat[0]:
        columns["fuel_flow"].object_to(msg("It follows the water flow, and not the heat."))


def _is_daily(found: Found) -> bool:
    return (found.interval or 0) > 0.9 * DAY


def _rates(column: ColumnGuess) -> Series:
    """Its readings, or a counter's rise in an hour."""
    times, values = column.found.times, column.found.values
    if not is_counter(column):
        return Series(times, values)
    return Series(times[:-1], np.maximum(np.diff(values), 0) * HOUR / np.diff(times))


def _shape(signal: str, columns: Mapping[str, ColumnGuess]) -> Series:
    """What the heat is proportional to: a rate, or a water flow times its warming."""
    times, values = _rates(columns[signal])
    if signal != "water_flow":
        return Series(times, values)
    ends = [columns[name] for name in ("water_in_temp", "water_out_temp") if name in columns and columns[name].used]
    if len(ends) < 2:
        return Series.empty()
    lines = [parse_unit(str(end.unit)).line_to("degC") for end in ends]
    cold, hot = (np.interp(times, e.found.times, e.found.values) * a + b for e, (a, b) in zip(ends, lines, strict=True))
    return Series(times, values * (hot - cold))


def _ratios(one: Series, other: Series) -> list[float]:
    """A low, the usual and a high ratio while both flow; none if they were never seen together."""
    near = np.minimum(np.searchsorted(other.times, one.times), len(other.times) - 1)
    together = np.abs(other.times[near] - one.times) <= np.median(np.diff(other.times, prepend=other.times[0]))
    theirs = other.values[near]
    both = together & (one.values > 0.15 * peak(one.values)) & (theirs > 0.15 * peak(other.values))
    return np.quantile(one.values[both] / theirs[both], [0.1, 0.5, 0.9]).tolist() if both.any() else []


def _units(signal: str, column: ColumnGuess, fuel: str, habits: Habits) -> list[str]:
    counter = is_counter(column)
    rates = likely_units(signal, peak(_rates(column).values), fuel, habits)
    amounts = [u.removesuffix("/h") if u.endswith("/h") else f"{u}h" for u in rates if u.endswith(("/h", "MW", "kW"))]
    if counter or column.choice.keys.get("per_row"):
        return amounts
    return amounts + rates if _is_daily(column.found) else rates


def _options(signal: str, column: ColumnGuess, top: float, fuel: str, habits: Habits, largest: float) -> list[_Option]:
    units = [column.unit] if column.unit else _units(signal, column, fuel, habits)
    found = [_Option(unit, bool(n) + n / 10, _kw(signal, column, unit, fuel)) for n, unit in enumerate(units)]
    low, high = (0, max(largest, _LARGEST_KW)) if column.unit else (_SMALLEST_KW, largest)
    possible = [option for option in found if low < option.kw * top < high]
    return possible if possible and column.unit else [*possible, _Option(None, _LOST, 0)]


def _kw(signal: str, column: ColumnGuess, unit_text: str, fuel: str) -> float:
    unit = parse_unit(unit_text)
    if signal == "fuel_flow":
        kj = {"kJ": _EFFICIENCY} | dict.fromkeys(("kg", "L" if fuel == "oil" else "m3", "Nm3"), _KJ_PER_FUEL[fuel])
    elif signal == "heat_output":
        kj = {"kJ": 1.0}
    else:
        kj = dict.fromkeys(("kg", "L"), CALORIE if signal == "water_flow" else TYPICAL_STEAM_HEAT)
    seconds = (HOUR if is_counter(column) else column.found.interval or HOUR) / 1000
    for amount, heat in kj.items():
        if unit.fits(amount):
            return unit.convert(heat, amount) / seconds
        if unit.fits(f"{amount}/s"):
            return unit.convert(heat, f"{amount}/s")
    return 0.0


def _finish(signal: str, column: ColumnGuess, fuel: str, habits: Habits) -> None:
    if not column.unit:
        column.unit, column.unit_is_guessed = _units(signal, column, fuel, habits)[0], True
    if not parse_unit(column.unit).is_amount:
        return
    if is_counter(column):
        column.why.append(msg("It only rises, so it is a running total."))
    else:
        column.keys["per_row"] = True
        column.why.append(msg("It rises and falls, so each row holds the amount for its own interval."))
