"""`trace`: which settings produced a stored result, and who changed what."""

import json
from typing import Annotated

import typer

from boilerhouse.cli.common import PlantArgument, open_plant, say, show_table


def trace(
    plant_file: PlantArgument,
    settings: Annotated[
        str | None, typer.Argument(metavar="[SETTINGS]", help="A value of the results' `settings` column.")
    ] = None,
) -> None:
    """Show the settings that produced a result, or with none given the log of changes."""
    from boilerhouse.output.english import in_english
    from engine.errors import InputError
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
    say(json.dumps(found, indent=2, ensure_ascii=False))
