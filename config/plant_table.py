"""The plant file's top level and `[plant]` as they are written."""

from typing import Annotated, Any, Literal
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, Field, PlainValidator

from config.access import Access
from config.alarms import PlantAlarms
from config.backups import PlantBackups
from config.fields import Duration, Table, Text, TimeOfDay, lasting, quantity
from config.mistakes import Mistake
from config.reports import PlantReports
from config.sharing import PlantSharing
from config.simulation import Simulation
from config.sources import SourceTable as SourceTable
from config.sources import read_zone as read_zone
from engine.constants import ATMOSPHERE
from engine.messages import msg
from engine.series import DAY, HOUR, MINUTE, SECOND, Millis

_LATE_CURE = msg('Use at most "7 d", and `boilerhouse recompute` for older spans')


def _step(step: Millis) -> Millis:
    if step < SECOND or step % SECOND or DAY % step:
        raise Mistake(msg("a step must be whole seconds that divide a day"), msg('Use "1 min", "10 min" or "1 h"'))
    return step


def _shifts(starts: list[Millis]) -> list[Millis]:
    if not starts or len(set(starts)) < len(starts):
        raise Mistake(msg("each shift needs its own start"), msg('Write shifts = ["08:00", "20:00"]'))
    return starts


def _encoding(name: str) -> str:
    try:
        b"a\xff".decode(name, "replace")
    except (LookupError, ValueError):
        raise Mistake(
            msg('"{name}" is not a known encoding', name=name), msg('Use a name such as "utf-8" or "cp1251"')
        ) from None
    return name


class PlantTable(Table):
    name: Text
    timezone: Annotated[ZoneInfo, PlainValidator(read_zone)]
    step: Annotated[Duration, AfterValidator(_step)] = MINUTE
    data_dir: Text = "data"
    language: Literal["en", "ru"] = "en"
    units: Literal["si", "ru", "us"] | None = None  # of displays; by default the language's own
    currency: Annotated[str, Field(max_length=12)] = ""
    shifts: Annotated[list[TimeOfDay], AfterValidator(_shifts)] = Field(default_factory=lambda: [8 * HOUR, 20 * HOUR])
    day_starts: TimeOfDay = 0
    barometric: Annotated[float, quantity("MPa", "101.325 kPa", 0.05, 0.11)] = ATMOSPHERE
    late_readings: Annotated[Duration, lasting(_LATE_CURE, most=7 * DAY)] = HOUR
    keep_detail: Annotated[Duration, lasting(msg('Use at least "{limit}"', limit="7 d"), least=7 * DAY)] | None = None
    keep_readings: Annotated[Duration, lasting(msg('Use at least "{limit}"', limit="35 d"), least=35 * DAY)] | None = (
        None  # collected ones
    )
    sample_file: Text | None = None  # an export for `check` to try the signals on
    date_order: Literal["dmy", "mdy"] | None = None
    decimal: Literal[".", ","] | None = None
    encoding: Annotated[str, AfterValidator(_encoding)] | None = None
    repeated_hour: Literal["first", "second"] | None = None
    sheet: Text | None = None
    good_quality: list[Text] = Field(default_factory=list)


class PlantFile(Table):
    """Fuels and boilers are read one at a time, so that one's mistake need not stop the rest."""

    plant: PlantTable
    source: SourceTable | None = None
    sources: dict[str, dict[str, Any]] = Field(default_factory=dict)  # each read by its kind
    simulation: Simulation | None = None
    fuels: dict[str, dict[str, Any]] = Field(default_factory=dict)
    boilers: dict[str, dict[str, Any]] = Field(default_factory=dict)
    meters: dict[str, dict[str, Any]] = Field(default_factory=dict)
    sharing: PlantSharing = Field(default_factory=PlantSharing)
    alarms: PlantAlarms = Field(default_factory=PlantAlarms)
    reports: PlantReports = Field(default_factory=PlantReports)
    access: Access | None = None
    backups: PlantBackups | None = None
