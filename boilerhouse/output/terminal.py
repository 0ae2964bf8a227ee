"""A table on the terminal. Users' text is never read as markup."""

import sys

import rich.table
from rich import box
from rich.console import Console
from rich.text import Text

from boilerhouse.output.display import NO_BREAK, Display
from boilerhouse.output.table import Table


def print_table(display: Display, table: Table, space: str = NO_BREAK) -> None:
    """Columns whose cells all start with a figure are set flush right. `space` parts a figure from its unit."""
    headings = table.headings(display)
    rows = [[text.replace(NO_BREAK, space) for text in table.texts(display, row, "  ")] for row in table.body]
    drawn = rich.table.Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, show_header=any(headings))
    for index, heading in enumerate(headings):
        filled = [row[index].lstrip("+-−") for row in rows if row[index] not in ("", "unknown", "-")]
        figures = index > 0 and bool(filled) and all(cell[:1].isdigit() and len(cell) < 20 for cell in filled)
        drawn.add_column(Text(heading), justify="right" if figures else "left", overflow="fold")
    for row in rows:
        drawn.add_row(*map(Text, row))
    if table.title:
        print(display(table.title))
    Console(width=None if sys.stdout.isatty() else 200).print(drawn)
