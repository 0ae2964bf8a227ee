"""What the commands share: their usual arguments, and plain output that never reads users' text as markup."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from config.plant import Plant

PlantArgument = Annotated[Path, typer.Argument(metavar="PLANT", help="The plant file.", show_default=False)]
FilesArgument = Annotated[list[Path], typer.Argument(metavar="FILE...", help="CSV, TSV or Excel exports.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON.")]


def open_plant(path: Path) -> Plant:
    """The plant file, with its warnings on standard error."""
    from config.load import load_plant

    plant = load_plant(path)
    for warning in plant.warnings:
        warn(f"{plant.path}: {warning}")
    return plant


def say(text: object = "") -> None:
    print(text)


def warn(text: object) -> None:
    print(f"Warning: {text}", file=sys.stderr)


def show_table(headers: Sequence[object], rows: Iterable[Sequence[object]], title: object = None) -> None:
    """Columns whose cells all start with a figure are set flush right."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    cells = [[str(cell) for cell in row] for row in rows]
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, show_header=any(headers))
    for index, header in enumerate(headers):
        filled = [row[index].lstrip("+-−") for row in cells if row[index] not in ("", "unknown", "-")]
        figures = index > 0 and bool(filled) and all(cell[:1].isdigit() and len(cell) < 20 for cell in filled)
        table.add_column(Text(str(header)), justify="right" if figures else "left", overflow="fold")
    for row in cells:
        table.add_row(*map(Text, row))
    if title:
        say(title)
    Console(width=None if sys.stdout.isatty() else 200).print(table)


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """Takes the share done. It shows only on a terminal, and leaves nothing behind."""
    if not sys.stderr.isatty():
        yield lambda _: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(label, total=1)
        yield lambda done: bar.update(task, completed=done)
