"""Which period is meant, how it divides, and what its files are called."""

import re

from config.calendar import Calendar, Period, PeriodKind
from config.plant import Plant
from engine.series import DAY, HOUR, Millis
from ingest.store import Store

KINDS: tuple[PeriodKind, ...] = ("shift", "day", "ten-day", "month")
SHORT_KINDS = KINDS[:2]  # these hold the log sheet and the shift log
_STRAY_DAYS, _STRAY_GAP = 7, 730 * DAY  # our own choice
_BARE_DATE = re.compile(r"\d{4}-\d\d(-\d\d)?|\d{8}|\d\d\.\d\d\.\d{4}")


def period_holding(plant: Plant, kind: PeriodKind, when: str, place: str) -> Period:
    """A bare date or month means that day or month of the plant, at whatever hour it starts."""
    calendar, time = plant.calendar, plant.time(when, place)
    if _BARE_DATE.fullmatch(when.strip()):
        time = calendar.start_of(calendar.local(time).date())
    return calendar.period(kind, time)


def stored_span(plant: Plant, store: Store) -> Period | None:
    spans = [span for name in (*plant.boilers, *plant.removed) if (span := store.span(name))]
    return Period(min(start for start, _ in spans), max(end for _, end in spans)) if spans else None


def span_without_strays(plant: Plant, store: Store) -> Period | None:
    """A few days of results, years before the rest, are taken to be dated by a clock that was reset."""
    if (stored := stored_span(plant, store)) is None:
        return None
    start = day = stored.start
    for _ in range(_STRAY_DAYS):
        if stored.end - day < _STRAY_GAP or (following := _next_day(plant, store, day + DAY)) is None:
            break
        start, day = following if following - day >= _STRAY_GAP else start, following
    return Period(start, stored.end)


def _next_day(plant: Plant, store: Store, start: Millis) -> Millis | None:
    """The next result of any boiler, or any within a day, which spares a large plant the search."""
    found = []
    for name in (*plant.boilers, *plant.removed):
        if (time := store.sums.first_from(name, start)) is not None:
            found.append(time)
            if time < start + DAY:
                break
    return min(found, default=None)


def pieces(calendar: Calendar, kind: PeriodKind, period: Period) -> list[Period]:
    """Cut at the period's ends, so that they add up to it even when a shift straddles two days."""
    whole = calendar.periods(kind, *period)
    return [Period(max(start, period.start), min(end, period.end)) for start, end in whole]


def half_hours(period: Period) -> list[Period]:
    return [Period(start, min(start + HOUR // 2, period.end)) for start in range(period.start, period.end, HOUR // 2)]


def file_stem(calendar: Calendar, kind: PeriodKind, period: Period) -> str:
    if kind == "shift":
        return f"shift-{calendar.as_of(period.start).local(period.start):%Y-%m-%d-%H%M}"
    day = calendar.day_of(period.start)
    return f"month-{day:%Y-%m}" if kind == "month" else f"{kind}-{day}"
