"""InfluxQL statements, with every name quoted."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from config.channel import Channel
from engine.errors import InputError
from engine.messages import msg
from engine.series import Millis

# Just inside what nanoseconds in 64 bits can hold.
ALL_TIME = (-9_000_000_000_000, 9_000_000_000_000)

Where = tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Selection:
    """Channels that one statement can fetch, because they share a measurement and a choice of series."""

    measurement: str
    where: Where
    channels: tuple[Channel, ...]
    casts: tuple[tuple[str, ...], ...] = ()  # for each channel, the types to ask for; by default the field's own
    only: str = ""  # a further condition

    @property
    def columns(self) -> list[tuple[Channel, str]]:
        casts = self.casts or [("field",)] * len(self.channels)
        return [(channel, cast) for channel, own in zip(self.channels, casts, strict=True) for cast in own]

    def statement(self, start: Millis, end: Millis, ending: str, number: int = 0, taken: str = "{}") -> str:
        """Columns are named by position, so that no user's name comes back in a CSV header."""
        fields = ",".join(
            taken.format(f"{name(channel.tag)}::{cast}") + f" AS s{number}_{column}"
            for column, (channel, cast) in enumerate(self.columns)
        )
        where = condition(self.where, start, end) + (f" AND {self.only}" if self.only else "")
        return f"SELECT {fields} FROM {name(self.measurement)} WHERE {where} {ending}"


def selections(channels: Iterable[Channel], measurement: str) -> list[Selection]:
    groups: dict[tuple[str, Where], list[Channel]] = {}
    for channel in dict.fromkeys(channels):
        groups.setdefault((channel.measurement or measurement, channel.where), []).append(channel)
    return [Selection(*key, tuple(group)) for key, group in groups.items()]


def condition(where: Where, start: Millis, end: Millis, cast: str = "::tag") -> str:
    tags = [name(key) + cast + " = " + _quoted(value, "'") for key, value in where]
    first, stop = (min(max(time, ALL_TIME[0]), ALL_TIME[1]) for time in (start, end))
    return " AND ".join([*tags, f"time >= {first}ms", f"time < {stop}ms"])


@lru_cache(maxsize=4096)
def name(text: str) -> str:
    return _quoted(text, '"')


def refuse_control_characters(text: str) -> None:
    if any(character < " " for character in text):
        raise InputError(
            repr(text),
            msg("A name in InfluxDB can't hold a line break, a tab or another control character"),
            msg("Rename it"),
        )


def _quoted(text: str, mark: str) -> str:
    refuse_control_characters(text)
    return mark + text.replace("\\", "\\\\").replace(mark, "\\" + mark) + mark
