"""Turning whatever is wrong in a plant file into one message with the key, the cause and the cure."""

import difflib
import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from engine.errors import InputError
from engine.messages import Message, msg


class Mistake(ValueError):
    """Raised by a validator or a builder. `key` is the path below the table being read.

    A mistake that a form of the dashboard can cause is worded as a Message, so that it can be translated.
    """

    def __init__(self, cause: str | Message, cure: str | Message = "", key: str = "") -> None:
        super().__init__(cause)
        self.cause, self.cure, self.key = cause, cure, key


_SUBSTANCE = re.compile(
    r"(?=.*\d)(i|iso|neo)?([chonsr]\d*)+|[cns]ox?|hc|(meth|eth|prop|but|pent|hex)(ane|ene|ylene|anol)"
    r"|(hydr|oxy|nitr)o?gen"
)


def _substances(name: str) -> set[str]:
    return {part for part in re.split(r"[\W_]+", name.lower()) if _SUBSTANCE.fullmatch(part)}


def suggestion(word: str, choices: Iterable[str]) -> str:
    """Never another substance: CO2 is one letter from O2, and taking the hint would give a plausible wrong result."""
    known, named = {choice.lower(): choice for choice in choices}, _substances(word)
    alike = [choice for choice in known if not named or _substances(choice) == named]
    nearest = difflib.get_close_matches(word.lower(), alike, n=1)
    if nearest:
        return f'Did you mean "{known[nearest[0]]}"?'
    return f"Choose from: {', '.join(known.values())}"


def check_known(word: str, choices: Collection[str], cause: str, key: str = "") -> None:
    if word not in choices:
        raise Mistake(cause, suggestion(word, choices), key)


def _path(*keys: object) -> str:
    return ".".join(f"#{key + 1}" if isinstance(key, int) else str(key) for key in keys if key != "")


@contextmanager
def under(key: str) -> Iterator[None]:
    """Place the mistakes of the block below a key."""
    try:
        yield
    except (ValidationError, Mistake) as error:
        found = error if isinstance(error, Mistake) else _explain(error.errors()[0])
        raise Mistake(found.cause, found.cure, _path(key, found.key)) from None


@contextmanager
def reported_in(place: object, key: str = "") -> Iterator[None]:
    """Turn the mistakes of the block into an InputError about a file or an argument."""
    try:
        with under(key):
            yield
    except Mistake as found:
        raise InputError(f"{place}: {found.key}" if found.key else str(place), found.cause, found.cure) from None


_EXPECTED = {
    "float": "a bare number, such as 2.5",
    "finite": "a bare number, such as 2.5",
    "int": "a whole number",
    "string": "text in double quotes",
    "bool": "true or false, without quotes",
    "list": "a list in square brackets",
    "dict": "a table, such as { key = value }",
    "model": "a table, such as { key = value }",
}


def _explain(error: ErrorDetails) -> Mistake:
    where, kind, given = _path(*error["loc"]), error["type"], error["input"]
    raised = error.get("ctx", {}).get("error")
    if isinstance(raised, Mistake):
        return Mistake(raised.cause, raised.cure, _path(where, raised.key))
    if kind == "missing":
        return Mistake(msg("this key is required"), msg("Add it"), where)
    shown = f"{given!r:.60}"
    if expected := _EXPECTED.get(kind.split("_")[0]) if kind.endswith(("_type", "_number")) else None:
        return Mistake(f"{shown} is the wrong kind of value", f"Write {expected}", where)
    for bound, limit in error.get("ctx", {}).items():
        if bound in ("ge", "gt", "le", "lt"):
            small, large = msg("{value} is too small", value=shown), msg("{value} is too large", value=shown)
            cure = msg("The limit is {limit}", limit=f"{limit:g}")
            return Mistake(small if bound in ("ge", "gt") else large, cure, where)
    return Mistake(f"{shown} can't be used", error["msg"].replace("Input should", "It must"), where)
