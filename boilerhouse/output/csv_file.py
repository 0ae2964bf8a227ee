"""A report as one long table, a figure to a line, which any spreadsheet or script can filter."""

import csv
import io
import math
from collections.abc import Iterator

from boilerhouse.output.document import Cell, Document, Number, Sentences, Table
from engine.messages import msg
from ingest.safe_files import as_text

_HEADINGS = (msg("Table"), msg("Row"), msg("Column"), msg("Unit"), msg("Value"), msg("Text"))
_EXTRA_DIGITS = 3  # so that sums made from the file agree with the printed totals


def write_csv(document: Document) -> bytes:
    """A Russian one has the semicolons and decimal commas that Excel expects there."""
    russian = document.display.language == "ru"
    text = io.StringIO()
    writer = csv.writer(text, delimiter=";" if russian else ",")
    writer.writerow(map(document.display, _HEADINGS))
    for place, cell in _entries(document):
        if isinstance(cell, Number) and math.isfinite(cell.value):
            figure = f"{cell.value:z.{cell.digits + _EXTRA_DIGITS}f}"
            writer.writerow([*map(as_text, place), figure.replace(".", ",") if russian else figure, ""])
        elif cell:
            words = document.display.number(*cell) if isinstance(cell, Number) else cell
            writer.writerow([*map(as_text, place), "", as_text(words)])
    return text.getvalue().encode("utf-8-sig")


def _entries(document: Document) -> Iterator[tuple[tuple[str, str, str, str], Cell]]:
    head = [document.plant, document.subtitle, document.made, *document.cautions]
    for block in [Sentences(document.title, head), *(block for part in document.sections for block in part.blocks)]:
        if isinstance(block, Sentences):
            yield from (((block.title, "", "", ""), line) for line in block.lines)
        elif isinstance(block, Table):
            whole = ""
            for row in block.rows:
                label = " / ".join(filter(None, row.labels))
                whole, label = (whole, f"{whole}: {label}") if row.style == "part" else (label, label)
                for column, cell in zip(block.columns, row.cells, strict=False):
                    yield (block.title, label, column.label, row.unit or column.unit), cell
