"""`probe`: portable tests of O2 and CO."""

from typing import Annotated

import typer

from boilerhouse.caller import now, user
from boilerhouse.cli.common import PlantArgument, open_plant, show_table, with_its_store
from engine.errors import InputError


def probe(
    plant_file: PlantArgument,
    boiler: Annotated[str | None, typer.Option(metavar="NAME", help="The boiler that was tested.")] = None,
    o2: Annotated[float | None, typer.Option("--o2", metavar="%", help="The portable analyser's O2, dry.")] = None,
    co: Annotated[float | None, typer.Option(metavar="PPM", help="Its CO.")] = None,
    shown: Annotated[
        float | None, typer.Option(metavar="%", help="What the fixed probe showed; by default its stored reading.")
    ] = None,
    at: Annotated[str | None, typer.Option(metavar="T", help="When it was read; by default now.")] = None,
    withdraw: Annotated[str | None, typer.Option(metavar="ID", help="Take a test back.")] = None,
) -> None:
    """Enter, list or withdraw portable tests of O2 and CO. Each confirms the O2 probe or shows its error."""
    from boilerhouse.output.english import in_english
    from boilerhouse.targets import portable

    plant, entering = open_plant(plant_file), any(given is not None for given in (o2, co, shown, at))
    if entering and withdraw:
        raise InputError("--withdraw", "it can't go with a test", "Withdraw first, then enter it")
    if entering and (o2 is None or not boiler):
        raise InputError("probe", "a test needs its boiler and its O2", "Give --boiler and --o2")
    name, text = boiler and plant.boiler(boiler).name, plant.calendar.text
    with with_its_store(plant) as (plant, store):

        def verdict(test: portable.PortableTest) -> str:
            return in_english(plant)(portable.verdict(portable.beside_probe(plant, store, test)))

        if withdraw:
            test = portable.withdraw_test(store, withdraw, user(), now())
            print(f"Withdrew {withdraw}: {test.boiler}, the test of {text(test.time)}")
        elif name and o2 is not None:
            test = portable.PortableTest(name, plant.time(at, "--at") if at else now(), o2, co, shown, user())
            print(f"Entered {portable.enter_test(plant, store, test, now())}. {verdict(test)}")
        else:
            rows = [
                (key, text(one.time), one.boiler, f"{one.o2:g}", "" if one.co is None else f"{one.co:g}", verdict(one))
                for key, one in portable.portable_tests(store, name).items()
                if one.boiler in plant.boilers or one.boiler in plant.removed
            ]
            nothing = "No portable test is entered. For example: boilerhouse probe PLANT --boiler B1 --o2 3.4 --co 20"
            show_table(("Id", "Time", "Boiler", "O2, %", "CO, ppm", "Verdict"), rows, nothing=nothing)
