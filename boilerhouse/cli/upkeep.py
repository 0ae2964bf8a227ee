"""`demo`, `run`, `backup`, `restore` and `health`: starting a plant's service and keeping it going for years."""

import sys
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from boilerhouse.caller import now
from boilerhouse.cli.common import PlantArgument, open_plant, warn
from engine.messages import Amount

if TYPE_CHECKING:
    from config.plant import Plant

PortOption = Annotated[int, typer.Option(min=1, max=65535, metavar="N", help="The dashboard's port.")]


def _as_the_service_sees_it(path: Path) -> "Plant":
    from config.load import load_plant

    return load_plant(path, keep_going=True)


def demo(
    port: PortOption = 8501,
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
        print(f"A simulated plant: {path}")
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

    plant = _as_the_service_sees_it(plant_file)
    for warning in plant.warnings:
        warn(f"{plant.path}: {warning}")
    if not once:
        serve(plant, host, port, dashboard=not no_dashboard)
    elif errors := run_once(plant):
        for error in errors:
            print(f"Error: {error}", file=sys.stderr)
        raise typer.Exit(min(error.exit_code for error in errors))


def backup(
    plant_file: PlantArgument, out: Annotated[Path, typer.Option(metavar="FILE", help="The file to write.")]
) -> None:
    """Copy the store to one file. The service may go on running."""
    from ingest.store.backup import back_up

    back_up(_as_the_service_sees_it(plant_file), out)
    print(f"Wrote and checked {out} ({Amount(out.stat().st_size / 1e6, 'MB')}). Keep a copy of the plant file with it.")


def restore(
    plant_file: PlantArgument, file: Annotated[Path, typer.Argument(metavar="FILE", help="What `backup` wrote.")]
) -> None:
    """Put a backup in the store's place. Stop the service first."""
    from ingest.store import backup

    aside = backup.restore(_as_the_service_sees_it(plant_file), file, now())
    print(f"Restored {file}." + (f" The store that was there is now {aside}." if aside else ""))


def health(
    plant_file: PlantArgument,
    alive: Annotated[bool, typer.Option("--alive", help="Fail only for what a restart could cure.")] = False,
) -> None:
    """Exit with 0 if the service is running and every job works; otherwise say why, and exit with 1."""
    from boilerhouse.alarms.messages import delivery_problem
    from boilerhouse.jobs.status import job_runs, not_alive, troubles
    from ingest.store import Store

    plant = _as_the_service_sees_it(plant_file)
    if not Store.exists(plant):
        print("The service has not been started")
        raise typer.Exit(1)
    with Store.open(plant) as store:
        found = [not_alive(store, now())] if alive else [*troubles(store, now()), delivery_problem(store)]
        catching_up = any(run.catching_up for run in job_runs(store).values())
    if any(found):
        print("\n".join(str(trouble) for trouble in found if trouble))
        raise typer.Exit(1)
    print(("Alive" if alive else "Healthy") + (", and catching up" if catching_up else ""))
