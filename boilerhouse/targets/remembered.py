"""What is learned from whole days of a boiler's sums, kept until one more has ended or an earlier one has changed."""

from collections.abc import Callable, Hashable
from typing import NamedTuple, TypeVar, cast

from engine.series import DAY, EVER, NEVER, Millis
from ingest.store import Store
from ingest.store.store import QUARTER

T = TypeVar("T")


class _Remembered(NamedTuple):
    basis: object
    day: Millis  # the UTC day in which the sums ended
    revision: int
    learned: object


def remembered(store: Store, boiler: str, key: Hashable, basis: object, learn: Callable[[], T]) -> T:
    """`basis` is whatever else `learn` depends on."""
    kept = store.memory.get(key := (_Remembered, boiler, key))
    if kept and kept.basis == basis:
        written = store.sums.written_since(boiler, kept.revision)
        if all(one.start == kept.day == _day_of_end(one.last) for one in written):
            return cast(T, kept.learned)
    revision, day = store.sums.last_revision(), _day_of_end(store.sums.last_until(boiler, NEVER))
    store.memory[key] = _Remembered(basis, day, revision, learned := learn())
    return learned


def _day_of_end(last_quarter: Millis | None) -> Millis:
    return EVER if last_quarter is None else (last_quarter + QUARTER) // DAY * DAY
