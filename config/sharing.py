"""The plant file's keys for load sharing."""

from typing import Annotated, Literal

from pydantic import Field

from config.fields import Duration, OutputField, Percent, Table, Text, quantity
from config.regime import RegimeRow
from engine.series import DAY, HOUR
from engine.sharing.curve import MAP_UNCERTAINTY

Band = Annotated[list[OutputField], Field(min_length=2, max_length=2)]


class NoxPoint(Table):
    load: OutputField
    nox: Annotated[float, quantity("mg/Nm3", "120 mg/Nm3", 0, 5000)]  # dry, at the boiler's reference O2


class OtherFuel(Table):
    """A further fuel of a dual-fuel boiler, with its own regime map."""

    fuel: Text
    regime: Annotated[list[RegimeRow], Field(min_length=2)]
    nox_by_load: list[NoxPoint] = Field(default_factory=list)


class BoilerSharing(Table):
    """Keys of `[boilers.NAME]`."""

    header: Text | None = None  # by default "steam" or "hot_water"
    max_output: OutputField | None = None
    forbidden: list[Band] = Field(default_factory=list)
    available: bool = True
    must_run: bool = False
    fixed_output: OutputField | None = None
    start_fuel: Annotated[float, quantity("MWh", "2 MWh")] | None = None
    start_cost: Annotated[float, Field(ge=0, lt=1e12)] | None = None
    start_time: Duration | None = None
    least_run: Duration = HOUR
    least_rest: Duration = HOUR
    ramp_percent_per_min: Annotated[float, Field(gt=0, le=100)] | None = None
    map_uncertainty: Annotated[float, Field(gt=0, le=20)] = MAP_UNCERTAINTY
    nox_by_load: list[NoxPoint] = Field(default_factory=list)
    other_fuels: list[OtherFuel] = Field(default_factory=list)


class HeaderLimits(Table):
    """`[sharing.headers.NAME]`"""

    reserve: OutputField | None = None
    survive_trip: bool = False
    nox_cap: Annotated[float, quantity("kg/h", "12 kg/h")] | None = None


class PlantSharing(Table):
    """`[sharing]`"""

    objective: Literal["fuel", "cost", "co2"] = "fuel"
    curves: Literal["history", "regime"] = "history"
    history: Duration = 7 * DAY
    least_saving: Percent = 0.1
    regulating_room: Annotated[float, Field(ge=0, le=30)] = 5.0
    hold: Duration = 3 * HOUR
    payback: Duration = 8 * HOUR
    headers: dict[str, HeaderLimits] = Field(default_factory=dict)
