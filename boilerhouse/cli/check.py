"""`check`: the plant file, the source and each tag, tried."""

from pathlib import Path
from typing import Annotated

import typer

from boilerhouse.caller import now
from boilerhouse.cli.common import PlantArgument, open_plant


def check(
    plant_file: PlantArgument,
    files: Annotated[list[Path] | None, typer.Argument(metavar="[FILE]...", help="Exports to try it on.")] = None,
) -> None:
    """Check the plant file, the source and each tag, and say what can be calculated."""
    from boilerhouse.cli.checking import check_plant

    check_plant(open_plant(plant_file), files or [], now())
