"""Where CO has passed its limit, over a boiler's whole history."""

import numpy as np

from engine.series import DAY, Millis
from ingest.columns import Columns, between, stack, take
from ingest.store import Store
from ingest.store.filters import settled
from ingest.store.store import QUARTER

_PIECE = 32 * DAY
_READ = ("fuel", "load", "o2", "o2.min", "probe_alpha", "co", "co.max", "hours_off", "hours_starting")
_KEPT = ("fuel", "load", "o2", "probe_alpha")

# The overview asks at every refresh, so a piece is read again only when its sums have changed.
_found: dict[tuple[object, ...], tuple[int, Columns]] = {}


def co_rises(store: Store, boiler: str, limit: float, start: Millis, end: Millis) -> Columns:
    """Quarters of an hour, each dated at its end."""
    pieces, after = [], start
    while (first := store.sums.first_from(boiler, after)) is not None and first < end:
        after = (first // _PIECE + 1) * _PIECE
        key, revision = (store.path.absolute(), boiler, limit, after), store.revision(after - _PIECE, after)
        if key not in _found or _found[key][0] != revision:
            _found[key] = revision, _rises(store.sums.read(boiler, after - _PIECE, after, _READ, True), limit)
        pieces.append(_found[key][1])
    return between(stack(pieces, _KEPT), start + QUARTER, end + 1)


def _rises(sums: Columns, limit: float) -> Columns:
    """CO at lighting up says nothing of the flame's need for air. A mere burst is put down to the lowest O2."""
    lasting = (sums["co"] > limit) & (sums["hours_starting"] == 0) & (sums["load"] > 0)
    burst = (sums["co.max"] > limit) & settled(sums)
    o2 = np.where(lasting & settled(sums), sums["o2"], sums["o2.min"])
    return take({name: sums[name] for name in _KEPT} | {"time": sums["time"] + QUARTER, "o2": o2}, lasting | burst)
