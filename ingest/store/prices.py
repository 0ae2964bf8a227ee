"""Spans whose cost is owed again. A price moves nothing else, so they need no readings."""

import uuid
from collections.abc import Mapping
from typing import Any

from engine.series import Millis
from ingest.store.records import Record
from ingest.store.store import Store

_KIND = "reprice"


def without_prices(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Of a boiler's settings, those that its heat and efficiency depend on."""
    fuels = {name: {k: v for k, v in table.items() if k != "price"} for name, table in settings["fuels"].items()}
    return {**settings, "fuels": fuels}


def owe_repricing(store: Store, boiler: str, start: Millis, end: Millis) -> None:
    store.records.put(_KIND, uuid.uuid4().hex, {}, boiler, start, end)


def owed_repricing(store: Store, boiler: str | None = None) -> list[Record]:
    return store.records.all(_KIND, boiler)


def repriced_until(store: Store, owed: Record, time: Millis) -> None:
    if owed.end is None or time >= owed.end:
        store.records.delete(_KIND, owed.key)
    else:
        store.records.put(_KIND, owed.key, {}, owed.boiler, time, owed.end)
