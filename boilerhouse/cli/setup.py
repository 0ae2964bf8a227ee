"""`boilerhouse setup`: a plant made in the browser."""

from pathlib import Path
from typing import Annotated

import typer

from boilerhouse.cli.running import PortOption
from engine.errors import InputError


def setup(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where the plant file and its store go.")] = Path(),
    port: PortOption = 8501,
) -> None:
    """Serve the pages that make a plant file from exports, and then that plant."""
    from boilerhouse.service.schedule import serve_from_nothing
    from boilerhouse.setup.founding import check_vacant

    path = folder / "plant.toml"
    if folder.exists() and not folder.is_dir():
        raise InputError(
            str(folder), "This is a file, not a folder", "Give a folder; exports are chosen in the browser"
        )
    if not path.exists():
        check_vacant(path)
    folder.mkdir(parents=True, exist_ok=True)
    serve_from_nothing(path, port)
