"""Writing files that are either whole or absent, and that a spreadsheet reads as they were meant."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from engine.errors import BoilerhouseError, InputError


@contextmanager
def written_whole(path: Path) -> Iterator[Path]:
    """Gives a draft beside the file, which takes its place if the block succeeds."""
    if path.is_dir() or not path.parent.is_dir():
        cause = "it is a folder" if path.is_dir() else f"the folder {path.parent} does not exist"
        raise InputError(str(path), cause, "Name a file in a folder that exists")
    if path.exists() and not path.is_file():  # a pipe or a device, such as standard output
        yield path
        return
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        yield draft
        draft.replace(path)
    except OSError as error:
        cure = "Check the disk's free space and the folder's permissions, and close the file in other programs"
        raise BoilerhouseError(str(path), f"it can't be written: {error.strerror or error}", cure) from error
    finally:
        draft.unlink(missing_ok=True)


def as_text(cell: str) -> str:
    """A CSV cell that no spreadsheet takes for a formula."""
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) or cell.startswith(("\t", "\r")) else cell
