"""`balance` and `import`: readings from files, balanced and stored."""

from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer

from boilerhouse.caller import now, user
from boilerhouse.cli.common import FilesArgument, PlantArgument, open_plant, progress_bar
from boilerhouse.loading import without_collecting


def balance(
    plant_file: PlantArgument,
    files: FilesArgument,
    out: Annotated[Path | None, typer.Option(metavar="X.csv", help="Write a row per boiler and step.")] = None,
) -> None:
    """Work out the heat balance of exported files. Nothing is stored."""
    with without_collecting():
        from boilerhouse.cli.summaries import show_files, show_meters, show_run
        from boilerhouse.diagnostics.file_run import FileMeters, summarised_windows
        from boilerhouse.diagnostics.run_summary import RunSummary
        from boilerhouse.output.results_file import check_csv_name, results_csv
        from ingest.pipeline.columns import EXPORTED
        from ingest.pipeline.importing import preview
        from ingest.pipeline.windows import affected_by, windows
        from ingest.store.changes import with_any_stored_changes

    plant = with_any_stored_changes(open_plant(plant_file)).present
    if out:
        check_csv_name(out, [plant.path, *files])
    with progress_bar("Reading") as progress:
        readings = preview(plant, files, progress)
    runs, meters = [RunSummary(setup) for setup in plant.boilers.values()], FileMeters(plant)
    writing = results_csv(out, plant.calendar.zone, EXPORTED) if out else nullcontext(None)
    with readings:
        with writing as append, progress_bar("Calculating") as progress:
            first, last = readings.span
            for done, run in enumerate(runs):
                for window in summarised_windows(plant, readings, first, last, run, meters):
                    if append:
                        append(run.setup.name, window.results)
                    progress((done + min((window.end - first) / (last + 1 - first), 1)) / len(runs))
        metering = meters.judged()
        # A meter is judged by whole days of all the boilers. To hold the rows until then would take too much memory.
        if out and any(map(metering.without_direct, plant.boilers)):
            with results_csv(out, plant.calendar.zone, EXPORTED) as again:
                for name in plant.boilers:
                    for window in windows(plant, name, readings, *affected_by(plant, name, first, last)):
                        again(name, metering.heeded(name, window.results))
        show_files(plant, readings)
        for run in runs:
            show_run(plant, run, readings)
            show_meters(plant, metering, run.setup.name)
    if out:
        print(f"\nWrote {sum(run.statuses.total() for run in runs):,} rows to {out}.")


def import_(
    plant_file: PlantArgument,
    files: FilesArgument,
    replace: Annotated[
        bool, typer.Option("--replace", help="Make the files the whole truth for their tags and span, blanks included.")
    ] = False,
) -> None:
    """Store the readings of exported files, and their results. Importing twice changes nothing."""
    with without_collecting():
        from boilerhouse.cli.summaries import show_files, show_run
        from boilerhouse.diagnostics.run_summary import stored_summary
        from boilerhouse.output.english import in_english
        from engine.series import DAY
        from ingest.pipeline.importing import import_readings, preview
        from ingest.store import Store

    plant = open_plant(plant_file)
    with progress_bar("Reading") as progress:
        readings = preview(plant, files, progress)
    with readings, Store.open(plant) as store:
        with progress_bar("Storing") as progress:
            imported = import_readings(plant, store, readings, user(), now(), progress, replace)
        show_files(plant, readings)
        first, last = readings.span
        for setup in plant.boilers.values():
            if set(channels := plant.channels_of(setup.name)) & set(readings.found):
                # The last reading stands for a while, until the next that is stored.
                following = store.readings.next_reading(channels, last + 1) or last + DAY
                end = max(plant.calendar.floor(min(following, last + DAY)), last + 1)
                show_run(plant, stored_summary(setup, store, plant.calendar.floor(first), end), readings)
        print("", *map(in_english(plant), imported.lines()), sep="\n")
        if imported.changed and not imported.unreached:
            print(f"Stored in {store.path}.")
