"""A year's headlines and tables, for its report and for the page."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from boilerhouse.output import Display
from boilerhouse.output.document import Headline
from boilerhouse.output.table import Cell, Column, Table
from boilerhouse.reports.layout import measures
from boilerhouse.reports.layout.measures import Measure
from boilerhouse.reports.layout.tables import Entry, across
from boilerhouse.reports.loss_words import CAUSE_NAMES, what_was_lost
from boilerhouse.reports.model import Part
from boilerhouse.savings.account import Worth, total
from boilerhouse.savings.tables import CALCULATED, PROVED, fuel, fuel_unit
from boilerhouse.savings.year import Month, Year, lost_in
from config.calendar import Period
from engine.messages import Amount, Value, msg

_LOST = msg("Avoidable loss")
_NEARLY_ALL = 95.0  # % of the time


def counted_in(year: Year, display: Display) -> Measure:
    """Money if all has a price, and else fuel. `amount` gives the figures for it."""
    if year.priced:
        return Measure("", "", year.plant.currency, 0)
    unit, scale = fuel_unit(display)
    return Measure("", "", unit, scale=scale, significant=4, sized_by="size")


def amount(year: Year, worth: Worth) -> float:
    return worth.cost if year.priced else worth.fuel_mwh


def headlines(year: Year, display: Display) -> Iterator[Headline]:
    if year.whole is None or "fuel_burnt_mwh" not in year.whole.plant:
        return
    figures = year.whole.plant

    def headline(label: Value, worth: Worth, *notes: Value) -> Headline:
        shown = fuel(display, worth.fuel_mwh)
        if year.priced and math.isfinite(worth.cost):
            shown, notes = Amount(worth.cost, year.plant.currency, 0), (*[shown] * bool(worth.fuel_mwh), *notes)
        unit = display.unit(shown.unit) if math.isfinite(shown.value) else ""
        figure = display.figure(shown.value, shown.unit, shown.digits)
        return Headline(display(label), figure, unit, " · ".join(map(display, notes)))

    yield headline(PROVED, total(year.savings, "proved", *year.period))
    yield headline(CALCULATED, total(year.savings, "calculated", *year.period))
    yield headline(_LOST, lost_in(year.months)[0], *_doubts_of_the_loss(year, display))
    yield headline(msg("Fuel burnt"), Worth(figures["fuel_burnt_mwh"], figures.get("cost", math.nan)))


def _doubts_of_the_loss(year: Year, display: Display) -> Iterator[Value]:
    totals = [month.losses.total for month in year.months if month.losses.total]
    if not totals or year.whole is None:
        yield msg("nothing to compare with")
        return
    cost, mwh = sum(one.unconfirmed_cost for one in totals), sum(one.unconfirmed_fuel_mwh for one in totals)
    doubted = Amount(cost, year.plant.currency, 0) if year.priced else fuel(display, mwh)
    if round(doubted.value, doubted.digits) > 0:
        yield msg("{amount} of it unconfirmed", amount=doubted)
    if year.whole.plant.get("compared_share", 0) < _NEARLY_ALL:
        yield msg("a part of the running had no target")


def _entries(year: Year, display: Display) -> list[Entry]:
    def entry(label: Value, part: Part, span: Period, months: Sequence[Month]) -> Entry:
        whole, causes = lost_in(months)
        worths = {"lost": whole, **{f"lost.{cause}": one for cause, one in causes.items()}}
        worths |= {
            "proved": total(year.savings, "proved", *span),
            "calculated": total(year.savings, "calculated", *span),
        }
        own = {key: amount(year, one) for key, one in worths.items()}
        size = max(map(abs, filter(math.isfinite, own.values())))
        return Entry([label], {**part.plant, **own, "size": size}, total=part is year.whole)

    found = [entry(_name(year, display, month), month.part, month.part.spans[0], [month]) for month in year.months]
    return [*found, entry(msg("Total"), year.whole, year.period, year.months)] if year.whole else []


def _name(year: Year, display: Display, month: Month) -> Value:
    figures, name = month.part.plant, display.month(month.part.start)
    stored = figures["run_hours"] + figures["off_hours"]
    whole = year.made >= month.part.end and 100 * stored >= _NEARLY_ALL * (stored + figures["missing_hours"])
    return name if whole else msg("{month} (in part)", month=name)


def by_month(year: Year, display: Display) -> Table:
    burnt = Measure("fuel_burnt_mwh", msg("Fuel heat, lower value"), "MWh")
    worth = counted_in(year, display)
    shown = [
        measures.HEAT,
        Measure("heat_recovered_mwh", msg("of which from waste heat"), "MWh", sized_by=measures.HEAT.key),
        *(measures.STANDARD_FUEL if display.units == "ru" else burnt, measures.OVERALL),
        Measure("cost", msg("Fuel cost"), year.plant.currency, 0),
        *(worth._replace(key=key, label=label) for key, label in (("lost", _LOST), ("proved", PROVED))),
        worth._replace(key="calculated", label=CALCULATED),
    ]
    return across(display, msg("Month by month"), [msg("Month")], shown, _entries(year, display))


def by_cause(year: Year, display: Display) -> Table:
    worth = counted_in(year, display)._replace(only_if_any=True)
    shown = [worth._replace(key=f"lost.{cause}", label=label) for cause, label in CAUSE_NAMES.items()]
    caption = msg("Against the targets of the time. A figure under zero is running that was better than its target.")
    return across(display, msg("What was lost, and to what"), [msg("Month")], shown, _entries(year, display), caption)


def loss_chart(year: Year, display: Display) -> Table:
    table = by_cause(year, display)
    numbers = (f"{display.local(month.part.start).month:02}" for month in year.months)
    rows = [row._replace(cells=[number, *row.cells[1:]]) for number, row in zip(numbers, table.rows, strict=False)]
    title = msg("Avoidable loss by month, {unit}", unit=display.unit(counted_in(year, display).unit))
    return replace(table, rows=rows, title=title, caption="", chart="stacked")


def still_open(year: Year, display: Display) -> Table:
    unit, scale = fuel_unit(display)
    priced = all(math.isfinite(one.loss.cost) for one in year.still_open)
    columns = [Column("", msg("Loss"), digits=None), Column("", msg("Mean since"), digits=None)]
    columns += [Column("", msg("Cost a day"), year.plant.currency, 0)] * priced + [
        Column("", msg("Fuel a day"), unit, 2)
    ]
    rows: list[list[Cell]] = []
    for one in year.still_open:
        what = what_was_lost(one.loss)
        what = msg("{what} (unconfirmed)", what=what) if one.unconfirmed else what
        amounts = [*[one.loss.cost] * priced, one.loss.fuel_mwh * scale]
        rows.append([what, display.date(one.span.start), *map(one.a_day, amounts)])
    caption = msg("Over the last 30 days of results, or since the boiler's last action. The greatest comes first.")
    return Table.of(columns, rows, msg("Still open"), caption=caption, labels=2)


def planned(year: Year, display: Display) -> Table:
    rows: list[list[Cell]] = [
        [one.boiler, one.title, one.owner, display.date(one.due or 0), one.note] for one in year.planned
    ]
    headings = [msg("Boiler"), msg("Work"), msg("Owner"), msg("Due"), msg("Note")]
    return Table.of(headings, rows, msg("Planned work"))
