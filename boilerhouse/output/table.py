"""The one table, which the terminal, the pages and the PDF, Excel and CSV writers all take.

It is in no particular language or system of units until a writer reads it through a `Display`.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from boilerhouse.output.display import Display, Literally
from engine.messages import Amount, Message, Moment, Value

NOT_APPLICABLE = "–"

Cell = Value | float | None  # a bare number takes its column's unit; NaN is unknown; None does not apply
Style = Literal["plain", "total", "part", "heading"]  # a heading has only the cells before the figures


class Column(NamedTuple):
    key: str
    label: Value
    unit: str = ""
    digits: int | None = 1  # None: a bare number is a count, and is written as it is

    def shown(self, display: Display, cell: Cell) -> Literally | str:
        """A known figure that needs no unit beside it stays a number, for a spreadsheet. The rest is text."""
        if cell is None:
            return NOT_APPLICABLE
        if not isinstance(cell, Amount | Message | Moment | str):
            cell = str(cell) if self.digits is None else display.converted(cell, self.unit, self.digits)
        return cell if isinstance(cell, Literally) and not cell.unit and math.isfinite(cell.value) else display(cell)


class Row(NamedTuple):
    cells: Sequence[Cell]
    style: Style = "plain"
    key: str = ""  # with these, JSON has the rows by key instead of in a list


@dataclass(frozen=True)
class Table:
    columns: Sequence[Column]
    rows: Sequence[Row]
    title: Value = ""
    caption: Value = ""
    key: str = ""
    labels: int = 1  # the columns before the figures
    units_by_row: bool = False  # the last of those holds each row's unit
    chart: Literal["stacked", "lines"] | None = None  # drawn, with the first column along and the rest up
    up: Value = ""  # what a chart's lines measure
    listed_too: bool = False  # the desk gives this chart's figures as well

    @classmethod
    def of(
        cls,
        columns: Iterable[Column | Value],
        rows: Iterable[Row | Sequence[Cell]] | Mapping[str, Sequence[Cell]],
        title: Value = "",
        **more: Any,
    ) -> Table:
        """A column may be only its heading, and a row only its cells. Rows in a mapping keep their keys."""
        if isinstance(rows, Mapping):
            rows = [Row(cells, key=key) for key, cells in rows.items()]
        headed = [one if isinstance(one, Column) else Column("", one, digits=None) for one in columns]
        return cls(headed, [row if isinstance(row, Row) else Row(row) for row in rows], title, **more)

    @property
    def body(self) -> list[Row]:
        """Without the headings of groups of rows."""
        return [row for row in self.rows if row.style != "heading"]

    def headings(self, display: Display) -> list[str]:
        return [display.heading(column.label, column.unit) for column in self.columns]

    def shown(self, display: Display, row: Row) -> list[Literally | str]:
        pairs = zip(self.columns, row.cells, strict=row.style != "heading")
        return [column.shown(display, cell) for column, cell in pairs]

    def texts(self, display: Display, row: Row, indent: str = "") -> list[str]:
        """`indent` goes before a row that is part of the one above."""
        first, *rest = map(display, self.shown(display, row))
        return [indent + first if row.style == "part" else first, *rest]
