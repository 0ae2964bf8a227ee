"""`demo`: a simulated plant with its jobs and its dashboard."""

from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from boilerhouse.caller import now
from boilerhouse.cli.common import open_plant, say


def demo(
    port: Annotated[int, typer.Option(min=1, max=65535, metavar="N", help="The dashboard's port.")] = 8501,
    folder: Annotated[
        Path | None, typer.Option("--dir", metavar="DIR", help="Keep the plant here, not in a temporary folder.")
    ] = None,
) -> None:
    """Run a simulated boiler house with 40 days of history, its jobs and its dashboard."""
    import tempfile

    from boilerhouse.service.schedule import serve
    from config.demo import write_demo
    from engine.errors import InputError

    with ExitStack() as stack:
        folder = folder or Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="boilerhouse-demo-")))
        path = folder / "plant.toml"
        if folder.is_file() or (not path.exists() and (folder / "data" / "boilerhouse.db").exists()):
            raise InputError(str(folder), "it is a file, or holds another plant's store", "Choose another --dir")
        plant = open_plant(path if path.exists() else write_demo(folder, now()))
        if not plant.simulated:
            raise InputError(str(path), "this is a real plant's file", "Choose another --dir for the demo")
        say(f"A simulated plant: {path}")
        serve(plant, host="127.0.0.1", port=port, dashboard=True)
