"""The register of issued reports, and the mark that tells whether a period's data may have changed since."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from boilerhouse.shifts.log import shift_notes
from config.calendar import Period, PeriodKind
from config.plant import Plant
from engine.series import Millis
from ingest.store import Store
from ingest.store.calendars import REPORT

_KEEPS_TOTALS = True  # no stamp of release 1 has it, so each of its reports is looked into once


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
    digests: Mapping[str, str]  # of the shift log, under ""; in release 1 of each boiler's totals too
    totals: Mapping[str, Any] | None = None  # what it was made from; release 1 kept none
    figures: Mapping[str, Any] | None = None  # the main ones, as it gave them


def reports_folder(plant: Plant) -> Path:
    return plant.data_dir / "reports"


def issued_between(store: Store, start: Millis, end: Millis) -> list[Issued]:
    """Those whose periods overlap a span, by start."""
    found = []
    for record in store.records.between(REPORT, start, end):
        body = dict(record.body)
        body["editions"] = [Edition(**edition) for edition in body["editions"]]
        found.append(Issued(record.key, period=Period(record.start, record.end or record.start), **body))
    return found


def register(store: Store, issued: Issued) -> None:
    editions = [edition._asdict() for edition in issued.editions]
    body: dict[str, object] = {"kind": issued.kind, "editions": editions, "stamp": issued.stamp}
    body |= {"digests": issued.digests, "totals": issued.totals, "figures": issued.figures}
    store.records.put(REPORT, issued.stem, body, start=issued.period.start, end=issued.period.end)


def stamp_of(plant: Plant, store: Store, period: Period) -> list[object]:
    """Cheap. It changes whenever the period's data does, and also when only the rest of a UTC day has."""
    return [store.revision(*period), len(shift_notes(store, *period)), *plant.boilers, _KEEPS_TOTALS]
