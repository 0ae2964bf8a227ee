"""What `allocate` and `plan` share: choosing a header, and what-if changes to it."""

from __future__ import annotations

import ctypes
import os
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from engine.messages import Amount

if TYPE_CHECKING:
    from config.headers import Member
    from config.plant import Plant
    from config.units import Unit
    from engine.sharing.header import Header

_UNLIKE_STEAM = 1.02  # the greatest heat in a tonne over the least

Least = Literal["fuel", "cost", "co2"]
HeaderOption = Annotated[str | None, typer.Option(metavar="NAME", help="The header or network, if there are several.")]
ObjectiveOption = Annotated[Least | None, typer.Option(help="What to make least; by default the plant file's choice.")]
WithoutOption = Annotated[list[str] | None, typer.Option(metavar="BOILER", help="Leave a boiler out. May be repeated.")]
FixOption = Annotated[
    list[str] | None, typer.Option(metavar="BOILER=LOAD", help='Hold a load, as in "W1=12 t/h". May be repeated.')
]


def chosen_header(plant: Plant, name: str | None, unit: Unit | None = None) -> str:
    """With no name, the only header that can give this unit and has a choice of boilers."""
    from config.headers import boilers_by_header
    from config.mistakes import Mistake, reported_in, suggestion

    headers = {key: [plant.boilers[each].table for each in names] for key, names in boilers_by_header(plant).items()}
    in_steam = unit is not None and unit.fits("kg/s")
    fit = [key for key, tables in headers.items() if not in_steam or any(t.kind == "steam" for t in tables)]
    with_choice = [key for key in fit if sum(table.kind != "waste_heat" for table in headers[key]) > 1]
    with reported_in(plant.path):
        if not headers:
            raise Mistake("it has no boilers", "Add a [boilers.NAME] table")
        if name is not None and name not in headers:
            raise Mistake(f'no header is called "{name}"', suggestion(name, headers), "--header")
        candidates = [name] if name else with_choice or fit or list(headers)
        if len(candidates) > 1:
            cure = f"Give --header ({', '.join(candidates)}), or give boilers that feed one network the same `header`"
            raise Mistake("its boilers feed separate headers, which are shared out apart", cure)
    return candidates[0]


def with_what_ifs(plant: Plant, objective: Least | None, without: Sequence[str], fixes: Sequence[str]) -> Plant:
    """The plant as if its file had these settings."""
    from config.dated import Change
    from config.mistakes import Mistake, reported_in, suggestion
    from config.sharing_checks import check_boiler_sharing
    from engine.series import EVER

    if objective:
        sharing = plant.file.sharing.model_copy(update={"objective": objective})
        plant = replace(plant, file=plant.file.model_copy(update={"sharing": sharing}))
    changes: list[tuple[str, str, dict[str, object]]] = [("--without", name, {"available": False}) for name in without]
    changes += [("--fix", name, {"fixed_output": load}) for name, _, load in (fix.rpartition("=") for fix in fixes)]
    for option, name, keys in changes:
        with reported_in(option):
            if not name:
                raise Mistake("it names no boiler", 'Write it like "W1=12 t/h"')
            if name not in plant.boilers:
                raise Mistake(f'no boiler is called "{name}"', suggestion(name, plant.boilers))
            plant = plant.with_changes([Change("boilers", name, EVER, keys)])
            check_boiler_sharing(plant, name, EVER)
    return plant


def from_plant_file(plant: Plant, name: str | None, time: int, unit: Unit) -> tuple[Header, list[str]]:
    """A header with its loads in the unit, and what the reader should know about it."""
    from config.headers import boilers_by_header, header_from_maps, in_unit, members_of
    from config.mistakes import reported_in
    from ingest.store import Store

    headers = boilers_by_header(plant)
    described = plant.file.sharing.headers or any(setup.table.header for setup in plant.boilers.values())
    pooled = name is None and len(headers) > 1 and not described and not unit.fits("kg/s")
    chosen = " + ".join(headers) if pooled else chosen_header(plant, name, unit)
    members = [member for key in (headers if pooled else [chosen]) for member in members_of(plant, key, time)]
    worth = {member.name: member.mw_per_t_h for member in members}
    in_mw = header_from_maps(plant, chosen, members)
    with reported_in(plant.path):
        header = in_unit(in_mw, worth, unit)
    notes = _assumed(members) + (_unlike_steam(header, worth) if unit.fits("kg/s") else [])
    if pooled:
        notes.append("Steam and hot water are taken to meet one demand for heat. If they can't, give --header.")
    elif others := [each for key, names in headers.items() if key != chosen for each in names]:
        notes.append(f"Not on this header, so left out: {', '.join(others)}.")
    if Store.exists(plant):
        notes.append("This is from the plant file alone: stored history, prices, fuels and outages are not counted.")
    return header, notes


def from_history(
    plant: Plant, what_ifs: Callable[[Plant], Plant], name: str | None, now: int, unit: Unit
) -> tuple[Header, list[str]]:
    """As `from_plant_file`, but with the curves, prices and outages that are stored, up to the latest result."""
    from boilerhouse.cli.common import with_its_store
    from boilerhouse.sharing.situation import situation_of
    from config.headers import boilers_by_header, in_unit, members_of
    from config.mistakes import Mistake, reported_in

    with with_its_store(plant) as (plant, store), reported_in(plant.path):
        plant = what_ifs(plant)
        chosen = chosen_header(plant, name, unit)
        latest = [time for each in boilers_by_header(plant)[chosen] if (time := store.latest(each, now)) is not None]
        if not latest:
            raise Mistake("no results are stored to learn from", "Import readings, or leave --learned out")
        end = max(latest) + plant.step
        situation = situation_of(plant, store, chosen, end)
        if not situation.header.boilers:
            cure = "A curve needs a day or two of running at different loads within `sharing.history`, or a regime map"
            raise Mistake("no boiler has a fuel curve yet", cure)
        taken = dict(situation.header.must_take)
        for member in members_of(plant, chosen, end):
            if member.name in taken and (table := member.setup.table).fixed_output:
                taken[member.name] = member.mw(table.fixed_output)
            if member.name in taken and not table.available:
                taken[member.name] = 0.0
        header = in_unit(replace(situation.header, must_take=taken), situation.mw_per_t_h, unit)
    sources = {boiler.name: boiler.usual.curve.source for boiler in header.boilers}
    notes = [f"The curves are from the history up to {plant.calendar.text(end)}."]
    if mapped := [each for each, source in sources.items() if source == "regime"]:
        notes.append(f"The regime map stands in for {', '.join(mapped)}.")
    if metered := [each for each, source in sources.items() if source == "meters"]:
        notes.append(f"{', '.join(metered)}: the curve rests on two meters, whose errors may outweigh a small saving.")
    notes += [f"{each} has no fuel curve, and is held where it is." for each in situation.without_curve]
    return header, notes + (_unlike_steam(header, situation.mw_per_t_h) if unit.fits("kg/s") else [])


def _assumed(members: Sequence[Member]) -> list[str]:
    return [
        f'{member.name} is taken to give its rated output. Set its real one with --fix "{member.name}=LOAD".'
        for member in members
        if (table := member.setup.table).kind == "waste_heat" and table.available and not table.fixed_output
    ]


def _unlike_steam(header: Header, mw_per_t_h: Mapping[str, float]) -> list[str]:
    worth = [mw_per_t_h[boiler.name] for boiler in header.boilers if boiler.available]
    if not worth or max(worth) <= _UNLIKE_STEAM * min(worth):
        return []
    more = Amount(100 * (max(worth) / min(worth) - 1), "%", 0)
    return [
        f"A tonne of one boiler's steam carries {more} more heat than another's, "
        "so a demand in tonnes favours the cooler steam. Give it in MW or Gcal/h to compare by heat."
    ]


@contextmanager
def solver_kept_quiet() -> Iterator[None]:
    """HiGHS now and then prints a line of its own straight to standard output, whatever its settings."""
    sys.stdout.flush()
    kept = os.dup(1)
    try:
        with open(os.devnull, "wb") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), 1)
        yield
    finally:
        # Its line waits in the C library's buffer, and would otherwise come out at exit.
        ctypes.CDLL("ucrtbase" if os.name == "nt" else None).fflush(None)
        os.dup2(kept, 1)
        os.close(kept)
