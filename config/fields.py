"""The base of every plant-file table, and value types that arrive in engine units."""

import datetime as dt
import re
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, PlainValidator, model_validator

from config.mistakes import Mistake, check_known
from config.units import parse_quantity, quantity_in
from engine.messages import Message, msg
from engine.series import HOUR, MINUTE, NEVER, SECOND, Millis


class Table(BaseModel):
    model_config = ConfigDict(frozen=True, strict=True, allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any) -> Any:
        known = [field.alias or name for name, field in cls.model_fields.items()]
        for key in given if isinstance(given, dict) else ():
            check_known(key, known, msg("this key is not known"), key)
        return given


def quantity(target: str, example: str, low: float = 0.0, high: float = 1e12) -> PlainValidator:
    """For `Annotated[float, quantity("m2", "120 m2")]`: text with a unit, read into the target unit."""

    def read(text: object) -> float:
        value = quantity_in(text, target, example)
        if not low <= value <= high:
            raise Mistake(
                msg(
                    '"{text}" is outside {low} to {high} {target}',
                    text=str(text),
                    low=f"{low:g}",
                    high=f"{high:g}",
                    target=target,
                ),
                msg("Check the number and its unit"),
            )
        return value

    return PlainValidator(read)


@dataclass(frozen=True)
class Output:
    """A boiler's output, as a steam flow or as heat: exactly one is set."""

    steam: float | None = None  # kg/s
    heat: float | None = None  # kW


def read_output(text: object) -> Output:
    value, unit = parse_quantity(text, "50 t/h")
    if value < 0:
        raise Mistake(msg('"{text}" is negative', text=str(text)), msg("Check the number"))
    if unit.fits("kg/s"):
        return Output(steam=unit.convert(value, "kg/s"))
    if unit.fits("kW"):
        return Output(heat=unit.convert(value, "kW"))
    raise Mistake(
        msg('"{text}" is neither a steam flow nor a heat output', text=str(text)),
        msg("Use a unit such as t/h, MW or Gcal/h"),
    )


def read_duration(text: object) -> Millis:
    seconds = quantity_in(text, "s", "10 min")
    if not 0 <= seconds < 4e9:
        raise Mistake(msg('"{text}" is not a possible duration', text=str(text)), msg("Check the number"))
    return round(seconds * SECOND)


def lasting(cure: Message, least: Millis = 0, most: Millis = NEVER) -> AfterValidator:
    """For `Annotated[Duration, lasting(...)]`: a duration within limits."""

    def check(duration: Millis) -> Millis:
        if not least <= duration <= most:
            raise Mistake(msg("this is too short") if duration < least else msg("this is too long"), cure)
        return duration

    return AfterValidator(check)


def _time_of_day(given: object) -> Millis:
    text = f"{given:%H:%M}" if isinstance(given, dt.time) else given
    match = re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)", text) if isinstance(text, str) else None
    if match is None:
        raise Mistake(msg("{given} is not a time of day", given=f"{given!r:.40}"), msg('Write it like "08:00"'))
    if int(match[2]) % 15:
        raise Mistake(
            msg('"{text}" is not on a quarter of an hour', text=str(text)),
            msg("Sums are kept by quarters: use :00, :15, :30 or :45"),
        )
    return int(match[1]) * HOUR + int(match[2]) * MINUTE


def _time_text(given: object) -> str:
    if not isinstance(given, str | dt.date):
        raise Mistake(msg("{given} is not a time", given=f"{given!r:.40}"), msg('Write it like "2026-03-14 08:00"'))
    return given if isinstance(given, str) else given.isoformat()


def _variable(name: str) -> str:
    # The value is never quoted back: it may be the secret itself.
    if not name.isidentifier():
        raise Mistake(
            msg("this is not the name of an environment variable"), msg("Give the name, not the secret itself")
        )
    return name


Percent = Annotated[float, Field(ge=0, lt=100)]
Share = Annotated[float, Field(ge=0, le=1)]
Positive = Annotated[float, Field(gt=0, lt=1e15)]
Text = Annotated[str, Field(min_length=1, max_length=300)]
Temperature = Annotated[float, quantity("degC", "135 degC", -60, 2600)]
Duration = Annotated[Millis, PlainValidator(read_duration)]
TimeOfDay = Annotated[Millis, PlainValidator(_time_of_day)]  # after local midnight
TimeText = Annotated[str, PlainValidator(_time_text)]  # read later, in the plant's zone
OutputField = Annotated[Output, PlainValidator(read_output)]
Variable = Annotated[str, AfterValidator(_variable)]  # the name of an environment variable
