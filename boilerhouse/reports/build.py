"""A report from the store."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from boilerhouse.alarms.records import alarms_between, counted
from boilerhouse.diagnostics.metering import Metering
from boilerhouse.diagnostics.metering.wording import Suspicion, suspect_meters, suspicions, told
from boilerhouse.reports.against_target import compare_with_target, creeping, resting_on_the_probe, target_origins
from boilerhouse.reports.events import instruments_in_doubt
from boilerhouse.reports.ledger import Ledger, plant_total, sums_for
from boilerhouse.reports.log_sheet import log_line
from boilerhouse.reports.losses import losses_in
from boilerhouse.reports.metered import follow_meters
from boilerhouse.reports.model import Part, Remark, Report
from boilerhouse.reports.periods import SHORT_KINDS, half_hours, pieces
from boilerhouse.reports.recovery import value_recovered_heat
from boilerhouse.reports.remarks import remarks_on
from boilerhouse.reports.shared_counts import shared_counts
from boilerhouse.reports.shared_output import with_shared_output
from boilerhouse.reports.statement import loss_statements
from boilerhouse.sharing.look_back import sharing_estimate
from boilerhouse.shifts.log import shift_notes
from config.calendar import Calendar, Period, PeriodKind
from config.plant import Plant
from engine.messages import msg
from engine.period import period_figures
from engine.series import NEVER, Millis
from ingest.store import Store
from ingest.store.prices import owed_repricing
from ingest.store.removed import counted_until, renamed_to


class Books(NamedTuple):
    """What the figures of a period are added up from."""

    plant: Plant  # with the boilers that have been removed since
    ledgers: dict[str, Ledger]  # of the period's boilers
    compared: dict[str, Ledger]  # and of those that only the time before it had
    gone: dict[str, Millis]
    doubts: list[Remark]
    suspected: list[Suspicion]
    metering: Metering


def open_books(plant: Plant, store: Store, period: Period, since: Millis, now: Millis) -> Books:
    """The ledgers reach back to `since`."""
    days = plant.calendar.periods("day", since, period.end)
    gone = _removed_in(plant, store, Period(since, period.end))
    present = [*plant.boilers, *_removed_in(plant, store, period)]
    doubts = [*_incomplete(plant, store, period), *_seemingly_renamed(plant, store, period)]
    if gone:
        plant = replace(plant, boilers={**plant.boilers, **{name: plant.boiler(name) for name in gone}})
    stored = {name: sums_for(store, name, days, gone.get(name, NEVER)) for name in plant.boilers}
    metering = Metering(plant, stored, Period(days[0].start, days[-1].end))
    stored = with_shared_output(metering, {name: metering.corrected(name, sums) for name, sums in stored.items()})
    compared = {name: Ledger(plant, store, name, days, now, gone.get(name, NEVER), stored[name]) for name in stored}
    follow_meters(metering, compared)
    value_recovered_heat(compared.values())
    for ledger in compared.values():
        compare_with_target(plant, store, ledger)
    ledgers = {name: compared[name] for name in present}
    return Books(plant, ledgers, compared, gone, doubts, suspicions(metering.within(period)), metering)


def build_report(plant: Plant, store: Store, kind: PeriodKind, period: Period, now: Millis) -> Report:
    """`plant` is the one with its stored changes."""
    calendar, short = plant.calendar, kind in SHORT_KINDS
    previous = calendar.period(kind, period.start - 1)
    plant, ledgers, compared, gone, doubts, suspected, metering = open_books(plant, store, period, previous.start, now)
    on_meters = [Remark(one.boilers, told(one), one.in_totals) for one in suspected]

    def part(
        spans: Sequence[Period], logged: bool = False, shift: int | None = None, of: Mapping[str, Ledger] = ledgers
    ) -> Part:
        sums = {name: ledger.total(spans) for name, ledger in of.items()}
        log = {name: log_line(ledger, spans) for name, ledger in ledgers.items()} if logged else {}
        boilers = {name: period_figures(own) for name, own in sums.items()}
        return Part(spans, period_figures(plant_total(sums.values())), boilers, shift, log)

    def begun(spans: list[Period]) -> list[Period]:
        return [span for span in spans if span.start < now]

    whole = part([period], short, calendar.shift_number(period.start) if kind == "shift" else None)
    before = part([previous], shift=calendar.shift_number(previous.start) if kind == "shift" else None, of=compared)
    burnt = whole.plant.keys() | before.plant.keys()
    by_shift = _by_shift(calendar, begun(pieces(calendar, "shift", period)), apart=short)
    shifts = [part(spans, short, number) for number, spans in by_shift]
    sharing = sharing_estimate(plant, store, *period)
    steps = half_hours(period) if short else pieces(calendar, "day", period)
    return Report(
        plant=plant,
        kind=kind,
        made=now,
        whole=whole,
        previous=before,
        shifts=shifts,
        steps=[part([span], short) for span in begun(steps)],
        ten_days=[part([span]) for span in begun(pieces(calendar, "ten-day", period)) if kind == "month"],
        fuel_units=fuel_units(plant, compared, burnt),
        remarks=[
            *doubts,
            *resting_on_the_probe(plant, store, ledgers, period),
            *(one for one in on_meters if one.caution),
            *remarks_on(ledgers, period, whole.boilers),
        ],
        targets=target_origins(plant, store, ledgers, period),
        findings=[
            *creeping(plant, store, ledgers, period, now),
            *instruments_in_doubt(ledgers, period, suspected),
            *(one for one in on_meters if not one.caution),
        ],
        statements=loss_statements(plant, store, period, {name: gone.get(name, NEVER) for name in ledgers}),
        sharing=sharing,
        losses=losses_in(plant, store, ledgers, whole, shifts, sharing),
        shared_counts=[*shared_counts(metering.counts, ledgers, period)],
        alarms=counted(sorted(alarms_between(store, *period), key=lambda one: (one.boiler, one.kind)), period, now),
        notes=shift_notes(store, *period) if short else [],
        suspect_meters=suspect_meters(suspected),
    )


def _removed_in(plant: Plant, store: Store, period: Period) -> dict[str, Millis]:
    """The removed boilers that have results in a period, and when each one's end."""
    ends = {name: counted_until(plant, store, name) for name in plant.removed if _has_results(store, name, period)}
    return {
        name: end for name, end in ends.items() if _has_results(store, name, Period(period.start, min(end, period.end)))
    }


def _has_results(store: Store, boiler: str, period: Period) -> bool:
    first = store.sums.first_from(boiler, period.start)
    return first is not None and first < period.end


def _seemingly_renamed(plant: Plant, store: Store, period: Period) -> Iterator[Remark]:
    for name in (name for name in plant.removed if _has_results(store, name, period)):
        if successor := renamed_to(plant, store, name):
            text = msg(
                "It has the meters of {former}, which has left the plant file, so their hours are counted once. "
                "If it was renamed, add former_names to it: until then, entries for {former} do not apply to it.",
                former=name,
            )
            yield Remark((successor,), text, caution=True)


def fuel_units(plant: Plant, ledgers: Mapping[str, Ledger], figures: Collection[str]) -> dict[str, str]:
    """A fuel that has left the plant file is known from the settings of its time."""
    fired = (segment.setup.fuel for ledger in ledgers.values() for segment in ledger.segments if segment.setup.fuel)
    then = {part.name: part.unit for fuel in fired for part, _ in fuel.parts or [(fuel, 1.0)]}
    burnt = (name for name in dict.fromkeys([*plant.fuel_tables, *then]) if f"fuel_amount.{name}" in figures)
    return {name: then.get(name) or plant.fuel(name).unit for name in burnt}


def _by_shift(calendar: Calendar, spans: list[Period], apart: bool) -> list[tuple[int, list[Period]]]:
    """Within one day the two ends of a night shift are different crews, so they are kept apart."""
    if apart:
        return [(calendar.shift_number(span.start), [span]) for span in spans]
    grouped = defaultdict(list)
    for span in spans:
        grouped[calendar.shift_number(span.start)].append(span)
    return sorted(grouped.items())


def being_recalculated(plant: Plant, store: Store, period: Period) -> bool:
    owed = [(one.boiler, one.start, one.end) for one in store.work.pending()]
    owed += [(one.boiler, one.start, one.end or NEVER) for one in owed_repricing(store)]
    return any(name in plant.boilers and start < period.end and end > period.start for name, start, end in owed)


def _incomplete(plant: Plant, store: Store, period: Period) -> list[Remark]:
    remarks = []
    if plant.broken:
        text = msg("Left out of this report, because of a mistake in the plant file.")
        remarks.append(Remark(tuple(plant.broken), text, caution=True))
    if being_recalculated(plant, store, period):
        text = msg("A part of this period is still to be calculated again, so its figures will change.")
        remarks.append(Remark((), text, caution=True))
    return remarks
