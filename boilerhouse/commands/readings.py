"""`balance` and `import`: exported files in."""

from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer

from boilerhouse.commands.common import FilesArgument, PlantArgument, now, open_plant, progress_bar, say, user


def balance(
    plant_file: PlantArgument,
    files: FilesArgument,
    out: Annotated[Path | None, typer.Option(metavar="X.csv", help="Write a row per boiler and step.")] = None,
) -> None:
    """Work out the heat balance of exported files. Nothing is stored."""
    from boilerhouse.summaries import show_digest, show_files
    from ingest.changes import with_any_stored_changes
    from ingest.digest import Digest
    from ingest.importing import preview
    from ingest.pipeline.columns import EXPORTED
    from ingest.pipeline.stateless import digested
    from ingest.results_file import check_csv_name, results_csv

    plant = with_any_stored_changes(open_plant(plant_file))
    if out:
        check_csv_name(out, [plant.path, *files])
    with progress_bar("Reading") as progress:
        readings = preview(plant, files, progress)
    digests = [Digest(setup) for setup in plant.boilers.values()]
    writing = results_csv(out, plant.calendar.zone, EXPORTED) if out else nullcontext(None)
    with readings:
        with writing as append, progress_bar("Calculating") as progress:
            first, last = readings.span
            for done, digest in enumerate(digests):
                for window in digested(plant, readings, first, last, digest):
                    if append:
                        append(digest.setup.name, window.results)
                    progress((done + min((window.end - first) / (last + 1 - first), 1)) / len(digests))
        show_files(plant, readings)
        for digest in digests:
            show_digest(plant, digest, readings)
    if out:
        say(f"\nWrote {sum(digest.statuses.total() for digest in digests):,} rows to {out}.")


def import_(plant_file: PlantArgument, files: FilesArgument) -> None:
    """Store the readings of exported files, and their results. Importing twice changes nothing."""
    from boilerhouse.summaries import show_digest, show_files
    from engine.series import DAY
    from ingest.digest import stored_digest
    from ingest.importing import import_readings, preview
    from ingest.store import Store

    plant = open_plant(plant_file)
    with progress_bar("Reading") as progress:
        readings = preview(plant, files, progress)
    with readings, Store.open(plant) as store:
        with progress_bar("Storing") as progress:
            changed = import_readings(plant, store, readings, user(), now(), progress)
        show_files(plant, readings)
        first, last = readings.span
        for setup in plant.boilers.values():
            if set(setup.channels) & set(readings.found):
                # The last reading stands for a while, until the next that is stored.
                following = store.readings.next_reading(setup.channels, last + 1) or last + DAY
                end = max(plant.calendar.floor(min(following, last + DAY)), last + 1)
                show_digest(plant, stored_digest(setup, store, plant.calendar.floor(first), end), readings)
        say(f"\nStored in {store.path}." if changed else "\nEvery reading was in the store already.")
