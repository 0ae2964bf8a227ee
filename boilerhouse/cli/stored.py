"""`export`, `recompute`, `forget` and `trace`: what can be done with stored results."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from boilerhouse.caller import now, user
from boilerhouse.cli.common import PlantArgument, open_plant, progress_bar, show_table, warn
from engine.errors import InputError
from engine.messages import Message

if TYPE_CHECKING:
    from config.plant import Plant

_FROM = typer.Option("--from", metavar="T", help="The start, such as 2026-03-14 or 2026-03-14T09:00.")
_TO = typer.Option("--to", metavar="T", help="The end, which is not included.")
BoilersOption = Annotated[list[str] | None, typer.Option("--boiler", metavar="NAME", help="Only this boiler.")]


def _names(plant: "Plant", chosen: list[str] | None) -> list[str]:
    return [plant.boiler(name).name for name in dict.fromkeys(chosen or plant.boilers)]


def export(
    plant_file: PlantArgument,
    out: Annotated[Path, typer.Option(metavar="X.csv", help="The file to write.")],
    start: Annotated[str | None, _FROM] = None,
    end: Annotated[str | None, _TO] = None,
    boilers: BoilersOption = None,
    everything: Annotated[
        bool, typer.Option("--all", help="Add the cleaned signals, their flags and the rest.")
    ] = False,
) -> None:
    """Write stored results as CSV."""
    from boilerhouse.diagnostics.metering import stored_metering
    from boilerhouse.output.exporting import export_results
    from boilerhouse.output.results_file import check_csv_name
    from ingest.store import Store
    from ingest.store.changes import with_stored_changes

    plant = open_plant(plant_file)
    span = plant.span(start, end)
    check_csv_name(out, [plant.path, Store.path_of(plant)])
    with Store.open(plant, create=False) as store:
        plant = with_stored_changes(plant, store)
        # A boiler that has left the plant file keeps its history.
        names = _names(plant, boilers) if boilers else list(dict.fromkeys([*plant.boilers, *store.sums.names()]))
        rows = export_results(plant, store, names, *span, out, everything, stored_metering(plant, store, *span).heeded)
        if any(span.boiler in plant.boilers for span in store.work.pending()):
            warn("some spans still wait to be recalculated; `boilerhouse run --once` finishes them")
    print(
        f"Wrote {rows:,} rows to {out}." if rows else f"No results are stored for that span; {out} has only its header."
    )


def recompute(
    plant_file: PlantArgument, start: Annotated[str, _FROM], end: Annotated[str, _TO], boilers: BoilersOption = None
) -> None:
    """Calculate a past span again with the plant file as it is now, and say which settings that changes."""
    from boilerhouse.jobs.publish import publish_now
    from boilerhouse.output.english import in_english
    from ingest.pipeline.out_of_reach import out_of_reach
    from ingest.pipeline.recompute import recompute_span
    from ingest.store import Store

    plant = open_plant(plant_file)
    span, names, english = plant.span(start, end), _names(plant, boilers), in_english(plant)
    changed: list[Message] = []
    with Store.open(plant, create=plant.fed_live) as store:
        try:
            with progress_bar("Calculating") as progress:
                steps = recompute_span(plant, store, names, *span, user(), now(), progress, changed.append)
        finally:  # the settings have changed even if the calculation is still owed
            for line in changed:
                print(f"{english(line)}.")
        for line in out_of_reach(plant, store, [(name, *span) for name in names], now()):
            warn(english(line))
        publish_now(plant, store)
    if steps:
        print(f"Calculated {steps:,} steps again." + ("" if changed else " No setting has changed."))
    elif not changed:
        print("There are no readings in that span, so nothing changed.")


def forget(
    plant_file: PlantArgument,
    start: Annotated[str, _FROM],
    end: Annotated[str, _TO],
    yes: Annotated[bool, typer.Option("--yes", help="Really delete them.")] = False,
) -> None:
    """Delete the imported readings and the results of a span, such as a file imported by mistake."""
    from ingest.pipeline.importing import forget_span
    from ingest.store import Store

    plant = open_plant(plant_file)
    span = plant.span(start, end)
    if not yes:
        raise InputError("forget", "this can't be undone", "Take a `boilerhouse backup`, and then add --yes")
    with Store.open(plant, create=False) as store:
        forget_span(plant, store, *span, user(), now())
    print(f"Deleted the imported readings and the results from {' to '.join(map(plant.calendar.text, span))}.")


def trace(
    plant_file: PlantArgument,
    settings: Annotated[
        str | None, typer.Argument(metavar="[SETTINGS]", help="A value of the results' `settings` column.")
    ] = None,
) -> None:
    """Show the settings that produced a result, or with none given the log of changes."""
    from boilerhouse.output.english import in_english
    from ingest.pipeline.runner import settings_behind
    from ingest.store import Store, audit

    plant = open_plant(plant_file)
    with Store.open(plant, create=False) as store:
        if settings is None:
            entries = audit.entries(store, *plant.span(None, None))
            rows = [(plant.calendar.text(one.time), one.who, in_english(plant)(one.what)) for one in entries]
            show_table(("When", "Who", "What"), rows)
            return
        found = settings_behind(store, settings)
    if found is None:
        raise InputError(settings, "no stored result has these settings", "Copy the value from `boilerhouse export`")
    print(json.dumps(found, indent=2, ensure_ascii=False))
