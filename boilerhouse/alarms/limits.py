"""A limit on a result: which steps are beyond it, and how it is put into words."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from engine.messages import Amount, Message, msg
from engine.series import Floats, Mask, Millis
from ingest.columns import Columns


class Setting(NamedTuple):
    delay: Millis
    margin: float = 0.0  # from the target
    deadband: float = 0.0  # in the margin's unit; for a limit with no target, in % of it
    enabled: bool = True


class Limit(NamedTuple):
    """A column may stray no further than a margin from its target, and never past a fixed value."""

    column: str
    signal: Message
    unit: str = ""
    digits: int = 0
    target: str = ""  # a column
    doubt: str = ""  # a column: how far the target may be off, which widens the margin
    fixed: float | None = None
    below: bool = False
    unless_over: tuple[str, float] | None = None  # another column, and the value above which it silences this
    passing: float | None = None  # a value that is beyond it, but only keeps an alarm that stands
    says: Callable[[float, float], Message] | None = None  # from the value and target, in place of the usual sentence
    when: Message | None = None  # in place of the usual wording of the limit
    dormant: bool = False  # today's fuel or instruments can't break it, though earlier results may
    suffix: str = ""  # of the alarm's name, where one kind has several limits

    @property
    def columns(self) -> list[str]:
        return [
            name for name in (self.column, self.target, self.doubt, self.unless_over and self.unless_over[0]) if name
        ]

    def beyond(self, rows: Columns, setting: Setting) -> Mask:
        over: Mask = self._excess(rows, self.bound(rows, setting)) > 0
        return over if self.passing is None else over & (rows[self.column] != self.passing)

    def holding(self, rows: Columns, setting: Setting) -> Mask:
        """The rows not yet back through the deadband."""
        bound = self.bound(rows, setting)
        return self._excess(rows, bound) > -(setting.deadband if self.target else setting.deadband * bound / 100)

    def _excess(self, rows: Columns, bound: Floats | float) -> Floats:
        excess: Floats = bound - rows[self.column] if self.below else rows[self.column] - bound
        if self.unless_over:
            other, most = self.unless_over
            excess = np.where(rows[other] > most, np.nan, excess)
        return excess

    def seen(self, rows: Columns, setting: Setting, row: int) -> Message:
        one = {name: rows[name][row] for name in self.columns}
        numbers = float(one[self.column]), float(one[self.target]) if self.target else np.nan
        if self.says:
            return self.says(*numbers)
        value, target, limit = (Amount(n, self.unit, self.digits) for n in (*numbers, float(self.bound(one, setting))))
        if np.isnan(target.value):
            return msg("{signal}: {value} against a limit of {limit}.", signal=self.signal, value=value, limit=limit)
        return msg(
            "{signal}: {value} against a target of {target} and a limit of {limit}.",
            signal=self.signal,
            value=value,
            target=target,
            limit=limit,
        )

    def wording(self, setting: Setting, has_targets: bool) -> list[Message]:
        """Each way in which it can be broken."""
        if self.when:
            return [self.when]
        margin = Amount(setting.margin, "K" if self.unit == "degC" else "points")
        limit = Amount(self.fixed or 0, self.unit, self.digits)
        if self.below:
            off_target, past_fixed = msg("{margin} under target", margin=margin), msg("under {limit}", limit=limit)
        else:
            off_target, past_fixed = msg("{margin} over target", margin=margin), msg("over {limit}", limit=limit)
        return [text for text, holds in ((off_target, self.target and has_targets), (past_fixed, self.fixed)) if holds]

    def bound(self, rows: Columns, setting: Setting) -> Floats | float:
        fixed = np.nan if self.fixed is None else self.fixed
        if not self.target:
            return fixed
        target, margin = rows[self.target], setting.margin + (np.fmax(rows[self.doubt], 0) if self.doubt else 0)
        return np.fmax(target - margin, fixed) if self.below else np.fmin(target + margin, fixed)
