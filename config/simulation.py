"""`[simulation]`: readings are made up by the simulator instead of being read from a source."""

from typing import Annotated, Literal

from pydantic import Field

from config.fields import Table, Text, TimeText


class Event(Table):
    """Something planted in the simulated plant.

    `size` is points of O2 for high_o2, ppm for high_co, and the growth per day of the economiser's
    thermal resistance in % for fouling, of Δα for leakage, and of the O2 probe's error in points for probe_drift.
    """

    kind: Literal["stop", "high_o2", "high_co", "fouling", "leakage", "probe_drift", "frozen"]
    boiler: Text
    start: TimeText = Field(alias="from")
    until: TimeText | None = None
    size: Annotated[float, Field(ge=0, le=10_000)] = 0.0
    shift: int | None = None  # only during this shift, counted from 1
    signal: Text | None = None  # the one that is frozen


class Simulation(Table):
    start: TimeText
    seed: Annotated[int, Field(ge=0)] = 0
    events: list[Event] = Field(default_factory=list)
