"""The job that issues each report when its period ends, and again when its data changes."""

import logging
import time
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from itertools import count
from threading import Event

from boilerhouse.output import Display
from boilerhouse.reports.build import being_recalculated, build_report
from boilerhouse.reports.formats import render
from boilerhouse.reports.issued import Edition, Issued, issued_between, register, reports_folder, stamp_of
from boilerhouse.reports.model import Issue, Report
from boilerhouse.reports.periods import file_stem, span_without_strays
from boilerhouse.reports.revisions import changed_boilers, differences, main_figures, notes_digest, reasons, totals_of
from config.calendar import Period, PeriodKind
from config.plant import Plant
from engine.series import DAY, EVER, NEVER, Millis
from ingest.safe_files import written_whole
from ingest.store import Store
from ingest.store.calendars import keep_calendar
from ingest.store.damage import Damaged

_TURN = 20.0  # s; a longer backlog waits for the next run, so that it holds up no other job
_FIRST_DAYS = 3 * DAY  # of the history that the job first meets; before them, it issues only months
_STATE, _SINCE = "report_job", "since"

log = logging.getLogger(__name__)


def issue(plant: Plant, store: Store, now: Millis, seconds: float = _TURN, stopping: Event | None = None) -> None:
    """Newest first. It stops after the report in which its `seconds` run out, or `stopping` is set."""
    deadline, stopping = time.monotonic() + seconds, stopping or Event()
    if not plant.file.reports.periods:
        return
    held = span_without_strays(plant, store)
    if (stored := _reach(store, held)) is None:
        return
    keep_calendar(plant, store)
    newest = min((held or stored).end, now)
    since = max(_first_met(store, newest) - _FIRST_DAYS, newest - plant.file.reports.make_up)
    damage = None
    for month in reversed(plant.calendar.periods("month", stored.start - DAY, min(stored.end, now))):
        # The month's last shift may run on into the next.
        stamp = {"of": [*stamp_of(plant, store, Period(month.start, month.end + DAY)), *plant.file.reports.periods]}
        if (settled := store.records.get(_STATE, str(month.start))) and settled.body == stamp:
            continue
        waiting = False
        for kind, period, earlier in _wanted(plant, store, month, since):
            if not earlier and held and period.end <= held.start:
                continue
            if not _is_due(plant, store, period, now):
                waiting = True
                continue
            try:
                worked = _bring_up_to_date(plant, store, kind, period, earlier, now)
                if worked and (time.monotonic() >= deadline or stopping.is_set()):
                    return
            except Damaged as error:  # it holds up only the reports that need it
                damage, waiting = error, True
        if not waiting:
            store.records.put(_STATE, str(month.start), stamp)
    if damage:
        raise damage


def _reach(store: Store, stored: Period | None) -> Period | None:
    """The stored span, and the starts of reports outside it, such as those whose results have since been forgotten."""
    outside = [(EVER, stored.start), (stored.end, NEVER)] if stored else [(EVER, NEVER)]
    starts = [one.period.start for span in outside for one in issued_between(store, *span)]
    spans = [*([stored] if stored else []), *(Period(start, start + 1) for start in starts)]
    return Period(min(start for start, _ in spans), max(end for _, end in spans)) if spans else None


def _first_met(store: Store, newest: Millis) -> Millis:
    if record := store.records.get(_STATE, _SINCE):
        return min(record.start, newest)
    store.records.put(_STATE, _SINCE, {}, start=newest)
    return newest


def _wanted(
    plant: Plant, store: Store, month: Period, since: Millis
) -> Iterator[tuple[PeriodKind, Period, Issued | None]]:
    """The periods that start in a month. One that was ever issued is kept up to date, however old."""
    issued = {one.stem: one for one in issued_between(store, *month)}
    kinds = set(plant.file.reports.periods)
    if month.end + DAY <= since:
        kinds &= {"month", *(one.kind for one in issued.values())}
    periods = [(kind, period) for kind in kinds for period in plant.calendar.periods(kind, *month)]
    for kind, period in sorted(periods, key=lambda one: (one[1].end, one[1].start, one[0]), reverse=True):
        earlier = issued.get(file_stem(plant.calendar, kind, period))
        if period.start >= month.start and (earlier or kind == "month" or period.end > since):
            yield kind, period, earlier


def _is_due(plant: Plant, store: Store, period: Period, now: Millis) -> bool:
    """A logger that is behind is given its `late_readings` to catch up, which saves a revision."""
    if now < period.end + plant.file.reports.wait or being_recalculated(plant, store, period):
        return False
    if now >= period.end + plant.file.plant.late_readings:
        return True
    return not any(period.start < (store.work.mark(name) or 0) < period.end for name in plant.boilers)


def _bring_up_to_date(
    plant: Plant, store: Store, kind: PeriodKind, period: Period, earlier: Issued | None, now: Millis
) -> bool:
    """Whether there was anything to look into."""
    stamp = stamp_of(plant, store, period)
    if earlier.stamp == stamp if earlier else not store.sums.count(*period):
        return False
    totals, notes = totals_of(store, period), notes_digest(store, kind, period)
    if not (earlier or totals["boilers"] or notes):
        return False
    changed = changed_boilers(plant, earlier, totals) if earlier else []
    if earlier and not changed and notes == earlier.digests.get("", ""):
        if earlier.totals is None:  # release 1's: its data is as it was, so this is the time to keep its figures
            eras = {name: own for name, own in plant.eras.items() if name in plant.boilers or name in earlier.digests}
            figures = main_figures(build_report(replace(plant, eras=eras), store, kind, earlier.period, now))
            earlier = replace(earlier, digests={"": notes}, totals=totals, figures=figures)
        register(store, replace(earlier, stamp=stamp))
        return True
    report, editions = build_report(plant, store, kind, period, now), earlier.editions if earlier else []
    figures, issue = main_figures(report), Issue(1, None)
    if earlier:
        why = reasons(store, earlier, changed, notes, now)
        issue = Issue(editions[-1].number + 1, editions[-1].made, differences(earlier.figures, figures), why)
    edition, stem = _write(report, issue), file_stem(plant.calendar, kind, period)
    register(store, Issued(stem, kind, period, [*editions, edition], stamp, {"": notes}, totals, figures))
    log.info("Issued %s", ", ".join(edition.files))
    return True


def _write(report: Report, issue: Issue) -> Edition:
    """No file is ever written over: it may have been signed, even if a restored store has no record of it."""
    plant, kind, period, now = report.plant, report.kind, report.whole.spans[0], report.made
    month = f"{plant.calendar.day_of(period.start):%Y-%m}"
    folder, stem = reports_folder(plant) / month, file_stem(plant.calendar, kind, period)
    folder.mkdir(parents=True, exist_ok=True)
    for number in count(issue.number):
        name = stem if number == 1 else f"{stem}-revised-{number}"
        if (unrecorded := next(folder.glob(f"{name}.*"), None)) is None:
            break
        issue = Issue(number + 1, min(unrecorded.stat().st_mtime_ns // 1_000_000, now))
    report = replace(report, issue=issue)
    contents = {f"{name}.{one}": render(report, Display.of(plant), one) for one in plant.file.reports.formats}
    with ExitStack() as drafts:  # no file appears until all are written
        for file, content in contents.items():
            drafts.enter_context(written_whole(folder / file)).write_bytes(content)
    return Edition(number, now, [f"{month}/{file}" for file in contents])
