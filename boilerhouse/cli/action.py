"""`boilerhouse action`"""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Literal

import typer

from boilerhouse.caller import now, user
from boilerhouse.cli.common import PlantArgument, open_plant, show_table, with_its_store
from engine.errors import InputError

if TYPE_CHECKING:
    from boilerhouse.targets.actions import Action
    from config.plant import Plant

Kind = Literal["tuning", "cleaning", "probe_check", "repair", "other"]


def action(
    plant_file: PlantArgument,
    boiler: Annotated[str | None, typer.Option(metavar="NAME", help="Alone, lists this boiler's actions.")] = None,
    kind: Annotated[Kind | None, typer.Option(help="What the work is.")] = None,
    done: Annotated[str | None, typer.Option(metavar="T", help="When it was done.")] = None,
    note: Annotated[str, typer.Option(metavar="TEXT")] = "",
    owner: Annotated[str, typer.Option(metavar="NAME", help="Who is to do it.")] = "",
    due: Annotated[str | None, typer.Option(metavar="T", help="Plan it for this date; needs --owner.")] = None,
    complete: Annotated[str | None, typer.Option(metavar="ID", help="Planned work is done, now or at --done.")] = None,
    withdraw: Annotated[str | None, typer.Option(metavar="ID", help="Take an action back.")] = None,
) -> None:
    """Record work that was done on a boiler, or plan it. With only PLANT, list the actions."""
    from boilerhouse.targets import actions

    asked = {"--boiler": boiler, "--kind": kind, "--done": done, "--note": note, "--owner": owner, "--due": due}
    given = {flag for flag, value in (asked | {"--complete": complete, "--withdraw": withdraw}).items() if value}
    with with_its_store(open_plant(plant_file)) as (plant, store):
        if withdraw:
            _only(given, "--withdraw")
            _tell(plant, "Withdrew", actions.withdraw_action(store, withdraw, user(), now()))
        elif complete:
            _only(given, "--complete", "--done", "--note")
            time = plant.time(done, "--done") if done else now()
            _tell(plant, "Recorded", actions.complete_action(plant, store, complete, time, user(), now(), note))
        elif boiler and kind and done:
            _only(given, "--done", "--boiler", "--kind", "--note", "--owner")
            time = plant.time(done, "--done")
            _tell(
                plant, "Recorded", actions.record_action(plant, store, boiler, kind, time, user(), now(), note, owner)
            )
        elif boiler and kind and due:
            time = plant.time(due, "--due")
            _tell(plant, "Planned", actions.plan_action(plant, store, boiler, kind, owner, time, user(), now(), note))
        elif given - {"--boiler"}:
            hint = "Give --boiler, --kind and either --done, or --due with --owner"
            raise InputError(", ".join(sorted(given)), "this is not enough to record an action", hint)
        else:
            name = plant.boiler(boiler).name if boiler else None
            _list(plant, [*actions.done_actions(store, name), *actions.planned_actions(store, name)])


def _only(given: set[str], flag: str, *others: str) -> None:
    if extra := given - {flag, *others}:
        raise InputError(", ".join(sorted(extra)), f"this does not go with {flag}", "Leave one of them out")


def _tell(plant: Plant, verb: str, one: Action) -> None:
    print(f"{verb} {one.id}: {one.boiler}, {one.kind}, {plant.calendar.text(one.done or one.due or 0)}")


def _list(plant: Plant, found: list[Action]) -> None:
    def text(time: int | None) -> str:
        return "" if time is None else plant.calendar.text(time)

    rows = [
        (one.id, one.boiler, one.kind, text(one.done), text(one.due), one.owner, one.who, one.note) for one in found
    ]
    nothing = "No action has been recorded. Give --boiler, --kind and --done to record one."
    show_table(("Id", "Boiler", "Kind", "Done", "Due", "Owner", "Entered by", "Note"), rows, nothing=nothing)
