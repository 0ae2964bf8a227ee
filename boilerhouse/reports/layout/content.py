"""The one description of what a report says and in what order. Every format is written from it."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

from boilerhouse.output.display import Display
from boilerhouse.output.document import Document, Section, Sentences
from boilerhouse.output.table import Column, Table
from boilerhouse.reports.layout import head, measures, names, revision
from boilerhouse.reports.layout.charts import charts
from boilerhouse.reports.layout.log_sheets import log_sheets
from boilerhouse.reports.layout.statement import statement_table
from boilerhouse.reports.layout.tables import Entry, across, down
from boilerhouse.reports.model import Part, Report
from engine.constants import STANDARD_FUEL_T_PER_MWH
from engine.messages import Amount, Message, Moment, Value, msg

_METHOD = msg(
    "Fuel that no meter gives comes from the indirect balance. All sums are weighted by energy. Standard fuel is "
    "29,308 kJ/kg (7000 kcal/kg). The plant's hours are those of its boilers added up. A dash: it does not apply."
)
_HIGHER_METHOD = msg(
    "Fuel that no meter gives comes from the indirect balance. All sums are weighted by energy. "
    "The plant's hours are those of its boilers added up. A dash: it does not apply."
)


def describe(report: Report, display: Display) -> Document:
    plant, whole = report.plant, report.whole
    display = replace(display, zone=plant.calendar.as_of(whole.start).zone)
    display = display.about(
        *(part.setup for name in plant.boilers for part in plant.segments(name, whole.start, whole.end))
    )
    subtitle = msg(
        "{span} ({zone}), {hours}",
        span=display.span(whole.start, whole.end),
        zone=display.zone.key,
        hours=Amount(whole.hours, "h", int(whole.hours % 1 > 0)),
    )
    signatures = plant.file.reports.signatures
    usual = [msg("Shift operator"), msg("Foreman")] if report.has_log else [msg("Foreman"), msg("Chief engineer")]
    return Document(
        display=display,
        plant=plant.name,
        title=display(names.title(display, plant.calendar, report.kind, whole.spans[0])),
        subtitle=display(subtitle),
        marks=[*map(display, head.marks(report))],
        cautions=[*head.cautions(report, display)],
        headlines=[*head.headlines(report, display)],
        sections=[section for section in _sections(report, display) if section.blocks],
        signatures=[*map(display, usual)] if signatures is None else signatures,
        signature_fields=[*map(display, (msg("full name"), msg("signature"), msg("date")))],
        made=display(msg("Made on {now}", now=Moment(report.made))),
    )


def _sections(report: Report, display: Display) -> Iterator[Section]:
    def section(name: Message, *blocks: Table | Sentences) -> Section:
        return Section(display(name), [block for block in blocks if _has_content(block)])

    if report.issue and report.revised:
        reasons = _sentences(display, msg("Why it was revised"), report.issue.reasons)
        yield section(msg("Revision"), revision.differences(report, display), reasons)
    remarks = [head.told(display, remark) for remark in report.remarks if not remark.caution]
    method = _HIGHER_METHOD if display.higher_value else _METHOD
    basis = _sentences(display, msg("Remarks"), [] if report.empty else [*remarks, method])
    yield section(msg("Balance"), _balance(report, display), basis)
    if not report.empty:
        origins = _sentences(display, msg("Source of the targets"), [head.told(display, one) for one in report.targets])
        yield section(msg("Against target"), _against_target(report, display), origins, _sharing(report, display))
    findings = [head.told(display, remark) for remark in report.findings]
    yield section(
        msg("Events"),
        _sentences(display, msg("To be looked into"), findings),
        _alarms(report),
        _notes(report, display),
    )
    if not report.empty:
        yield section(msg("Charts"), *charts(report, display))
        yield section(msg("Shifts"), _shifts(report, display), _previous(report, display))
    if report.kind != "shift" or display.higher_value:  # a shift's sheet has no room to spare
        yield section(msg("Higher value"), statement_table(report, display, _subjects(report)))
    if not report.empty and not report.has_log:
        yield section(msg("Days"), _days(report, display, msg("Day by day"), _subjects(report)[0][1]))
    if report.has_log:
        yield from log_sheets(report, display)
    elif len(report.whole.boilers) > 1:
        for name in (name for name, figures in report.whole.boilers.items() if figures["run_hours"]):
            title = msg("Day by day: {boiler}", boiler=name)
            yield Section(name, [_days(report, display, title, name)], appendix=True)


def _has_content(block: Table | Sentences) -> bool:
    return bool(block.lines if isinstance(block, Sentences) else block.rows and block.columns[block.labels :])


def _sentences(display: Display, title: Message, lines: Iterable[Value]) -> Sentences:
    return Sentences(display(title), [*map(display, lines)])


def _subjects(report: Report) -> list[tuple[Value, str | None]]:
    """The plant and each boiler, by label and name. A lone boiler is the plant."""
    boilers: list[tuple[Value, str | None]] = [(name, name) for name in report.whole.boilers]
    return boilers if len(boilers) == 1 else [(names.WHOLE_PLANT, None), *boilers]


def _gas_heat(report: Report, shown: Collection[str | None] = ()) -> Value:
    """The caption of a table in which a waste-heat boiler's figures stand under the fired boilers' unit."""
    boilers = [
        name
        for name, setup in report.plant.boilers.items()
        if not setup.fuel and name in (shown or report.whole.boilers)
    ]
    text = msg("{boilers}: efficiency and losses are % of the gas's heat, not of a fuel's.", boilers=", ".join(boilers))
    return text if boilers else ""


def _balance(report: Report, display: Display) -> Table:
    subjects = _subjects(report)
    entries = [Entry([label], report.whole.of(name)) for label, name in subjects]
    if len(subjects) == 1 and report.previous.has_results:  # there is room for the whole of it
        entries.append(Entry([msg("Previous period")], report.previous.of(subjects[0][1])))
    return down(display, msg("Heat balance"), measures.balance(report, display), entries, _gas_heat(report))


def _against_target(report: Report, display: Display) -> Table:
    entries = [Entry([label], report.whole.of(name)) for label, name in _subjects(report)]
    compared = [entry for entry in entries if "compared_hours" in entry.figures]
    return down(display, msg("Actual against target"), measures.against_target(report), compared)


def _side_by_side(report: Report, display: Display, title: Message, parts: list[tuple[str, Part]]) -> Table:
    entries = [
        Entry([label, part_name], part.of(name), total=name is None)
        for label, name in _subjects(report)
        if any(part.of(name)["run_hours"] for _, part in parts)
        for part_name, part in parts
    ]
    return across(
        display, title, [msg("Boiler"), msg("Period")], measures.comparison(report, display), entries, _gas_heat(report)
    )


def _shifts(report: Report, display: Display) -> Table:
    parts = [(names.shift_name(display, part, report.has_log), part) for part in report.shifts]
    return _side_by_side(report, display, msg("Shifts side by side"), [] if report.kind == "shift" else parts)


def _previous(report: Report, display: Display) -> Table | Sentences:
    title, calendar = msg("Against the previous period"), report.plant.calendar
    if not report.previous.has_results:
        return _sentences(display, title, [msg("No results are stored for the previous period.")])
    both = (report.whole, report.previous)
    parts = [(names.period_name(display, calendar, report.kind, part.spans[0]), part) for part in both]
    return _side_by_side(report, display, title, parts)


def _days(report: Report, display: Display, title: Message, boiler: str | None) -> Table:
    entries = []
    for day in report.steps:
        entries.append(Entry([names.period_name(display, report.plant.calendar, "day", day.spans[0])], day.of(boiler)))
        for number, part in enumerate(report.ten_days, 1):
            if part.start < day.end <= part.end and (day.end == part.end or day is report.steps[-1]):
                entries.append(Entry([msg("Ten days {number}", number=number)], part.of(boiler), total=True))
    entries.append(Entry([msg("Total")], report.whole.of(boiler), total=True))
    return across(display, title, [msg("Day")], measures.daily(display), entries, _gas_heat(report, [boiler]))


def _sharing(report: Report, display: Display) -> Sentences:
    title, estimate = msg("Load sharing"), report.sharing
    if estimate is None:
        return Sentences("", [])
    fuel, doubt = (Amount(abs(mwh) * STANDARD_FUEL_T_PER_MWH, "tce", 2) for mwh in estimate[:2])
    values = {"fuel": fuel, "doubt": doubt, "cost": Amount(estimate.cost, report.plant.currency, 0)}
    if estimate.fuel_mwh >= 0 and estimate.cost >= 0:
        saved = msg("Better load sharing would have saved about {cost} and {fuel} (±{doubt}).", **values)
    elif estimate.fuel_mwh >= 0:
        saved = msg("Better load sharing would have saved about {fuel} (±{doubt}).", fuel=fuel, doubt=doubt)
    elif estimate.cost > 0:
        saved = msg(
            "Better load sharing would have saved about {cost}, though with {fuel} (±{doubt}) more fuel.", **values
        )
    else:
        saved = msg("Better load sharing would have saved neither fuel nor money.")
    return _sentences(display, title, [saved, estimate.basis])


def _alarms(report: Report) -> Table:
    labels = [msg("Boiler"), msg("Alarm"), msg("First raised")]
    figures = [Column("times", msg("Times raised"), "", 0), Column("hours", msg("Time in alarm"), "h")]
    rows = [(one.boiler, one.name, Moment(one.first), one.times, one.hours) for one in report.alarms]
    return Table.of([*labels, *figures], rows, msg("Alarms"), labels=len(labels))


def _notes(report: Report, display: Display) -> Sentences:
    lines = [
        f"{', '.join(filter(None, (display.moment(note.time), note.boiler, note.who)))}: {note.text}"
        for note in report.notes
    ]
    return _sentences(display, msg("Shift log"), lines)
