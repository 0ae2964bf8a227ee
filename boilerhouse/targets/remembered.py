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
    revision, last = store.sums.last_revision(), store.sums.last_until(boiler, NEVER)
    day = EVER if last is None else (last + QUARTER) // DAY * DAY
    if kept and (kept.basis, kept.day) == (basis, day):
        changed = None if revision == kept.revision else store.sums.changed_since(boiler, kept.revision)[0]
        if changed is None or changed >= day:
            store.memory[key] = kept._replace(revision=revision)
            return cast(T, kept.learned)
    store.memory[key] = _Remembered(basis, day, revision, learned := learn())
    return learned
