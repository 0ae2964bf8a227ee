"""The plant file's keys for a boiler's furnace, heating surfaces and NOx model."""

import math
from dataclasses import asdict
from typing import Annotated, Literal, Self

from pydantic import Field, PlainValidator, model_validator

from config.fields import Positive, Table, Temperature, Text, quantity
from config.mistakes import Mistake, check_known, suggestion
from config.units import parse_quantity
from engine.combustion.fuel import FuelKind
from engine.emissions.burners import BurnerKind, RecirculationEntry
from engine.emissions.calibration import Driver
from engine.emissions.nox_levels import NoxClass
from engine.emissions.stack import MG_PER_PPM
from engine.inside.constants import USUAL
from engine.inside.furnace import Bottom, Coal, Layout
from engine.inside.surface import Arrangement, SurfaceKind
from engine.messages import msg

NoxMethod = Literal["furnace", "correlation"]
Area = Annotated[float, quantity("m2", "120 m2", 0.01, 1e6)]
Length = Annotated[float, quantity("m", "4.5 m", 0.1, 100)]
TubeSize = Annotated[float, quantity("m", "32 mm", 0.005, 2)]
Leakage = Annotated[float, Field(ge=0, le=0.5)]
WallEfficiency = Annotated[float, Field(ge=0.05, le=0.95)]


class FurnaceTable(Table):
    volume: Annotated[float, quantity("m3", "150 m3", 0.05, 1e5)]
    wall_area: Area
    width: Length
    depth: Length
    wall_efficiency: WallEfficiency
    burner_height: Annotated[float, Field(ge=0, le=0.7)]
    layout: Layout = "front"
    bottom: Bottom = "dry"
    coal: Coal = "reactive"
    burner_tiers: Annotated[int, Field(ge=1, le=8)] = 1
    burner_tilt: Annotated[float, Field(ge=-30, le=30)] = 0.0
    air_leakage: Leakage = 0.0
    mill_leakage: Leakage = 0.0
    ash_microns: Annotated[float, Field(ge=1, le=200)] = 16.0
    flame_parameter: Annotated[float, Field(ge=0.1, le=1)] | None = None

    @model_validator(mode="after")
    def _walls_hold_the_volume(self) -> Self:
        sphere = (36 * math.pi * self.volume**2) ** (1 / 3)
        if self.wall_area < sphere:
            cause = msg(
                "{volume} m3 can't be enclosed by less than {sphere} m2",
                volume=f"{self.volume:g}",
                sphere=f"{sphere:.3g}",
            )
            raise Mistake(cause, msg("Count all the walls, the floor, the roof and the exit window"), "wall_area")
        return self


class TubesTable(Table):
    diameter: TubeSize  # the bore, where the gas is inside
    pitch_across: TubeSize = 0.0
    pitch_along: TubeSize = 0.0
    gas_area: Area
    rows: Annotated[int, Field(ge=1, le=1000)] = 10
    arrangement: Arrangement = "staggered"

    @model_validator(mode="after")
    def _tubes_do_not_touch(self) -> Self:
        for key in ("pitch_across", "pitch_along"):
            if self.arrangement == "inside" and getattr(self, key):
                raise Mistake(msg("gas inside the tubes does not feel their pitch"), msg("Remove it"), key)
            if self.arrangement != "inside" and not getattr(self, key):
                raise Mistake(
                    msg("this key is required"), msg('Give it, or arrangement = "inside" for fire tubes'), key
                )
        if self.arrangement == "inside":
            return self
        cure = msg("A pitch runs from centre to centre; check it and the diameter")
        if self.pitch_across <= self.diameter:
            raise Mistake(msg("the tubes would touch"), cure, "pitch_across")
        offset = self.pitch_across / 2 if self.arrangement == "staggered" else 0.0
        if math.hypot(offset, self.pitch_along) <= self.diameter or 2 * self.pitch_along < self.diameter:
            raise Mistake(msg("the tubes would touch"), cure, "pitch_along")
        if 4 * self.pitch_across * self.pitch_along <= math.pi * self.diameter**2:
            raise Mistake(msg("the tubes leave no room for gas"), cure, "pitch_along")
        return self


class SurfaceTable(Table):
    kind: SurfaceKind
    name: Text | None = None
    area: Area | None = None
    tubes: TubesTable | None = None
    air_leakage: Leakage = 0.0
    fouling: Annotated[float, Field(ge=0, le=0.1)] = 0.005

    @property
    def label(self) -> str:
        return self.name or self.kind


class RecirculationTable(Table):
    """How much is recirculated is the signal `recirculation`."""

    after: Text | None = None
    temp: Temperature | None = None
    entry: RecirculationEntry = "in_air"


def _guaranteed_nox(text: object) -> float:
    value, unit = parse_quantity(text, "80 mg/Nm3")
    if unit.fits("ppm"):
        value = unit.convert(value, "ppm") * MG_PER_PPM["nox"]
    else:
        value = unit.convert(value, "mg/m3" if unit.fits("mg/m3") else "mg/Nm3")
    if not 1 <= value <= 4000:
        raise Mistake(msg('"{text}" is outside 1 to 4000 mg/Nm3', text=str(text)), msg("Check the number and its unit"))
    return value


class NoxTable(Table):
    method: NoxMethod | None = None
    burner: BurnerKind = "forced_draught"
    off_regime_map: bool = False
    staged_air: Annotated[float, Field(ge=0, le=35)] = 0.0
    first_zone_fuel: Annotated[float, Field(ge=50, le=100)] = 100.0
    jet_speed: Annotated[float, quantity("m/s", "40 m/s", 10, 150)] | None = None
    burnout: Annotated[float, Field(ge=0.8, le=1)] | None = None
    flame_wall_efficiency: WallEfficiency | None = None
    furnace_gas: Literal["wet", "dry"] = "wet"
    grate_area: Area | None = None
    coarse_coal: Annotated[float, Field(ge=0, le=100)] = 40.0
    burner_class: NoxClass | None = Field(default=None, alias="class")
    guaranteed: Annotated[float, PlainValidator(_guaranteed_nox)] | None = None  # mg/Nm3 at the reference O2

    @model_validator(mode="after")
    def _one_scale(self) -> Self:
        if self.burner_class and self.guaranteed:
            raise Mistake(msg("both a class and a guarantee are given"), msg("Keep the guarantee"), "class")
        return self


class TermTable(Table):
    slope: float
    centre: float
    low: float
    high: float

    @model_validator(mode="after")
    def _stays_finite(self) -> Self:
        if self.low > self.high or abs(self.slope) * max(self.high - self.centre, self.centre - self.low) > 10:
            raise Mistake(msg("this is not a possible correction"), msg("Run `boilerhouse calibrate` again"))
        return self


class CalibrationTable(Table):
    """Written by `boilerhouse calibrate`. It counts only for the method and the kind of fuel it was made with."""

    factor: Annotated[float, Field(ge=0.001, le=1000)]
    terms: dict[Driver, TermTable] = Field(default_factory=dict)
    method: NoxMethod | None = None
    fuel_kind: FuelKind | None = None
    points: Annotated[int, Field(ge=1)] | None = None
    error: Annotated[float, Field(ge=0)] | None = None  # median %, on measurements it was not fitted to


class BoilerInside(Table):
    """Keys of `[boilers.NAME]`."""

    furnace: FurnaceTable | None = None
    surfaces: Annotated[list[SurfaceTable], Field(max_length=40)] = Field(default_factory=list)
    probe_after: Text | None = None
    recirculation: RecirculationTable = Field(default_factory=RecirculationTable)
    cleaning_cost: Positive | None = None
    nox: NoxTable = Field(default_factory=NoxTable)
    nox_calibration: CalibrationTable | None = None
    constants: dict[str, Annotated[float, Field(ge=0, le=10_000)]] = Field(default_factory=dict)

    def nox_method(self, solid: bool) -> NoxMethod:
        """The one asked for, or else the one that suits the firing."""
        return self.nox.method or ("furnace" if self.furnace and not (solid and self.has_grate) else "correlation")

    def without_guarantee(self) -> Self:
        """For another kind of fuel than the one that the maker's NOx figure is for."""
        return self.model_copy(update={"nox": self.nox.model_copy(update={"guaranteed": None})})

    @property
    def has_grate(self) -> bool:
        return self.nox.grate_area is not None or (self.furnace is not None and self.furnace.bottom == "grate")

    @model_validator(mode="after")
    def _names_are_known(self) -> Self:
        names = [surface.label for surface in self.surfaces]
        for number, name in enumerate(names):
            if name in names[:number] or name == "furnace":
                raise Mistake(
                    msg('the name "{name}" is taken', name=name),
                    msg("Give each surface its own name"),
                    f"surfaces.#{number + 1}",
                )
        if self.probe_after and self.probe_after not in ("furnace", *names):
            raise Mistake(
                msg("no surface has this name"), suggestion(self.probe_after, ["furnace", *names]), "probe_after"
            )
        if self.recirculation.after and self.recirculation.after not in names:
            cure = suggestion(self.recirculation.after, names) if names else msg("List the boiler's surfaces")
            raise Mistake(msg("no surface has this name"), cure, "recirculation.after")
        if self.recirculation.after and self.recirculation.temp is None:
            raise Mistake(
                msg("gas taken before the flue needs its temperature"), msg('Add temp = "350 degC"'), "recirculation"
            )
        if self.furnace and getattr(self, "kind", None) == "waste_heat":
            raise Mistake(msg("a waste-heat boiler has no furnace"), msg("Remove it"), "furnace")
        if self.nox.method == "furnace" and self.furnace is None:
            raise Mistake(msg("no furnace is described"), msg("Add the boiler's `furnace` table"), "nox.method")
        return self

    @model_validator(mode="after")
    def _constants_are_near_the_usual(self) -> Self:
        usual = asdict(USUAL)
        for name, value in self.constants.items():
            check_known(name, usual, msg("this constant is not known"), f"constants.{name}")
            most = 1.0 if name.startswith("luminous") else 10 * usual[name]
            if not usual[name] / 10 <= value <= most:
                cure = msg(
                    "It is usually {usual}; use {least} to {most}",
                    usual=f"{usual[name]:g}",
                    least=f"{usual[name] / 10:g}",
                    most=f"{most:g}",
                )
                raise Mistake(msg("{value} is not a possible value", value=f"{value:g}"), cure, f"constants.{name}")
        return self
