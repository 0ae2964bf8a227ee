"""The one description of what a report says and in what order. Every format is written from it."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from boilerhouse.output.display import Display
from boilerhouse.output.document import Block, Document, Section, Sentences, has_content
from boilerhouse.output.table import Column, Row, Table
from boilerhouse.reports.layout import head, measures, names, revision
from boilerhouse.reports.layout.charts import charts
from boilerhouse.reports.layout.fuel_totals import fuel_totals
from boilerhouse.reports.layout.log_sheets import log_sheets
from boilerhouse.reports.layout.measures import Groups, Measure
from boilerhouse.reports.layout.statement import statement_table
from boilerhouse.reports.layout.subjects import Subject, gas_heat, subjects
from boilerhouse.reports.layout.tables import Entry, across, down, without_empty
from boilerhouse.reports.loss_words import PART_NAMES
from boilerhouse.reports.model import Part, Report
from engine.constants import STANDARD_FUEL_T_PER_MWH
from engine.messages import Amount, Message, Moment, Value, msg

_METHOD = msg(
    "Fuel that no meter gives comes from the indirect balance. All sums are weighted by energy. "
    "A dash: it does not apply."
)
_STANDARD_FUEL = msg("Standard fuel is 29,308 kJ/kg (7000 kcal/kg).")
_HOURS_ADDED = msg("The plant's hours are those of its boilers added up.")


def describe(report: Report, display: Display, in_full: bool = False) -> Document:
    """`in_full` keeps the rows that are empty for this plant, so that a spreadsheet always finds them."""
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
        sections=[section for section in _Sections(report, display, in_full) if section.blocks],
        signatures=[*map(display, usual)] if signatures is None else signatures,
        signature_fields=[*map(display, (msg("full name"), msg("signature"), msg("date")))],
        made=display(msg("Made on {now}", now=Moment(report.made))),
        findings=head.findings(report, display),
    )


class _Sections:
    def __init__(self, report: Report, display: Display, in_full: bool) -> None:
        self._report, self._display, self._in_full = report, display, in_full
        self._subjects = subjects(report, in_full)

    def __iter__(self) -> Iterator[Section]:
        report, display = self._report, self._display

        def section(name: Message, *blocks: Block) -> Section:
            return Section(display(name), [*filter(has_content, blocks)])

        if report.revised:
            yield section(msg("Revision"), revision.differences(report, display), revision.reasons(report, display))
        totals = [] if report.empty else [fuel_totals(report, display)]
        yield section(msg("Balance"), self._balance(), *totals, self._remarks())
        if not report.empty:
            origins = _sentences(
                display, msg("Source of the targets"), [head.told(display, one) for one in report.targets]
            )
            yield section(
                msg("Against target"), self._against_target(), origins, _sharing(report, display), _loss(report)
            )
        yield section(msg("Events"), *events(report, display))
        if not report.empty:
            yield section(msg("Charts"), *charts(report, display))
            yield section(msg("Shifts"), self._shifts(), self._previous())
        yield section(msg("Higher value"), statement_table(report, display, [one[:2] for one in self._subjects]))
        if not report.empty and not report.has_log:
            yield section(msg("Days"), self._days(msg("Day by day"), self._subjects[0]))
        if report.has_log:
            yield from log_sheets(report, display)
        else:
            for one in self._subjects[1:]:
                if one.name and one.of(report.whole)["run_hours"]:
                    title = msg("Day by day: {boiler}", boiler=one.name)
                    yield Section(one.name, [self._days(title, one)], appendix=True)

    def _shown(self, wanted: list[Measure]) -> list[Measure]:
        return wanted if self._in_full else without_empty(wanted)

    def _down(self, title: Message, groups: Groups, entries: list[Entry], caption: Value = "") -> Table:
        return down(
            self._display, title, [(heading, self._shown(group)) for heading, group in groups], entries, caption
        )

    def _entries(self) -> list[Entry]:
        return [Entry([one.label], one.of(self._report.whole)) for one in self._subjects]

    def _balance(self) -> Table:
        report, entries = self._report, self._entries()
        if len(entries) == 1 and report.previous.has_results:  # there is room for the whole of it
            entries.append(Entry([msg("Previous period")], self._subjects[0].of(report.previous)))
        groups = measures.balance(report, self._display, self._in_full)
        return self._down(msg("Heat balance"), groups, entries, gas_heat(report))

    def _remarks(self) -> Sentences:
        report, display = self._report, self._display
        remarks = [head.told(display, remark) for remark in report.remarks if not remark.caution]
        method = [_METHOD, *[_STANDARD_FUEL] * (not display.higher_value), *[_HOURS_ADDED] * self._in_full]
        return _sentences(display, msg("Remarks"), [] if report.empty else [*remarks, " ".join(map(display, method))])

    def _against_target(self) -> Table:
        compared = [entry for entry in self._entries() if "compared_share" in entry.figures]
        return self._down(msg("Actual against target"), measures.against_target(self._report), compared)

    def _side_by_side(self, title: Message, parts: list[tuple[str, Part]]) -> Table:
        entries = [
            Entry([one.label, part_name], one.of(part), total=one.name is None)
            for one in self._subjects
            if any(part.of(one.name)["run_hours"] for _, part in parts)
            for part_name, part in parts
        ]
        shown = self._shown(measures.comparison(self._report, self._display))
        return across(self._display, title, [msg("Boiler"), msg("Period")], shown, entries, gas_heat(self._report))

    def _shifts(self) -> Table:
        report = self._report
        parts = [(names.shift_name(self._display, part, report.has_log), part) for part in report.shifts]
        return self._side_by_side(msg("Shifts side by side"), [] if report.kind == "shift" else parts)

    def _previous(self) -> Block:
        report, display, title = self._report, self._display, msg("Against the previous period")
        if not report.previous.has_results:
            return _sentences(display, title, [msg("No results are stored for the previous period.")])
        both, calendar = (report.whole, report.previous), report.plant.calendar
        parts = [(names.period_name(display, calendar, report.kind, part.spans[0]), part) for part in both]
        return self._side_by_side(title, parts)

    def _days(self, title: Message, subject: Subject) -> Table:
        report, display, entries = self._report, self._display, []
        for day in report.steps:
            entries.append(
                Entry([names.period_name(display, report.plant.calendar, "day", day.spans[0])], subject.of(day))
            )
            for number, part in enumerate(report.ten_days, 1):
                if part.start < day.end <= part.end and (day.end == part.end or day is report.steps[-1]):
                    entries.append(Entry([msg("Ten days {number}", number=number)], subject.of(part), total=True))
        entries.append(Entry([msg("Total")], subject.of(report.whole), total=True))
        shown = self._shown(measures.daily(display))
        return across(display, title, [msg("Day")], shown, entries, gas_heat(report, [subject.name]))


def events(report: Report, display: Display) -> list[Block]:
    findings = [head.told(display, remark) for remark in report.findings]
    return [_sentences(display, msg("To be looked into"), findings), _alarms(report), _notes(report, display)]


def _sentences(display: Display, title: Message, lines: Iterable[Value]) -> Sentences:
    return Sentences(display(title), [*map(display, lines)])


def _loss(report: Report) -> Table:
    total, parts, _ = report.losses
    columns = [Column("fuel", msg("Excess fuel"), "tce", 3), Column("cost", msg("Cost"), report.plant.currency, 0)]
    lines = [(msg("Total"), total), *((PART_NAMES[cause], one) for cause, one in parts.items())]
    rows = [
        Row(
            [label, *[one.fuel_mwh * STANDARD_FUEL_T_PER_MWH, one.cost][: 1 + report.losses.priced]],
            "total" if one is total else "part",
        )
        for label, one in lines
        if one
    ]
    return Table.of(["", *columns[: 1 + report.losses.priced]], rows, msg("Avoidable loss"))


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
