"""The store as the rest of the program sees it."""

from __future__ import annotations

from collections.abc import Collection, Hashable
from contextlib import AbstractContextManager, closing
from pathlib import Path
from typing import Any

from config.plant import Plant
from engine.errors import InputError
from engine.messages import msg
from engine.series import EVER, HOUR, NEVER, Millis
from ingest.store import schema
from ingest.store.block_rows import LENGTHS
from ingest.store.blocks import Blocks, known_losses
from ingest.store.damage import Damage
from ingest.store.database import Database, explained, suspicion_file
from ingest.store.names import RESULT_COLUMNS, SUM_COLUMNS
from ingest.store.readings import StoredReadings
from ingest.store.records import Records
from ingest.store.rewriting import rewrite
from ingest.store.survey import Survey, verify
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
            if schema.prepare(self._database) < schema.VERSION:
                rewrite(self._database, only_if_older=True)
        except BaseException:
            self.close()
            raise
        self.memory: dict[Hashable, Any] = {}  # for what readers have worked out, and check against revisions
        self.readings = StoredReadings(self._database)
        self.records = Records(self._database)
        self.work = Work(self._database)
        self.results = Blocks(self._database, "results", LENGTHS["results"], "<f4", RESULT_COLUMNS)  # by step
        self.sums = Blocks(self._database, "sums", LENGTHS["sums"], "<f8", SUM_COLUMNS)  # by quarter with any result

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

    def flushing_later(self) -> AbstractContextManager[None]:
        """For many small commits of work that would simply be done again after a power cut."""
        return self._database.flushing_later()

    def reading_on(self) -> AbstractContextManager[None]:
        """For a job that reads a little of each boiler, and checks again in any transaction that it makes."""
        return self._database.reading_on()

    def latest(self, boiler: str, now: Millis) -> Millis | None:
        """The start of the last step that began by `now`."""
        return self.results.last_until(boiler, now)

    def span(self, boiler: str) -> tuple[Millis, Millis] | None:
        """From the first quarter with a result to the end of the last."""
        first, last = self.sums.first_from(boiler, EVER), self.sums.last_until(boiler, NEVER)
        return None if first is None or last is None else (first, last + QUARTER)

    def revision(self, start: Millis, end: Millis) -> int:
        """Grows when any boiler's sums change or are deleted on the UTC days that a span touches."""
        return self.sums.revision(start, end)

    def thin(self, before: Millis) -> int:
        """Drop step results older than a time. Sums stay, and so do imported readings, which may be the only copy."""
        return self.results.drop_before(before)

    @property
    def suspect(self) -> bool:
        """Some process has met damage, and the store has not been repaired since."""
        return suspicion_file(self.path).exists()

    def known_damage(self) -> list[Damage]:
        """What has been met so far and is not yet cured. It reads no block; `verify` reads them all."""
        return known_losses(self._database)

    def verify(self) -> list[Damage]:
        return verify(self.path)

    def repair(self, boilers: Collection[str]) -> bool:
        """Write the file anew if it is damaged, and queue these boilers' lost results to be calculated again.

        Call it outside a transaction. Returns whether the file had to be written.
        """
        with closing(Database(self.path, read_only=True)) as reader, reader.at_once():
            survey = Survey(reader, schema.VERSION).run()
        if survey.needs_rewriting:
            self._database.suspect()  # so that whoever follows a kill goes on with it
            rewrite(self._database)
        for loss in self.known_damage():
            if loss.kind in ("results", "sums") and loss.name in boilers:
                self.work.recalculate(loss.name, loss.start, loss.end)
        suspicion_file(self.path).unlink(missing_ok=True)
        return survey.needs_rewriting

    def copy_to(self, target: Path) -> None:
        self._database.copy_to(target)
