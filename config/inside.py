"""The engine's furnace, gas path and burners, built from a boiler's table."""

from config.boilers import BoilerSetup
from config.geometry import SurfaceTable
from engine.emissions.burners import Burners
from engine.inside.constants import Constants
from engine.inside.furnace import Furnace
from engine.inside.surface import GasPath, Surface, Tubes


def constants_of(setup: BoilerSetup) -> Constants:
    return Constants(**setup.table.constants)


def furnace_of(setup: BoilerSetup) -> Furnace | None:
    table = setup.table.furnace
    if table is None or setup.fuel is None:
        return None
    return Furnace(
        **{name: value for name, value in table if name != "ash_microns"},
        ash_size=table.ash_microns,
        rated_steam=setup.model.rated_steam or setup.model.nominal_steam,
        fly_ash_share=setup.model.fly_ash_share,
        constants=constants_of(setup),
    )


def burners_of(setup: BoilerSetup) -> Burners:
    nox = setup.table.nox
    read_elsewhere = ("method", "burner", "furnace_gas", "burner_class", "guaranteed")
    return Burners(
        **{name: value for name, value in nox if name not in read_elsewhere},
        kind=nox.burner,
        wet_result=nox.furnace_gas == "wet",
        recirculation_entry=setup.table.recirculation.entry,
    )


def gas_path_of(setup: BoilerSetup) -> GasPath:
    """With no `probe_after`, the probe is where the leakage still to come equals the boiler's `air_leakage`."""
    table = setup.table
    surfaces = tuple(_surface(surface) for surface in table.surfaces)
    leaks = [surface.air_leakage for surface in surfaces]
    if table.probe_after is None:
        before = max(sum(leaks) - setup.model.air_leakage, 0.0)
    else:
        before = sum(leaks[: ["furnace", *(surface.name for surface in surfaces)].index(table.probe_after)])
    return GasPath(surfaces, before, table.recirculation.after)


def _surface(table: SurfaceTable) -> Surface:
    tubes = Tubes(**dict(table.tubes)) if table.tubes else None
    return Surface(table.label, table.kind, table.area, tubes, table.air_leakage, table.fouling)
