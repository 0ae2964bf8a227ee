"""Which steps are beyond each alarm's limit, and the sentence that says so."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from boilerhouse.alarms.settings import Setting
from boilerhouse.targets import gap_columns
from config.boilers import BoilerSetup
from engine.messages import Amount, Message, msg
from engine.screening.flags import REASONS, Flag
from engine.series import Floats, Mask
from engine.signals import SIGNALS
from ingest.columns import Columns

_OTHER_RESULTS = ("starting", "o2", "co", "flue_temp", "acid_dew_point", "nox_mg_nm3", "nox_measured_mg_nm3")


class Condition(NamedTuple):
    kind: str
    setting: Setting
    beyond: Mask
    holding: Mask  # not yet back through the deadband
    seen: Callable[[int], Message]  # in a row


def condition_columns(setup: BoilerSetup) -> list[str]:
    return [*gap_columns(setup), *_OTHER_RESULTS, *(f"flag.{name}" for name in setup.signals)]


def conditions(
    setup: BoilerSetup, settings: Mapping[str, Setting], rows: Columns, gaps: Columns
) -> Iterator[Condition]:
    """All but stale data, which is a matter of the rows that are not there."""
    table, fired = setup.table, setup.fuel is not None
    o2, flue_temp, dew_point = (
        np.where(np.isnan(rows["o2"]), gaps["o2"], rows["o2"]),
        rows["flue_temp"],
        rows["acid_dew_point"],
    )

    def over(
        kind: str, setting: Setting, excess: Floats, seen: Callable[[int], Message], limit: float = 100
    ) -> Condition:
        return Condition(kind, setting, excess > 0, excess > -setting.deadband * limit / 100, seen)

    setting, efficiency, target = settings["efficiency"], gaps["efficiency"], gaps["target_efficiency"]
    yield over("efficiency", setting, target - setting.margin - efficiency, partial(_efficiency, efficiency, target))
    setting, target = settings["o2"], gaps["target_o2"]
    most = np.fmin(target + setting.margin, _or_nan(table.o2_max))
    least = np.fmax(target - setting.margin, table.o2_min if fired else np.nan)
    too_much = np.where(rows["co"] > table.co_limit, np.nan, o2 - most)  # nothing may ask for less air at high CO
    yield over("o2_high", setting, too_much, partial(_off_target, SIGNALS["o2"].label, "%", 1, o2, target, most))
    yield over("o2_low", setting, least - o2, partial(_off_target, SIGNALS["o2"].label, "%", 1, o2, target, least))
    setting, target = settings["flue_temp"], gaps["target_flue_temp"]
    most = np.fmin(target + setting.margin, _or_nan(table.flue_temp_max))
    seen = partial(_off_target, SIGNALS["flue_temp"].label, "degC", 0, flue_temp, target, most)
    yield over("flue_temp", setting, flue_temp - most, seen)
    if not table.condensing:
        yield over("dew_point", settings["dew_point"], dew_point - flue_temp, partial(_dew_point, flue_temp, dew_point))
    yield over(
        "co", settings["co"], rows["co"] - table.co_limit, partial(_co, rows["co"], table.co_limit), table.co_limit
    )
    if limit := table.nox_limit:
        # Where there is an analyser, the estimate is no stand-in for it: a permit is not broken by a correlation.
        measured = "nox" in setup.signals
        nox = rows["nox_measured_mg_nm3" if measured else "nox_mg_nm3"]
        yield over("nox", settings["nox"], nox - limit, partial(_nox, nox, limit, measured), limit)
    for name in (name for name, signal in setup.signals.items() if signal.channels):
        flags = rows[f"flag.{name}"]
        yield Condition(f"sensor.{name}", settings["sensor"], flags > 0, flags > 0, partial(_sensor, name, flags))


def _or_nan(limit: float | None) -> float:
    return np.nan if limit is None else limit


def _efficiency(values: Floats, targets: Floats, row: int) -> Message:
    value, target = (Amount(float(one[row]), "% LHV") for one in (values, targets))
    return msg("Efficiency was {value} against a target of {target}.", value=value, target=target)


def _off_target(
    signal: Message, unit: str, digits: int, values: Floats, targets: Floats, limits: Floats, row: int
) -> Message:
    value, target, limit = (Amount(float(one[row]), unit, digits) for one in (values, targets, limits))
    if np.isnan(target.value):
        return _past_limit(signal, value, limit)
    return msg(
        "{signal}: {value} against a target of {target} and a limit of {limit}.",
        signal=signal,
        value=value,
        target=target,
        limit=limit,
    )


def _past_limit(signal: Message, value: Amount, limit: Amount) -> Message:
    return msg("{signal}: {value} against a limit of {limit}.", signal=signal, value=value, limit=limit)


def _dew_point(temps: Floats, dew_points: Floats, row: int) -> Message:
    temp, dew_point = (Amount(float(one[row]), "degC", 0) for one in (temps, dew_points))
    return msg(
        "The flue gas was at {temp}, and its acid dew point is about {dew_point}.", temp=temp, dew_point=dew_point
    )


def _co(values: Floats, limit: float, row: int) -> Message:
    return _past_limit(SIGNALS["co"].label, Amount(float(values[row]), "ppm", 0), Amount(limit, "ppm", 0))


def _nox(values: Floats, limit: float, measured: bool, row: int) -> Message:
    signal = SIGNALS["nox"].label if measured else msg("NOx, estimated")
    return _past_limit(signal, Amount(float(values[row]), "mg/Nm3", 0), Amount(limit, "mg/Nm3", 0))


def _sensor(name: str, flags: Floats, row: int) -> Message:
    return msg("{signal}: {reason}.", signal=SIGNALS[name].label, reason=REASONS[Flag(int(flags[row]))])
