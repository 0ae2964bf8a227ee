"""What the calculation asks of any place that readings come from."""

from collections.abc import Sequence
from typing import Protocol

from config.channel import Channel
from engine.series import Millis, Series


class Source(Protocol):
    def read(self, channels: Sequence[Channel], start: Millis, end: Millis) -> dict[Channel, Series]:
        """Raw readings with start <= time < end, in the sensors' own units. Silent channels may be absent."""

    def next_reading(self, channels: Sequence[Channel], start: Millis) -> Millis | None:
        """The time of the first reading at or after start, so that a long gap is crossed in one step."""
