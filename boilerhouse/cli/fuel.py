"""`fuel`: a fuel's heating values and volumes."""

import json
from typing import Annotated

import typer

from boilerhouse.caller import now
from boilerhouse.cli.common import JsonOption, PlantArgument, open_plant, show_table
from engine.messages import Amount

_FIGURES = {
    "lhv": ("Lower heating value", "kJ/{}", 0),
    "hhv": ("Higher heating value", "kJ/{}", 0),
    "v_air": ("Air needed", "Nm3/{}", 3),
    "v_ro2": ("RO2 formed", "Nm3/{}", 3),
    "v_n2": ("Nitrogen", "Nm3/{}", 3),
    "v_h2o": ("Water vapour", "Nm3/{}", 3),
    "v_gas": ("Flue gas with no excess air", "Nm3/{}", 3),
    "ro2_max": ("Greatest RO2, dry", "%", 2),
}


def fuel(
    plant_file: PlantArgument,
    name: Annotated[str, typer.Argument(metavar="NAME", help="One of the plant's fuels, or a bundled one.")],
    at: Annotated[str | None, typer.Option(metavar="T", help="With the analyses in force then, not now.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Show a fuel's heating values and volumes."""
    from engine.constants import CALORIE
    from ingest.store.changes import with_any_stored_changes

    plant = with_any_stored_changes(open_plant(plant_file))
    found = plant.fuel(name, plant.time(at, "--at") if at else now())
    if as_json:
        print(json.dumps(found.figures(), indent=2))
        return
    rows = [
        (label, Amount(getattr(found, key), "", digits), unit.format(found.unit))
        for key, (label, unit, digits) in _FIGURES.items()
    ]
    rows.insert(1, ("", Amount(found.lhv / CALORIE, "", 0), f"kcal/{found.unit}"))
    if found.price_per_mwh is not None:
        rows.append(("Price of heat", Amount(found.price_per_mwh, "", 2), f"{plant.currency} per MWh".strip()))
    show_table(("", "", ""), rows, title=f"{name} ({found.kind})")
