"""A report as one long table, a figure to a line, which any spreadsheet or script can filter."""

import csv
import io
from collections.abc import Iterator

from boilerhouse.output.display import Display, Literally
from boilerhouse.output.document import Document, Sentences
from boilerhouse.output.table import Table
from engine.messages import msg, number_text
from ingest.safe_files import as_text

_HEADINGS = (msg("Table"), msg("Row"), msg("Column"), msg("Unit"), msg("Value"), msg("Text"))
_EXTRA_DIGITS = 3  # so that sums made from the file agree with the printed totals

_Entry = tuple[tuple[str, str, str, str], Literally | str]


def write_csv(document: Document) -> bytes:
    """A Russian one has the semicolons and decimal commas that Excel expects there."""
    russian = document.display.language == "ru"
    text = io.StringIO()
    writer = csv.writer(text, delimiter=";" if russian else ",")
    writer.writerow(map(document.display, _HEADINGS))
    for place, cell in _entries(document):
        if isinstance(cell, Literally):
            figure = number_text(cell.value, cell.digits + _EXTRA_DIGITS, point="," if russian else ".")
            writer.writerow([*map(as_text, place), figure, ""])
        elif cell:
            writer.writerow([*map(as_text, place), "", as_text(cell)])
    return text.getvalue().encode("utf-8-sig")


def _entries(document: Document) -> Iterator[_Entry]:
    head = [document.plant, document.subtitle, document.made, *document.cautions]
    blocks = (block for part in document.sections for block in part.blocks)
    for block in filter(None, [Sentences(document.title, head), *blocks, document.findings]):
        if isinstance(block, Sentences):
            yield from (((block.title, "", "", ""), line) for line in block.lines)
        elif not block.chart:
            yield from _cells(document.display, block)


def _cells(display: Display, table: Table) -> Iterator[_Entry]:
    whole = ""
    for row in table.body:
        labels = table.texts(display, row)[: table.labels]
        unit = labels.pop() if table.units_by_row else ""
        label = " / ".join(filter(None, labels))
        whole, label = (whole, f"{whole}: {label}") if row.style == "part" else (label, label)
        for column, cell in list(zip(table.columns, row.cells, strict=True))[table.labels :]:
            if cell is not None:
                place = (display(table.title), label, display(column.label), unit or display.unit(column.unit))
                yield place, column.shown(display, cell)
