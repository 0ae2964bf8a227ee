"""The times of a table: as its column has them, and in UTC.

A table is walked by its column's own clock, in milliseconds, so that every row falls in exactly one window.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from typing import Any, Literal
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from engine.series import DAY, SECOND, Mask, Millis, Times
from ingest.sources.files.times.zones import to_utc

_ZERO = datetime(1970, 1, 1)  # noqa: DTZ001
_MILLI = timedelta(milliseconds=1)
_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:([ T])\d\d:\d\d.*)?")
_OFFSET = r":\d\d(?:\.\d+)? ?(?:Z|[+-]\d\d(?::?\d\d)?)$"
_MOST_SECONDS = 1e11  # a count above this is of milliseconds


@dataclass(frozen=True)
class Clock:
    kind: Literal["aware", "naive", "text", "seconds", "milliseconds"]
    zone: ZoneInfo
    repeated_hour: str | None = None
    separator: str = " "

    @classmethod
    def of(cls, sample: object, zone: ZoneInfo, repeated_hour: str | None) -> "Clock | None":
        """None if the sample is no time that a database can put in order."""
        if isinstance(sample, date):
            return cls("aware" if getattr(sample, "tzinfo", None) else "naive", zone, repeated_hour)
        if isinstance(sample, int | float | Decimal) and 3e8 < sample < 1e14:
            return cls("seconds" if sample < _MOST_SECONDS else "milliseconds", zone)
        if isinstance(sample, str) and (match := _ISO.fullmatch(sample)):
            return cls("text", zone, repeated_hour, match[1] or " ")
        return None

    def bound(self, own: Millis) -> object:
        """What to compare the column with. Give whole minutes."""
        if self.kind in ("seconds", "milliseconds"):
            return own // SECOND if self.kind == "seconds" else own
        moment = _ZERO + own * _MILLI
        if self.kind == "text":
            return f"{moment:%Y-%m-%d}{f'{self.separator}{moment:%H:%M}' if own % DAY else ''}"
        return moment.replace(tzinfo=UTC) if self.kind == "aware" else moment

    def own(self, cell: Any) -> Millis | None:
        if self.kind in ("seconds", "milliseconds"):
            return int(cell * (SECOND if self.kind == "seconds" else 1))
        moment = pd.to_datetime(cell[:16] if isinstance(cell, str) else cell, utc=True, errors="coerce")
        return None if pd.isna(moment) else int(moment.timestamp() * SECOND)

    def utc(self, cells: Sequence[Any]) -> tuple[Times, Mask]:
        """With which are known. A local time in the hour that the clocks skip or repeat is not."""
        column = pd.Series(cells, dtype=object)
        if self.kind in ("seconds", "milliseconds"):
            counts = pd.to_numeric(column, errors="coerce").to_numpy(float) * (SECOND if self.kind == "seconds" else 1)
            return np.rint(np.nan_to_num(counts)).astype(np.int64), np.isfinite(counts)
        parsed = pd.to_datetime(column, utc=True, errors="coerce", format="ISO8601" if self.kind == "text" else None)
        known = parsed.notna().to_numpy().copy()
        times = parsed.dt.tz_localize(None).to_numpy().astype("datetime64[ms]").astype(np.int64)
        local = known & (self.kind != "aware")
        if self.kind == "text":
            local &= ~column.astype(str).str.contains(_OFFSET).to_numpy(bool)
        first, second = to_utc(times[local], self.zone)
        times[local] = second if self.repeated_hour == "second" else first
        known[local] = (first == second) | ((first < second) & (self.repeated_hour is not None))
        return times, known
