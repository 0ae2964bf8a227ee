"""`run`: the service."""

import sys
from typing import Annotated

import typer

from boilerhouse.cli.common import PlantArgument, warn


def run(
    plant_file: PlantArgument,
    once: Annotated[bool, typer.Option("--once", help="Catch up and exit.")] = False,
    no_dashboard: Annotated[bool, typer.Option("--no-dashboard", help="Run only the jobs.")] = False,
    host: Annotated[str, typer.Option(metavar="H", help="The address the dashboard listens on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=1, max=65535, metavar="N", help="The dashboard's port.")] = 8501,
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
