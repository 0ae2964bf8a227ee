"""The shifts, day start and zone that held when, so that a past period keeps its bounds."""

from dataclasses import replace
from zoneinfo import ZoneInfo

from config.calendar import Calendar, Period
from config.plant import Plant
from engine.series import DAY, EVER, MINUTE, NEVER, Millis
from ingest.store.records import Record
from ingest.store.store import Store

REPORT = "report"  # the kind of an issued report's record
_KIND = "calendar"


def dated_calendar(plant: Plant, store: Store) -> Calendar:
    """The plant file's calendar, after those of the past. An edit holds from the end of the stored results.

    Nothing is written, so a page that has read a newer file than the running service does no harm.
    """
    present = replace(plant.calendar, before=None, since=EVER)
    held = _stored(store, present) or _of_issued_reports(store, present)
    if held is None or _body(held) == _body(present):
        return held or present
    end = _end_of_the_past(store)
    while held and held.since >= end:
        held = held.before
    if held is None or _body(held) == _body(present):
        return held or present
    return replace(present, before=held, since=end)


def keep_calendar(plant: Plant, store: Store) -> None:
    """Call it before results or reports are written, which moves the end of the past."""
    if dated_calendar(plant, store) == _stored(store, plant.calendar):
        return
    with store.transaction():
        _write(store, dated_calendar(plant, store))


def apply_to_past(plant: Plant, store: Store, start: Millis, end: Millis) -> bool:
    """The present calendar replaces the earlier ones, if a span covers all the results and no report was issued."""
    with store.transaction():
        stored = _span(store)
        if stored is None or start > stored.start or end < stored.end or store.records.all(REPORT):
            return False
        dated = dated_calendar(plant, store)
        _write(store, replace(dated, before=None, since=EVER))
    return dated.before is not None


def _write(store: Store, calendar: Calendar | None) -> None:
    for record in store.records.all(_KIND):
        store.records.delete(_KIND, record.key)
    while calendar:
        store.records.put(_KIND, str(calendar.since), _body(calendar), start=calendar.since)
        calendar = calendar.before


def _body(calendar: Calendar) -> dict[str, object]:
    return {"zone": calendar.zone.key, "shifts": list(calendar.shifts), "day_starts": calendar.day_starts}


def _stored(store: Store, present: Calendar) -> Calendar | None:
    found = None
    for record in store.records.all(_KIND):
        zone, shifts = ZoneInfo(record.body["zone"]), tuple(record.body["shifts"])
        found = Calendar(zone, present.step, shifts, record.body["day_starts"], found, record.start)
    return found


def _span(store: Store) -> Period | None:
    spans = [span for name in store.sums.names() if (span := store.span(name))]
    return Period(min(start for start, _ in spans), max(end for _, end in spans)) if spans else None


def _end_of_the_past(store: Store) -> Millis:
    """A report stays issued after its results have been forgotten."""
    end = stored.end if (stored := _span(store)) else EVER
    return max([end, *(record.start + 1 for record in store.records.between(REPORT, end, NEVER))])


def _of_issued_reports(store: Store, present: Calendar) -> Calendar | None:
    """Format 1 kept no calendar. The last reports that it issued show what it was."""
    stored = _span(store)
    issued = store.records.between(REPORT, stored.end - 4 * DAY, NEVER) if stored else []
    issued.sort(key=lambda record: (record.body["editions"][0]["made"], record.start))
    imported = store.records.get("import", "zone")
    shown = [_as_issued(issued, present)]
    if imported and shown[0] != present:
        shown.append(_as_issued(issued, replace(present, zone=ZoneInfo(imported.body["zone"]))))
    return shown[-1] if issued else None


def _as_issued(issued: list[Record], calendar: Calendar) -> Calendar:
    """`calendar`, changed only where it would cut the latest of these reports otherwise."""

    def clock(time: Millis) -> Millis:
        return (calendar.local(time).hour * 60 + calendar.local(time).minute) * MINUTE

    days = [record.start for record in issued if record.body["kind"] != "shift"]
    if days and calendar.period("day", days[-1]).start != days[-1]:
        calendar = replace(calendar, day_starts=clock(days[-1]))
    shifts = [Period(one.start, one.end or one.start) for one in issued if one.body["kind"] == "shift"]
    by_end, last_day = {shift.end: shift for shift in shifts}, shifts[-1:]
    while last_day and last_day[0].start in by_end and last_day[-1].end - last_day[0].start < DAY:
        last_day.insert(0, by_end[last_day[0].start])
    if any(calendar.period("shift", shift.start) != shift for shift in last_day):
        calendar = replace(calendar, shifts=tuple(sorted({clock(time) for shift in last_day for time in shift})))
    return calendar
