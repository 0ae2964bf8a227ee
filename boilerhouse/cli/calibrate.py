"""`calibrate`: bring a boiler's NOx estimate to what was measured."""

from typing import TYPE_CHECKING, Annotated

import typer

from boilerhouse.caller import now, user
from boilerhouse.cli.calc import show_sheet
from boilerhouse.cli.common import JsonOption, PlantArgument, open_plant, progress_bar, with_its_store

if TYPE_CHECKING:
    from boilerhouse.diagnostics.calibration import Spot
    from config.plant import Plant

_SPOT = "2026-03-14T09:00 = 62 ppm @ 3.4"


def calibrate(
    plant_file: PlantArgument,
    boiler: Annotated[str, typer.Argument(metavar="BOILER", help="One of its fired boilers.")],
    spots: Annotated[
        list[str] | None,
        typer.Option(
            "--spot",
            metavar="TEXT",
            help=f'A dry measurement, like "{_SPOT}": time, NOx and the sample\'s % of O2. Without the O2 it is taken '
            "as stated at the boiler's reference O2. Repeat it for each. With none, the analyser's history is used.",
        ),
    ] = None,
    start: Annotated[str | None, typer.Option("--from", metavar="T", help="The start of the history to use.")] = None,
    end: Annotated[str | None, typer.Option("--to", metavar="T", help="Its end.")] = None,
    since: Annotated[
        str | None, typer.Option(metavar="T", help="When it begins to hold; by default at the first measurement.")
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Show it, but store nothing.")] = False,
    as_json: JsonOption = False,
) -> None:
    """Calibrate the NOx estimate on spot measurements or the analyser's history, and recalculate."""
    from boilerhouse.desk.calibration import calibration_sheet
    from boilerhouse.diagnostics.calibration import from_analyser, from_spots, store_calibration
    from engine.errors import InputError
    from ingest.pipeline.batch import recalculate_owed

    plant = open_plant(plant_file)
    if spots and (start or end):
        raise InputError("--spot", "--from and --to choose from the analyser's history", "Keep one or the other")
    measured, span = [_spot(plant, text) for text in spots or ()], plant.span(start, end)
    begins = plant.time(since, "--since") if since else None
    with with_its_store(plant) as (dated, store):
        proposal = from_spots(dated, store, boiler, measured) if spots else from_analyser(dated, store, boiler, *span)
        change = None
        if not dry_run:
            change = store_calibration(plant, store, proposal, begins or int(proposal.times[0]), user(), now())
            with progress_bar("Calculating") as progress:
                recalculate_owed(plant, store, now(), progress)
    show_sheet(
        calibration_sheet(proposal),
        plant,
        as_json,
        None,
        boiler,
        id=change and change.id,
        nox_calibration=proposal.values,
    )
    if change and not as_json:
        print(f"Stored; it holds from {plant.calendar.text(change.start)}.")
        print(f"To take it back: boilerhouse lab PLANT --withdraw {change.id}")


def _spot(plant: "Plant", text: str) -> "Spot":
    from boilerhouse.diagnostics.calibration import Spot
    from config.mistakes import Mistake, reported_in
    from config.units import parse_quantity
    from engine.emissions.stack import MG_PER_PPM

    time, _, rest = text.partition("=")
    reading, with_o2, o2 = rest.partition("@")
    with reported_in("--spot"):
        malformed = Mistake(f'"{text:.60}" is not a measurement', f'Write it like "{_SPOT}"')
        if not reading.strip():
            raise malformed
        try:
            sample_o2 = float(o2.replace(",", ".").strip(" %")) if with_o2 else None
        except ValueError:
            raise malformed from None
        value, unit = parse_quantity(reading.strip(), "62 ppm")
        # An analyser's mg/m3 are always normal ones.
        target = "ppm" if unit.fits("ppm") else "mg/m3" if unit.fits("mg/m3") else "mg/Nm3"
        nox = unit.convert(value, target) * (MG_PER_PPM["nox"] if target == "ppm" else 1)
        return Spot(plant.calendar.parse(time), nox, sample_o2)
