"""What a boiler's covered running says about a day on which it has no balance."""

from typing import NamedTuple

from engine.period import NEGLIGIBLE_MWH, curve_from_history, ratio
from engine.series import DAY, Floats, Millis
from ingest.columns import Columns, between, take
from ingest.store import Store
from ingest.store.filters import balanced_hours, on_fuel

_ENOUGH_HOURS = 24
# Days before and after the day's start, tried in turn. The past comes first, so that later data seldom moves a figure.
_REACHES = ((30, 0), (365, 0), (365, 30), (365, 365))
_COLUMNS = ("fuel", "load", "hours_ok", "hours_estimated", "heat_covered_mwh", "fuel_covered_mwh")
_NOX_COLUMNS = ("nox_t", "fuel_nox_known_mwh", "fuel_nox_measured_mwh")


class Habit(NamedTuple):
    loads: Floats  # %
    efficiencies: Floats  # heat over fuel, %
    nox_t_per_mwh: float  # of fuel; NaN if it was never known
    nox_is_measured: bool


class History:
    """For the days that start within a span. A day's habit is the same whatever that span is."""

    def __init__(self, store: Store, boiler: str, start: Millis, end: Millis) -> None:
        self._store, self._boiler, self._start, self._end = store, boiler, start, end
        self._covered: dict[tuple[int, int], Columns] = {}

    def habit(self, day: Millis, fuel: str) -> Habit | None:
        """None if the boiler had no balance on this fuel within a year of the day."""
        for before, after in _REACHES:
            rows = between(self._read(before, after), day - before * DAY, day + after * DAY)
            rows = take(rows, on_fuel(rows, fuel))
            if balanced_hours(rows).sum() >= _ENOUGH_HOURS:
                break
        if not len(rows["time"]):
            return None
        curve = curve_from_history(rows["load"], rows["heat_covered_mwh"], rows["fuel_covered_mwh"])
        # An estimate can be several times off, so it is not mixed with measurements.
        measured = rows["fuel_nox_measured_mwh"] >= rows["fuel_covered_mwh"]
        nox, known = (float(rows[name][measured | ~measured.any()].sum()) for name in ("nox_t", "fuel_nox_known_mwh"))
        return Habit(*curve, ratio(nox, known), bool(measured.any()))

    def _read(self, before: int, after: int) -> Columns:
        if (before, after) not in self._covered:
            span = (self._start - before * DAY, self._end + after * DAY)
            rows = self._store.sums.read(self._boiler, *span, [*_COLUMNS, *_NOX_COLUMNS])
            self._covered[before, after] = take(rows, (rows["fuel_covered_mwh"] > NEGLIGIBLE_MWH) & (rows["load"] > 0))
        return self._covered[before, after]
