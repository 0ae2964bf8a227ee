"""The plant file's top level, `[plant]` and `[source]` as they are written."""

from typing import Annotated, Any, Literal
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, Field, PlainValidator

from config.access import Access
from config.alarms import PlantAlarms
from config.backups import PlantBackups
from config.fields import Duration, Table, Text, TimeOfDay, TimeText, Variable, lasting, quantity
from config.mistakes import Mistake, suggestion
from config.reports import PlantReports
from config.sharing import PlantSharing
from config.simulation import Simulation
from engine.constants import ATMOSPHERE
from engine.series import DAY, HOUR, MINUTE, SECOND, Millis

_LATE_CURE = 'Use at most "7 d", and `boilerhouse recompute` for older spans'


def read_zone(name: object) -> ZoneInfo:
    try:
        return ZoneInfo(str(name))
    except (KeyError, ValueError, OSError):
        cure = suggestion(str(name), available_timezones())
        raise Mistake(
            f'"{name!s:.60}" is not a known time zone',
            cure if len(cure) < 100 else 'Use a name such as "Europe/Moscow", or "Etc/GMT-3" for a fixed UTC+3',
        ) from None


def _step(step: Millis) -> Millis:
    if step < SECOND or step % SECOND or DAY % step:
        raise Mistake("a step must be whole seconds that divide a day", 'Use "1 min", "10 min" or "1 h"')
    return step


def _shifts(starts: list[Millis]) -> list[Millis]:
    if not starts or len(set(starts)) < len(starts):
        raise Mistake("each shift needs its own start", 'Write shifts = ["08:00", "20:00"]')
    return starts


def _encoding(name: str) -> str:
    try:
        b"a\xff".decode(name, "replace")
    except (LookupError, ValueError):
        raise Mistake(f'"{name}" is not a known encoding', 'Use a name such as "utf-8" or "cp1251"') from None
    return name


def _url(url: str) -> str:
    try:
        parts = urlsplit(url)
        sound = parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        sound = False
    # The address is never quoted back: it may hold a password.
    if not sound:
        raise Mistake("this is not a server's address", 'Write it like "http://127.0.0.1:8086"')
    if parts.username or parts.password or parts.query:
        raise Mistake("secrets do not belong in the plant file", "Use token_env, or user and password_env")
    return url.rstrip("/")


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
    keep_detail: Annotated[Duration, lasting('Use at least "7 d"', least=7 * DAY)] | None = None
    sample_file: Text | None = None  # an export for `check` to try the signals on
    date_order: Literal["dmy", "mdy"] | None = None
    decimal: Literal[".", ","] | None = None
    encoding: Annotated[str, AfterValidator(_encoding)] | None = None
    repeated_hour: Literal["first", "second"] | None = None
    sheet: Text | None = None
    good_quality: list[Text] = Field(default_factory=list)


class SourceTable(Table):
    url: Annotated[str, AfterValidator(_url)]
    database: Text
    measurement: Text
    token_env: Variable | None = None
    user: Text | None = None
    password_env: Variable | None = None
    results_measurement: Text | None = None
    since: TimeText | None = None
    retention_policy: Text | None = None
    timeout: Duration = 20 * SECOND
    ca_file: Text | None = None


class PlantFile(Table):
    """Fuels and boilers are read one at a time, so that one's mistake need not stop the rest."""

    plant: PlantTable
    source: SourceTable | None = None
    simulation: Simulation | None = None
    fuels: dict[str, dict[str, Any]] = Field(default_factory=dict)
    boilers: dict[str, dict[str, Any]] = Field(default_factory=dict)
    sharing: PlantSharing = Field(default_factory=PlantSharing)
    alarms: PlantAlarms = Field(default_factory=PlantAlarms)
    reports: PlantReports = Field(default_factory=PlantReports)
    access: Access | None = None
    backups: PlantBackups | None = None
