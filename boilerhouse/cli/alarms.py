"""`alarms`: list, acknowledge and shelve."""

from typing import TYPE_CHECKING, Annotated

import typer

from boilerhouse.caller import now, user
from boilerhouse.cli.common import PlantArgument, open_plant, show_table, warn, with_its_store

if TYPE_CHECKING:
    from boilerhouse.alarms import Alarm
    from config.plant import Plant
    from ingest.store import Store


def alarms(
    plant_file: PlantArgument,
    history: Annotated[bool, typer.Option("--history", help="List past alarms too.")] = False,
    start: Annotated[str | None, typer.Option("--from", metavar="T", help="The history from this time.")] = None,
    end: Annotated[str | None, typer.Option("--to", metavar="T", help="The history before this time.")] = None,
    boiler: Annotated[str | None, typer.Option(metavar="NAME", help="Only this boiler.")] = None,
    acknowledge: Annotated[str | None, typer.Option(metavar="ID", help='An alarm, or "all" that are active.')] = None,
    shelve: Annotated[str | None, typer.Option(metavar="ID", help="Silence this kind on this boiler.")] = None,
    duration: Annotated[str, typer.Option("--for", metavar="TIME", help="How long to shelve it for.")] = "8 h",
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Why it is shelved.")] = "",
    unshelve: Annotated[str | None, typer.Option(metavar="ID", help="Take it off the shelf early.")] = None,
) -> None:
    """List the active alarms or their history; acknowledge or shelve one. No messages are sent."""
    from boilerhouse.alarms import active_alarms, alarms_between, handling, update_history
    from boilerhouse.alarms.messages import delivery_problem
    from config.fields import read_duration
    from config.mistakes import reported_in

    plant = open_plant(plant_file)
    span, names = plant.span(start, end), [plant.boiler(boiler).name] if boiler else plant.boilers
    with reported_in("--for"):
        shelved_for = read_duration(duration)
    with with_its_store(plant) as (dated, store):
        update_history(dated, store, now())
        if acknowledge:
            active = [alarm.id for alarm in active_alarms(store, now()) if alarm.boiler in names]
            for one in active if acknowledge == "all" else [acknowledge]:
                handling.acknowledge(store, one, user(), now())
        if shelve:
            handling.shelve(store, shelve, shelved_for, reason, user(), now())
        if unshelve:
            alarm = handling.known_alarm(store, unshelve)
            handling.unshelve(store, alarm.boiler, alarm.kind, user(), now())
        if history or start or end:
            _show(plant, store, alarms_between(store, *span, boiler), "No alarms in this span.")
        else:
            _show(plant, store, [a for a in active_alarms(store, now()) if a.boiler in names], "No alarm is active.")
        if problem := delivery_problem(store):
            warn(problem)


def _show(plant: "Plant", store: "Store", found: list["Alarm"], nothing: str) -> None:
    from boilerhouse.alarms import shelves
    from boilerhouse.output import Display

    display, text = Display.of(plant, "en"), plant.calendar.text
    rows = [
        (
            *(alarm.id, alarm.boiler, alarm.level, display(alarm.label), text(alarm.start)),
            text(alarm.end) + " (withdrawn)" * alarm.withdrawn if alarm.end else "active",
            display(alarm.message),
            f"{alarm.acknowledged.who}, {text(alarm.acknowledged.time)}" if alarm.acknowledged else "",
        )
        for alarm in found
    ]
    headings = ("Id", "Boiler", "Level", "Alarm", "Raised", "Ended", "Seen when raised", "Acknowledged")
    show_table(headings, rows, nothing=nothing)
    for shelf in shelves(store, now()):
        why = f" ({shelf.reason})" if shelf.reason else ""
        print(f"{shelf.boiler}: “{shelf.label}” is shelved until {text(shelf.until)} by {shelf.who}{why}.")
