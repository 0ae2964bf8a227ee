"""`demo` and `run`: starting a plant's service."""

import sys
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from boilerhouse.caller import now
from boilerhouse.cli.common import PlantArgument, open_plant, warn

PortOption = Annotated[int, typer.Option(min=1, max=65535, metavar="N", help="The dashboard's port.")]


def demo(
    port: PortOption = 8501,
    folder: Annotated[
        Path | None, typer.Option("--dir", metavar="DIR", help="Keep the plant here, not in a temporary folder.")
    ] = None,
    modbus: Annotated[bool, typer.Option("--modbus", help="Feed it from a simulated controller.")] = False,
) -> None:
    """Run a simulated boiler house with 100 days of history, its jobs and its dashboard."""
    import tempfile

    from boilerhouse.service.demo_past import prepare
    from boilerhouse.service.schedule import serve
    from config.demo import write_demo
    from engine.errors import InputError

    with ExitStack() as stack:
        folder = folder or Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="boilerhouse-demo-")))
        path = folder / "plant.toml"
        if folder.is_file() or (not path.exists() and (folder / "data" / "boilerhouse.db").exists()):
            raise InputError(str(folder), "it is a file, or holds another plant's store", "Choose another --dir")
        if not path.exists():
            write_demo(folder, now(), full=True)
            if modbus:
                from boilerhouse.service.modbus_demo import with_registers

                with_registers(path)
        plant = open_plant(path)
        if not plant.simulated:
            raise InputError(str(path), "this is a real plant's file", "Choose another --dir for the demo")
        print(f"A simulated plant: {path}", flush=True)
        if modbus or plant.file.sources:
            from boilerhouse.service.modbus_demo import simulated_controller

            stack.enter_context(simulated_controller(plant, now))
        prepare(plant, now())
        serve(plant, host="127.0.0.1", port=port, dashboard=True)


def run(
    plant_file: PlantArgument,
    once: Annotated[bool, typer.Option("--once", help="Catch up and exit.")] = False,
    no_dashboard: Annotated[bool, typer.Option("--no-dashboard", help="Run only the jobs.")] = False,
    host: Annotated[str, typer.Option(metavar="H", help="The address the dashboard listens on.")] = "127.0.0.1",
    port: PortOption = 8501,
) -> None:
    """Run the jobs and the dashboard until Ctrl-C or SIGTERM."""
    from boilerhouse.service.schedule import run_once, serve
    from config.load import load_plant

    plant = load_plant(plant_file, keep_going=True)
    for warning in plant.warnings:
        warn(f"{plant.path}: {warning}")
    if not once:
        serve(plant, host, port, dashboard=not no_dashboard)
    elif errors := run_once(plant):
        for error in errors:
            print(f"Error: {error}", file=sys.stderr)
        raise typer.Exit(min(error.exit_code for error in errors))
