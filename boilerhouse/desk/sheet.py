"""What a topic answers with: figures, tables and notes, in no particular language or system of units."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, tzinfo
from typing import Any, NamedTuple

from boilerhouse.output.table import Cell, Column, Table
from engine.messages import Amount, Message, Moment
from engine.series import SECOND, Values


class Figure(NamedTuple):
    key: str
    label: Message
    value: Amount | Message | Moment


@dataclass(frozen=True)
class Sheet:
    figures: Sequence[Figure] = ()
    tables: Sequence[Table] = ()
    notes: Sequence[Message] = ()
    warnings: Sequence[Message] = ()

    def to_json(self, zone: tzinfo) -> dict[str, Any]:
        """Figures and tables by key, with `units` for both. An unknown is null."""
        units: dict[str, Any] = {one.key: one.value.unit for one in self.figures if isinstance(one.value, Amount)}
        body = {one.key: _plain(one.value, zone) for one in self.figures}
        for table in self.tables:
            rows = [_row(table.columns, row.cells, zone) for row in table.rows]
            keys = [row.key for row in table.rows]
            body[table.key] = dict(zip(keys, rows, strict=True)) if any(keys) else rows
            units[table.key] = {column.key: column.unit for column in table.columns if column.unit}
        return body | {"units": units, "warnings": list(map(str, self.warnings)), "notes": list(map(str, self.notes))}


def one(values: Values) -> float:
    """The engine answers in arrays, even for a single case."""
    return values if isinstance(values, float | int) else float(values.item())


def figure(key: str, label: Message, value: Values, unit: str = "", digits: int = 1) -> Figure:
    return Figure(key, label, Amount(one(value), unit, digits))


def _row(columns: Sequence[Column], cells: Sequence[Cell], zone: tzinfo) -> dict[str, Any]:
    unit = next((cell.unit for cell in cells if isinstance(cell, Amount)), None)
    row = {column.key: _plain(cell, zone) for column, cell in zip(columns, cells, strict=True)}
    return row if unit is None else row | {"unit": unit}


def _plain(cell: Cell, zone: tzinfo) -> Any:
    if isinstance(cell, Moment):
        return datetime.fromtimestamp(cell.millis / SECOND, zone).isoformat()
    if cell is None or isinstance(cell, Message | str):
        return cell if cell is None else str(cell)
    value = float(cell.value if isinstance(cell, Amount) else cell)
    return float(f"{value:.7g}") if math.isfinite(value) else None
