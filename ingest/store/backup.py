"""Copying the store while it is in use, and putting a copy back."""

import sqlite3
from contextlib import closing
from pathlib import Path

from config.plant import Plant
from engine.errors import BoilerhouseError, InputError
from engine.series import Millis
from ingest.safe_files import written_whole
from ingest.store import Store, StoreError
from ingest.store.database import explained
from ingest.store.locks import sole_service
from ingest.store.schema import APPLICATION_ID, check_file

_SQLITE_FILES = ("", "-wal", "-shm")
_JOURNAL_AT, _APPLICATION_ID_AT = slice(18, 19), slice(68, 72)  # in SQLite's file header


def back_up(plant: Plant, target: Path) -> None:
    """One self-contained file, checked before it takes the place of an earlier backup."""
    with Store.open(plant, create=False) as store:
        if target.is_file() and target.stat().st_size and not _is_backup(target):
            raise InputError(str(target), "this file exists, and is not an earlier backup", "Choose another --out")
        with written_whole(target) as draft:
            store.copy_to(draft)
            if damage := _settle(draft, "DELETE"):
                raise BoilerhouseError(str(store.path), f"it is damaged: {damage}", "Restore an earlier backup")


def restore(plant: Plant, backup: Path, now: Millis) -> Path | None:
    """Returns where the store that was there has been put, for nothing is deleted."""
    path = Store.path_of(plant)
    if not backup.is_file() or not _is_store(backup) or (path.exists() and path.samefile(backup)):
        raise InputError(str(backup), "this is not a backup", "Give a file that `boilerhouse backup` wrote")
    with sole_service(plant), written_whole(path) as draft:
        _copy_checked(backup, draft)
        return _set_aside(path, f"{plant.calendar.local(now):%Y%m%d-%H%M%S}")


def _is_store(path: Path) -> bool:
    with path.open("rb") as file:
        return int.from_bytes(file.read(100)[_APPLICATION_ID_AT]) == APPLICATION_ID


def _is_backup(path: Path) -> bool:
    """A store that is or was in use keeps a write-ahead log, and a backup does not."""
    with path.open("rb") as file:
        return _is_store(path) and file.read(100)[_JOURNAL_AT] == b"\x01"


def _settle(path: Path, journal: str) -> str | None:
    """Set a copy's kind of journal, and return the first damage found in it."""
    with explained(path), closing(sqlite3.connect(path)) as copy:
        copy.execute(f"PRAGMA journal_mode = {journal}")
        [verdict] = copy.execute("PRAGMA integrity_check(1)").fetchone()
    return None if verdict == "ok" else " ".join(verdict.split())


def _copy_checked(backup: Path, draft: Path) -> None:
    try:
        check_file(backup)
        with (
            explained(draft),
            closing(sqlite3.connect(f"{backup.resolve().as_uri()}?mode=ro", uri=True)) as original,
            closing(sqlite3.connect(draft)) as copy,
        ):
            original.backup(copy)
        damage = _settle(draft, "WAL")
    except StoreError as error:
        if not getattr(error.__cause__, "sqlite_errorname", "").startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB")):
            raise
        damage = str(error.__cause__)
    if damage:
        raise InputError(str(backup), f"this backup is damaged: {damage}", "Use an earlier one")


def _set_aside(path: Path, stamp: str) -> Path | None:
    """The write-ahead log goes too: left behind, it would be replayed into the restored store."""
    aside = path.with_name(f"{path.stem}-before-{stamp}{path.suffix}")
    while aside.exists():
        aside = aside.with_stem(aside.stem + "+")
    for ending in _SQLITE_FILES:
        if (file := Path(f"{path}{ending}")).exists():
            file.rename(f"{aside}{ending}")
    return aside if aside.exists() else None
