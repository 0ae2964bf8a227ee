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
    """Raised by a validator or a builder. `key` is the path below the table being read."""

    def __init__(self, cause: str | Message, cure: str | Message = "", key: str = "") -> None:
        super().__init__(cause)
        self.cause, self.cure, self.key = cause, cure, key


_SUBSTANCE = re.compile(
    r"(?=.*\d)(i|iso|neo)?([chonsr]\d*)+|[cns]ox?|hc|(meth|eth|prop|but|pent|hex)(ane|ene|ylene|anol)"
    r"|(hydr|oxy|nitr)o?gen"
)


def _substances(name: str) -> set[str]:
    return {part for part in re.split(r"[\W_]+", name.lower()) if _SUBSTANCE.fullmatch(part)}


def suggestion(word: str, choices: Iterable[str]) -> Message:
    """Never another substance: CO2 is one letter from O2, and taking the hint would give a plausible wrong result."""
    known, named = {choice.lower(): choice for choice in choices}, _substances(word)
    alike = [choice for choice in known if not named or _substances(choice) == named]
    nearest = difflib.get_close_matches(word.lower(), alike, n=1)
    if nearest:
        return msg('Did you mean "{name}"?', name=known[nearest[0]])
    return msg("Choose from: {choices}", choices=", ".join(known.values()))


def check_known(word: str, choices: Collection[str], cause: str | Message, key: str = "") -> None:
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
    "float": msg("a bare number, such as 2.5"),
    "finite": msg("a bare number, such as 2.5"),
    "int": msg("a whole number"),
    "string": msg("text in double quotes"),
    "bool": msg("true or false, without quotes"),
    "list": msg("a list in square brackets"),
    "dict": msg("a table, such as {{ key = value }}"),
    "model": msg("a table, such as {{ key = value }}"),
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
        return Mistake(
            msg("{shown} is the wrong kind of value", shown=shown), msg("Write {expected}", expected=expected), where
        )
    for bound, limit in error.get("ctx", {}).items():
        if bound in ("ge", "gt", "le", "lt"):
            small, large = msg("{value} is too small", value=shown), msg("{value} is too large", value=shown)
            cure = msg("The limit is {limit}", limit=f"{limit:g}")
            return Mistake(small if bound in ("ge", "gt") else large, cure, where)
    return Mistake(msg("{shown} can't be used", shown=shown), _requirement(error), where)


def _requirement(error: ErrorDetails) -> str | Message:
    """pydantic's own sentence, as a Message where we know it."""
    context = error.get("ctx", {})
    others, _, last = str(context.get("expected")).rpartition(" or ")
    limit, found = str(context.get("min_length", context.get("max_length"))), str(context.get("actual_length"))
    known = (
        msg("It must be {only}", only=last),
        msg("It must be {others} or {last}", others=others, last=last),
        msg("String should have at least 1 character"),
        msg("String should have at most {limit} characters", limit=limit),
        msg("String should match pattern '{pattern}'", pattern=str(context.get("pattern"))),
        msg("List should have at least 1 item after validation, not 0"),
        msg("List should have at least {limit} items after validation, not {found}", limit=limit, found=found),
        msg("List should have at most {limit} items after validation, not {found}", limit=limit, found=found),
    )
    said = error["msg"].replace("Input should", "It must")
    return next((one for one in known if str(one) == said), said)
