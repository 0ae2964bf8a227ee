"""The last few things made from a boiler's table. They outlive the plant, which each round of jobs makes anew."""

from collections import deque
from collections.abc import Callable
from typing import Any, TypeVar, cast
from weakref import WeakKeyDictionary

from config.boilers import BoilerSetup

T = TypeVar("T")

_made: WeakKeyDictionary[BoilerSetup, deque[tuple[object, Any]]] = WeakKeyDictionary()


def made_once(base: BoilerSetup, given: object, make: Callable[[], T]) -> T:
    """`given` is all else that `make` depends on, and must tell it from whatever else is made from `base`."""
    made = _made.setdefault(base, deque(maxlen=8))
    for earlier, thing in list(made):
        if earlier == given:
            return cast(T, thing)
    made.appendleft((given, thing := make()))
    return thing
