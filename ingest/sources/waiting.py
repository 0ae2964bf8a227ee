"""A limit on calls that have none of their own, and the words for a source that does not answer or lacks a tag."""

from collections.abc import Callable, Sequence
from concurrent.futures import Future
from threading import Thread
from typing import TypeVar

from config.channel import Channel
from engine.errors import InputError
from engine.messages import Message, msg
from engine.series import SECOND, Millis
from ingest.sources.protocol import SourceUnavailable

T = TypeVar("T")


def within(timeout: Millis, work: Callable[[], T]) -> T:
    """Raises TimeoutError, and leaves the work to end by itself: nothing can interrupt a wait for a hung server."""
    outcome: Future[T] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    Thread(target=run, daemon=True).start()
    return outcome.result(timeout / SECOND)


def unreachable(place: str, address: str, reason: str | Message) -> SourceUnavailable:
    cause = msg("{address} can't be read: {reason}", address=address, reason=reason)
    return SourceUnavailable(place, cause, msg("Check that it is running, and its address in the plant file"))


def silent(place: str, address: str) -> SourceUnavailable:
    return unreachable(place, address, msg("no answer came in time"))


def lacks(place: str, missing: Sequence[Channel]) -> InputError | None:
    if not missing:
        return None
    cause = msg("The source has no {tags}", tags=", ".join(map(str, missing[:10])))
    return InputError(place, cause, msg("Run `boilerhouse check`"))
