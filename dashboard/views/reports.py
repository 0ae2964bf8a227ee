"""The reports page: a period's main figures, its files in every format, and what the service has issued."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from boilerhouse.output.document import Document, Sentences
from boilerhouse.reports.build import build_report
from boilerhouse.reports.formats import MEDIA_TYPES
from boilerhouse.reports.formats import render as render_file
from boilerhouse.reports.issued import Edition, issued_between, reports_folder
from boilerhouse.reports.layout.content import describe
from boilerhouse.reports.layout.names import KIND_NAMES, period_name
from boilerhouse.reports.model import Report
from boilerhouse.reports.periods import KINDS, file_stem, stored_span
from config.calendar import Calendar, Period, PeriodKind
from config.reports import Format
from dashboard.kit import Page, pickers, show
from dashboard.kit.markup import tag
from engine.messages import Moment, Value, msg
from engine.series import Millis

_FORMAT_NAMES: dict[Format, str] = {"pdf": "PDF", "xlsx": "Excel", "csv": "CSV", "json": "JSON"}


def render(page: Page) -> None:
    stored = stored_span(page.plant, page.store)
    if stored is None:
        show.nothing_stored(page)
        return
    kind, period = _pick(page, stored)
    report = build_report(page.plant, page.store, kind, period, page.now)
    document = describe(report, page.display)
    show.heading(page, document.title)
    show.caption(page, document.subtitle)
    if report.empty:
        text = msg(
            "No results are stored for this period. The store runs from {first} to {last}.",
            first=Moment(stored.start),
            last=Moment(stored.end),
        )
        show.empty(page, text)
        return
    _downloads(page, report)
    for caution in document.cautions[page.plant.simulated :]:  # every page says "simulated" already
        show.notice(page, caution, "warning")
    show.figures(
        page,
        [show.Figure(label, f"{figure}\u00a0{unit}".strip(), note) for label, figure, unit, note in document.headlines],
    )
    if document.findings:
        show.heading(page, document.findings.title)
        show.table(page, [""], [[line] for line in document.findings.lines], scroll=False)
    _issues(page, kind, period)
    _tabs(page, document, period)


def _tabs(page: Page, document: Document, period: Period) -> None:
    """Charts and the boilers' own sheets are left to the files."""
    sections = [one for one in document.sections if not (one.appendix or getattr(one.blocks[0], "chart", None))]
    *tabs, last = st.tabs([*(page.label(section.name) for section in sections), page.label(msg("Issued reports"))])
    for section, tab in zip(sections, tabs, strict=True):
        with tab:
            for block in section.blocks:
                show.heading(page, block.title)
                if isinstance(block, Sentences):
                    show.table(page, [""], [[line] for line in block.lines], scroll=False)
                    continue
                if block.caption:
                    show.caption(page, block.caption)
                show.made_table(page, block)
    with last:
        _register(page, page.plant.calendar.period("month", period.start))


def _pick(page: Page, stored: Period) -> tuple[PeriodKind, Period]:
    """By default the last period that has ended, which is the one to be signed."""
    calendar = page.plant.calendar
    with st.container(horizontal=True, vertical_alignment="bottom"):
        chosen = pickers.choice(page, "period", msg("Period"), {str(k): v for k, v in KIND_NAMES.items()}, "day")
        kind = next(one for one in KINDS if one == chosen)
        usual = calendar.period(kind, page.present)
        if usual.end > page.present + 1 and usual.start > stored.start:
            usual = calendar.period(kind, usual.start - 1)
        day = pickers.day_field(page, "date", msg("Any day in it"), calendar.day_of(usual.start), 170)
        whole_day = calendar.period("day", calendar.start_of(day))
        if kind != "shift":
            return kind, calendar.period(kind, whole_day.start)
        shifts = {key: shift for shift, key in _shift_keys(calendar, whole_day).items()}
        hours = {key: "–".join(map(page.display.clock, shift)) for key, shift in shifts.items()}
        return kind, shifts[pickers.choice(page, "shift", msg("Shift"), hours, _shift_key(calendar, usual.start))]


def _shift_keys(calendar: Calendar, day: Period) -> dict[Period, str]:
    """The shifts that start in a day, by number. On a day when the calendar changed, a number may come twice."""
    keys: dict[Period, str] = {}
    for shift in (shift for shift in calendar.periods("shift", *day) if shift.start >= day.start):
        key = str(calendar.shift_number(shift.start))
        while key in keys.values():
            key += "b"
        keys[shift] = key
    return keys


def _shift_key(calendar: Calendar, time: Millis) -> str:
    keys = _shift_keys(calendar, calendar.period("day", time))
    return keys.get(calendar.period("shift", time), str(calendar.shift_number(time)))


def _downloads(page: Page, report: Report) -> None:
    """A file is made only when its button is pressed, from the very figures on the page."""
    stem = file_stem(page.plant.calendar, report.kind, report.whole.spans[0])
    with st.container(horizontal=True):
        for one, name in _FORMAT_NAMES.items():
            label = page.label(msg("Download {format}", format=name))
            data = partial(render_file, report, page.display, one)
            st.download_button(label, data, f"{stem}.{one}", MEDIA_TYPES[one], on_click="ignore")


def _issues(page: Page, kind: PeriodKind, period: Period) -> None:
    """The service writes in the plant file's language, so another reader is not led to its files by mistake."""
    language = page.plant.file.plant.language
    for issued in issued_between(page.store, *period):
        if (issued.kind, issued.period) == (kind, period):
            title = msg("Issued files, in English") if language == "en" else msg("Issued files, in Russian")
            with st.container() if language == page.display.language else st.expander(page.label(title)):
                _editions(page, issued.editions)


def _editions(page: Page, editions: Sequence[Edition]) -> None:
    folder = reports_folder(page.plant)
    for edition in reversed(editions):
        values: dict[str, Value] = {"number": edition.number, "made": Moment(edition.made)}
        if edition is editions[-1]:
            text = msg("Issued by the service on {made} (issue {number}):", **values)
        else:
            text = msg("Issue {number} of {made}, since revised:", **values)
        paths = [folder / file for file in edition.files if (folder / file).is_file()]
        with st.container(horizontal=True, vertical_alignment="center"):
            with st.container(width="content"):
                show.text(page, text)
            for path in paths:
                st.download_button(
                    page.label(path.name),
                    path.read_bytes,
                    path.name,
                    on_click="ignore",
                    type="tertiary",
                    icon=":material/download:",
                )
            if not paths:
                show.caption(page, msg("Its files are no longer in the data folder."))


def _register(page: Page, month: Period) -> None:
    calendar, levels = page.plant.calendar, []
    rows: list[list[Value]] = []
    issued = issued_between(page.store, *month)
    for one in sorted(issued, key=lambda one: (one.period.end, -one.period.start), reverse=True):
        start, last = one.period.start, one.editions[-1]
        address = page.link(
            "reports", period=one.kind, date=str(calendar.day_of(start)), shift=_shift_key(calendar, start)
        )
        link = tag("a", period_name(page.display, calendar, one.kind, one.period), href=address)
        revised = msg("revised, issue {number}", number=last.number) if last.number > 1 else ""
        rows.append([KIND_NAMES[one.kind], link, Moment(last.made), revised])
        levels.append("warning" if revised else "")
    show.heading(page, msg("Issued for {month}", month=page.display.month(month.start)))
    nothing = msg("None yet. The running service issues each report a few minutes after its period ends.")
    show.table(page, [msg("Report"), msg("Period"), msg("Issued"), ""], rows, levels=levels, nothing=nothing)
