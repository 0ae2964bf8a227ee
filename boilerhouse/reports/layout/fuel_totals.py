"""The fuel by the meters and by the balance, side by side."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from boilerhouse.diagnostics.metering.wording import meter_name
from boilerhouse.output.display import Display, Literally
from boilerhouse.output.fuel_names import fuel_name
from boilerhouse.output.table import Cell, Row, Table
from boilerhouse.reports.layout.higher_value import for_reader
from boilerhouse.reports.layout.measures import Measure
from boilerhouse.reports.layout.tables import digits_for
from boilerhouse.reports.model import Report
from engine.messages import Amount, Message, Value, msg
from engine.period import Figures, ratio

_SAME = 1e-4  # of the fuel
_IN_THOUSANDS = {"kg": "t", "Nm3": "1000 Nm3"}


class _Line(NamedTuple):
    measure: Measure
    burnt: float | None
    metered: float | None
    by_balance: float | None
    difference: float | None = None
    percent: float | None = None


def fuel_totals(report: Report, display: Display) -> Table:
    """A column that is empty throughout is left out."""
    lines = [*_fuels(report), *_fuel_heat(report, display), *_shared_meters(report)]
    rows = [_cells(display, line) for line in lines]
    headings: list[Value] = [msg("Burnt"), msg("By the meters"), msg("By the balance"), msg("Difference")]
    headings.append(display.heading(msg("Difference"), "%"))
    kept = [at for at in range(len(headings)) if any(cells[at] is not None for cells in rows)]
    caption = " ".join(map(display, _doubts(report.whole.plant, lines)))
    table = [
        Row([line.measure.label, display.unit(line.measure.unit), *(cells[at] for at in kept)], line.measure.style)
        for line, cells in zip(lines, rows, strict=True)
    ]
    columns = ["", msg("Unit"), *(headings[at] for at in kept)]
    return Table.of(columns, table, msg("Fuel totals"), caption=caption, labels=2, units_by_row=True)


def _doubts(figures: Figures, lines: list[_Line]) -> Iterator[Message]:
    if "fuel_metered_mwh" not in figures:
        yield msg("No fuel meter is read, so the fuel is worked out from the heat and the losses.")
    if (share := ratio(figures.get("fuel_burnt_uncertainty_mwh", 0), figures.get("fuel_burnt_mwh", 0))) > 0:
        yield msg("The fuel burnt is known to ±{share}, with 95 % confidence.", share=Amount(100 * share, "%"))
    if any(map(_is_partial, lines)):
        yield msg("The difference is only over the boilers and the time that have both figures.")


def _is_partial(line: _Line) -> bool:
    if line.difference is None or line.metered is None or line.by_balance is None:
        return False
    return not abs(line.metered - line.by_balance - line.difference) <= _SAME * line.by_balance


def _cells(display: Display, line: _Line) -> list[Cell]:
    measure, amounts = line.measure, (line.burnt, line.metered, line.by_balance, line.difference)
    digits = digits_for(display, measure, ({measure.key: one} for one in amounts if one is not None))
    shown = [None if one is None else display.convert(one * measure.scale, measure.unit) for one in amounts]
    cells: list[Cell] = [None if one is None else Literally(one, "", digits) for one in shown]
    return [*cells, None if line.percent is None else Literally(line.percent, "", 1)]


def _amount(label: Value, unit: str) -> Measure:
    return Measure("", label, _IN_THOUSANDS.get(unit, unit), scale=0.001 if unit in _IN_THOUSANDS else 1.0)


def _fuels(report: Report) -> Iterator[_Line]:
    """A fuel has a difference only if the meters and the balances both cover all of it."""
    for name, unit in report.fuel_units.items():
        if (key := f"fuel_amount.{name}") not in report.whole.plant:
            continue
        burners = [figures for figures in report.whole.boilers.values() if key in figures]
        burnt, metered, by_balance = (
            report.whole.plant.get(f"fuel_amount{kind}.{name}") for kind in ("", "_metered", "_by_balance")
        )
        line = _Line(_amount(msg("Fuel “{name}”", name=fuel_name(name)), unit), burnt, metered, None)
        if metered is not None and by_balance is not None and any("fuel_difference" in one for one in burners):
            line = line._replace(by_balance=by_balance)
            if all(map(_wholly_compared, burners)):
                line = line._replace(difference=metered - by_balance, percent=100 * ratio(metered, by_balance) - 100)
        yield line


def _wholly_compared(figures: Figures) -> bool:
    metered, balance = figures.get("fuel_metered_mwh", math.nan), figures["fuel_input_mwh"]
    return abs(metered - balance - figures.get("fuel_difference_mwh", math.nan)) <= _SAME * balance


def _fuel_heat(report: Report, display: Display) -> Iterator[_Line]:
    figures = report.whole.plant
    if "fuel_burnt_mwh" not in figures:
        return
    heat = Measure("fuel_burnt_mwh", msg("Fuel heat, lower value"), "MWh", style="total")

    def restated(key: str) -> float | None:
        return for_reader(display, heat._replace(key=key), [figures])[1][0].get(key)

    yield _Line(
        for_reader(display, heat)[0],
        restated("fuel_burnt_mwh"),
        restated("fuel_metered_mwh"),
        restated("fuel_input_mwh") if "fuel_difference" in figures else None,
        restated("fuel_difference_mwh"),
        figures.get("fuel_difference"),
    )


def _shared_meters(report: Report) -> Iterator[_Line]:
    for one in report.shared_counts:
        label = msg("Count of the {meter}: {boilers}", meter=meter_name(one.meter), boilers=", ".join(one.boilers))
        percent = None if one.difference is None else 100 * ratio(one.difference, one.compared)
        yield _Line(_amount(label, one.unit), None, one.counted, one.by_balance, one.difference, percent)
