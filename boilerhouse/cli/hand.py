"""`hand`: the readings that were typed in."""

from typing import Annotated

import typer

from boilerhouse.caller import now, user
from boilerhouse.cli.common import PlantArgument, open_plant, show_table, warn


def hand(
    plant_file: PlantArgument,
    withdraw: Annotated[str | None, typer.Option(metavar="ID", help="Take a reading back.")] = None,
) -> None:
    """List the readings that were entered by hand, or withdraw one."""
    from boilerhouse.output.english import in_english
    from ingest.pipeline.hand_readings import hand_readings, withdraw_reading
    from ingest.store import Store
    from ingest.store.changes import with_stored_changes

    plant = open_plant(plant_file)
    text = plant.calendar.text
    with Store.open(plant, create=False) as store:
        if withdraw is None:
            rows = [
                (one.id, text(one.time), one.boiler, one.signal, f"{one.value:.10g} {one.unit}".strip(), one.who)
                for one in hand_readings(with_stored_changes(plant, store), store)
            ]
            nothing = "No reading has been entered by hand. They go in on the dashboard, under Data."
            show_table(("Id", "Time", "Boiler", "Signal", "Value", "Who"), rows, nothing=nothing)
            return
        reading, cautions = withdraw_reading(plant, store, withdraw, user(), now())
    print(f"Withdrew {reading.id}: {reading.boiler}, {reading.signal} = {reading.value:.10g} at {text(reading.time)}")
    for caution in cautions:
        warn(in_english(plant)(caution))
