"""A calculation written out: each formula once in symbols, and again with its numbers in their places."""

import math
import re

from boilerhouse.desk.sheet import one
from boilerhouse.output.display import Literally
from boilerhouse.output.table import Cell, Column, Table
from engine.messages import Amount, Message, Value, decimals_needed, msg
from engine.series import Values

_TOKEN = re.compile(r"[^\W\d]\w*|\d+(?:\.\d+)?")
_FIGURES = 5  # significant ones


class Working:
    """It only shows. Every result is handed to it by the engine."""

    def __init__(self) -> None:
        self._symbols: dict[str, float] = {}
        self._rows: dict[str, list[Cell]] = {}

    def know(self, **symbols: Values) -> None:
        self._symbols |= {name: one(value) for name, value in symbols.items()}

    def step(self, symbol: str, label: Message, formula: str, result: Values, unit: str = "") -> None:
        self._add(
            symbol, label, result, unit, self._written(f"{symbol} = {formula}", False), self._written(formula, True)
        )

    def look_up(self, symbol: str, label: Message, result: Values, unit: str, source: Message) -> None:
        """A figure that comes from a table or a setting."""
        self._add(symbol, label, result, unit, symbol, source)

    def table(self) -> Table:
        columns = [Column("step", msg("Step")), Column("formula", msg("Formula"))]
        columns += [Column("numbers", msg("With numbers")), Column("result", msg("Result"))]
        return Table.of(columns, self._rows, msg("The working"), key="steps")

    def _add(self, symbol: str, label: Message, result: Values, unit: str, *shown: Cell) -> None:
        self.know(**{symbol: result})
        self._rows[symbol] = [label, *shown, Literally(one(result), unit, _decimals(one(result)))]

    def _written(self, formula: str, with_numbers: bool) -> Message:
        """Numbers stay apart from the text, so that each language writes them its own way."""
        values: dict[str, Value] = {}

        def placed(token: re.Match[str]) -> str:
            if not (token[0][0].isdigit() or with_numbers):
                return token[0]
            value, name = float(token[0]) if token[0][0].isdigit() else self._symbols[token[0]], f"n{len(values)}"
            values[name] = Amount(value, "", _decimals(value))
            return f"({{{name}}})" if value < 0 else f"{{{name}}}"

        return Message(_TOKEN.sub(placed, formula), values)


def _decimals(value: float) -> int:
    if not value or not math.isfinite(value):
        return 0
    most = min(max(_FIGURES - 1 - math.floor(math.log10(abs(value))), 0), 7)
    return decimals_needed(value, most)
