"""The guess as data, and what a caller may put in place of any part of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from engine.messages import Message
from ingest.sources.files import Found

HOUSE = ""  # as a column's boiler: it serves them all


@dataclass(frozen=True)
class ColumnChoice:
    """What the user says of a column. Whatever is None is still guessed."""

    boiler: str | None = None
    signal: str | None = None
    unit: str | None = None
    keys: Mapping[str, Any] = field(default_factory=dict)  # of the signal; None takes a guessed one away
    use: bool = True


@dataclass(frozen=True)
class BoilerChoice:
    """What the user says of a boiler. One that no column names is added."""

    kind: str | None = None
    fuel: str | None = None  # gas, oil or coal
    rating: str | None = None
    keys: Mapping[str, Any] = field(default_factory=dict)


@dataclass(eq=False)
class ColumnGuess:
    """One series of the files. An unused one keeps the signal that its header suggests."""

    found: Found
    choice: ColumnChoice
    boiler: str = HOUSE
    signal: str | None = None
    unit: str | None = None
    unit_is_guessed: bool = False
    other_units: list[str] = field(default_factory=list)  # that physics allows as well
    keys: dict[str, Any] = field(default_factory=dict)  # beside tag, unit, measurement and where
    meter: str | None = None  # the shared meter that it is
    used: bool = False
    why: list[Message] = field(default_factory=list)
    doubts: list[Message] = field(default_factory=list)  # it is used, but something about it looks wrong

    @property
    def is_chosen(self) -> bool:
        return bool(self.choice.signal or self.choice.unit)

    def leave_out(self, reason: Message) -> None:
        self.used, self.why = False, [reason]

    def object_to(self, reason: Message) -> None:
        """A guess is withdrawn; what the user chose stays, with the doubt."""
        if not self.is_chosen:
            self.leave_out(reason)
        elif reason not in self.doubts:
            self.doubts.append(reason)


@dataclass
class BoilerGuess:
    name: str
    kind: str = "steam"
    fuel: str = "gas"
    rating: str | None = None  # None: nothing suggests one
    keys: dict[str, Any] = field(default_factory=dict)  # such as control and condensing
    signals: dict[str, list[ColumnGuess]] = field(default_factory=dict)  # several: redundant sensors
    why: list[Message] = field(default_factory=list)

    @property
    def meters_only(self) -> bool:
        return self.kind != "waste_heat" and not {"o2", "ro2", "flue_temp"} & set(self.signals)


@dataclass
class Guess:
    columns: list[ColumnGuess]
    boilers: list[BoilerGuess]
    russian: bool = False

    @property
    def meters(self) -> list[ColumnGuess]:
        return [column for column in self.columns if column.used and column.meter]
