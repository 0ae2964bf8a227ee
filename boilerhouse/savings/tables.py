"""The savings in words and tables, for the terminal, the page and the year's report."""

import math
from collections.abc import Iterator, Sequence

from boilerhouse.output import Display
from boilerhouse.output.table import Cell, Column, Table
from boilerhouse.savings.account import Saving, Verdict, Worth, total
from boilerhouse.savings.calculated import Band
from boilerhouse.savings.spans import time_of
from engine.constants import STANDARD_FUEL_T_PER_MWH
from engine.messages import Amount, Message, msg
from engine.series import EVER, NEVER, Millis

VERDICTS: dict[Verdict, Message] = {
    "proved": msg("Proved"),
    "calculated": msg("Calculated, not proved"),
    "contradicted": msg("The meters show less"),
    "none": msg("No saving seen"),
    "together": msg("Counted with later work"),
    "unknown": msg("Not known yet"),
}
PROVED, CALCULATED = msg("Saved, proved"), msg("Saved, calculated")
METHOD = msg(
    "A saving is proved when the fuel meter shows more than its 95 % band. One that only the flue gas shows is "
    "calculated. Each action counts once, in one of the two totals, until the boiler's next action or for a year. "
    "Fuel saved is on the lower heating value."
)


def fuel_unit(display: Display) -> tuple[str, float]:
    """As the reader counts fuel, and how much of that a MWh is."""
    return ("tce", STANDARD_FUEL_T_PER_MWH) if display.units == "ru" else ("MWh", 1.0)


def fuel(display: Display, mwh: float) -> Amount:
    unit, scale = fuel_unit(display)
    return Amount(mwh * scale, unit, int(0 < abs(mwh * scale) < 100))


def worth(display: Display, currency: str, saved: Worth) -> list[Amount]:
    """In money if it is known, and in fuel."""
    return [*[Amount(saved.cost, currency, 0)] * math.isfinite(saved.cost), fuel(display, saved.fuel_mwh)]


def named(display: Display, saving: Saving) -> str:
    return f"{saving.action.boiler}: {display(saving.action.title)}, {display.date(time_of(saving.action))}"


def actions(
    display: Display, currency: str, found: Sequence[Saving], start: Millis = EVER, end: Millis = NEVER
) -> Table:
    """What is counted, and its running total, are those of the span."""
    unit, scale = fuel_unit(display)
    counted = [one.counted(start, end) for one in found]
    priced = all(math.isfinite(one.cost) for one in counted) and any(one.cost for one in counted)
    sizes = (abs(size) for one in found for size in (one.balance.saved, one.meters.saved))
    largest = max(filter(math.isfinite, sizes), default=0)
    digits = int(largest * scale < 1000)
    counted_in = (currency, 0) if priced else (unit, digits)
    columns = [
        Column("", msg("Work done"), digits=None),
        Column("", msg("Verdict"), digits=None),
        Column("", msg("By the balance"), unit, digits),
        Column("", msg("By the meters"), unit, digits),
        Column("", msg("Band (±)"), unit, digits),
        Column("", msg("Share judged"), "%", 0),
        Column("", msg("Counted"), *counted_in),
        Column("", msg("Proved so far"), *counted_in),
    ]
    rows: list[list[Cell]] = []
    so_far = 0.0
    for one, saved in zip(found, counted, strict=True):
        amount = saved.cost if priced else saved.fuel_mwh * scale
        so_far += amount * one.proved
        figures = (one.balance.saved * scale, one.meters.saved * scale, one.meters.band * scale, one.meters.judged)
        rows.append([named(display, one), VERDICTS[one.verdict], *figures, amount, so_far])
    return Table.of(columns, rows, msg("What each action saved"), labels=2)


def like_load(display: Display, saving: Saving) -> Table:
    columns = [
        Column("hours", msg("Running time"), "h", 0),
        Column("o2", "O2", "%", 1),
        Column("flue_temp", msg("Flue temperature"), "degC", 0),
        Column("efficiency", msg("Gross efficiency"), "% LHV", 2),
    ]

    def change(band: Band, column: Column) -> str:
        both = (getattr(state, column.key) for state in (band.before, band.after))
        return " → ".join(display.figure(value, column.unit, column.digits or 0) for value in both)

    rows = [
        [f"{band.low:.0f}–{band.high:.0f}", *(change(band, one) for one in columns)] for band in saving.balance.bands
    ]
    caption = msg("Before → after, at like load")
    return Table.of([Column("load", msg("Load"), "%"), *columns], rows, named(display, saving), caption=caption)


def totals(display: Display, currency: str, found: Sequence[Saving]) -> Iterator[str]:
    for label, saved in ((PROVED, total(found, "proved")), (CALCULATED, total(found, "calculated"))):
        yield f"{display(label)}: {' · '.join(map(display, worth(display, currency, saved)))}"


def remarks(display: Display, found: Sequence[Saving]) -> Iterator[str]:
    for one in (one for one in found if one.remarks):
        yield f"{named(display, one)}. {' '.join(map(display, one.remarks))}"
