"""A sheet's cells as text, for the command and the page alike."""

import math

from boilerhouse.desk.sheet import Cell, Column, Literally, Signed, Table
from boilerhouse.output import Display
from boilerhouse.output.display import NO_BREAK
from boilerhouse.output.units import spelt
from engine.messages import Amount, Message, Moment


def cell_text(display: Display, cell: Cell, column: Column | None = None) -> str:
    if cell is None:
        return "–"
    if isinstance(cell, Literally):
        unit = spelt(cell.unit, display.language) if math.isfinite(cell.value) else ""
        return f"{display.number(cell.value, cell.digits)}{NO_BREAK}{unit}".rstrip()
    if isinstance(cell, Signed):
        return display.amount(cell.value, cell.unit, cell.digits, signed=True)
    if isinstance(cell, Amount | Message | Moment | str):
        return display(cell)
    assert column is not None
    return display.figure(cell, column.unit, column.digits)


def table_text(display: Display, table: Table) -> tuple[list[str], list[list[str]]]:
    """Headings and rows."""
    headings = [display.heading(column.label, column.unit) for column in table.columns]
    return headings, [
        [cell_text(display, *pair) for pair in zip(row, table.columns, strict=True)] for row in table.rows
    ]
