"""`check`: the plant file, the source and each tag, tried."""

from pathlib import Path
from typing import Annotated

import typer

from boilerhouse.caller import now
from boilerhouse.cli.common import PlantArgument, open_plant


def check(
    plant_file: PlantArgument,
    files: Annotated[list[Path] | None, typer.Argument(metavar="[FILE]...", help="Exports to try it on.")] = None,
    nodes: Annotated[bool, typer.Option("--nodes", help="List an OPC UA server's nodes, or a table's tags.")] = False,
) -> None:
    """Check the plant file, the source and each tag, and say what can be calculated."""
    from boilerhouse.cli.checking import check_plant, list_nodes

    if nodes:
        list_nodes(open_plant(plant_file))
    else:
        check_plant(open_plant(plant_file), files or [], now())
