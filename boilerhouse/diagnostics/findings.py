"""Spans of time in which an instrument is in doubt, each with its likely cause."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from config.boilers import BoilerSetup
from engine import cross_checks as checks
from engine.messages import Amount, Message, msg
from engine.notes import Note, told
from engine.screening.flags import REASONS, Flag
from engine.series import HOUR, SECOND, Floats, Millis
from engine.signals import Signals
from ingest.columns import floats_of
from ingest.store.filters import fit_for_cross_checks

_RESULTS = ("firing_share", "heat_output_mw", "efficiency", "efficiency_direct", "efficiency_uncertainty")
_NOT_RUNNING = ("hours_off", "hours_starting")
OF_TWO_METERS = ("direct_indirect", "steam_feedwater", "heat_meter")  # these checks can't say which is wrong
_Check = tuple[str, checks.Verdict, Callable[[float], Message]]


class Finding(NamedTuple):
    start: Millis
    end: Millis
    check: str  # a cross-check's name, or for a sensor's fault the signal
    message: Message


def cross_check_columns(setup: BoilerSetup) -> list[str]:
    """The sums that `cross_checks` reads."""
    return [*_NOT_RUNNING, *_RESULTS, *setup.signals]


def cross_checks(setup: BoilerSetup, sums: pd.DataFrame) -> list[Finding]:
    """By start. They are judged against the fuel of `setup`, in the hours when that was the one fired."""
    frame = sums.reindex(columns=["time", "fuel", *cross_check_columns(setup)])
    fit = frame[fit_for_cross_checks(frame, setup)].drop(columns="fuel")
    hourly = fit.groupby(fit["time"] // HOUR * HOUR).mean()
    hours, means = hourly.index.to_numpy(), floats_of(hourly, [*_RESULTS, *setup.signals])
    found = [
        Finding(int(hours[first]), int(hours[last]) + HOUR, check, explain(_typical(verdict, first, last)))
        for check, verdict, explain in (_verdicts(setup, means) if len(hours) else ())
        for first, last in checks.failed_spans(verdict)
    ]
    return sorted(found, key=lambda finding: finding.start)


def _typical(verdict: checks.Verdict, first: int, last: int) -> float:
    sizes = np.sort(verdict.size[first : last + 1][verdict.failed[first : last + 1]])
    return float(sizes[len(sizes) // 2])


def _verdicts(setup: BoilerSetup, means: dict[str, Floats]) -> Iterator[_Check]:
    model, fuel, accuracy = setup.model, setup.fuel, setup.accuracy
    signals: Signals = {name: means[name] for name in setup.signals}
    direct = means["efficiency_direct"]
    if fuel and "o2" in signals and "ro2" in signals:
        yield "o2_ro2", checks.o2_against_ro2(model, fuel, signals, accuracy), _o2_ro2
    if fuel and "fuel_flow" in signals:
        # A cycling burner's fuel comes in bursts, which an hour's heat does not follow.
        heat = np.where(np.isnan(means["firing_share"]), 1000 * means["heat_output_mw"], np.nan)
        hourly = (setup.signals["fuel_flow"].rules.every or 0) <= HOUR  # a meter read more rarely can't follow
        following = checks.fuel_follows_output(heat, signals["fuel_flow"] * (1 if hourly else np.nan))
        level = checks.metered_efficiency(heat, signals["fuel_flow"], fuel)
        for first, last in checks.failed_spans(following):  # one cause is enough
            level.failed[first : last + 1] = False
            direct = np.where((first <= np.arange(len(heat))) & (np.arange(len(heat)) <= last), np.nan, direct)
        yield "fuel_meter", following, _not_following
        yield "fuel_meter", level, _impossible_fuel
    indirect, uncertainty = means["efficiency"], means["efficiency_uncertainty"]
    fired = signals.get("fuel_flow" if fuel else "gas_flow", means["heat_output_mw"])
    yield (
        "direct_indirect",
        checks.direct_against_indirect(fuel, direct, indirect, uncertainty, accuracy, fired),
        _two_balances,
    )
    if "steam_flow" in signals and "feedwater_flow" in signals:
        yield "steam_feedwater", checks.feedwater_against_steam(model, signals, accuracy), _feedwater
    if "heat_output" in signals:
        yield "heat_meter", checks.heat_meter_against_flow(model, signals, accuracy), _heat_meter


def _o2_ro2(gap: float) -> Message:
    if gap > 0:
        return msg(
            "RO2 reads {gap} more than the O2 allows. Likely an analyser has drifted, or the fuel has more carbon "
            "than its analysis says.",
            gap=Amount(gap, "points"),
        )
    return msg(
        "RO2 reads {gap} less than the O2 implies. Likely an analyser has drifted, air leaks into its sample "
        "line, or the fuel has changed.",
        gap=Amount(-gap, "points"),
    )


def _not_following(slope: float) -> Message:
    return msg(
        "The fuel meter is implausible: it does not follow the load (it moves {fuel} for each 10 % of output). "
        "Likely the tag is another meter's, or the meter is stuck. Do not use the direct efficiency.",
        fuel=Amount(round(10 * slope, 1) + 0.0, "%"),
    )


def _impossible_fuel(efficiency: float) -> Message:
    return msg(
        "The fuel meter is implausible: it gives an efficiency of {efficiency}. Likely its unit or its tag is wrong.",
        efficiency=Amount(efficiency, "%", 0),
    )


def _two_balances(gap: float) -> Message:
    if gap < 0:
        return msg(
            "The direct efficiency is {gap} below the indirect. Likely the fuel meter reads high, the heating value "
            "is overstated, the output meter reads low, or a loss is not counted.",
            gap=Amount(-gap, "points"),
        )
    return msg(
        "The direct efficiency is {gap} above the indirect. Likely the fuel meter reads low, the heating value is "
        "understated, or the output meter reads high.",
        gap=Amount(gap, "points"),
    )


def _feedwater(gap: float) -> Message:
    if gap > 0:
        return msg(
            "Feedwater is {gap} more than steam and blowdown. Likely a tube leak, an open drain, more blowdown than "
            "is set, or a drifting flow meter.",
            gap=Amount(gap, "%"),
        )
    return msg(
        "Feedwater is {gap} less than steam and blowdown. Likely a drifting flow meter, or spray water that passes "
        "it by.",
        gap=Amount(-gap, "%"),
    )


def _heat_meter(gap: float) -> Message:
    return msg(
        "The heat meter shows {ratio} of flow × temperature rise. Likely a meter's calibration is off, or the "
        "thermometers and the meter see different streams. The balance uses the heat meter.",
        ratio=Amount(1 + gap / 100, "", 2),
    )


def sensor_faults(setup: BoilerSetup, results: pd.DataFrame) -> list[Finding]:
    """Each unbroken run of one flag on one signal while the boiler ran, by start."""
    found: list[Finding] = []
    if results.empty:
        return found
    times = results["time"].to_numpy()
    ends = times + (results["seconds"].to_numpy() * SECOND).astype(np.int64)
    running = (results["status"] != "off").to_numpy()
    for name in (name for name in setup.signals if f"flag.{name}" in results):
        flags = np.nan_to_num(results[f"flag.{name}"].to_numpy()).astype(int) * running
        firsts = np.flatnonzero(np.append(True, (flags[1:] != flags[:-1]) | (times[1:] > ends[:-1])))
        for first, after in zip(firsts, [*firsts[1:], len(flags)], strict=True):
            if flags[first]:
                message = told(Note(name, REASONS[Flag(flags[first])]))
                found.append(Finding(int(times[first]), int(ends[after - 1]), name, message))
    return sorted(found, key=lambda finding: finding.start)
