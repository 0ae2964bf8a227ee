"""`backup`, `restore` and `health`: keeping a plant's service going for years."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from boilerhouse.caller import now
from boilerhouse.cli.common import PlantArgument
from engine.messages import Amount

if TYPE_CHECKING:
    from config.plant import Plant


def _as_the_service_sees_it(path: Path) -> "Plant":
    from config.load import load_plant

    return load_plant(path, keep_going=True)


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
