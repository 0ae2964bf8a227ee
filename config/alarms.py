"""The plant file's keys for targets and alarms."""

from typing import Annotated, Literal

from pydantic import Field, PlainValidator

from config.fields import Duration, Share, Table, Temperature, Variable, lasting
from config.mistakes import Mistake
from config.units import parse_quantity
from engine.emissions.stack import MG_PER_PPM
from engine.messages import msg
from engine.series import DAY, HOUR


def _temperature_difference(text: object) -> float:
    value, unit = parse_quantity(text, "15 K")
    difference = value * unit.line_to("degC")[0]
    if not 0 <= difference <= 300:
        raise Mistake(msg('"{text}" is outside 0 to 300 K', text=str(text)), msg("Check the number and its unit"))
    return difference


def _concentration(gas: str, target: Literal["ppm", "mg/Nm3"], example: str) -> PlainValidator:
    """By volume or by mass. A gas analyser's plain mg/m3 are normal ones."""

    def read(text: object) -> float:
        value, unit = parse_quantity(text, example)
        if unit.fits("ppm"):
            ppm = unit.convert(value, "ppm")
        else:
            ppm = unit.convert(value, "mg/m3" if unit.fits("mg/m3") else "mg/Nm3") / MG_PER_PPM[gas]
        if not 0 < ppm <= 50_000:
            raise Mistake(
                msg('"{text}" is not a possible concentration', text=str(text)), msg("Check the number and its unit")
            )
        return round(ppm if target == "ppm" else ppm * MG_PER_PPM[gas], 6)

    return PlainValidator(read)


Difference = Annotated[float, PlainValidator(_temperature_difference)]
Points = Annotated[float, Field(ge=0, le=50)]
Oxygen = Annotated[float, Field(ge=0, lt=21)]


class Timed(Table):
    """One kind of alarm. A key that is left out takes the plant's value, and then the default."""

    enabled: bool | None = None
    delay: Annotated[Duration, lasting(msg('Use at most "7 d", or enabled = false'), most=7 * DAY)] | None = None


class OverLimit(Timed):
    deadband: Points | None = None  # % of the limit


class OffTarget(Timed):
    margin: Points | None = None
    deadband: Points | None = None


class OffTargetTemperature(Timed):
    margin: Difference | None = None
    deadband: Difference | None = None


class AlarmTables(Table):
    efficiency: OffTarget = Field(default_factory=OffTarget)
    o2: OffTarget = Field(default_factory=OffTarget)
    co: OverLimit = Field(default_factory=OverLimit)
    flue_temp: OffTargetTemperature = Field(default_factory=OffTargetTemperature)
    dew_point: Timed = Field(default_factory=Timed)
    nox: OverLimit = Field(default_factory=OverLimit)
    sensor: Timed = Field(default_factory=Timed)
    stale: Timed = Field(default_factory=Timed)


class RegimeConditions(Table):
    """The temperatures that the regime map holds at, where they are not those of `rated`."""

    air_temp: Temperature | None = None
    preheated_air_temp: Temperature | None = None
    feedwater_temp: Temperature | None = None
    water_in_temp: Temperature | None = None
    water_rise: Difference | None = None  # from inlet to outlet, at the rated output


class BoilerAlarms(Table):
    """Keys of `[boilers.NAME]`."""

    co_limit: Annotated[float, _concentration("co", "ppm", "200 ppm")] = 200.0
    nox_limit: Annotated[float, _concentration("nox", "mg/Nm3", "125 mg/Nm3")] | None = None  # at the reference O2
    o2_min: Oxygen = 0.5
    o2_max: Oxygen | None = None
    flue_temp_max: Temperature | None = None
    target_co: Annotated[float, _concentration("co", "ppm", "50 ppm")] = 50.0
    target_q4: Annotated[float, Field(ge=0, le=40)] | None = None
    target_blowdown: Annotated[float, Field(ge=0, le=40)] | None = None
    flue_per_water: Share | None = None  # K of flue temperature for each K of feed or inlet water
    flue_per_air: Share | None = None
    flue_lag: Annotated[Duration, lasting(msg('Use at most "{limit}"', limit="2 h"), most=2 * HOUR)] | None = None
    regime_conditions: RegimeConditions = Field(default_factory=RegimeConditions)
    alarms: AlarmTables = Field(default_factory=AlarmTables)


class PlantAlarms(AlarmTables):
    """`[alarms]`"""

    notify_env: Variable | None = None
    notify_level: Literal["warning", "alarm"] = "warning"
