"""What the commands share: their usual arguments, and plain output that never reads users' text as markup."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from boilerhouse.output.table import Cell
    from config.plant import Plant
    from ingest.store import Store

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


@contextmanager
def with_its_store(plant: Plant) -> Iterator[tuple[Plant, Store]]:
    """The plant with its stored changes, and its store, which must exist."""
    from ingest.store import Store, changes

    with Store.open(plant, create=False) as store:
        yield changes.with_stored_changes(plant, store), store


def warn(text: object) -> None:
    print(f"Warning: {text}", file=sys.stderr)


def show_table(headings: Sequence[str], rows: Sequence[Sequence[Cell]], title: str = "", nothing: str = "") -> None:
    """In English and SI. With no rows, `nothing` is said instead."""
    from boilerhouse.output import Display, table, terminal

    if rows or not nothing:
        terminal.print_table(Display(), table.Table.of(headings, rows, title))
    else:
        print(nothing)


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
