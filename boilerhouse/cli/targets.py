"""`targets`: what each boiler can do, how far it is from that, and what to try."""

import json
import math
from typing import TYPE_CHECKING, Annotated

import typer

from boilerhouse.caller import now, user
from boilerhouse.cli.common import JsonOption, PlantArgument, open_plant, show_table, with_its_store
from engine.errors import InputError
from engine.messages import Amount

if TYPE_CHECKING:
    from boilerhouse.output import Display
    from config.plant import Plant
    from engine.targets.totals import Gap
    from ingest.store import Store


def targets(
    plant_file: PlantArgument,
    boiler: Annotated[str | None, typer.Option(metavar="NAME", help="Only this boiler.")] = None,
    at: Annotated[str | None, typer.Option(metavar="T", help="As of this time; by default the latest result.")] = None,
    relearn: Annotated[
        bool, typer.Option("--relearn", help="Learn the boiler's map again, as after a tuning.")
    ] = False,
    start: Annotated[
        str | None, typer.Option("--from", metavar="T", help="Where --replay starts, or --relearn (a week ago).")
    ] = None,
    toml: Annotated[bool, typer.Option("--toml", help="Print learned maps as lines for the plant file.")] = False,
    replay: Annotated[bool, typer.Option("--replay", help="Show the advice that stood over a past span.")] = False,
    end: Annotated[str | None, typer.Option("--to", metavar="T", help="Where --replay ends, not included.")] = None,
    every: Annotated[
        str | None, typer.Option(metavar="TIME", help="Between the moments of --replay; by default 1 h.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Show targets, losses by cause, advice and slow changes. Replay advice, learn a map again, or export it."""
    plant = open_plant(plant_file)
    if relearn and not boiler:
        raise InputError("--relearn", "it needs a boiler", "Add --boiler NAME")
    if start and not (relearn or replay):
        raise InputError("--from", "it goes with --relearn or --replay", "To look at a past time, use --at")
    for flag, given in {"--to": end, "--every": every, "--json": as_json}.items():
        if given and not replay:
            raise InputError(flag, "it goes with --replay", "Add --replay, --from and --to")
    for flag, given in {"--at": at, "--relearn": relearn, "--toml": toml}.items():
        if given and replay:
            raise InputError(flag, "it can't go with --replay", "Ask for one at a time")
    names = [plant.boiler(boiler).name] if boiler else list(plant.boilers)
    with with_its_store(plant) as (plant, store):
        if replay:
            _replay(plant, store, names, _moments(plant, start, end, every or "1 h"), as_json)
            return
        asked = plant.time(at, "--at") if at else None
        if relearn:
            _relearn(plant, store, names[0], start)
        times = {name: asked or store.latest(name, now()) or now() for name in names}
        if toml:
            _export(plant, store, times)
            return
        for name, time in times.items():
            _show(plant, store, name, time)


def _moments(plant: "Plant", start: str | None, end: str | None, every: str) -> range:
    from config.mistakes import Mistake
    from config.units import quantity_in

    if not (start and end):
        raise InputError("--replay", "it needs a span", "Add --from T and --to T")
    try:
        seconds = quantity_in(every, "s", "1 h")
    except Mistake:
        seconds = math.nan
    if not 1 <= seconds < math.inf:
        raise InputError("--every", f"{every!r} is not a length of time of a second or more", 'Write it like "1 h"')
    return range(*plant.span(start, end), round(1000 * seconds))


def _replay(plant: "Plant", store: "Store", boilers: list[str], moments: range, as_json: bool) -> None:
    from boilerhouse.output import Display
    from boilerhouse.targets import replay

    display = Display.of(plant, "en")
    stood = {name: list(replay(plant, store, name, moments)) for name in boilers}
    found = [(time, name, one.kind, display(one.message)) for name in stood for time, due in stood[name] for one in due]
    found.sort(key=lambda entry: entry[0])
    if as_json:
        keys = "time", "boiler", "kind", "text"
        dated = ((plant.calendar.local(time).isoformat(), *rest) for time, *rest in found)
        print(json.dumps({"advice": [dict(zip(keys, entry, strict=True)) for entry in dated]}, indent=2))
        return
    for time, name, kind, text in found:
        print(f"{plant.calendar.text(time)}  {name}  {kind}: {text}")
    for name, judged in stood.items():
        advised = sum(bool(advice) for _, advice in judged)
        print(f"{name}: results at {len(judged):,} of {len(moments):,} moments, and advice at {advised:,}.")


def _relearn(plant: "Plant", store: "Store", boiler: str, start: str | None) -> None:
    from boilerhouse.targets import learned, target_of

    target = target_of(plant, store, boiler, now())
    if plant.boilers[boiler].fuel is None or (target.points and not target.learned):
        cure = "A map is learned only for a fired boiler with no `regime` in the plant file"
        raise InputError(f"{plant.path}: boilers.{boiler}", "its target is not a learned one", cure)
    begins = learned.relearn(store, boiler, plant.time(start, "--from") if start else None, user(), now())
    print(f"# {boiler} is learned again from {plant.calendar.text(begins)}. Earlier times keep the map they had.")


def _export(plant: "Plant", store: "Store", times: dict[str, int]) -> None:
    from boilerhouse.targets import target_of
    from boilerhouse.targets.exporting import learned_map_toml

    learned = [name for name, time in times.items() if target_of(plant, store, name, time).learned]
    print("\n\n".join(learned_map_toml(plant, store, name, times[name]) for name in learned or times))


def _show(plant: "Plant", store: "Store", boiler: str, time: int) -> None:
    from boilerhouse.output import Display
    from boilerhouse.targets import slow_changes, standing

    display, found = Display.of(plant, "en"), standing(plant, store, boiler, time)
    print(f"{boiler}, as of {plant.calendar.text(time)}\n{display(found.target.origin)}")
    units = (("%", 0), ("%", 1), ("degC", 0), ("% LHV", 1))
    rows = [
        ["-" if math.isnan(value) else display(Amount(value, *unit)) for value, unit in zip(point, units, strict=True)]
        for point in found.target.points
    ]
    if rows:
        show_table(("Load", "O2", "Flue temperature", "Efficiency"), rows)
    if found.gap:
        _show_gap(display, found.gap, plant.currency)
    elif found.why_no_gap and found.why_no_gap != found.target.origin:
        print(display(found.why_no_gap))
    for number, advice in enumerate(found.advice, 1):
        print(f"{number}. {display(advice.message)}")
    if found.gap and not found.advice:
        print("There is nothing to adjust.")
    for change in slow_changes(plant, store, boiler, time):
        print(display(change.message))
    print()


def _show_gap(display: "Display", gap: "Gap", currency: str) -> None:
    from boilerhouse.targets import CAUSES

    efficiency, target = (display(Amount(value, "% LHV", 2)) for value in (gap.efficiency, gap.target_efficiency))
    parts = {display(CAUSES[cause]): part for cause, part in gap.parts.items() if abs(part.points) >= 0.005}
    rows = [
        (name, Amount(part.points, "", 2), Amount(1000 * part.standard_fuel_t), Amount(part.cost))
        for name, part in (parts | {"In all": gap.whole}).items()
    ]
    columns = 3 if math.isnan(gap.whole.cost) else 4
    headers = ("Cause", "Points", "Standard fuel, kg/h", f"{currency or 'Money'}/h")
    title = f"Efficiency is {efficiency}; the target is {target}."
    show_table(headers[:columns], [row[:columns] for row in rows], title)
