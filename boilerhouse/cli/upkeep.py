"""`backup`, `restore` and `health`: keeping a plant's service going for years."""

from pathlib import Path
from typing import Annotated

import typer

from boilerhouse.caller import now
from boilerhouse.cli.common import PlantArgument, warn
from engine.errors import InputError
from engine.messages import Amount

_MOST_LISTED = 20


def _find_store(plant_file: Path) -> tuple[Path, InputError | None]:
    """The running service's store, or else the one that the plant file names; and any mistake in that file."""
    from boilerhouse.service.whereabouts import store_in_service
    from config.load import load_plant
    from ingest.store import Store

    in_service = store_in_service(plant_file, now())
    try:
        plant = load_plant(plant_file, keep_going=True)
    except InputError as mistake:
        if in_service is None:
            raise
        return in_service, mistake
    return in_service or Store.path_of(plant), None


def backup(
    plant_file: PlantArgument, out: Annotated[Path, typer.Option(metavar="FILE", help="The file to write.")]
) -> None:
    """Copy the store to one file. The service may go on running."""
    from ingest.store.backup import back_up
    from ingest.store.store import Store, nothing_stored

    path, mistake = _find_store(plant_file)
    if mistake:
        warn(mistake)
    if not path.exists():
        raise nothing_stored(str(path))
    with Store(path) as store:
        back_up(store, out)
    print(f"Wrote and checked {out} ({Amount(out.stat().st_size / 1e6, 'MB')}). Keep a copy of the plant file with it.")


def restore(
    plant_file: PlantArgument, file: Annotated[Path, typer.Argument(metavar="FILE", help="What `backup` wrote.")]
) -> None:
    """Put a backup in the store's place. Stop the service first."""
    from config.load import load_plant
    from ingest.store import backup

    aside = backup.restore(load_plant(plant_file, keep_going=True), file, now())
    print(f"Restored {file}." + (f" The store that was there is now {aside}." if aside else ""))


def health(
    plant_file: PlantArgument,
    alive: Annotated[bool, typer.Option("--alive", help="Fail only for what a restart could cure.")] = False,
) -> None:
    """Exit with 0 if the service is running, every job works and the store is sound; else say why, and exit with 1."""
    from boilerhouse.alarms.messages import delivery_problem
    from boilerhouse.jobs.status import job_runs, not_alive, troubles
    from ingest.store import Store, verify

    path, mistake = _find_store(plant_file)
    if not path.exists():
        print("The service has not been started")
        raise typer.Exit(1)
    damage = [] if alive else list(dict.fromkeys(map(str, verify(path))))
    if damage:  # said first: the rest may be past reading
        print("\n".join(damage[:_MOST_LISTED]))
        if len(damage) > _MOST_LISTED:
            print(f"And {len(damage) - _MOST_LISTED:,} more.")
    with Store(path) as store:
        found = [not_alive(store, now())] if alive else [*troubles(store, now()), delivery_problem(store), mistake]
        catching_up = any(run.catching_up for run in job_runs(store).values())
    for trouble in filter(None, found):
        print(trouble)
    if damage or any(found):
        raise typer.Exit(1)
    print(("Alive" if alive else "Healthy") + (", and catching up" if catching_up else ""))
