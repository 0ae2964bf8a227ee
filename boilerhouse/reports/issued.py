"""The register of issued reports, and the marks that tell whether a period's data has changed since."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from boilerhouse.reports.log_sheet import logged_signals
from boilerhouse.reports.periods import SHORT_KINDS
from boilerhouse.shifts.log import shift_notes
from config.calendar import Period, PeriodKind
from config.plant import Plant
from engine.series import Millis
from engine.sums import STORED_SUMS
from ingest.store import Store

_KIND = "report"


class Edition(NamedTuple):
    number: int  # from 1
    made: Millis
    files: Sequence[str]  # under the reports' folder


@dataclass(frozen=True)
class Issued:
    stem: str
    kind: PeriodKind
    period: Period
    editions: Sequence[Edition]  # oldest first
    stamp: Sequence[object]
    digests: Mapping[str, str]


def reports_folder(plant: Plant) -> Path:
    return plant.data_dir / "reports"


def issued_between(store: Store, start: Millis, end: Millis) -> list[Issued]:
    """Those whose periods overlap a span, by start."""
    found = []
    for record in store.records.between(_KIND, start, end):
        body = dict(record.body)
        body["editions"] = [Edition(**edition) for edition in body["editions"]]
        found.append(Issued(record.key, period=Period(record.start, record.end or record.start), **body))
    return found


def register(store: Store, issued: Issued) -> None:
    editions = [edition._asdict() for edition in issued.editions]
    body = {"kind": issued.kind, "editions": editions, "stamp": issued.stamp, "digests": issued.digests}
    store.records.put(_KIND, issued.stem, body, start=issued.period.start, end=issued.period.end)


def stamp_of(plant: Plant, store: Store, period: Period) -> list[object]:
    """Cheap. It changes whenever the period's data does, and also when only the rest of a UTC day has."""
    return [store.revision(*period), len(shift_notes(store, *period)), *plant.boilers]


def digests_of(plant: Plant, store: Store, kind: PeriodKind, period: Period) -> dict[str, str]:
    """By boiler, and under "" for the shift log. Where nothing is stored, the digest is empty.

    Totals are rounded, so that calculating the same readings again revises nothing.
    """
    notes = shift_notes(store, *period) if kind in SHORT_KINDS else []
    digests = {"": _digest([(note.time, note.text) for note in notes])}
    for boiler, setup in plant.boilers.items():
        sums, logged = store.sums.read(boiler, *period), logged_signals(setup)
        totals = {name: np.nansum(sums[name]) for name in sorted(sums) if name in STORED_SUMS or name in logged}
        digests[boiler] = _digest([f"{name} {total:.7g}" for name, total in totals.items() if total])
    return digests


def _digest(facts: Sequence[object]) -> str:
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:16] if facts else ""
