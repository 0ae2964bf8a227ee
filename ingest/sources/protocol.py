"""What the calculation, the jobs and `check` ask of any place that readings come from."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, Protocol, Self

from config.channel import Channel
from engine.errors import BoilerhouseError, InputError
from engine.messages import Message, msg
from engine.series import EVER, NEVER, Millis, Series
from ingest.columns import Columns


class SourceUnavailable(BoilerhouseError):
    """A source gave no answer that can be trusted. Nothing is lost: the same call can be made again."""

    retry_after: Millis | None = None  # the pause that the server asked for
    rejected = False  # the server is up, and it is what was sent that it will not take


class Receipt(NamedTuple):
    """What is still owed after publishing."""

    held_back: bool = False  # the rows that have not settled are provisional, and must be sent again once they have
    again: bool = False  # the old rows could not be cleared this time, so it is worth another try later


class Signature(NamedTuple):
    """A plant's word that it publishes a boiler."""

    plant: str
    store: str
    boiler: str
    time: Millis


class Source(Protocol):
    """Enough to calculate from. Files and the store are no more than this."""

    def read(self, channels: Sequence[Channel], start: Millis, end: Millis) -> dict[Channel, Series]:
        """Raw readings with start <= time < end, in the sensors' own units. Silent channels may be absent."""

    def next_reading(self, channels: Sequence[Channel], start: Millis) -> Millis | None:
        """The time of the first reading at or after start, so that a long gap is crossed in one step."""


class StoredSource(Source, Protocol):
    def replaced(self, channel: Channel, start: Millis, end: Millis) -> list[tuple[Millis, Millis]]:
        """The spans in which its readings are the whole truth, so that a live source's don't count."""

    def any_replaced(self, start: Millis, end: Millis) -> bool:
        """Whether any channel has such a span. Few do, so this saves asking about each."""


class LiveSource(Source, Protocol):
    """What feeds a plant live. A kind of source subclasses it, and writes `read`, `next_reading` and `describe`.

    It connects on first use, not when it is made. Any method may raise SourceUnavailable, and may then be called again.
    """

    def describe(self) -> str:
        """What it is, once the cheapest possible request has been answered. So it also tells whether it is down."""

    def problems(self, channels: Sequence[Channel]) -> dict[Channel, Message]:
        """For `check`: what is wrong with each channel that would give no readings, or the wrong ones."""
        return {}

    def latest(self, channels: Sequence[Channel]) -> dict[Channel, Millis]:
        """For `check`, which tries each boiler up to these times: when each channel was last read, where known."""
        return {}

    def remarks(self, channels: Sequence[Channel]) -> list[str]:
        """For `check`: lines on what it holds now, such as each value."""
        return []

    def contents(self) -> Iterator[str]:
        """For `check --nodes`: a line on each thing that a signal could name, if it can tell."""
        return iter(())

    def whole_from(self, channels: Sequence[Channel]) -> Millis:
        """Before this time it has dropped the readings of some of these channels, though maybe not of all."""
        return EVER

    def hourly_counts(self, channels: Sequence[Channel], start: Millis, end: Millis) -> dict[Millis, int] | None:
        """How many readings each UTC hour has, without fetching them. A count that grows shows a late arrival.

        None from a source whose readings can't arrive late.
        """
        return None

    def publish(
        self,
        measurement: str,
        boiler: str,
        rows: Columns,
        replacing: tuple[Millis, Millis] | None,
        settled: Millis = NEVER,
    ) -> Receipt:
        """Write results back, in place of all that the span `replacing` holds. Only asked for `Plant.publishes_to`.

        Rows from `settled` on may still change by themselves.
        """
        raise BoilerhouseError(measurement, "this kind of source takes no results")

    def publish_together(self, measurement: str, boilers: Sequence[str], rows: Columns) -> bool:
        """New rows in one request, each with its boiler. False: it can't, and each is to go through `publish`."""
        return False

    def sign(self, measurement: str, own: Sequence[Signature], since: Millis) -> list[Signature]:
        """Leave these beside the results, and give the last that each plant has left since a time."""
        return []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        """Close any connection."""
        return


class Batch(NamedTuple):
    """What a collected source hands over. Its readings and its progress are stored together or not at all."""

    readings: dict[Channel, Series]
    progress: dict[str, Any] | None = None  # None from a poll, which can't be made again
    fault: BoilerhouseError | None = None  # of some channel; shown for as long as each collection repeats it
    refused: BoilerhouseError | None = None  # told once
    waiting: bool = False  # there is more, which can't be taken yet


def check_zone(place: str, progress: dict[str, Any], zone: str | None) -> None:
    """The same rows under another zone would land beside their first copy, and the two be mixed."""
    if (earlier := progress.get("zone")) not in (None, zone) and zone is not None:
        cause = msg("Its readings were copied when the zone was {zone}", zone=earlier)
        raise InputError(
            place, cause, msg("Take them out with `boilerhouse forget`, or their hours would be counted twice")
        )


class CollectedSource(LiveSource):
    """A source whose readings are copied into the store, and calculated from there. It writes `collect` and `describe`.

    One that keeps a history may also write `read`, `next_reading` and `latest`, for `check` to try the boilers on.
    """

    every: Millis
    polled = False  # it has only the present values

    def collect(self, channels: Sequence[Channel], progress: dict[str, Any], now: Millis) -> Iterator[Batch]:
        """What is new since the batch that had this `progress`, in pieces that fit in memory."""
        raise NotImplementedError

    def read(self, channels: Sequence[Channel], start: Millis, end: Millis) -> dict[Channel, Series]:
        return {}

    def next_reading(self, channels: Sequence[Channel], start: Millis) -> Millis | None:
        return None
