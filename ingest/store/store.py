"""The store as the rest of the program sees it."""

from __future__ import annotations

from contextlib import AbstractContextManager
from pathlib import Path

from config.plant import Plant
from engine.errors import InputError
from engine.messages import msg
from engine.series import DAY, EVER, HOUR, NEVER, Millis
from ingest.store import schema
from ingest.store.blocks import Blocks
from ingest.store.database import Database, explained
from ingest.store.names import RESULT_COLUMNS, SUM_COLUMNS
from ingest.store.readings import StoredReadings
from ingest.store.records import Records
from ingest.store.work import Work

FILE_NAME = "boilerhouse.db"
QUARTER = HOUR // 4  # sums are kept by quarters, so that any zone's shifts and days are made of whole ones


def nothing_stored(place: str) -> InputError:
    cure = msg("Store some readings first, with `boilerhouse import` or `boilerhouse run`")
    return InputError(place, msg("Nothing is stored yet"), cure)


class Store(AbstractContextManager["Store"]):
    """Open one for each thread. Any number of processes may use the file at once."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._database = Database(path)
        try:
            schema.prepare(self._database)
        except BaseException:
            self.close()
            raise
        self.readings = StoredReadings(self._database)
        self.records = Records(self._database)
        self.work = Work(self._database)
        self.results = Blocks(self._database, "results", 6 * HOUR, "<f4", RESULT_COLUMNS)  # a row per step
        self.sums = Blocks(self._database, "sums", DAY, "<f8", SUM_COLUMNS)  # a row per quarter with any result

    @staticmethod
    def path_of(plant: Plant) -> Path:
        return plant.data_dir / FILE_NAME

    @classmethod
    def exists(cls, plant: Plant) -> bool:
        return cls.path_of(plant).exists()

    @classmethod
    def open(cls, plant: Plant, create: bool = True) -> Store:
        path = cls.path_of(plant)
        if not create and not path.exists():
            raise nothing_stored(str(path))
        with explained(path):
            path.parent.mkdir(parents=True, exist_ok=True)
        return cls(path)

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._database.close()

    def transaction(self) -> AbstractContextManager[None]:
        return self._database.transaction()

    def latest(self, boiler: str, now: Millis) -> Millis | None:
        """The start of the last step that began by `now`."""
        return self.results.last_until(boiler, now)

    def span(self, boiler: str) -> tuple[Millis, Millis] | None:
        """From the first quarter with a result to the end of the last."""
        first, last = self.sums.first_from(boiler, EVER), self.sums.last_until(boiler, NEVER)
        return None if first is None or last is None else (first, last + QUARTER)

    def revision(self, start: Millis, end: Millis) -> int:
        """Grows when any boiler's sums change on the UTC days that a span touches."""
        return self.sums.revision(start, end)

    def thin(self, before: Millis) -> int:
        """Drop step results older than a time. Sums stay, and so do imported readings, which may be the only copy."""
        return self.results.drop_before(before)

    def copy_to(self, target: Path) -> None:
        self._database.copy_to(target)
