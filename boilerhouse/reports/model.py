"""What a report holds, in engine units and in no language yet."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from boilerhouse.alarms.records import AlarmCount
from boilerhouse.diagnostics.metering import Meter
from boilerhouse.reports.log_sheet import LogLine
from boilerhouse.reports.statement import Statements
from boilerhouse.sharing.look_back import SharingEstimate
from boilerhouse.shifts.log import ShiftNote
from config.calendar import Period, PeriodKind
from config.plant import Plant
from engine.messages import Message
from engine.period import Figures
from engine.series import HOUR, Millis


@dataclass(frozen=True)
class Part:
    """A stretch of time, or one shift's stretches in a longer period."""

    spans: Sequence[Period]
    plant: Figures
    boilers: Mapping[str, Figures]
    shift: int | None = None
    log: Mapping[str, LogLine] = field(default_factory=dict)  # by boiler; only for a shift or a day

    @property
    def start(self) -> Millis:
        return self.spans[0].start

    @property
    def end(self) -> Millis:
        return self.spans[-1].end

    @property
    def hours(self) -> float:
        return sum(end - start for start, end in self.spans) / HOUR

    @property
    def has_results(self) -> bool:
        return self.plant["run_hours"] + self.plant["off_hours"] > 0

    def of(self, boiler: str | None) -> Figures:
        """None is the whole plant."""
        return self.plant if boiler is None else self.boilers[boiler]


class Remark(NamedTuple):
    boilers: tuple[str, ...]  # empty for the whole plant
    text: Message
    caution: bool = False  # without it, the figures would mislead


class Difference(NamedTuple):
    """One figure in the issue before and in this one. NaN is unknown."""

    boiler: str | None  # None: the whole plant
    key: str
    before: float
    after: float


class Issue(NamedTuple):
    number: int  # from 1
    replaces: Millis | None  # when the issue before was made
    differences: Sequence[Difference] | None = None  # None if the figures of the issue before were not kept
    reasons: Sequence[Message] = ()


class Loss(NamedTuple):
    boiler: str | None  # None: the whole plant
    cause: str  # of the gap to target, or a key of `Losses.parts`
    fuel_mwh: float
    cost: float  # NaN without a price
    unconfirmed_fuel_mwh: float = 0.0
    unconfirmed_cost: float = 0.0
    shift: int | None = None  # the one that stands out, if any does
    shift_share: float = math.nan  # of the loss


class Losses(NamedTuple):
    total: Loss | None  # None if nothing could be compared
    parts: Mapping[str, Loss]  # those that apply, of "against_target", "load_sharing" and "cycling"
    ranked: Sequence[Loss]  # by boiler and cause, the greatest first

    @property
    def priced(self) -> bool:
        return self.total is not None and math.isfinite(self.total.cost)


class SharedCount(NamedTuple):
    meter: Meter
    boilers: tuple[str, ...]
    unit: str  # kg or Nm3 of fuel, MWh of heat, or t of steam or water
    counted: float
    by_balance: float | None = None  # this and the rest: only for fuel, where the boilers have a balance
    compared: float = math.nan  # by the balance, over the time that has both
    difference: float | None = None  # over that time


@dataclass(frozen=True)
class Report:
    plant: Plant
    kind: PeriodKind
    made: Millis
    whole: Part
    previous: Part
    shifts: Sequence[Part]  # they add up to the whole
    steps: Sequence[Part]  # half-hours of a shift or a day; days of a longer period
    ten_days: Sequence[Part]  # of a month
    fuel_units: Mapping[str, str]  # kg or Nm3, of each fuel burnt
    remarks: Sequence[Remark]  # what the figures rest on
    targets: Sequence[Remark]  # where each came from, or why there is none
    findings: Sequence[Remark]  # instruments in doubt, and slow changes
    sharing: SharingEstimate | None
    losses: Losses
    shared_counts: Sequence[SharedCount]
    alarms: Sequence[AlarmCount]
    notes: Sequence[ShiftNote]  # only for a shift or a day
    issue: Issue | None = None  # None if it was asked for, not issued by the service
    suspect_meters: Mapping[Meter, float] = field(default_factory=dict)  # the % by which each reads high
    statements: Statements = field(default_factory=dict)  # of the whole period

    @property
    def finished(self) -> bool:
        return self.made >= self.whole.end

    @property
    def empty(self) -> bool:
        return not self.whole.has_results

    @property
    def revised(self) -> bool:
        return self.issue is not None and self.issue.number > 1

    @property
    def has_log(self) -> bool:
        return bool(self.whole.log)
