"""The two kinds of failure that a user is told about in one message, without a traceback."""

from collections.abc import Callable, Iterable
from typing import TypeVar

from engine.messages import Message

T = TypeVar("T")


def _sentence(text: str) -> str:
    return text if text.endswith((".", "?")) else f"{text}."


class BoilerhouseError(Exception):
    """Something outside the user's input failed: a server, the disk, a lock. The command exits with 1."""

    exit_code = 1

    def __init__(self, place: str | Message, cause: str | Message, cure: str | Message = "") -> None:
        super().__init__(place, cause, cure)
        self.place, self.cause, self.cure = place, cause, cure

    def __str__(self) -> str:
        sentences = " ".join(_sentence(str(part)) for part in (self.cause, self.cure) if part)
        return f"{self.place}: {sentences}" if self.place else sentences


class InputError(BoilerhouseError):
    """A file, setting or argument can't be used. The command exits with 2."""

    exit_code = 2


def for_each(items: Iterable[T], work: Callable[[T], object], put_off: type[Exception] = InputError) -> None:
    """One item's bad input, or other error to `put_off`, does not keep the rest from being done.

    It is raised once they are.
    """
    errors = []
    for item in items:
        try:
            work(item)
        except put_off as error:
            errors.append(error)
    if errors:
        raise errors[0]
